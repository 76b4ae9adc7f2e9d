"""What the survivors of a pool of ordinary assets may still lose, after each year."""

from functools import cached_property

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats, Ints
from engine.core.estimate import ratio
from engine.factors.cycle_thresholds import yearly_thresholds
from engine.factors.quadrature import normal_grid, normal_weights
from engine.kernels.normal import gaussian_conditional_pd
from engine.kernels.path_pd import cumulative_pd_by_path
from engine.kernels.remaining_loss import loss_cumulants
from engine.loss.cycle.run import Run
from engine.paths.random_lgd import RandomLgd

FACTORS = normal_grid(0.1, 8.0)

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
        self.cycle, pool, years = cycle, cycle.exposures, cycle.years
        owed = pool.schedule.opening_balance(years) if pool.schedule else np.ones((1, years, 1))
        cost = pool.loss[:, None, None] * owed
        alive = 1 - pool.cumulative_pd
        later = np.cumsum((np.diff(pool.cumulative_pd, prepend=0) * cost.mean(axis=2))[:, :0:-1], axis=1)[:, ::-1]
        at_stake = np.nan_to_num(ratio(np.pad(later, ((0, 0), (0, 1))), alive))
        self.stakes = np.nan_to_num(ratio(at_stake, pool.count @ at_stake))
        """Each name's share of what all of them would go on to lose after each year, with shape (rows, years)."""
        self.likelihood = np.nan_to_num(ratio(alive, pool.count @ (self.stakes * alive)))
        """How much likelier each is to be among the survivors than their stakes are on the whole."""
        rows, cost = _by_obligor(pool, cost)
        kept, copies = _thinned(pool.count[rows] * cost.mean(axis=(1, 2)) * np.sqrt(pool.pd[rows]))
        rows, cost = rows[kept], cost[kept]
        self._count = (copies * pool.count[rows])[:, None] * self.likelihood[rows]
        self._amounts = np.array([(cost**order).mean(axis=2).T for order in (1, 2, 3)])
        self._threshold = np.ascontiguousarray(yearly_thresholds(pool.cumulative_pd, pool.rho, cycle.alpha)[rows].T)
        self._rho, self._sector = pool.rho[rows], pool.sector[rows] * (pool.omega < 1)
        self._lgd, self._lgd_weight = pool.lgd[rows], self._count[:, 0] * cost[:, 0, 0] * pool.pd[rows]

    @property
    def rows(self) -> int:
        return len(self._rho)

    @cached_property
    def _by_sector(self) -> Floats:
        """The expected loss if every name has survived, with shape (years − 1, `FACTORS`, sectors)."""
        each = still_to_lose(self._threshold, self._rho, self._amounts[0], self.cycle.alpha)
        return (each * self._count.T[:-1, None]) @ np.eye(self._sector.max() + 1)[self._sector]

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
        pd = cumulative_pd_by_path(self._threshold[year:], self._rho, self._sector, sectors)
        amounts, count = np.ascontiguousarray(self._amounts[:, year:]), self._count[:, year - 1].copy()
        return loss_cumulants(pd, amounts, self.lgd_multiples(recovery), count)

    def lgd_multiples(self, recovery: Floats) -> Floats:
        """On a new last axis, the first three moments of a random LGD given its factor, over those of a fixed one."""
        if self.cycle.lgd is None:
            return np.ones((*recovery.shape, 3))
        return np.stack([np.interp(recovery, FACTORS, moment) for moment in self._lgd_moments], axis=-1)

    @cached_property
    def _lgd_moments(self) -> Floats:
        """Averaged over the names. The third is a lognormal's."""
        assert self.cycle.lgd
        mean, variance = RandomLgd(self.cycle.lgd, self._lgd).moments(FACTORS)
        weight, lgd = self._lgd_weight + 1e-300, np.maximum(self._lgd, 1e-9)
        first, second = (np.average(x, 1, weight) + 1e-9 for x in (mean / lgd, (mean**2 + variance) / lgd**2))
        return np.array([first, second, (second / first) ** 3])


def _by_obligor(pool: Exposures, cost: Floats) -> tuple[Ints, Floats]:
    """Each obligor's riskiest row, and the expected cost of all its rows when that one defaults."""
    if pool.obligor is None:
        return pool.lead_rows, cost
    order = np.lexsort([-pool.pd, pool.obligor])
    firsts = np.flatnonzero(np.diff(pool.obligor[order], prepend=-1))
    together = np.nan_to_num(ratio(pool.pd, pool.pd[order[firsts]][pool.obligor]))
    return order[firsts], np.add.reduceat((cost * together[:, None, None])[order], firsts)


def _thinned(importance: Floats) -> tuple[Ints, Floats]:
    """Some rows at even steps of their total `importance`, and for how many of its kind each then stands."""
    if len(importance) <= _MOST_ROWS or not importance.any():
        kept = np.arange(min(len(importance), _MOST_ROWS))
        return kept, np.ones(len(kept))
    order, stride = np.argsort(importance, kind="stable"), importance.sum() / _MOST_ROWS
    picked = order[np.searchsorted(np.cumsum(importance[order]), stride * (np.arange(_MOST_ROWS) + 0.5))]
    kept, times = np.unique(picked, return_counts=True)
    return kept, np.where(importance[kept] >= stride, 1.0, times * stride / importance[kept])
