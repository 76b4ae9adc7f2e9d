"""The limits of the quality tests."""

from functools import cache
from typing import Annotated

from pydantic import Field

from engine.core.limits import MAX_MATURITY
from engine.core.schema import Flag, Fraction, Number, Schema


class QualityLimits(Schema):
    """One limit for each test. One that is None is a CLO's usual limit if `usual_limits` apply, and else is not set.

    With `usual_limits` None, they apply if the pool looks like a CLO's. `max_wal` is in years.
    """

    usual_limits: Flag | None = None
    max_warf: Annotated[Number, Field(ge=1, le=10_000)] | None = None
    min_diversity_score: Annotated[Number, Field(ge=0, le=10_000)] | None = None
    max_wal: Annotated[Number, Field(ge=0, le=MAX_MATURITY)] | None = None
    min_was: Fraction | None = None
    min_wac: Fraction | None = None
    min_recovery: Fraction | None = None
    max_ccc_share: Fraction | None = None
    max_largest_obligor: Fraction | None = None
    max_largest_sector: Fraction | None = None
    max_sp_sdr_aaa: Fraction | None = None
    max_sp_obligor_loss_aaa: Fraction | None = None


LIMIT_KEYS = {key[4:]: key for key in QualityLimits.model_fields if key.startswith(("min_", "max_"))}
"""By the figure that each one limits, in the order of the tests."""


@cache
def limit_range(name: str) -> tuple[float, float]:
    """The lowest and the highest limit that a figure can be given."""
    number, _ = QualityLimits.model_json_schema()["properties"][LIMIT_KEYS[name]]["anyOf"]
    return number["minimum"], number["maximum"]
