"""Rating targets and market assumptions."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from engine.limits import MAX_NAMES, MAX_TRANCHES
from engine.scenario.base import Flag, Fraction, Number, Part
from engine.scenario.pool import DegreesOfFreedom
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
    """What each tranche should achieve, senior first, under the deal's copula or the lognormal loss."""

    measure: Measure = "expected_loss"
    values: Annotated[
        tuple[Annotated[float | str, PlainValidator(_number_or_rating)], ...], Field(max_length=MAX_TRANCHES - 1)
    ] = ()
    model: Literal["copula", "lognormal"] = "copula"


class Circular(Part):
    """An offering circular's figures, for the lognormal loss. Whichever is None is taken from the pool."""

    wadp: Fraction | None = None
    diversity_score: Annotated[Number, Field(ge=1, le=MAX_NAMES)] | None = None
    lgd: Fraction | None = None

    @property
    def replaces_pool(self) -> bool:
        return self.wadp is not None and self.diversity_score is not None


class Capital(Part):
    """Basel's inputs. `k_sa`, `k_irb` and the `delinquent` share are worked out from the pool if None."""

    k_sa: Fraction | None = None
    k_irb: Fraction | None = None
    delinquent: Fraction | None = None
    retail: Flag = False
    treatment: Literal["standard", "stc", "resecuritisation"] = "standard"


class Experiments(Part):
    """The share of the pool left below a super senior, and the `df` of the double t to compare a deal with."""

    below_super_senior: Annotated[Number, Field(gt=0, lt=1)] = 0.02
    df: DegreesOfFreedom = 5.0


class Pricing(Part):
    """The continuous risk-free `rate`, the market's Sharpe ratio, and the running `coupon` that goes with an upfront.

    The adjusted diversity score takes defaults to be correlated by `within_sector` and `across_sectors`. A synthetic
    deal sells only `synthetic_senior` of its senior tranche, as a share of the pool.
    """

    rate: Annotated[Number, Field(ge=-0.1, le=1)] = 0.04
    sharpe: Annotated[Number, Field(ge=0, le=3)] = 0.4
    coupon: Fraction = 0.05
    within_sector: Fraction = 0.2
    across_sectors: Fraction = 0.02
    synthetic_senior: Annotated[Number, Field(gt=0, le=1)] = 0.045
    circular: Circular = Circular()
    capital: Capital = Capital()
    experiments: Experiments = Experiments()
