"""Rating targets and market assumptions."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from engine.core.limits import MAX_NAMES, MAX_TRANCHES
from engine.core.schema import Flag, Fraction, Number, Schema
from engine.ratings.scales import Measure
from engine.ratings.symbols import notch_of
from engine.scenario.pool import DegreesOfFreedom

AssetClass = Literal["corporate", "mortgage", "revolving", "other_retail"]
Treatment = Literal["standard", "stc", "resecuritisation"]


def _number_or_rating(value: Any) -> float | str:
    if isinstance(value, str):
        notch_of(value)
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        raise ValueError(f"a target is a rating or a fraction from 0 to 1, not {str(value)[:60]!r}.")
    return float(value)


class Targets(Schema):
    """What each tranche should achieve, senior first, under the deal's copula or the lognormal loss."""

    measure: Measure = "expected_loss"
    values: Annotated[
        tuple[Annotated[float | str, PlainValidator(_number_or_rating)], ...], Field(max_length=MAX_TRANCHES - 1)
    ] = ()
    model: Literal["copula", "lognormal"] = "copula"


class OfferingCircular(Schema):
    """An offering circular's figures, for the lognormal loss. Whichever is None is taken from the pool."""

    wadp: Fraction | None = None
    diversity_score: Annotated[Number, Field(ge=1, le=MAX_NAMES)] | None = None
    lgd: Fraction | None = None

    @property
    def replaces_pool(self) -> bool:
        return self.wadp is not None and self.diversity_score is not None


class Capital(Schema):
    """Basel's inputs. `k_sa`, `k_irb` and the `delinquent` share are worked out from the pool if None.

    `maturity` is the tranches' own, in years, and the horizon if None. Without an `asset_class` the pool is corporate,
    or other retail if `retail`.
    """

    k_sa: Fraction | None = None
    k_irb: Fraction | None = None
    delinquent: Fraction | None = None
    retail: Flag = False
    treatment: Treatment = "standard"
    asset_class: AssetClass | None = None
    maturity: Annotated[Number, Field(gt=0, le=100)] | None = None

    @model_validator(mode="after")
    def _one_class(self) -> Self:
        if self.retail and self.asset_class == "corporate":
            raise ValueError("retail is true, but asset_class is corporate. Leave one of them out.")
        return self

    @property
    def pool_class(self) -> AssetClass:
        return self.asset_class or ("other_retail" if self.retail else "corporate")


class Experiments(Schema):
    """The share of the pool left below a super senior, and the `df` of the double t to compare a deal with."""

    below_super_senior: Annotated[Number, Field(gt=0, lt=1)] = 0.02
    df: DegreesOfFreedom = 5.0


class Pricing(Schema):
    """The continuous risk-free `rate`, the market's Sharpe ratio, and the running `coupon` that goes with an upfront.

    The adjusted diversity score takes defaults to be correlated by `within_sector` and `across_sectors`. A synthetic
    deal sells only `synthetic_senior` of its senior tranche, as a share of the pool. Under the `market` convention
    premiums accrue ACT/360, and recoveries write down the stack from the top. `bbb_spread` is that of BBB bonds
    over government bonds, from which the market's premiums are predicted.
    """

    rate: Annotated[Number, Field(ge=-0.1, le=1)] = 0.04
    sharpe: Annotated[Number, Field(ge=0, le=3)] = 0.4
    coupon: Fraction = 0.05
    convention: Literal["textbook", "market"] = "textbook"
    within_sector: Fraction = 0.2
    across_sectors: Fraction = 0.02
    synthetic_senior: Annotated[Number, Field(gt=0, le=1)] = 0.045
    bbb_spread: Annotated[Number, Field(ge=0, le=0.2)] = 0.015
    circular: OfferingCircular = OfferingCircular()
    capital: Capital = Capital()
    experiments: Experiments = Experiments()
