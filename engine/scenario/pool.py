"""The collateral."""

import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from engine.core.limits import MAX_HORIZON, MAX_MATURITY, MAX_NAMES, MAX_NOTIONAL, MAX_ROWS, MAX_SECTORS
from engine.core.schema import Flag, Fraction, Number, Schema, Text, Whole
from engine.ratings.scales import Scale, ScaleChoice
from engine.ratings.symbols import Rating
from engine.scenario.cashflows import MAX_PRICE, Rate
from engine.scenario.tranche import Tranche

MAX_HOLDINGS = 250
MAX_NESTING = 3
"""Layers of deals below a pool: a CDO-squared has one, and a CDO-cubed two."""

NO_SECTOR = "Unassigned"
"""Assets without a sector share this one."""

DegreesOfFreedom = Annotated[Number, Field(gt=2)]
Amortisation = Literal["bullet", "linear", "annuity"]


class Asset(Schema):
    """`count` distinct obligors with the same terms; `notional` is that of each.

    Default risk is `pd` (to the horizon) or `hazards` (one a year); failing both, it comes from `rating`.
    `maturity` is in years, and is the horizon unless given. The asset pays a fixed `coupon`, or else `margin` over the
    base rate or its `floor`. `price` is a fraction of par. Rows with one `obligor` are one name, and default together.
    """

    name: Text = ""
    count: Annotated[Whole, Field(ge=1, le=MAX_NAMES)] = 1
    notional: Annotated[Number, Field(ge=0, le=MAX_NOTIONAL)] = 1.0
    pd: Fraction | None = None
    hazards: Annotated[tuple[Fraction, ...], Field(min_length=1, max_length=MAX_HORIZON)] | None = None
    rating: Rating | None = None
    lgd: Fraction
    rho: Fraction
    sector: Text | None = None
    obligor: Text | None = None
    maturity: Annotated[Number, Field(ge=0, le=MAX_MATURITY)] | None = None
    amortisation: Amortisation = "bullet"
    coupon: Rate | None = None
    margin: Rate = 0.0
    floor: Rate | None = None
    price: Annotated[Number, Field(ge=0, le=MAX_PRICE)] | None = None

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.obligor and self.count > 1:
            raise ValueError(f"obligor names one borrower, so count must be 1, not {self.count:,}.")
        if self.pd is None and self.hazards is None and self.rating is None:
            raise ValueError("give a pd, hazards or a rating.")
        if self.pd is not None and self.hazards is not None:
            raise ValueError("give either pd or hazards, not both.")
        return self

    @property
    def borrower(self) -> str:
        """Its obligor's name."""
        return self.obligor or self.name

    def rate(self, base_rate: float) -> float:
        """The yearly rate of interest that it pays at this base rate."""
        if self.coupon is not None:
            return self.coupon
        return self.margin + (base_rate if self.floor is None else max(base_rate, self.floor))


def terms_stated(assets: Sequence[Asset]) -> list[str]:
    """The keys of the terms that any of `assets` gives."""
    keys = ("maturity", "amortisation", "coupon", "margin", "floor", "price", "obligor")
    defaults = {key: Asset.model_fields[key].default for key in keys}
    return [key for key, default in defaults.items() if any(getattr(asset, key) != default for asset in assets)]


class Copula(Schema):
    """Degrees of freedom of the economy's factor and of each obligor's own; None is Gaussian."""

    factor_df: DegreesOfFreedom | None = None
    idiosyncratic_df: DegreesOfFreedom | None = None

    @property
    def is_gaussian(self) -> bool:
        return self.factor_df is None and self.idiosyncratic_df is None


class Holding(Tranche):
    """`notional` of a tranche of the deal that is named `deal`."""

    deal: Text
    notional: Annotated[Number, Field(gt=0, le=MAX_NOTIONAL)] = 1.0


