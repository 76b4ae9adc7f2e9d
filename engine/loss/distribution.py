"""Pool loss distributions, and the tranche measures that are read off them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats, Ints
from engine.core.estimate import Estimate, exact, mean_of, quotient
from engine.core.records import Record
from engine.kernels.payoff import TIE, expected_tranche_loss, hit_level
from engine.kernels.windows import upper_tails
from engine.loss.lattice import Lattice
from engine.loss.model import LossModel
from engine.loss.rounding import Rounding
from engine.loss.weighted import WeightedLosses


class LossTable(Record):
    """Several distributions of the pool's loss on one lattice. Measures have the shape (distributions, points)."""

    lattice: Lattice
    starts: Ints
    offsets: Ints
    values: Floats
    any_loss: Floats
    """P[L > 0], kept apart because a loss below one unit can land on lattice point 0."""

    @classmethod
    def from_dense(cls, lattice: Lattice, probabilities: Floats, any_loss: Floats, start: int = 0) -> "LossTable":
        """From an array with a distribution on each line, whose first column is lattice point `start`."""
        possible = probabilities > 0
        firsts, ends = possible.argmax(axis=1), possible.shape[1] - possible[:, ::-1].argmax(axis=1)
        kept = [line[first:end] for line, first, end in zip(probabilities, firsts, ends, strict=True)]
        offsets = np.concatenate([[0], np.cumsum(ends - firsts)])
        values = np.concatenate([np.empty(0), *kept])
        return cls(lattice=lattice, starts=start + firsts, offsets=offsets, values=values, any_loss=any_loss)

    @classmethod
    def joined(cls, lattice: Lattice, tables: Sequence["LossTable"]) -> "LossTable":
        return cls(
            lattice=lattice,
            starts=np.concatenate([np.empty(0, dtype=np.int64), *(table.starts for table in tables)]),
            offsets=np.cumsum(np.concatenate([[0], *(np.diff(table.offsets) for table in tables)])),
            values=np.concatenate([np.empty(0), *(table.values for table in tables)]),
            any_loss=np.concatenate([np.empty(0), *(table.any_loss for table in tables)]),
        )

    def take(self, lines: Ints) -> "LossTable":
        return LossTable(
            lattice=self.lattice,
            starts=self.starts[lines],
            offsets=np.append(0, np.cumsum(np.diff(self.offsets)[lines])),
            values=np.concatenate([np.empty(0), *(self.window(line)[1] for line in lines)]),
            any_loss=self.any_loss[lines],
        )

    def window(self, line: int) -> tuple[int, Floats]:
        """One distribution's first lattice point and its probabilities from there."""
        return int(self.starts[line]), self.values[self.offsets[line] : self.offsets[line + 1]]

    def exceedance(self, losses: ArrayLike) -> Floats:
        """P[L > loss], strictly."""
        levels, lattice = np.atleast_1d(np.asarray(losses, dtype=float)), self.lattice
        position = levels / lattice.unit
        if lattice.smooth:
            points = np.maximum(np.rint(position), 1)
            at_or_above, at, _ = self._tails(points)
            chance = at_or_above - at * np.maximum(position + 0.5 - points, 0)
        else:
            chance = self._tails(np.floor(hit_level(position)) + 1)[0]
        any_loss = self.any_loss[:, None]
        chance = np.where(hit_level(levels) < lattice.smallest_loss, any_loss, np.minimum(chance, any_loss))
        return np.clip(chance, 0, 1) * (hit_level(levels) < lattice.max_loss)

    def excess(self, losses: ArrayLike) -> Floats:
        """E[(L − loss)⁺]."""
        levels, lattice = np.atleast_1d(np.asarray(losses, dtype=float)), self.lattice
        position = levels / lattice.unit
        points = np.floor(position) + 1
        at_or_above, _, beyond = self._tails(points)
        return lattice.unit * (beyond + at_or_above * (points - position)) * (hit_level(levels) < lattice.max_loss)

    def tranche_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        """Expected loss as a fraction of each tranche."""
        return expected_tranche_loss(self.excess, attach, detach)

    def hit(self, attach: ArrayLike, rounding: Rounding | None) -> Estimate[Floats]:
        """`exceedance`, corrected for `rounding` and with a bound on what is left of it."""
        return rounding.exceedance(self.exceedance, attach) if rounding else exact(self.exceedance(attach))

    def loss(self, attach: ArrayLike, detach: ArrayLike, rounding: Rounding | None) -> Estimate[Floats]:
        """`tranche_loss`, likewise."""
        value = self.tranche_loss(attach, detach)
        if rounding is None:
            return exact(value)
        low, high = np.broadcast_arrays(np.atleast_1d(attach), np.atleast_1d(detach))
        added = rounding.added_excess(self.exceedance, np.concatenate([low, high]))
        (at_low, at_high), errors = (np.split(each, 2, axis=1) for each in added)
        # A tranche thinner than the noise is off by no more than the chance of reaching it is.
        thin = (
            rounding.exceedance(self.exceedance, low).error
            + self.exceedance(np.maximum(low - rounding.unit, 0))
            - self.exceedance(high + rounding.unit)
        )
        corrected = np.clip(value - (at_low - at_high) / (high - low), value / 2, 1)
        return Estimate(corrected, np.minimum(sum(errors) / (high - low), thin))

    def _tails(self, points: Floats) -> Floats:
        distinct, which = np.unique(np.minimum(points, 2.0**40).astype(np.int64), return_inverse=True)
        starts, offsets, values = self.starts.view(), self.offsets.view(), self.values.view()
        # Read-only, as when they come from the cache, so that the kernel compiles only once.
        starts.flags.writeable = offsets.flags.writeable = values.flags.writeable = False
        return upper_tails(starts, offsets, values, distinct)[:, :, which]


