"""Each row's cumulative PD by period, given a path of the factors: the seam between losses and cash flows."""

from typing import Protocol

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.factors.copula import factor_value, pd_given_factor, thresholds
from engine.factors.cycle_law import CycleModel
from engine.factors.cycle_thresholds import yearly_thresholds
from engine.kernels.path_pd import cumulative_pd_by_path, within_years


class PeriodPds(Protocol):
    def given(self, economy: Floats, sectors: Floats) -> Floats:
        """Shape (paths, periods, rows), from normal factors of shapes (paths, years) and (paths, years, sectors)."""


class SinglePeriodPds:
    """Φ((Φ⁻¹(PD(t)) − √ρ·Mⱼ)/√(1−ρ)), or its double-t kin. A path has one value of each factor, for all time."""

    def __init__(self, pool: Exposures, times: Floats) -> None:
        self._pool, self._periods = pool, len(times)
        self._rho, self._sector = np.tile(pool.rho, len(times)), np.tile(pool.sector * (pool.omega < 1), len(times))
        self._threshold = thresholds(
            pool.without_terms().with_pd(pool.pd_at(times[None]).T.ravel()).replace(rho=self._rho)
        )

    def given(self, economy: Floats, sectors: Floats) -> Floats:
        pool = self._pool
        if pool.factor_df:
            sectors = sectors + np.sqrt(pool.omega) * (factor_value(economy, pool.factor_df) - economy)[:, :, None]
        if pool.idiosyncratic_df is None:
            pd = cumulative_pd_by_path(self._threshold[None], self._rho, self._sector, sectors)
        else:
            pd = np.empty((len(sectors), len(self._rho)))
            for sector in np.unique(self._sector).tolist():
                own, df = self._sector == sector, pool.idiosyncratic_df
                pd[:, own] = pd_given_factor(self._threshold[own], self._rho[own], sectors[:, 0, sector], df)
        return pd.reshape(len(sectors), self._periods, -1)


class CyclePeriodPds:
    """Each year's conditional default rate, at a constant hazard within the year."""

    def __init__(self, cycle: CycleModel, frequency: int) -> None:
        pool, self._frequency = cycle.exposures, frequency
        self._threshold = np.ascontiguousarray(yearly_thresholds(pool.cumulative_pd, pool.rho, cycle.alpha).T)
        self._rho, self._sector = pool.rho.copy(), pool.sector * (pool.omega < 1)

    def given(self, economy: Floats, sectors: Floats) -> Floats:
        yearly = cumulative_pd_by_path(self._threshold, self._rho, self._sector, sectors)
        return within_years(yearly, self._frequency) if self._frequency > 1 else yearly
