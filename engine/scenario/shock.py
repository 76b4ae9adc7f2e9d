"""What-if changes to the pool, which every analysis sees."""

from typing import Annotated

from pydantic import Field

from engine.core.limits import MAX_SECTORS
from engine.core.schema import Number, Schema, Text, Whole

MAX_SHOCKED_NAMES = 1000

SignedFraction = Annotated[Number, Field(ge=-1, le=1)]


class Move(Schema):
    """The downgrade comes first; the multiplier then scales each year's cumulative PD. All are clipped to [0, 1]."""

    pd_multiplier: Annotated[Number, Field(ge=0, le=1e6)] = 1.0
    lgd_add: SignedFraction = 0.0
    rho_add: SignedFraction = 0.0
    downgrade: Annotated[Whole, Field(ge=-20, le=20)] = 0


class SectorShock(Move):
    """A move of some sectors only."""

    sectors: Annotated[tuple[Text, ...], Field(min_length=1, max_length=MAX_SECTORS)]


class NameShock(Move):
    """A move of the assets with these names only."""

    names: Annotated[tuple[Text, ...], Field(min_length=1, max_length=MAX_SHOCKED_NAMES)]


class Shock(Move):
    """A move of the whole pool, further moves `by_sector` and `by_name`, and the assets whose obligors default now."""

    by_sector: Annotated[tuple[SectorShock, ...], Field(max_length=50)] = ()
    by_name: Annotated[tuple[NameShock, ...], Field(max_length=50)] = ()
    defaults: Annotated[tuple[Text, ...], Field(max_length=MAX_SHOCKED_NAMES)] = ()
