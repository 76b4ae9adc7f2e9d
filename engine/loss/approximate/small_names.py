"""The loss of many small names given the factors, at a cost that doesn't depend on their number.

It is taken to be that of equal names, with their number, size and PD chosen for each draw of the factors so as to keep
the mean and the variance. That is exact for equal names, and unlike a normal law it holds when defaults are few.
"""

import numpy as np
from scipy.special import ndtri

from engine.collateral.exposures import Exposures
from engine.collateral.rows import by_sector, first_rows, rows_at_risk, squared_loss
from engine.core.arrays import Floats, Ints
from engine.core.threads import run_threaded
from engine.factors.copula import pd_given_factor
from engine.kernels.window_algebra import Windows, binomial_windows

# Close together where a Gaussian factor lives, and far-reaching for a heavy-tailed one.
_GRID = 3 * np.sinh(np.linspace(-3.5, 3.5, 225))
_WHOLE, _WHOLE_COUNT = 1e-9, 1e-6  # A size or a count this near a whole number is off only by rounding.
_MOST_NAMES = 1e9


def split_small(
    exposures: Exposures, most: float = np.inf, least_loss: float = 0.0, cost: Floats | None = None
) -> tuple[Ints, Ints]:
    """The rows at risk, largest first, as the large ones and the small.

    A large row's names each lose `least_loss` or more. Their `cost`, by default 1 a row, adds up to `most` or less.
    An obligor's rows stay together.
    """
    rows, obligors = rows_at_risk(exposures), exposures.obligors
    loss = np.bincount(obligors, exposures.loss)[obligors]
    rows = rows[np.argsort(-loss[rows], kind="stable")]
    spent = np.cumsum(np.ones(len(rows)) if cost is None else cost[rows])
    is_large = ~np.isin(obligors[rows], obligors[rows[spent > most]]) & (loss[rows] >= least_loss)
    return rows[is_large], rows[~is_large]


def _matched_binomial(mean: Floats, squares: Floats, joint_squares: Floats) -> Windows:
    """The loss of equal names that matches Σpl, Σpl² and Σp²l², for names that lose l units with probability p.

    Their size is s = Σpl²/Σpl, their number n = (Σpl)²/Σp²l², rounded up, and their PD Σpl/(n·s).
    """
    size = squares / mean
    size = np.where(np.abs(size - np.rint(size)) < _WHOLE * size, np.rint(size), size)
    count = np.clip(np.ceil(mean**2 / joint_squares - _WHOLE_COUNT), 1, _MOST_NAMES)
    return binomial_windows(count.astype(np.int64), np.minimum(mean / (size * count), 1.0), size)


class SmallNames:
    """The loss of `rows` on a lattice of this `unit`, from sums that are tabulated against each sector's factor."""

    def __init__(self, exposures: Exposures, threshold: Floats, rows: Ints, unit: float) -> None:
        size, squares = exposures.loss / unit, squared_loss(exposures) / unit**2

        def sums(members: Ints) -> Floats:
            pd = pd_given_factor(threshold[members], exposures.rho[members], _GRID, exposures.idiosyncratic_df)
            count, firsts = exposures.count[members], first_rows(exposures, members)
            mean = np.add.reduceat(pd * size[members], firsts, axis=1)
            hazard = -np.log1p(-np.minimum(pd[:, firsts], 1 - 1e-16)) @ count[firsts]
            return np.array([mean @ count[firsts], pd @ (count * squares[members]), mean**2 @ count[firsts], hazard])

        self._log_sums = {}
        for sector, members in by_sector(exposures, rows):
            by_chunk = run_threaded(sums, np.split(rows[members], first_rows(exposures, rows[members])[1024::1024]))
            self._log_sums[sector] = np.log(np.sum(list(by_chunk), axis=0) + 1e-100)

    def given(self, factors: Floats) -> tuple[Windows, Floats]:
        """The loss distribution and P[any loss] for each line of `factors`, whose shape is (draws, sectors)."""
        sums = np.zeros((4, len(factors)))
        for sector, tables in self._log_sums.items():
            sums += np.exp([np.interp(factors[:, sector], _GRID, table) for table in tables])
        mean, squares, joint_squares, hazard = sums
        return _matched_binomial(mean, squares, joint_squares), -np.expm1(-hazard)


class PdBands:
    """The loss of `rows` that share one ρ, from bands of nearly equal PD, each `width` wide in Φ⁻¹(PD)."""

    def __init__(self, exposures: Exposures, rows: Ints, unit: float, width: float) -> None:
        size = exposures.loss[rows] / unit
        self._rows, self._weight = rows, exposures.count[rows] * size
        self._band = np.unique(np.rint(ndtri(exposures.pd[rows]) / width), return_inverse=True)[1]
        # An obligor's other rows are taken to keep their PDs in proportion to this one's.
        expected = np.bincount(exposures.obligors, exposures.loss * exposures.pd)[exposures.obligors[rows]]
        self._sizes = np.bincount(self._band, self._weight)
        self._squares = np.bincount(self._band, (exposures.count * squared_loss(exposures))[rows] / unit**2)
        self._joint_squares = np.bincount(self._band, self._weight * expected / (unit * exposures.pd[rows]))

    def average(self, pd: Floats) -> Floats:
        """Each band's PD, weighted by loss, from that of every row of the pool."""
        return np.minimum(np.bincount(self._band, self._weight * pd[self._rows]) / self._sizes, 1.0)

    def windows(self, pd: Floats) -> Windows:
        """The loss distribution for each line of `pd`, whose shape is (cases, bands)."""
        pd = np.maximum(pd, 1e-100)
        return _matched_binomial(pd @ self._sizes, pd @ self._squares, pd**2 @ self._joint_squares)
