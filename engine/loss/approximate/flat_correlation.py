"""A pool's loss at many dates and many correlations in the market's model: one Gaussian factor, one ρ for all names.

That is hundreds of distributions, wanted only for expected losses. These are smooth in the factor, so an even grid and
a coarser lattice than `single_period` uses are enough.
"""

import numpy as np
from scipy.special import ndtri

from engine.collateral.bullets import as_bullets
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.threads import run_threaded
from engine.factors.copula import pd_given_factor
from engine.factors.quadrature import normal_grid, normal_weights
from engine.kernels.window_algebra import sum_windows
from engine.kernels.windows import add_weighted
from engine.loss.approximate.small_names import PdBands, split_small
from engine.loss.distribution import LossTable
from engine.loss.lattice import Lattice, choose_lattice, place_on_lattice

HIGHEST_RHO = 0.99
POSITIONS = np.linspace(0, 1, 25)
"""Even steps along `rho_at`."""

_FACTOR_REACH, _WIDEST_STEP = 6.5, 0.7  # In standard deviations.
_SETTLED_SCORE = 5.5  # Beyond it, a conditional PD is within 2e-8 of 0 or 1.
_FLOOR = 1e-13  # Smaller probabilities are dropped.
_MOST_CONVOLVED = 256  # Rows. Of a longer tape, the small ones go in bands.
_BAND_WIDTH = 0.05  # In Φ⁻¹(PD).


def rho_at(position: Floats | float) -> Floats:
    """Correlations from 0 to `HIGHEST_RHO`, spaced so that tranche losses change evenly from one to the next."""
    return np.sin(np.arcsin(np.sqrt(HIGHEST_RHO)) * position * (0.3 + position * (1.4 - 0.7 * position))) ** 2


def flat_correlation_losses(exposures: Exposures, times: Floats, *, rough: bool = False) -> LossTable:
    """A distribution for each of `POSITIONS` and, within that, each of `times` in years.

    `rough` coarsens every approximation, so that the change in a figure gauges its error.
    """
    rows = len(exposures.count)
    flat = {"omega": 1.0, "factor_df": None, "idiosyncratic_df": None}
    pool = exposures.replace(rho=np.zeros(rows), sector=np.zeros(rows, dtype=np.int64), **flat)
    return _losses(pool, times, 2 if rough else 1)


@cached
def _losses(exposures: Exposures, times: Floats, coarseness: int) -> LossTable:
    points = int(np.clip(8 * exposures.names, 1024, 4096)) // coarseness  # Eight lattice points to a name.
    lattice = choose_lattice(as_bullets(exposures), exact_points=2 * points, points=points)
    # The more names, the more sharply the factor decides whether a tranche is hit: steps shrink as 1/√names.
    score_step = float(np.clip(2.2 / np.sqrt(exposures.names), 0.04, 0.4)) * coarseness**0.25
    # Without terms, the names are the same at every date.
    unchanging = None if exposures.schedule else _Names(exposures, lattice, coarseness)

    def by_rho(years: float) -> list[LossTable]:
        pool = as_bullets(exposures, years)
        names = unchanging or _Names(pool, lattice, coarseness)
        thresholds = names.thresholds(pool.pd)
        return [names.distribution(thresholds, rho, score_step) for rho in rho_at(POSITIONS).tolist()]

    by_date = list(run_threaded(by_rho, times.tolist()))
    return LossTable.joined(lattice, [table for tables in zip(*by_date, strict=True) for table in tables])


class _Names:
    """The large ones one by one, and the small in bands."""

    def __init__(self, pool: Exposures, lattice: Lattice, coarseness: int) -> None:
        large, small = split_small(pool)
        if len(large) > (most := _MOST_CONVOLVED // coarseness):
            large, small = split_small(pool, most, pool.max_loss / most)
        self._lattice, self._placed, self._has_bands = lattice, place_on_lattice(pool, lattice, large), len(small) > 0
        self._bands = PdBands(pool, small, lattice.unit, _BAND_WIDTH * coarseness)

    def thresholds(self, pd: Floats) -> Floats:
        return ndtri(np.append(pd[self._placed.rows], self._bands.average(pd)))

    def distribution(self, thresholds: Floats, rho: float, score_step: float) -> LossTable:
        factors, weights = _factor_rule(thresholds, rho, score_step)
        pd = pd_given_factor(thresholds, np.full(len(thresholds), rho), factors, None)
        large, small = np.split(pd, [len(self._placed.rows)], axis=1)
        starts, offsets, values, _ = self._placed.windows(large.copy(), floor=_FLOOR)
        if self._has_bands:
            starts, offsets, values = sum_windows((starts, offsets, values), self._bands.windows(small))
        total = np.zeros(int((starts + np.diff(offsets)).max()) + 1)
        add_weighted(starts, offsets, values, weights, total)
        return LossTable.from_dense(self._lattice, total[None, :], np.array([1 - total[0]]))


def _factor_rule(thresholds: Floats, rho: float, score_step: float) -> tuple[Floats, Floats]:
    """Factor values and weights: an even grid, whose ends take in all values that settle every name's fate."""
    uncertain = thresholds[np.isfinite(thresholds)]
    if rho == 0 or not len(uncertain):
        return np.zeros(1), np.ones(1)
    grid = normal_grid(min(_WIDEST_STEP, score_step * np.sqrt((1 - rho) / rho)), _FACTOR_REACH)
    margin = _SETTLED_SCORE * np.sqrt(1 - rho)
    settled = (np.array([uncertain.min() - margin, uncertain.max() + margin])) / np.sqrt(rho)
    factors, which = np.unique(np.clip(grid, *settled), return_inverse=True)
    return factors, np.bincount(which, normal_weights(grid)).astype(float)
