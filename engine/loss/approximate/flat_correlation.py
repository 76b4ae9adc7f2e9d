"""A pool's loss at many dates and many correlations in the market's model: one Gaussian factor, one ρ for all names.

That is hundreds of distributions, wanted only for expected losses. These are smooth in the factor, so an even grid and
a coarser lattice than `single_period` uses are enough.
"""

import numpy as np
from scipy.special import ndtri

from engine.collateral.exposures import Exposures
from engine.collateral.rows import rows_at_risk
from engine.core.arrays import Floats, Ints
from engine.core.cache import cached
from engine.core.threads import run_threaded
from engine.factors.copula import pd_given_factor
from engine.kernels.window_algebra import Windows, binomial_windows, sum_windows
from engine.kernels.windows import add_weighted
from engine.loss.distribution import LossTable
from engine.loss.lattice import choose_lattice, place_on_lattice

HIGHEST_RHO = 0.99
POSITIONS = np.linspace(0, 1, 25)
"""Even steps along `rho_at`."""

_FACTOR_REACH = 6.5
_SETTLED_SCORE = 5.5
_FLOOR = 1e-13
_MOST_CONVOLVED = 256
_BAND_WIDTH = 0.05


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
    names = int(exposures.count.sum())
    points = int(np.clip(8 * names, 1024, 4096)) // coarseness
    lattice = choose_lattice(exposures, exact_points=2 * points, points=points)
    large, small = _split(exposures, _MOST_CONVOLVED // coarseness)
    placed, bands = (
        place_on_lattice(exposures, lattice, large),
        _Bands(exposures, small, lattice.unit, _BAND_WIDTH * coarseness),
    )
    threshold = [ndtri(np.append(pd[placed.rows], bands.average(pd))) for pd in map(exposures.pd_at, times)]
    # The more names, the more sharply the factor decides whether a tranche is hit.
    score_step = float(np.clip(2.2 / np.sqrt(names), 0.04, 0.4)) * coarseness**0.25

    def distribution(case: tuple[float, Floats]) -> LossTable:
        rho, thresholds = case
        factors, weights = _factor_rule(thresholds, rho, score_step)
        pd = pd_given_factor(thresholds, np.full(len(thresholds), rho), factors, None)
        starts, offsets, values, _ = placed.windows(pd[:, : len(placed.rows)].copy(), floor=_FLOOR)
        if len(small):
            starts, offsets, values = sum_windows((starts, offsets, values), bands.windows(pd[:, len(placed.rows) :]))
        total = np.zeros(int((starts + np.diff(offsets)).max()) + 1)
        add_weighted(starts, offsets, values, weights, total)
        return LossTable.from_dense(lattice, total[None, :], np.array([1 - total[0]]))

    cases = [(float(rho), thresholds) for rho in rho_at(POSITIONS) for thresholds in threshold]
    return LossTable.joined(lattice, list(run_threaded(distribution, cases)))


def _split(exposures: Exposures, most: int) -> tuple[Ints, Ints]:
    """The rows to convolve one by one, and the small ones of a long tape."""
    rows = rows_at_risk(exposures)
    rows = rows[np.argsort(-exposures.loss[rows], kind="stable")]
    if len(rows) <= most:
        return rows, rows[:0]
    large = min(int(np.sum(exposures.loss[rows] > exposures.max_loss / most)), most)
    return rows[:large], rows[large:]


class _Bands:
    """Small names, in bands of nearly equal PD. Given the factor, their loss is a binomial of its mean and variance."""

    def __init__(self, exposures: Exposures, rows: Ints, unit: float, width: float) -> None:
        size = exposures.loss[rows] / unit
        self._rows, self._weight = rows, exposures.count[rows] * size
        self._band = np.unique(np.rint(ndtri(exposures.pd[rows]) / width), return_inverse=True)[1]
        self._sizes, self._squares = (np.bincount(self._band, self._weight * size**power) for power in (0, 1))

    def average(self, pd: Floats) -> Floats:
        return np.minimum(np.bincount(self._band, self._weight * pd[self._rows]) / self._sizes, 1.0)

    def windows(self, pd: Floats) -> Windows:
        pd = np.maximum(pd, 1e-100)
        mean, squares = pd @ self._sizes, pd @ self._squares
        size = squares / mean
        count = np.clip(np.ceil(mean * squares / (size * (pd**2 @ self._squares)) - 1e-6), 1, 1e9)
        return binomial_windows(count.astype(np.int64), np.minimum(mean / (size * count), 1.0), size)


def _factor_rule(thresholds: Floats, rho: float, score_step: float) -> tuple[Floats, Floats]:
    """An even grid, with the stretches where every name's fate is settled folded into its two ends."""
    uncertain = thresholds[np.isfinite(thresholds)]
    if rho == 0 or not len(uncertain):
        return np.zeros(1), np.ones(1)
    step = min(0.7, score_step * np.sqrt((1 - rho) / rho))
    grid = step * np.arange(-np.ceil(_FACTOR_REACH / step), np.ceil(_FACTOR_REACH / step) + 1)
    margin = _SETTLED_SCORE * np.sqrt(1 - rho)
    settled = (np.array([uncertain.min() - margin, uncertain.max() + margin])) / np.sqrt(rho)
    factors, which = np.unique(np.clip(grid, *settled), return_inverse=True)
    weights = np.bincount(which, np.exp(-(grid**2) / 2))
    return factors, weights / weights.sum()
