"""Pool loss distributions, and the tranche measures that are read off them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints
from engine.kernels.windows import upper_tails
from engine.loss.lattice import Lattice
from engine.records import Record

# Ten losses of 0.5% must not hit a 5% attachment, whatever floating point makes of the sum.
_TIE = 1e-9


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
            chance = self._tails(np.floor(position * (1 + _TIE)) + 1)[0]
        any_loss = self.any_loss[:, None]
        chance = np.where(levels * (1 + _TIE) < lattice.smallest_loss, any_loss, np.minimum(chance, any_loss))
        return np.clip(chance, 0, 1) * (levels * (1 + _TIE) < lattice.max_loss)

    def excess(self, losses: ArrayLike) -> Floats:
        """E[(L − loss)⁺]."""
        levels, lattice = np.atleast_1d(np.asarray(losses, dtype=float)), self.lattice
        position = levels / lattice.unit
        points = np.floor(position) + 1
        at_or_above, _, beyond = self._tails(points)
        return lattice.unit * (beyond + at_or_above * (points - position)) * (levels * (1 + _TIE) < lattice.max_loss)

    def tranche_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        """Expected loss as a fraction of each tranche."""
        low, high = np.broadcast_arrays(np.atleast_1d(attach), np.atleast_1d(detach))
        from_low, from_high = np.split(self.excess(np.concatenate([low, high])), 2, axis=1)
        return np.clip((from_low - from_high) / (high - low), 0, 1)

    def _tails(self, points: Floats) -> Floats:
        distinct, which = np.unique(np.minimum(points, 2.0**40).astype(np.int64), return_inverse=True)
        starts, offsets, values = self.starts.view(), self.offsets.view(), self.values.view()
        # Read-only, as when they come from the cache, so that the kernel compiles only once.
        starts.flags.writeable = offsets.flags.writeable = values.flags.writeable = False
        return upper_tails(starts, offsets, values, distinct)[:, :, which]


class LossDistribution(Record):
    """The pool's loss as a fraction of its notional: `overall`, and `given` each of some `factors` of the economy."""

    overall: LossTable
    factors: Floats
    given: LossTable

    @property
    def probabilities(self) -> Floats:
        return self.overall.values

    @property
    def losses(self) -> Floats:
        """The loss that each of `probabilities` belongs to."""
        return (self.overall.starts[0] + np.arange(len(self.probabilities))) * self.overall.lattice.unit

    def hit_probability(self, attach: ArrayLike) -> Floats:
        return self.overall.exceedance(attach)[0]

    def expected_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        return self.overall.tranche_loss(attach, detach)[0]

    def value_at_risk(self, confidence: float) -> float:
        """The smallest loss that is exceeded with probability at most 1 − `confidence`."""
        above = np.append(np.cumsum(self.probabilities[:0:-1])[::-1], 0)
        loss = self.losses[np.argmax(above <= (1 - confidence) * (1 + _TIE))]
        return min(float(loss), self.overall.lattice.max_loss)

    def expected_shortfall(self, confidence: float) -> float:
        """The mean of the worst 1 − `confidence` of outcomes, with only the needed part of the atom at the VaR."""
        var = self.value_at_risk(confidence)
        return min(var + float(self.overall.excess(var)[0, 0]) / (1 - confidence), self.overall.lattice.max_loss)
