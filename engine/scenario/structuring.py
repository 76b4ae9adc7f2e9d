"""Rating targets and market assumptions."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator

from engine.limits import MAX_TRANCHES
from engine.scenario.base import Number, Part
from engine.scenario.ratings import notch_of
from engine.scenario.scales import Measure


def _number_or_rating(value: Any) -> float | str:
    if isinstance(value, str):
        notch_of(value)
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        raise ValueError(f"a target is a rating or a fraction from 0 to 1, not {str(value)[:60]!r}.")
    return float(value)


class Targets(Part):
    """What each tranche should achieve, senior first."""

    measure: Measure = "expected_loss"
    values: Annotated[
        tuple[Annotated[float | str, PlainValidator(_number_or_rating)], ...], Field(max_length=MAX_TRANCHES - 1)
    ] = ()


class Pricing(Part):
    """The continuous risk-free `rate` and the market's Sharpe ratio."""

    rate: Annotated[Number, Field(ge=-0.1, le=1)] = 0.04
    sharpe: Annotated[Number, Field(ge=0, le=3)] = 0.4