class LossDistribution(LossModel):
    """The pool's loss as a fraction of its notional: `overall`, and `given` each of some `factors` of the economy.

    Without `rounding` the lattice holds every loss exactly.
    """

    overall: LossTable
    factors: Floats
    given: LossTable
    rounding: Rounding | None = None

    @property
    def probabilities(self) -> Floats:
        return self.overall.values

    @property
    def losses(self) -> Floats:
        """The loss that each of `probabilities` belongs to."""
        return (self.overall.starts[0] + np.arange(len(self.probabilities))) * self.overall.lattice.unit

    @property
    def is_exact(self) -> bool:
        return self.rounding is None

    def hit(self, attach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return self.overall.hit(attach, self.rounding).at(0)

    def loss(self, attach: ArrayLike, detach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return self.overall.loss(attach, detach, self.rounding).at(0)

    def loss_given_factors(self, attach: Floats, detach: Floats) -> Estimate[Floats]:
        """Each tranche's expected loss given each of the `factors`, with shape (factors, tranches)."""
        return self.given.loss(attach, detach, self.rounding)

    def between(self, levels: Floats) -> Estimate[Floats]:
        """The probability of a loss up to each of the rising `levels`, and above the one before."""
        hit = self.unrefined.hit(levels)
        return Estimate(np.maximum(-np.diff(hit.value, prepend=1.0), 0), hit.error + np.append(0, hit.error[:-1]))

    def lgd(self, attach: Floats, detach: Floats) -> Estimate[Floats]:
        """Each tranche's expected loss given that it is hit."""
        lgd, error = quotient(self.loss(attach, detach), self.hit(attach))
        return Estimate(np.minimum(lgd, 1), error)

    def value_at_risk(self, confidence: float) -> float:
        """The smallest loss that is exceeded with probability at most 1 − `confidence`."""
        above = np.append(np.cumsum(self.probabilities[:0:-1])[::-1], 0)
        loss = self.losses[np.argmax(above <= (1 - confidence) * (1 + TIE))]
        return min(float(loss), self.overall.lattice.max_loss)

    def expected_shortfall(self, confidence: float) -> float:
        """The mean of the worst 1 − `confidence` of outcomes, with only the needed part of the atom at the VaR."""
        var = self.value_at_risk(confidence)
        return min(var + float(self.overall.excess(var)[0, 0]) / (1 - confidence), self.overall.lattice.max_loss)

    def tail_errors(self, confidence: float) -> tuple[float, float]:
        """The errors of the VaR and of the expected shortfall."""
        if self.rounding is None:
            return 0.0, 0.0
        var, exceedance = self.value_at_risk(confidence), self.overall.exceedance
        added = self.rounding.added_excess(exceedance, var).at((0, 0))
        return self.rounding.quantile_error(exceedance, var), (added.value + added.error) / (1 - confidence)


class ListedLosses(LossDistribution):
    """Overall measures are read off a list of outcomes, so that no lattice blurs a tie."""

    sample: WeightedLosses

    @property
    def is_exact(self) -> bool:
        return self.paths == 0

    def hit(self, attach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return mean_of(self.sample.exceedance(attach))

    def loss(self, attach: ArrayLike, detach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return mean_of(self.sample.tranche_loss(attach, detach))

    def between(self, levels: Floats) -> Estimate[Floats]:
        return mean_of(np.maximum(-np.diff(self.sample.exceedance(levels), prepend=1.0), 0))

    def lgd(self, attach: Floats, detach: Floats) -> Estimate[Floats]:
        lgd, hit = super().lgd(attach, detach).value, self.sample.exceedance(attach)
        residual = mean_of(self.sample.tranche_loss(attach, detach) - lgd * hit)
        return Estimate(lgd, residual.error / np.where(np.isnan(lgd), np.nan, hit.mean(axis=0)))

    def value_at_risk(self, confidence: float) -> float:
        return self.sample.value_at_risk(confidence)

    def expected_shortfall(self, confidence: float) -> float:
        return float(self.sample.expected_shortfall(confidence).mean())

    def tail_errors(self, confidence: float) -> tuple[float, float]:
        shortfall = mean_of(self.sample.expected_shortfall(confidence))
        return self.sample.value_at_risk_error(confidence), float(shortfall.error)
