"""What each obligor's default costs in each year, and the cumulants of the loss that follow along a path."""

from functools import cached_property

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats, Ints
from engine.core.estimate import ratio
from engine.factors.cycle_law import CycleModel
from engine.factors.cycle_thresholds import yearly_thresholds
from engine.factors.quadrature import normal_grid
from engine.kernels.cumulants import loss_cumulants
from engine.kernels.path_pd import cumulative_pd_by_path
from engine.paths.random_lgd import RandomLgd

FACTORS = normal_grid(0.1, 8.0)


def default_costs(pool: Exposures) -> Floats:
    """Of each row, as a fraction of the pool, with the shape (rows, years, dates in a year)."""
    owed = pool.schedule.opening_balance(pool.years) if pool.schedule else np.ones((1, pool.years, 1))
    return pool.loss[:, None, None] * owed


def by_obligor(pool: Exposures, cost: Floats) -> tuple[Ints, Floats]:
    """Each obligor's riskiest row, and the expected cost of all its rows when that one defaults."""
    if pool.obligor is None:
        return pool.lead_rows, cost
    order = np.lexsort([-pool.pd, pool.obligor])
    firsts = np.flatnonzero(np.diff(pool.obligor[order], prepend=-1))
    together = np.nan_to_num(ratio(pool.pd, pool.pd[order[firsts]][pool.obligor]))
    return order[firsts], np.add.reduceat((cost * together[:, None, None])[order], firsts)


class Costs:
    """Of some `rows` of the pool, each an obligor's only one, whose defaults have this `cost`."""

    def __init__(self, cycle: CycleModel, rows: Ints, cost: Floats) -> None:
        pool, self._lgd_model = cycle.exposures, cycle.lgd
        self.amounts = np.array([(cost**order).mean(axis=2).T for order in (1, 2, 3)])
        early = 0.5 - (np.arange(cost.shape[2]) + 0.5) / cost.shape[2]
        self._haste = np.nan_to_num(ratio(cost @ early, cost.sum(axis=2))).T.copy()
        self.threshold = np.ascontiguousarray(yearly_thresholds(pool.cumulative_pd, pool.rho, cycle.alpha)[rows].T)
        self.rho, self.sector = pool.rho[rows], pool.sector[rows] * (pool.omega < 1)
        self._lgd, self._lgd_weight = pool.lgd[rows], pool.count[rows] * cost[:, 0, 0] * pool.pd[rows]

    def cumulants(
        self, after: int, count: Floats | Ints, sectors: Floats, recovery: Floats, last_years: int = 1
    ) -> Floats:
        """Of the loss of `count` names on each row, from `after` so many years on: (paths, `last_years`, 3)."""
        years = slice(after, after + sectors.shape[1])
        pd = cumulative_pd_by_path(self.threshold[years], self.rho, self.sector, sectors)
        amounts = np.ascontiguousarray(self.amounts[:, years])
        return loss_cumulants(
            pd, amounts, self._haste[years], self.lgd_multiples(recovery), count.astype(float), last_years
        )

    def lgd_multiples(self, recovery: Floats) -> Floats:
        """On a new last axis, the first three moments of a random LGD given its factor, over those of a fixed one."""
        if self._lgd_model is None:
            return np.ones((*recovery.shape, 3))
        return np.stack([np.interp(recovery, FACTORS, moment) for moment in self._lgd_moments], axis=-1)

    @cached_property
    def _lgd_moments(self) -> Floats:
        """Averaged over the names. The third is a lognormal's."""
        assert self._lgd_model
        distinct, which = np.unique(self._lgd, return_inverse=True)
        mean, variance = RandomLgd(self._lgd_model, distinct).moments(FACTORS)
        weight, lgd = np.bincount(which, self._lgd_weight) + 1e-300, np.maximum(distinct, 1e-9)
        first, second = (np.average(x, 1, weight) + 1e-9 for x in (mean / lgd, (mean**2 + variance) / lgd**2))
        return np.array([first, second, (second / first) ** 3])
