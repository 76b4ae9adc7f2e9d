"""The pool's loss distribution given all its sector factors at once."""

import numpy as np

from engine.collateral.exposures import Exposures
from engine.collateral.rows import by_sector, rows_at_risk, squared_loss
from engine.core.arrays import Floats, Ints
from engine.factors.copula import pd_given_factor, thresholds
from engine.kernels.window_algebra import Windows, sum_windows
from engine.loss.approximate.small_names import SmallNames, split_small
from engine.loss.distribution import LossTable
from engine.loss.lattice import Lattice, choose_lattice, place_on_lattice

_FLOOR = 1e-14  # Smaller probabilities are dropped.
# Draws times effort: what can be convolved name by name in a few tenths of a second.
BUDGET = 2**21


def effort(exposures: Exposures) -> float:
    """The cost of one conditional distribution, in single names. Equal names are cheaper together."""
    return float(np.sqrt(exposures.count[rows_at_risk(exposures)]).sum())


def _affordable(draws: int) -> float:
    """The effort that each draw may take. The floor keeps more draws from being met with a coarser model."""
    return max(BUDGET / draws, 512)


def lattice_for(exposures: Exposures, draws: int) -> Lattice:
    """A lattice as fine as this many conditional distributions can afford."""
    if draws * effort(exposures) <= BUDGET / 8:
        return choose_lattice(exposures, exact_points=2**15, points=2**13)
    # A dozen units to the names' own standard deviation, and five to each name if all are rounded one by one.
    spread = np.sqrt(exposures.count @ (squared_loss(exposures) * exposures.pd * (1 - exposures.pd))) + 1e-100
    rounded = effort(exposures) if effort(exposures) <= _affordable(draws) else 0
    points = int(np.clip(max(12 * exposures.max_loss / spread, 5 * rounded), 2**10, 2**13))
    return choose_lattice(exposures, exact_points=4 * points, points=points)


def as_table(lattice: Lattice, windows: Windows, any_loss: Floats) -> LossTable:
    return LossTable(lattice=lattice, starts=windows[0], offsets=windows[1], values=windows[2], any_loss=any_loss)


class RowPds:
    """The PDs of some rows, given the sector factors."""

    def __init__(self, exposures: Exposures, threshold: Floats, rows: Ints) -> None:
        self._threshold, self._rho, self._df = threshold[rows], exposures.rho[rows], exposures.idiosyncratic_df
        self._sectors = by_sector(exposures, rows)

    def given(self, factors: Floats) -> Floats:
        """PDs with shape (draws, rows), from `factors` with shape (draws, sectors)."""
        pd = np.empty((len(factors), len(self._rho)))
        for sector, lines in self._sectors:
            pd[:, lines] = pd_given_factor(self._threshold[lines], self._rho[lines], factors[:, sector], self._df)
        return pd


class GivenFactors:
    """The pool's loss given its factors. Names are convolved one by one, or only the largest if `draws` are many."""

    def __init__(self, exposures: Exposures, lattice: Lattice, draws: int) -> None:
        threshold = thresholds(exposures)
        large, small = split_small(exposures)
        if effort(exposures) > _affordable(draws):
            # Rounding a name that is smaller than a unit would add more variance than it has.
            large, small = split_small(exposures, _affordable(draws) / 4, lattice.unit, np.sqrt(exposures.count))
        self._placed = place_on_lattice(exposures, lattice, large)
        self._pds = RowPds(exposures, threshold, self._placed.rows)
        self._small = SmallNames(exposures, threshold, small, lattice.unit) if len(small) else None

    def windows(self, factors: Floats) -> tuple[Windows, Floats]:
        """The loss distribution and P[any loss] for each line of `factors`, whose shape is (draws, sectors)."""
        starts, offsets, values, any_loss = self._placed.windows(self._pds.given(factors), floor=_FLOOR)
        if self._small is None:
            return (starts, offsets, values), any_loss
        small, any_small = self._small.given(factors)
        return sum_windows((starts, offsets, values), small), any_loss + (1 - any_loss) * any_small
