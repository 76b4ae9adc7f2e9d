"""The deal's calendar of payments, the assumptions of a fixed run, and the terms of its waterfall."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from engine.core.limits import MAX_HORIZON
from engine.core.schema import Fraction, Number, Schema

LOWEST_RATE = -0.1
Rate = Annotated[Number, Field(ge=LOWEST_RATE, le=1)]
"""A yearly rate of interest, which may be a little below 0."""
MAX_PRICE = 3
Price = Annotated[Number, Field(gt=0, le=MAX_PRICE)]
MAX_TRIGGER = 10
Trigger = Annotated[Number, Field(gt=1, le=MAX_TRIGGER)]
Years = Annotated[Number, Field(ge=0, le=MAX_HORIZON)]

_BY_PERIOD = Field(min_length=1, max_length=12 * MAX_HORIZON)


class CashFlows(Schema):
    """`frequency` is payments a year. Rates and fees are yearly, and prices are fractions of par.

    `base_rate`, `cpr`, `cdr` and `ccc_share` are each one value, or one for each period, whose last runs on. `cdr` and
    `recovery` are for fixed runs; without them each asset has its own. docs/models/cashflows.md explains the rest.
    """

    frequency: Literal[1, 2, 4, 12] = 4
    base_rate: Annotated[tuple[Rate, ...], _BY_PERIOD] = (0.04,)
    cpr: Annotated[tuple[Fraction, ...], _BY_PERIOD] = (0.0,)
    cdr: Annotated[tuple[Fraction, ...], _BY_PERIOD] | None = None
    recovery: Fraction | None = None
    recovery_lag: Years = 0.0
    senior_fee: Fraction = 0.0
    junior_fee: Fraction = 0.0
    incentive_fee: Fraction = 0.0
    hurdle: Fraction = 0.12
    reinvest_until: Years = 0.0
    reinvest_maturity: Annotated[Years, Field(gt=0)] = 5.0
    reinvest_price: Price = 1.0
    diversion_trigger: Trigger | None = None
    diversion_share: Fraction = 0.5
    ccc_share: Annotated[tuple[Fraction, ...], _BY_PERIOD] = (0.0,)
    ccc_limit: Fraction = 0.075
    ccc_price: Fraction = 0.7
    reserve: Fraction = 0.0
    acceleration_trigger: Annotated[Number, Field(gt=0, le=MAX_TRIGGER)] | None = None
    pro_rata_until_loss: Fraction | None = None
    call: Years | None = None
    sale_price: Annotated[Number, Field(ge=0, le=MAX_PRICE)] = 1.0

    @field_validator("base_rate", "cpr", "cdr", "ccc_share", mode="before")
    @classmethod
    def _one_for_all_periods(cls, value: Any) -> Any:
        return value if value is None or isinstance(value, list | tuple) else (value,)
