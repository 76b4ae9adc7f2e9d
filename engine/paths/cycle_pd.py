"""Cumulative PDs along the cycle's paths: 1 − Π(1 − λₜ), with λₜ = Φ((cₜ − √ρ·Fₜ)/√(1−ρ))."""

from collections.abc import Iterator

import numpy as np

from engine.collateral.exposures import within_year
from engine.core.arrays import Floats, Ints
from engine.core.threads import chunks
from engine.factors.cycle_law import CycleModel
from engine.factors.cycle_paths import Paths
from engine.factors.cycle_thresholds import yearly_thresholds
from engine.kernels.path_pd import cumulative_pd_by_path

_MOST_CELLS = 2**17


class CyclePds:
    """Of some rows of the pool."""

    def __init__(self, cycle: CycleModel, rows: Ints) -> None:
        pool = cycle.exposures
        self._threshold = np.ascontiguousarray(yearly_thresholds(pool.cumulative_pd, pool.rho, cycle.alpha)[rows].T)
        self._rho, self._sector = pool.rho[rows], pool.sector[rows] * (pool.omega < 1)
        self._maturity = pool.schedule.maturity[rows] if pool.schedule else np.full(len(rows), np.inf)

    def along(self, paths: Paths) -> Iterator[tuple[slice, Floats]]:
        """With shape (paths, years, rows), for as many paths at a time as stay in the processor's cache."""
        count, years, _ = paths.sectors.shape
        for chunk in chunks(count, max(_MOST_CELLS // (years * len(self._rho) + 1), 1)):
            yield chunk, cumulative_pd_by_path(self._threshold, self._rho, self._sector, paths.sectors[chunk])

    def until_maturity(self, paths: Paths) -> Iterator[tuple[slice, Floats]]:
        """The same, with no rise after a row has matured."""
        rows = np.flatnonzero(self._maturity < paths.sectors.shape[1])
        year = self._maturity[rows].astype(np.int64)
        for chunk, cumulative in self.along(paths):
            before, after = cumulative[:, year - 1, rows] * (year > 0), cumulative[:, year, rows]
            at_maturity = within_year(before, after, self._maturity[rows] - year)
            cumulative[:, :, rows] = np.minimum(cumulative[:, :, rows], at_maturity[:, None])
            yield chunk, cumulative
