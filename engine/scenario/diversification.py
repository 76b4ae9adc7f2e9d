"""Inputs of the bond-tranche ratio."""

from typing import Annotated

from pydantic import Field

from engine.limits import MAX_NAMES
from engine.scenario.base import Fraction, Part, Whole


class Diversification(Part):
    """Two stylised portfolios, of bonds and of tranches, that differ in asset correlation."""

    pd: Fraction = 0.01
    names_per_sector: Annotated[Whole, Field(ge=1, le=MAX_NAMES)] = 100
    omega: Fraction = 0.05
    bond_rho: Fraction = 0.2
    tranche_rho: Fraction = 0.75
    bond_sectors: Annotated[Whole, Field(ge=1, le=100_000)] = 1
