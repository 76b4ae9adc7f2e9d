"""What tranching needs to know of a pool's loss L, under any model."""

from numpy.typing import ArrayLike

from engine.core.arrays import Floats
from engine.core.estimate import Estimate, exact
from engine.core.records import Record


class LossModel(Record):
    """An exact model gives `hit_probability` and `expected_loss`; any other gives `hit` and `loss`, with errors.

    Where a measure is asked for with a `limit`, it need only be exact enough to tell on which side of that it lies.
    """

    @property
    def paths(self) -> int:
        """How many were simulated."""
        return 0

    @property
    def is_exact(self) -> bool:
        return True

    @property
    def unrefined(self) -> "LossModel":
        """For curves of many points: it answers at once, even where that leaves an error above the tolerance."""
        return self

    @property
    def as_rated(self) -> "LossModel":
        """What someone who gives a rating today knows, which is nothing of the years to come."""
        return self

    def hit_probability(self, attach: ArrayLike) -> Floats:
        """P[L > attach]."""
        return self.hit(attach).value

    def expected_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        """As a fraction of each tranche."""
        return self.loss(attach, detach).value

    def hit(self, attach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return exact(self.hit_probability(attach))

    def loss(self, attach: ArrayLike, detach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return exact(self.expected_loss(attach, detach))
