"""The liabilities."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.core.schema import Flag, Fraction, Number, Schema, Text
from engine.ratings.symbols import Rating
from engine.scenario.cashflows import Price, Trigger


class Tranche(Schema):
    """Takes the pool's losses between `attach` and `detach`.

    Its quote is a yearly `spread`, an `upfront` as a fraction of the tranche, or both. `rating` is an agency's.

    As a note it is promised a fixed `coupon`, or else its `spread` over the base rate, and costs `price` of par. Its
    triggers cover it and all notes above. With `pari_passu`, the waterfall ranks it equally with the class above.
    """

    name: Text = ""
    attach: Fraction
    detach: Fraction
    spread: Annotated[Number, Field(ge=0, le=10)] | None = None
    upfront: Annotated[Number, Field(ge=-1, le=1)] | None = None
    rating: Rating | None = None
    coupon: Fraction | None = None
    deferrable: Flag = False
    oc_trigger: Trigger | None = None
    ic_trigger: Trigger | None = None
    pari_passu: Flag = False
    price: Price = 1.0

    @model_validator(mode="after")
    def _right_way_up(self) -> Self:
        if self.attach >= self.detach:
            raise ValueError(f"attach ({self.attach * 100:g}%) must be below detach ({self.detach * 100:g}%).")
        return self

    @property
    def size(self) -> float:
        return self.detach - self.attach

    @property
    def is_quoted(self) -> bool:
        return self.spread is not None or self.upfront is not None

    @property
    def label(self) -> str:
        """The name, or failing that the range."""
        return self.name or f"{self.attach * 100:.4g}–{self.detach * 100:.4g}%"
