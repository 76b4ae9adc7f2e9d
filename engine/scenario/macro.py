"""A macro scenario: the coming quarters' unemployment and credit spread."""

from typing import Annotated, Literal

from pydantic import Field

from engine.core.limits import MAX_HORIZON
from engine.core.schema import Flag, Fraction, Schema
from engine.scenario.cashflows import Rate

MacroName = Literal["fed_2025_baseline", "fed_2025_severely_adverse", "own"]

_BY_QUARTER = Field(max_length=4 * MAX_HORIZON)


class Macro(Schema):
    """One of the Federal Reserve's, or the user's `own` lists, which are by quarter and hold fractions.

    `spread` is the BBB yield less the 10-year Treasury's. With `sets_base_rate`, cash flows take its short rate.
    """

    name: MacroName
    unemployment: Annotated[tuple[Fraction, ...], _BY_QUARTER] = ()
    spread: Annotated[tuple[Rate, ...], _BY_QUARTER] = ()
    base_rate: Annotated[tuple[Rate, ...], _BY_QUARTER] = ()
    sets_base_rate: Flag = False

    @property
    def baseline(self) -> "Macro":
        """What it is compared with."""
        return Macro(name="fed_2025_baseline", sets_base_rate=self.sets_base_rate)
