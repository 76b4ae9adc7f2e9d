"""Inputs of the bond-tranche ratio, its parameter study, and the correlation between deals."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from engine.core.limits import MAX_NAMES, MAX_SECTORS
from engine.core.schema import Fraction, Number, Schema, Whole

MAX_BOND_SECTORS = 100_000
SMALLEST_LGD = 1e-6
MAX_STUDY_LEVELS = 200
MAX_STUDY_CASES = 5_000_000

NameCount = Annotated[Whole, Field(ge=1, le=MAX_NAMES)]
SectorCount = Annotated[Whole, Field(ge=1, le=MAX_BOND_SECTORS)]
Lgd = Annotated[Number, Field(ge=SMALLEST_LGD, le=1)]

_LEVELS = Field(min_length=1, max_length=MAX_STUDY_LEVELS)
_RISING = AfterValidator(lambda levels: tuple(sorted(set(levels))))
FractionLevels = Annotated[tuple[Fraction, ...], _LEVELS, _RISING]


def _percents(first: int, last: int, step: int = 1) -> tuple[float, ...]:
    return tuple(percent / 100 for percent in range(first, last + 1, step))


class StudyGrid(Schema):
    """The levels whose every combination is a case. The defaults are those of Hamerle and Plank, table 8."""

    bond_rho: FractionLevels = _percents(1, 20)
    tranche_rho: FractionLevels = _percents(60, 95)
    omega: FractionLevels = _percents(5, 95, 5)
    pd: FractionLevels = (0.001, 0.01, *_percents(5, 30, 5))
    names_per_sector: Annotated[tuple[NameCount, ...], _LEVELS, _RISING] = (1, 10, 100, 500, 1000, 5000)
    bond_sectors: Annotated[tuple[SectorCount, ...], Field(min_length=1, max_length=12), _RISING] = (
        1,
        5,
        10,
        25,
        50,
        100,
    )

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if self.cases > MAX_STUDY_CASES:
            raise ValueError(f"the levels combine into {self.cases:,} cases; the limit is {MAX_STUDY_CASES:,}.")
        return self

    @property
    def cases(self) -> int:
        """For each number of bond sectors."""
        return math.prod(map(len, (self.bond_rho, self.tranche_rho, self.omega, self.pd, self.names_per_sector)))


class Diversification(Schema):
    """Two stylised portfolios, of bonds and of tranches, that differ in asset correlation and may differ in LGD.

    The last three settings are for the deal's own pool: the share of its names that an equal pool also holds, and the
    regional factors over which it might be spread.
    """

    pd: Fraction = 0.01
    names_per_sector: NameCount = 100
    omega: Fraction = 0.05
    bond_rho: Fraction = 0.2
    tranche_rho: Fraction = 0.75
    bond_sectors: SectorCount = 1
    bond_lgd: Lgd = 0.6
    tranche_lgd: Lgd = 0.6
    study: StudyGrid = StudyGrid()
    shared_share: Fraction = 0.3
    regions: Annotated[Whole, Field(ge=1, le=MAX_SECTORS)] = 50
    regional_omega: Fraction = 0.65
