"""The deal's calendar of payments and its base rate."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from engine.core.limits import MAX_HORIZON
from engine.core.schema import Number, Schema

LOWEST_RATE = -0.1
Rate = Annotated[Number, Field(ge=LOWEST_RATE, le=1)]
"""A yearly rate of interest, which may be a little below 0."""


class CashFlows(Schema):
    """`frequency` is payments a year. `base_rate` is one yearly rate, or one for each period, whose last runs on."""

    frequency: Literal[1, 2, 4, 12] = 4
    base_rate: Annotated[tuple[Rate, ...], Field(min_length=1, max_length=12 * MAX_HORIZON)] = (0.04,)

    @field_validator("base_rate", mode="before")
    @classmethod
    def _one_for_all_periods(cls, rate: Any) -> Any:
        return rate if isinstance(rate, list | tuple) else (rate,)
