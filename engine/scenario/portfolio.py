"""What an investor holds."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.core.schema import Fraction, Schema
from engine.ratings.scales import ScaleChoice
from engine.scenario.pool import MAX_HOLDINGS, Asset, Copula, Deal, Holding, Pool, check_collateral

MAX_BONDS = 250


class Portfolio(Schema):
    """`positions` in tranches of `deals`, and `bonds`. Each row of either is one position of the book.

    The bonds follow the first deal's copula, and its `omega` unless one is given here.
    """

    positions: Annotated[tuple[Holding, ...], Field(max_length=MAX_HOLDINGS)] = ()
    bonds: Annotated[tuple[Asset, ...], Field(max_length=MAX_BONDS)] = ()
    deals: Annotated[tuple[Deal, ...], Field(max_length=MAX_HOLDINGS, fail_fast=True)] = ()
    omega: Fraction | None = None

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        check_collateral(self.bonds, self.positions, self.deals, key="positions")
        for row, bond in enumerate(self.bonds):
            if not bond.notional:
                raise ValueError(f"bonds[{row}].notional must be above 0.")
        return self

    @property
    def is_empty(self) -> bool:
        return not self.positions and not self.bonds

    @property
    def all_assets(self) -> tuple[Asset, ...]:
        """The bonds, then the assets below the positions."""
        return (*self.bonds, *(asset for deal in self.deals for asset in deal.pool.all_assets))

    def as_pool(self, rating_scale: ScaleChoice) -> Pool:
        """The book as a pool whose bonds are rated on `rating_scale`. It may be nested one deeper than a real one."""
        omega, copula = (self.deals[0].pool.omega, self.deals[0].pool.copula) if self.deals else (1.0, Copula())
        return Pool.model_construct(
            assets=self.bonds,
            holdings=self.positions,
            deals=self.deals,
            omega=omega if self.omega is None else self.omega,
            copula=copula,
            rating_scale=rating_scale,
        )
