"""What the survivors of a pool of ordinary assets may still lose, after each year."""

from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.estimate import ratio
from engine.factors.quadrature import normal_weights
from engine.kernels.normal import gaussian_conditional_pd
from engine.loss.cycle.costs import FACTORS, Costs, by_obligor, default_costs
from engine.loss.cycle.run import Run

_MOST_ROWS = 512


def still_to_lose(threshold: Floats, rho: Floats, amount: Floats, alpha: float) -> Floats:
    """A survivor's expected loss after each year but the last, given its factor then: (years − 1, `FACTORS`, rows).

    Its `threshold`, and the `amount` that a default costs, have the shape (years, rows).
    """
    onwards = normal_weights(FACTORS, mean=alpha * FACTORS, variance=max(1 - alpha**2, 1e-12))
    found = np.zeros((len(threshold), len(FACTORS), len(rho)))
    for year in range(len(threshold) - 1, 0, -1):
        defaults = gaussian_conditional_pd(threshold[year].copy(), rho.copy(), FACTORS)
        found[year - 1] = onwards @ (defaults * amount[year] + (1 - defaults) * found[year])
    return found[:-1]


class Survivors:
    """Losses are fractions of the pool. A `year` of 1 is the end of the first."""

    def __init__(self, cycle: Run) -> None:
        self.cycle, pool = cycle, cycle.exposures
        cost, alive = default_costs(pool), 1 - pool.cumulative_pd
        later = np.cumsum((np.diff(pool.cumulative_pd, prepend=0) * cost.mean(axis=2))[:, :0:-1], axis=1)[:, ::-1]
        at_stake = np.nan_to_num(ratio(np.pad(later, ((0, 0), (0, 1))), alive))
        self.stakes = np.nan_to_num(ratio(at_stake, pool.count @ at_stake))
        """Each name's share of what all of them would go on to lose after each year, with shape (rows, years)."""
        self.likelihood = np.nan_to_num(ratio(alive, pool.count @ (self.stakes * alive)))
        """How much likelier each is to be among the survivors than their stakes are on the whole."""
        rows, cost = by_obligor(pool, cost)
        kept, copies = _thinned(pool.count[rows] * cost.mean(axis=(1, 2)) * np.sqrt(pool.pd[rows]))
        self.costs, self.rows = Costs(cycle, rows[kept], cost[kept]), len(kept)
        self._count = (copies * pool.count[rows[kept]])[:, None] * self.likelihood[rows[kept]]

    @cached_property
    def _by_sector(self) -> Floats:
        """The expected loss if every name has survived, with shape (years − 1, `FACTORS`, sectors)."""
        costs = self.costs
        each = still_to_lose(costs.threshold, costs.rho, costs.amounts[0], self.cycle.alpha)
        return (each * self._count.T[:-1, None]) @ np.eye(costs.sector.max() + 1)[costs.sector]

    def expected(self, year: int, sectors: Floats) -> Floats:
        """That loss, given each path's factors in the year, whose shape is (paths, sectors)."""
        table = self._by_sector[year - 1]
        sector = np.arange(table.shape[1])
        place = (sectors[:, sector].clip(FACTORS[0], FACTORS[-1] - 1e-9) - FACTORS[0]) / (FACTORS[1] - FACTORS[0])
        below = place.astype(np.int64)
        return (table[below, sector] * (below + 1 - place) + table[below + 1, sector] * (place - below)).sum(axis=1)

    def common_factor(self, year: int, expected: Floats) -> Floats:
        """The factor that would give this `expected` loss if every sector had it."""
        return np.interp(-expected, -self._by_sector[year - 1].sum(axis=1), FACTORS)

    def cumulants(self, year: int, sectors: Floats, recovery: Floats) -> Floats:
        """Of that loss along paths of the later years' factors."""
        return self.costs.cumulants(year, self._count[:, year - 1], sectors, recovery)[:, 0]


def _thinned(importance: Floats) -> tuple[Ints, Floats]:
    """Some rows at even steps of their total `importance`, and for how many of its kind each then stands."""
    if len(importance) <= _MOST_ROWS or not importance.any():
        kept = np.arange(min(len(importance), _MOST_ROWS))
        return kept, np.ones(len(kept))
    order, stride = np.argsort(importance, kind="stable"), importance.sum() / _MOST_ROWS
    picked = order[np.searchsorted(np.cumsum(importance[order]), stride * (np.arange(_MOST_ROWS) + 0.5))]
    kept, times = np.unique(picked, return_counts=True)
    return kept, np.where(importance[kept] >= stride, 1.0, times * stride / importance[kept])
