"""What happens to the names, tranches and pools of a graph of deals once the economy and the sectors are drawn."""

from typing import NamedTuple

import numpy as np

from engine.collateral.bullets import as_bullets
from engine.collateral.deal_graph import DealGraph, merged
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats, Ints
from engine.factors.copula import factor_value, pd_given_factor, thresholds
from engine.kernels.attribution import attribute_losses
from engine.kernels.path_pd import cumulative_pd_by_path
from engine.kernels.payoff import pass_losses_up
from engine.paths.defaults import DefaultSimulator, Rows

_CELLS_AT_ONCE = 2**18
# A binomial draw, and a path's bookkeeping, take about as long as this many single names.
_ROW_COST, _PATH_COST = 12, 400
_FACTOR_DF, _OMEGA = 3, 4  # Columns of `_terms`.


class PathLosses(NamedTuple):
    """By path: each line's loss as a fraction of its own pool, and the losses of the pools and of their holdings."""

    lines: Floats
    pools: Floats
    holdings: Floats

    @property
    def top(self) -> Floats:
        return self.pools[:, -1]


class GraphModel:
    """Passes the lines' losses up a graph. They follow from `factor_count` standard normals; a low first one is bad."""

    factor_count: int
    cost: int
    """The work of one path, in single names."""
    paths_at_once: int

    def __init__(self, graph: DealGraph) -> None:
        self._layout, self._holdings = graph.layout[:3], graph.layout[3]

    def line_losses(self, factors: Floats, keys: Ints) -> Floats:
        raise NotImplementedError

    def losses(self, factors: Floats, keys: Ints) -> PathLosses:
        """`factors` has the shape (factors, paths)."""
        line_loss = self.line_losses(factors, keys)
        return PathLosses(line_loss, *pass_losses_up(line_loss, *self._layout, self._holdings))

    def position_losses(self, losses: PathLosses) -> Floats:
        """Of the top pool's holdings and then its own rows, as fractions of that pool, by path."""
        starts, holding_starts, _ = self._layout
        return np.hstack([losses.holdings[:, holding_starts[-2] :], losses.lines[:, starts[-2] :]])

    def contributions(self, losses: PathLosses, weights: Floats) -> Floats:
        """Each line's contribution to the top pool's loss, summed over the paths with each row of `weights`."""
        return attribute_losses(losses.lines, *self._layout, losses.pools, losses.holdings, weights)


class SinglePeriodModel(GraphModel):
    """A path's `factors` are standard normals: the score of the economy's M, then the W of each sector that matters."""

    def __init__(self, graph: DealGraph) -> None:
        super().__init__(graph)
        nodes = graph.nodes
        # Each line's repayments by themselves, since the graph says which lines are one obligor.
        owners = [(as_bullets(x.assets.replace(obligor=None)), x.own_share) for x in nodes if x.assets]
        lines = merged([(assets, 1.0) for assets, _ in owners])
        obligor, self._line_starts = graph.obligor[lines.obligors], None if lines.obligor is None else lines.lead_rows
        self._loss = np.concatenate([share * assets.loss for assets, share in owners])
        terms = np.vstack([_terms(assets) for assets, _ in owners])
        # A line that needs no sector factor reads column 0, and makes nothing of it.
        own, loaded = np.zeros_like(lines.sector), lines.rho * (1 - terms[:, _OMEGA]) > 0
        own[loaded] = 1 + np.unique(lines.sector[loaded], return_inverse=True)[1]
        self.factor_count = int(own.max()) + 1
        # An obligor that several deals hold on the same terms is simulated once.
        keyed = np.column_stack([obligor, terms, own])
        _, first, self._source = np.unique(keyed, axis=0, return_index=True, return_inverse=True)
        self._threshold, self._rho, self._own_df = terms[first, :_FACTOR_DF].T.copy()
        mixes = np.column_stack([terms[:, _FACTOR_DF:], own])[first]
        self._mixes, self._mix = np.unique(mixes, axis=0, return_inverse=True)
        sizes = np.zeros(graph.obligor.max() + 1, dtype=np.int64)
        sizes[obligor] = lines.count
        number, ones = (np.cumsum(sizes) - sizes)[obligor[first]], np.ones(len(first))
        rows = Rows(count=lines.count[first], first_obligor=number, par=ones, lgd=ones, bucket=np.arange(len(first)))
        self._simulator = DefaultSimulator(rows, trials=1, large_row=_ROW_COST)
        width = len(own) + self.factor_count + len(nodes) + self._holdings.shape[1]
        self.cost = width + _PATH_COST + _ROW_COST * int((lines.count > 1).sum())
        self.paths_at_once = max(_CELLS_AT_ONCE // width, 1)

    def line_losses(self, factors: Floats, keys: Ints) -> Floats:
        line_loss = self._simulator.losses(self._pd(factors), keys).reshape(len(keys), -1).take(self._source, axis=1)
        line_loss *= self._loss
        return line_loss if self._line_starts is None else np.add.reduceat(line_loss, self._line_starts, axis=1)

    def _pd(self, factors: Floats) -> Floats:
        """Given Mⱼ = √ω·M + √(1−ω)·Wⱼ, of which there is one for each law of M, each ω and each sector."""
        factor_df, omega, own = self._mixes.T
        dfs, law = np.unique(factor_df, return_inverse=True)
        economy = np.array([factor_value(factors[0], df or None) for df in dfs.tolist()])[law]
        mixed = np.sqrt(omega) * economy.T + np.sqrt(1 - omega) * factors[own.astype(np.int64)].T
        pd = cumulative_pd_by_path(self._threshold[None], self._rho, self._mix, np.ascontiguousarray(mixed[:, None]))
        for df in np.unique(self._own_df[self._own_df > 0]).tolist():
            heavy = self._own_df == df
            # What is left for the obligor's own factor to reach, in its own deviations.
            gap = self._threshold[heavy] - np.sqrt(self._rho[heavy]) * mixed[:, self._mix[heavy]]
            distance = (gap / np.sqrt(np.maximum(1 - self._rho[heavy], 1e-200))).ravel()
            pd[:, 0, heavy] = pd_given_factor(distance, np.zeros(len(distance)), np.zeros(1), df).reshape(gap.shape)
        return pd


def _terms(assets: Exposures) -> Floats:
    """For each row: its threshold, ρ, the degrees of freedom of its own factor and of M (0 if normal), and ω."""
    shared = assets.idiosyncratic_df or 0, assets.factor_df or 0, assets.omega
    return np.column_stack(np.broadcast_arrays(thresholds(assets), assets.rho, *shared))