class Pool(Schema):
    """Ordinary `assets`, and `holdings` of tranches of `deals`.

    `omega` is the correlation between sector factors. `rating_scale` turns the assets' ratings into PDs. `as_of`
    records the date from which maturities count.
    """

    assets: Annotated[tuple[Asset, ...], Field(max_length=MAX_ROWS, fail_fast=True)] = ()
    holdings: Annotated[tuple[Holding, ...], Field(max_length=MAX_HOLDINGS)] = ()
    deals: Annotated[tuple["Deal", ...], Field(max_length=MAX_HOLDINGS, fail_fast=True)] = ()
    omega: Fraction = 1.0
    copula: Copula = Copula()
    rating_scale: Scale = ScaleChoice()
    as_of: date | None = None

    @field_validator("as_of", mode="before")
    @classmethod
    def _a_written_date(cls, day: Any) -> Any:
        """pydantic would read a number as seconds since 1970."""
        try:
            return day if day is None or isinstance(day, date) else date.fromisoformat(day)
        except (TypeError, ValueError):
            raise ValueError(f"write the date as YYYY-MM-DD, not {repr(day)[:60]}.") from None

    @field_validator("copula", mode="before")
    @classmethod
    def _null_is_gaussian(cls, copula: Any) -> Any:
        return Copula() if copula is None else copula

    @field_validator("deals", mode="before")
    @classmethod
    def _not_too_deep(cls, deals: Any) -> Any:
        """Checked on the way down, so that a file nested hundreds deep is refused before it is read."""
        if _deeper_than(MAX_NESTING, deals):
            raise ValueError(f"deals are nested more than {MAX_NESTING} deep, which is the limit.")
        return deals

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        # This runs again whenever a scenario is made from the pool, which a slider does often.
        self._checked_once  # noqa: B018
        return self

    @cached_property
    def _checked_once(self) -> None:
        if not self.assets and not self.holdings:
            raise ValueError("assets is missing or empty; a pool needs at least one asset or holding.")
        check_collateral(self.assets, self.holdings, self.deals, key="holdings")
        if not self.holdings and not any(asset.notional for asset in self.assets):
            raise ValueError("the total notional is zero.")

    def with_each_asset(self, change: Callable[[Asset], Asset]) -> Self:
        """The pool with a change made to every asset, in the deals below it too."""
        deals = [deal.replace(pool=deal.pool.with_each_asset(change)) for deal in self.deals]
        return self.replace(assets=[change(asset) for asset in self.assets], deals=deals)

    @cached_property
    def all_assets(self) -> tuple[Asset, ...]:
        """The pool's own assets, then those of the deals below it."""
        return _with_underlying(self.assets, self.deals)

    @cached_property
    def deal_names(self) -> frozenset[str]:
        """Of all the deals below this pool."""
        return frozenset(name for deal in self.deals for name in (deal.name, *deal.pool.deal_names))

    @cached_property
    def sectors(self) -> tuple[str, ...]:
        """Of `all_assets`. Assets in different deals share a sector if its label is the same."""
        return tuple(sorted({asset.sector or NO_SECTOR for asset in self.all_assets}))

    @cached_property
    def years_covered(self) -> int:
        """The longest horizon for which every asset's default risk is known."""
        return min((len(asset.hazards) for asset in self.all_assets if asset.hazards), default=MAX_HORIZON)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.model_dump_json(exclude_defaults=True).encode()).hexdigest()


class Deal(Schema):
    """Another deal, some of whose tranches are held. Its `pd`s run to the horizon of the scenario that it is in.

    It keeps its pool's `omega` and `copula` unless it `inherits_factors` from the pool that holds it. With
    `shares_names` off, none of its obligors is taken for one of another deal, whatever they are called.
    """

    name: Annotated[Text, Field(min_length=1)]
    pool: Pool
    inherits_factors: Flag = False
    shares_names: Flag = True

    @model_validator(mode="after")
    def _not_within_itself(self) -> Self:
        check_not_within(self.name, self.pool)
        return self


def check_not_within(name: str, pool: Pool) -> None:
    """Deals are known by their names, so a deal that holds one of its own name, however far down, holds itself."""
    if name in pool.deal_names:
        raise ValueError(f"“{name}” can't contain itself. If these are two different deals, rename one of them.")


def check_collateral(assets: Sequence[Asset], holdings: Sequence[Holding], deals: Sequence[Deal], key: str) -> None:
    """Holdings, which the file calls `key`, and deals must match, and all that is below them be within the limits."""
    listed = Counter(deal.name for deal in deals)
    for row, holding in enumerate(holdings):
        if holding.deal not in listed:
            raise ValueError(
                f"{key}[{row}] names the deal “{holding.deal}”, which is not in the deals beside it. "
                "A deal can't contain itself, or a deal that holds it."
            )
    held = {holding.deal for holding in holdings}
    for name, times in listed.items():
        if times > 1:
            raise ValueError(f"{times} deals are named “{name}”; give each its own name.")
        if name not in held:
            raise ValueError(f"deals lists “{name}”, but none of the {key} names it.")
    every = _with_underlying(assets, deals)
    sizes = {
        "rows of assets": (len(every), MAX_ROWS),
        "sectors": (len({asset.sector or NO_SECTOR for asset in every}), MAX_SECTORS),
        "deals at all levels": (_count_deals(deals), MAX_HOLDINGS),
    }
    if (names := sum(asset.count for asset in every)) > MAX_NAMES:
        raise ValueError(f"count adds up to {names:,} names; the limit is {MAX_NAMES:,}.")
    for what, (size, limit) in sizes.items():
        if size > limit:
            raise ValueError(f"there are {size:,} {what}; the limit is {limit:,}.")


def _deeper_than(layers: int, deals: Any) -> bool:
    """`deals` may be checked parts or a file's raw data."""

    def within(holder: Any, key: str) -> Any:
        return holder.get(key) if isinstance(holder, dict) else getattr(holder, key, None)

    if not isinstance(deals, list | tuple) or not deals:
        return False
    return layers == 0 or any(_deeper_than(layers - 1, within(within(deal, "pool"), "deals")) for deal in deals)


def _with_underlying(assets: Sequence[Asset], deals: Sequence[Deal]) -> tuple[Asset, ...]:
    return (*assets, *(asset for deal in deals for asset in deal.pool.all_assets))


def _count_deals(deals: Sequence[Deal]) -> int:
    return sum(1 + _count_deals(deal.pool.deals) for deal in deals)
