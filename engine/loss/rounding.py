"""How far a figure can be off when losses have been split between lattice points.

Splitting keeps each loss's mean and adds noise of deviation σ. Where the distribution is smooth, P[L > x] then moves by
about σ²/2 times its second derivative. A likely loss within a few σ of x moves it by far more, and shows as a bump in
the higher differences. Losses that are nearly all multiples of a period below σ leave no such trace, so that period is
looked for in the losses themselves. The constants leave room over the worst cases found against enumeration.
"""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.core.estimate import Estimate
from engine.core.records import Record
from engine.kernels.convolution import SHORT_RUN
from engine.loss.lattice import Lattice, LatticeRows, common_unit

Exceedance = Callable[[Floats], Floats]
"""P[L > x] of several distributions, with shape (distributions, points)."""

_STEPS = np.arange(-3, 4)  # The probes around a loss.
_STEP_IN_DEVIATIONS = 1.5
_CURVATURE_MARGIN, _CORRECTED_MARGIN = 1.5, 0.2  # On the variance that is left in, and on that which is corrected for.
# A loss that is exactly x makes a bump of 0.67 times its probability. It moves the exceedance by 0.5 times that
# probability, and the excess by 0.4σ times it.
_BUMP_MARGIN, _EXCESS_BUMP_MARGIN = 2.0, 0.8
_GRANULAR = 0.15  # A loss is granular if no name makes up more of it than this.
_LEVELS = 24  # Losses at which the noise is worked out.
_SAMPLED_SIZES, _PERIODS = 48, 128  # Tried against each other in the search for a hidden period.
_FINEST_PERIOD = 1 / 512  # In lattice units.


