"""What happens to the names, tranches and pools of a graph of deals once the economy and the sectors are drawn."""

from typing import NamedTuple

import numpy as np

from engine.collateral.deal_graph import DealGraph
from engine.core.arrays import Floats, Ints
from engine.factors.copula import factor_value, pd_given_factor, thresholds
from engine.kernels.attribution import attribute_losses
from engine.kernels.path_pd import cumulative_pd_by_path
from engine.kernels.payoff import pass_losses_up
from engine.paths.defaults import DefaultSimulator, Rows

_CELLS_AT_ONCE = 2**18
# A binomial draw, and a path's bookkeeping, take about as long as this many single names.
_ROW_COST, _PATH_COST = 12, 400


class PathLosses(NamedTuple):
    """By path: each line's loss as a fraction of its own pool, and the losses of the pools and of their holdings."""

    lines: Floats
    pools: Floats
    holdings: Floats

    @property
    def top(self) -> Floats:
        return self.pools[:, -1]


class GraphModel:
    """A path's `factors` are standard normals: the score of the economy's M, then the W of each sector that matters."""

    def __init__(self, graph: DealGraph) -> None:
        nodes, lines = graph.nodes, graph.underlying
        owners = [(index, node.assets, node.own_share) for index, node in enumerate(nodes) if node.assets]
        self._starts, self._factor_dfs = graph.line_starts, [node.factor_df for node in nodes]
        self._threshold, self._rho = np.concatenate([thresholds(assets) for _, assets, _ in owners]), lines.rho
        self._heavy = [(index, assets.idiosyncratic_df) for index, assets, _ in owners if assets.idiosyncratic_df]
        # Each pool mixes the economy and a sector's own factor by its own ω. Column 0 stands in for an unused W.
        node = np.repeat(np.arange(len(nodes)), np.diff(self._starts))
        omega = np.array([each.assets.omega if each.assets else 1.0 for each in nodes])
        own, loaded = np.zeros_like(lines.sector), lines.rho * (1 - omega[node]) > 0
        own[loaded] = 1 + np.unique(lines.sector[loaded], return_inverse=True)[1]
        self.factor_count = int(own.max()) + 1
        mixes, self._mix = np.unique(node * self.factor_count + own, return_inverse=True)
        self._mix_node, self._mix_own = np.divmod(mixes, self.factor_count)
        self._mix_omega = omega[self._mix_node]
        sizes = np.zeros(graph.obligor.max() + 1, dtype=np.int64)
        sizes[graph.obligor] = lines.count
        par = np.concatenate([share * assets.notional / assets.total_notional for _, assets, share in owners])
        first = (np.cumsum(sizes) - sizes)[graph.obligor]
        rows = Rows(count=lines.count, first_obligor=first, par=par, lgd=lines.lgd, bucket=np.arange(len(par)))
        self._simulator = DefaultSimulator(rows, trials=1, large_row=_ROW_COST)
        holding_starts = np.cumsum([0, *(len(each.held) for each in nodes)])
        self._layout = self._starts, holding_starts, np.concatenate([each.held for each in nodes])
        self._holdings = np.hstack([np.array([each.attach, each.detach, each.weight]) for each in nodes])
        width = len(par) + self.factor_count + len(nodes) + self._holdings.shape[1]
        self.cost = width + _PATH_COST + _ROW_COST * int((lines.count > 1).sum())
        """The work of one path, in single names."""
        self.paths_at_once = max(_CELLS_AT_ONCE // width, 1)

    def losses(self, factors: Floats, keys: Ints) -> PathLosses:
        """`factors` has the shape (factors, paths)."""
        line_loss = self._simulator.losses(self._pd(factors), keys).reshape(len(keys), -1)
        return PathLosses(line_loss, *pass_losses_up(line_loss, *self._layout, self._holdings))

    def position_losses(self, losses: PathLosses) -> Floats:
        """Of the top pool's holdings and then its own rows, as fractions of that pool, by path."""
        starts, holding_starts, _ = self._layout
        return np.hstack([losses.holdings[:, holding_starts[-2] :], losses.lines[:, starts[-2] :]])

    def contributions(self, losses: PathLosses, weights: Floats) -> Floats:
        """Each line's contribution to the top pool's loss, summed over the paths with each row of `weights`."""
        return attribute_losses(losses.lines, *self._layout, losses.pools, losses.holdings, weights)

    def _pd(self, factors: Floats) -> Floats:
        by_df = {df: factor_value(factors[0], df) for df in set(self._factor_dfs)}
        economy = np.array([by_df[df] for df in self._factor_dfs])[self._mix_node]
        mixed = np.sqrt(self._mix_omega) * economy.T + np.sqrt(1 - self._mix_omega) * factors[self._mix_own].T
        pd = cumulative_pd_by_path(self._threshold[None], self._rho, self._mix, np.ascontiguousarray(mixed[:, None]))
        for node, df in self._heavy:
            lines = slice(self._starts[node], self._starts[node + 1])
            # What is left for the obligor's own factor to reach, in its own deviations.
            gap = self._threshold[lines] - np.sqrt(self._rho[lines]) * mixed[:, self._mix[lines]]
            distance = (gap / np.sqrt(np.maximum(1 - self._rho[lines], 1e-200))).ravel()
            pd[:, 0, lines] = pd_given_factor(distance, np.zeros(len(distance)), np.zeros(1), df).reshape(gap.shape)
        return pd
