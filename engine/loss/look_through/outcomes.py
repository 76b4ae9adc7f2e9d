"""What happens to a nest's names, tranches and pools once the economy and the sectors are drawn."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.collateral.deal_graph import TIE, DealGraph
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.factors.copula import factor_value, pd_given_factor, thresholds
from engine.kernels.look_through import attribute_losses, distances_to_default, mark_defaults, pass_losses_up

_CELLS_AT_ONCE = 2**18
# A binomial draw, and a path's bookkeeping, take about as long as this many single names.
_GROUP_COST, _PATH_COST = 12, 400


class Outcome(NamedTuple):
    """By path: the number of defaults on each line, and the losses of the layers and of their holdings."""

    defaults: Floats
    node_loss: Floats
    holding_loss: Floats

    @property
    def loss(self) -> Floats:
        return self.node_loss[:, -1]


class PathModel:
    """A path's `factors` are standard normals: the score of the economy's M, then the W of each sector that matters."""

    def __init__(self, graph: DealGraph) -> None:
        nodes, lines = graph.nodes, graph.underlying
        self._starts = graph.line_starts
        self._factor_dfs = [node.factor_df for node in nodes]
        self._terms = np.hstack([_terms(node.assets) for node in nodes if node.assets])
        self._loss = np.concatenate([x.assets.loss * x.own_share for x in nodes if x.assets])
        self._heavy = [
            (slice(self._starts[index], self._starts[index + 1]), node.assets.idiosyncratic_df)
            for index, node in enumerate(nodes)
            if node.assets and node.assets.idiosyncratic_df
        ]
        # Lines that need no sector factor, or no draw of their own, read column 0 and make nothing of it.
        self._sector, loaded = np.zeros_like(lines.sector), self._terms[2] > 0
        self._sector[loaded] = 1 + np.unique(lines.sector[loaded], return_inverse=True)[1]
        self._obligor, single = np.zeros_like(graph.obligor), lines.count == 1
        self._obligor[single] = np.unique(graph.obligor[single], return_inverse=True)[1]
        self._groups, self._group_sizes = np.flatnonzero(~single), lines.count[~single]
        self._holding_starts = np.cumsum([0, *(len(node.held) for node in nodes)])
        self._held = np.concatenate([node.held for node in nodes])
        self._holdings = np.hstack([np.array([node.attach, node.detach, node.weight]) for node in nodes])
        self.factor_count = int(self._sector.max()) + 1
        width = len(self._loss) + self.factor_count + len(nodes) + len(self._held)
        self.cost = width + _PATH_COST + _GROUP_COST * len(self._groups)
        """The work of one path, in single names."""
        self.paths_at_once = max(_CELLS_AT_ONCE // width, 1)

    def outcome(self, factors: Floats, random: np.random.Generator) -> Outcome:
        by_df = {df: factor_value(factors[:, 0], df) for df in set(self._factor_dfs)}
        economy = np.column_stack([by_df[df] for df in self._factor_dfs])
        cells = distances_to_default(economy, factors, self._starts, self._terms, self._sector)
        for lines, df in self._heavy:
            distance = cells[:, lines].ravel()
            pd = pd_given_factor(distance, np.zeros(len(distance)), np.zeros(1), df)
            cells[:, lines] = ndtri(pd).reshape(len(cells), -1)
        group_pd = ndtr(cells[:, self._groups])
        mark_defaults(cells, random.standard_normal((len(cells), self._obligor.max() + 1)), self._obligor)
        # Drawn last, because a binomial uses up a varying number of random numbers.
        cells[:, self._groups] = random.binomial(self._group_sizes, group_pd)
        losses = pass_losses_up(cells, self._starts, self._loss, self._holding_starts, self._held, self._holdings, TIE)
        return Outcome(cells, *losses)

    def position_losses(self, outcome: Outcome) -> Floats:
        """Of the top pool's holdings and then its own rows, as fractions of that pool, by path."""
        own = slice(self._starts[-2], None)
        held = outcome.holding_loss[:, self._holding_starts[-2] :]
        return np.hstack([held, outcome.defaults[:, own] * self._loss[own]])

    def attributed(self, outcome: Outcome, weights: Floats) -> Floats:
        """Each line's part in the top pool's loss, summed over the paths with each row of `weights`."""
        layout = self._starts, self._loss, self._holding_starts, self._held
        return attribute_losses(outcome.defaults, *layout, outcome.node_loss, outcome.holding_loss, weights)


def _terms(assets: Exposures) -> Floats:
    loadings = np.sqrt(np.outer([assets.omega, 1 - assets.omega], assets.rho))
    return np.vstack([thresholds(assets), loadings]) / np.sqrt(np.maximum(1 - assets.rho, 1e-200))
