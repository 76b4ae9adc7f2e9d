"""Putting each obligor's loss on a lattice of equal loss units."""

from fractions import Fraction

import numpy as np

from engine.collateral.exposures import Exposures
from engine.collateral.rows import first_rows, loss_reached, rows_at_risk
from engine.core.arrays import Bools, Floats, Ints
from engine.core.records import Record
from engine.kernels.convolution import loss_windows

PROBABILITY_FLOOR = 1e-18  # Smaller probabilities are dropped.

_LONGEST_RUN = 512  # Rows of one loss size whose defaults are counted together.
_TOLERANCE = 1e-10  # A loss this near a multiple of the unit, relatively, is one.
_WIDEST_SPREAD = 30_000  # However many names there are, their defaults spread over fewer counts.


class Lattice(Record):
    unit: float
    """The pool's loss at lattice point 1."""
    smooth: bool
    """Whether a point stands for the losses around it, rather than for exactly that loss."""
    smallest_loss: float
    max_loss: float


class LatticeRows(Record):
    """Rows of a pool as the convolution kernel takes them: in runs that share a loss size, or an obligor."""

    rows: Ints
    """Each line's row in the exposures."""
    count: Ints
    runs: Ints
    size: Floats
    """What a name has lost once each line is in default, in lattice units."""
    reach: int
    """No distribution of these names goes beyond this lattice point."""

    @property
    def is_stepped(self) -> Bools:
        """Whether each run is the steps of one obligor's loss."""
        return self.size[self.runs[:-1]] != self.size[self.runs[1:] - 1]

    def windows(
        self, pd: Floats, *, cap: int | None = None, floor: float = PROBABILITY_FLOOR
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """A loss distribution for each line of `pd`, whose shape is (cases, `rows`); see `loss_windows`."""
        cap = self.reach if cap is None else cap
        longest = min(self.reach, cap + int(self.size.max(initial=0)) + 4)
        width = max(longest, min(int(self.count.sum()), _WIDEST_SPREAD)) + 4
        return loss_windows(pd, self.count, self.runs, self.size, width, cap, floor)


def choose_lattice(exposures: Exposures, *, exact_points: int, points: int) -> Lattice:
    """The exact loss unit if one spans the pool in `exact_points` steps, or else a lattice of about `points` steps."""
    at_risk = rows_at_risk(exposures)
    if not len(at_risk):
        return Lattice(unit=1.0, smooth=False, smallest_loss=1.0, max_loss=0.0)
    losses, which = np.unique(exposures.loss[at_risk], return_inverse=True)
    top = exposures.max_loss
    unit, smooth = common_unit(losses, top / exact_points), False
    if unit is None:
        unit = top / points
        names = np.bincount(which, exposures.count[at_risk])
        usual = float(losses[names.argmax()])
        # Where most names are alike, their multiples carry real weight and must stay on lattice points.
        if 2 * names.max() > names.sum() and usual >= unit:
            unit = usual / np.ceil(usual / unit)
        else:
            smooth = True
    return Lattice(unit=unit, smooth=smooth, smallest_loss=float(losses[0]), max_loss=top)


def common_unit(losses: Floats, finest: float) -> float | None:
    """The largest unit, down to `finest`, of which all the rising `losses` are whole multiples."""
    unit = float(losses[0])
    while unit >= finest * (1 - _TOLERANCE):
        multiples = losses / unit
        misfits = multiples[np.abs(multiples - np.rint(multiples)) > _TOLERANCE * multiples]
        if not len(misfits):
            return unit
        divisor = Fraction(misfits[0]).limit_denominator(max(int(unit / finest), 1)).denominator
        if divisor == 1:
            break
        unit /= divisor
    return None


def place_on_lattice(exposures: Exposures, lattice: Lattice, rows: Ints | None = None) -> LatticeRows:
    """The given rows (default: all) that can lose anything. Equal rows are merged, and their order doesn't matter."""
    rows = np.arange(len(exposures.count)) if rows is None else rows
    rows = rows[(exposures.loss[rows] > 0) & (exposures.pd[rows] > 0)]
    lengths = np.diff(first_rows(exposures, rows), append=len(rows))
    size = (exposures.loss if exposures.obligor is None else loss_reached(exposures))[rows] / lattice.unit
    size = np.where(np.abs(size - np.rint(size)) <= 2 * _TOLERANCE * size, np.rint(size), size)
    ends = np.cumsum(lengths)
    # Steps too small to tell apart leave the first, which is the riskiest, to stand for them all.
    is_stepped = size[ends - lengths] != size[ends - 1]
    steps, whole = np.flatnonzero(np.repeat(is_stepped, lengths)), (ends - lengths)[~is_stepped]
    alike, count, alike_size, starts = _in_runs(exposures, rows[whole], size[whole])
    tops = (ends - 1)[is_stepped]
    return LatticeRows(
        rows=np.append(alike, rows[steps]),
        count=np.append(count, exposures.count[rows[steps]]),
        runs=np.append(starts, len(alike) + np.cumsum(np.append(0, lengths[is_stepped]))),
        size=np.append(alike_size, size[steps]),
        reach=int(np.ceil(count * alike_size).sum() + exposures.count[rows[tops]] @ np.ceil(size[tops])) + 1,
    )


def _in_runs(exposures: Exposures, rows: Ints, size: Floats) -> tuple[Ints, Ints, Floats, Ints]:
    """The distinct rows by size, with their counts and sizes, and where each run of one size starts."""
    maturity = exposures.schedule.last[rows] if exposures.schedule else 0 * rows
    terms = np.vstack([maturity, exposures.cumulative_pd[rows].T, exposures.rho[rows], exposures.sector[rows], size])
    order = np.lexsort(terms)
    firsts = np.flatnonzero(np.diff(terms[:, order], prepend=-1).any(axis=0))
    count = np.add.reduceat(exposures.count[rows[order]], firsts) if len(rows) else rows
    rows, size = rows[order[firsts]], size[order[firsts]]
    order = np.lexsort([count, size])
    rows, count, size = rows[order], count[order], size[order]
    line = np.arange(len(rows))
    place_in_run = line - np.maximum.accumulate(np.where(np.diff(size, prepend=-1) != 0, line, 0))
    return rows, count, size, np.flatnonzero(place_in_run % _LONGEST_RUN == 0)
