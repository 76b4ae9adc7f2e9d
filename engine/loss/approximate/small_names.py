"""The loss of many small names given the sector factors, at a cost that doesn't depend on their number.

It is taken to be that of equal names, with their number, size and PD chosen for each draw of the factors so as to keep
the mean and the variance. That is exact for equal names, and unlike a normal law it holds when defaults are few.
"""

import numpy as np

from engine.collateral.exposures import Exposures
from engine.collateral.rows import by_sector
from engine.core.arrays import Floats, Ints
from engine.core.threads import chunks, run_threaded
from engine.factors.copula import pd_given_factor
from engine.kernels.window_algebra import Windows, binomial_windows

# Close together where a Gaussian factor lives, and far-reaching for a heavy-tailed one.
_GRID = 3 * np.sinh(np.linspace(-3.5, 3.5, 225))


class SmallNames:
    def __init__(self, exposures: Exposures, threshold: Floats, rows: Ints, unit: float) -> None:
        """The names of `rows`, on a lattice of this `unit`."""
        size = exposures.loss / unit

        def sums(members: Ints) -> Floats:
            pd = pd_given_factor(threshold[members], exposures.rho[members], _GRID, exposures.idiosyncratic_df)
            count, units = exposures.count[members], size[members]
            hazard = -np.log1p(-np.minimum(pd, 1 - 1e-16)) @ count
            return np.array([pd @ (count * units), pd @ (count * units**2), pd**2 @ (count * units**2), hazard])

        self._log_sums = {}
        for sector, members in by_sector(exposures, rows):
            parts = run_threaded(sums, [rows[members[chunk]] for chunk in chunks(len(members), 1024)])
            self._log_sums[sector] = np.log(np.sum(list(parts), axis=0) + 1e-100)

    def given(self, factors: Floats) -> tuple[Windows, Floats]:
        """The loss distribution and P[any loss] for each line of `factors`, whose shape is (draws, sectors)."""
        sums = np.zeros((4, len(factors)))
        for sector, tables in self._log_sums.items():
            sums += np.exp([np.interp(factors[:, sector], _GRID, table) for table in tables])
        mean, squares, certain_squares, hazard = sums
        size = squares / mean
        size = np.where(np.abs(size - np.rint(size)) < 1e-9 * size, np.rint(size), size)
        count = np.clip(np.ceil(mean * squares / (size * certain_squares) - 1e-6), 1, 1e9)
        pd = np.minimum(mean / (size * count), 1.0)
        return binomial_windows(count.astype(np.int64), pd, size), -np.expm1(-hazard)