class Rounding(Record):
    """The noise at each of some rising losses, `levels`, and the `period` of any comb that it hides.

    Its deviation is at most `deviation`. Of its variance, `known` is corrected for.
    """

    unit: float
    levels: Floats
    deviation: Floats
    known: Floats
    period: Floats

    @classmethod
    def of_splits(cls, lattice: Lattice, splits: int, inherited: float = 0.0) -> "Rounding":
        """The noise in a sum of losses that are each split once: σ² ≤ splits·unit²/4 + `inherited`²."""
        deviation = np.hypot(lattice.unit * np.sqrt([splits / 4]), inherited)
        period = np.array([lattice.unit * (not lattice.smooth)])
        return cls(unit=lattice.unit, levels=np.zeros(1), deviation=deviation, known=np.zeros(1), period=period)

    def uncorrected(self) -> "Rounding":
        """The same noise with no correction, for a model that splits fewer losses than this one counts."""
        return dataclasses.replace(self, known=0 * self.known)

    def probes(self, levels: Floats) -> Floats:
        """The losses around each level whose exceedance shows its error, with shape (probes, levels)."""
        return np.maximum(levels + self._step(levels) * _STEPS[:, None], 0)

    def exceedance(self, on_lattice: Exceedance, losses: ArrayLike) -> Estimate[Floats]:
        levels = np.atleast_1d(np.asarray(losses, dtype=float))
        return self.from_probes(_at(on_lattice, self.probes(levels)), levels)

    def from_probes(self, around: Floats, levels: Floats) -> Estimate[Floats]:
        """P[L > level], from the lattice's exceedances with shape (distributions, probes, levels)."""
        density, curvature, bump = self._shape(around, levels)
        here, known = around[:, len(_STEPS) // 2], np.interp(levels, self.levels, self.known)
        # Reading between lattice points adds noise of its own, as if spread evenly over a unit.
        unknown = self._deviation(levels) ** 2 + self.unit**2 / 6 - known
        smooth = np.abs(curvature) * (_CURVATURE_MARGIN * unknown + _CORRECTED_MARGIN * known) / 2
        comb = density * np.interp(levels, self.levels, self.period) / 2
        # Whether there is any loss at all is known exactly.
        doubtful = (levels > 0) & (here > 0)
        value = np.clip(here - doubtful * curvature * known / 2, here / 2, 1)
        return Estimate(value, (smooth + _BUMP_MARGIN * bump + comb) * doubtful)

    def added_excess(self, on_lattice: Exceedance, losses: ArrayLike) -> Estimate[Floats]:
        """What the noise adds to E[(L − x)⁺]: σ²/2 times the density at x."""
        levels = np.atleast_1d(np.asarray(losses, dtype=float))
        density, _, bump = self._shape(_at(on_lattice, self.probes(levels)), levels)
        deviation, known = self._deviation(levels), np.interp(levels, self.levels, self.known)
        doubt = _CURVATURE_MARGIN * (deviation**2 - known) + _CORRECTED_MARGIN * known
        doubt += np.interp(levels, self.levels, self.period) ** 2 / 4
        error = density * doubt / 2 + _EXCESS_BUMP_MARGIN * deviation * bump
        return Estimate(density * known / 2, error).times(levels > 0)

    def quantile_error(self, on_lattice: Exceedance, loss: float) -> float:
        """How far a quantile that is read off the lattice as `loss` may be from the true one."""
        levels = np.array([loss])
        around = _at(on_lattice, self.probes(levels))
        error, density = self.uncorrected().from_probes(around, levels).error, self._shape(around, levels)[0]
        shift = min(error.item() / max(density.item(), 1e-300), _STEPS[-1] * self._step(levels)[0])
        return float(shift + self.unit) * (loss > 0)

    def _shape(self, around: Floats, levels: Floats) -> tuple[Floats, Floats, Floats]:
        """The density, the exceedance's second derivative, and its largest fourth difference nearby."""
        step, middle = self._step(levels), len(_STEPS) // 2
        before, here, after = np.moveaxis(around[:, middle - 1 : middle + 2], 1, 0)
        bump = np.abs(np.diff(around, 4, axis=1)).max(axis=1)
        return (before - after) / (2 * step), (before - 2 * here + after) / step**2, bump

    def _deviation(self, levels: Floats) -> Floats:
        return np.interp(levels, self.levels, self.deviation)

    def _step(self, levels: Floats) -> Floats:
        return self.unit * np.ceil(np.maximum(_STEP_IN_DEVIATIONS * self._deviation(levels) / self.unit, 1))


def _at(exceedance: Exceedance, losses: Floats) -> Floats:
    """The exceedances, with the shape of `losses` for each distribution."""
    chances = exceedance(np.maximum(losses, 0).ravel())
    return chances.reshape(len(chances), *losses.shape)


def rounding_of(
    exposures: Exposures, placed_rows: Sequence[LatticeRows], lattice: Lattice, *, long_run: float = SHORT_RUN
) -> Rounding | None:
    """The noise that the lattice adds, if any. More than `long_run` equal names are counted, then split once."""
    size = np.concatenate([placed.size for placed in placed_rows])
    if not len(size) or not ((size % 1).any() or exposures.lumping):
        return None
    outcomes = np.hstack([_outcomes(placed, exposures.pd, long_run) for placed in placed_rows if len(placed.rows)])
    size, names, expected, counted = outcomes[:, np.argsort(outcomes[0], kind="stable")]
    split = (size % 1) * (1 - size % 1)
    levels = np.geomspace(1, max(lattice.max_loss / lattice.unit, 2), _LEVELS)
    shared_unit = common_unit(np.unique(size[size <= size[0] + levels[-1]]), _FINEST_PERIOD) or 0.0

    def noise(level: float, largest: float) -> tuple[float, float, Floats]:
        """σ, the known variance and the defaults, if names up to the `largest` lose `level` in proportion to PD."""
        some = slice(max(int(np.searchsorted(size, largest)), 1))
        defaults = np.minimum(expected[some] * (level / (expected[some] @ size[some])), names[some])
        singly = defaults @ (split[some] * (1 - counted[some]))
        together = np.minimum(defaults, 1) @ (counted[some] * (split[some] > 0)) / 4
        deviation = np.sqrt(max(singly + together + level * exposures.lumping / lattice.unit, 1 / 4))
        # With a large name, the number of defaults behind a loss is too uncertain to correct for.
        known = singly * (size[some][-1] <= _GRANULAR * level)
        return deviation, known, defaults

    found = []
    for level in levels:
        deviation, known, defaults = noise(level, 2 * level)
        deviation = max(deviation, noise(level, _GRANULAR * level)[0])
        period = max(_hidden_period(size[: len(defaults)], defaults, deviation), shared_unit)
        # A lattice that isn't smooth is read as if it were a comb itself.
        found.append((level, deviation, np.sqrt(known), period + (not lattice.smooth)))
    levels, deviations, knowns, periods = lattice.unit * np.transpose(found)
    return Rounding(unit=lattice.unit, levels=levels, deviation=deviations, known=knowns**2, period=periods)


def _outcomes(placed: LatticeRows, pd: Floats, long_run: float) -> Floats:
    """Each loss that a name can have, how many names can, how many are expected to, and whether they are counted."""
    firsts, is_step = placed.runs[:-1], np.repeat(placed.is_stepped, np.diff(placed.runs))
    expected = placed.count * pd[placed.rows]
    names, in_run = (np.add.reduceat(column, firsts) for column in (placed.count, expected))
    further = np.append(expected[1:], 0)
    further[placed.runs[1:] - 1] = 0
    alike = np.array([placed.size[firsts], names, in_run, names > long_run])[:, ~placed.is_stepped]
    steps = np.array([placed.size, placed.count, np.maximum(expected - further, 1e-300), 0 * further])[:, is_step]
    return np.hstack([alike, steps])


def _hidden_period(size: Floats, defaults: Floats, deviation: float) -> float:
    """The longest period too short to show through the noise, times the share of the probability that keeps to it."""
    total = np.cumsum(defaults)
    typical = size[np.searchsorted(total, total[-1] * (np.arange(_SAMPLED_SIZES) + 0.5) / _SAMPLED_SIZES)]
    anchor = size[defaults.argmax()]
    periods = anchor / (np.ceil(anchor / (3 * deviation)) + np.arange(_PERIODS))
    alignment = np.cos(2 * np.pi * typical / periods[:, None]).mean(axis=1)
    return float((periods * np.exp(-total[-1] * (1 - alignment))).max())
