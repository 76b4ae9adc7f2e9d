"""The collateral."""

import hashlib
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.limits import MAX_HORIZON, MAX_NAMES, MAX_NOTIONAL, MAX_ROWS, MAX_SECTORS
from engine.scenario.base import Fraction, Number, Part, Text, Whole
from engine.scenario.ratings import Rating
from engine.scenario.scales import Scale, ScaleChoice

NO_SECTOR = "Unassigned"
"""Assets without a sector share this one."""

DegreesOfFreedom = Annotated[Number, Field(gt=2)]


class Asset(Part):
    """`count` distinct obligors with the same terms; `notional` is that of each.

    Default risk is `pd` (to the horizon) or `hazards` (one a year); failing both, it comes from `rating`.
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

    @model_validator(mode="after")
    def _has_one_default_risk(self) -> Self:
        if self.pd is None and self.hazards is None and self.rating is None:
            raise ValueError("give a pd, hazards or a rating.")
        if self.pd is not None and self.hazards is not None:
            raise ValueError("give either pd or hazards, not both.")
        return self


class Copula(Part):
    """Degrees of freedom of the economy's factor and of each obligor's own; None is Gaussian."""

    factor_df: DegreesOfFreedom | None = None
    idiosyncratic_df: DegreesOfFreedom | None = None

    @property
    def is_gaussian(self) -> bool:
        return self.factor_df is None and self.idiosyncratic_df is None


class Pool(Part):
    """`omega` is the correlation between sector factors. `rating_scale` turns the assets' ratings into PDs."""

    assets: Annotated[tuple[Asset, ...], Field(min_length=1, max_length=MAX_ROWS, fail_fast=True)]
    omega: Fraction = 1.0
    copula: Copula = Copula()
    rating_scale: Scale = ScaleChoice()

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        names = sum(asset.count for asset in self.assets)
        if names > MAX_NAMES:
            raise ValueError(f"count adds up to {names:,} names; the limit is {MAX_NAMES:,}.")
        if len(self.sectors) > MAX_SECTORS:
            raise ValueError(f"there are {len(self.sectors):,} sectors; the limit is {MAX_SECTORS}.")
        if not any(asset.notional for asset in self.assets):
            raise ValueError("the total notional is zero.")
        return self

    @cached_property
    def sectors(self) -> tuple[str, ...]:
        return tuple(sorted({asset.sector or NO_SECTOR for asset in self.assets}))

    @cached_property
    def years_covered(self) -> int:
        """The longest horizon for which every asset's default risk is known."""
        return min((len(asset.hazards) for asset in self.assets if asset.hazards), default=MAX_HORIZON)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.model_dump_json(exclude_defaults=True).encode()).hexdigest()
