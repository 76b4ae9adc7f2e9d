"""A macro scenario: the coming quarters' unemployment and credit spread."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from statistics import fmean
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from engine.core.limits import MAX_HORIZON
from engine.core.schema import Flag, Number, Schema
from engine.ratings.tables import agency_table
from engine.scenario.cashflows import LOWEST_RATE

MacroName = Literal["fed_2025_baseline", "fed_2025_severely_adverse", "own"]

MACRO_TITLES: dict[MacroName, str] = {
    "fed_2025_baseline": "Fed baseline, 2025",
    "fed_2025_severely_adverse": "Fed severely adverse, 2025",
    "own": "Your own scenario",
}
FIRST_YEAR = 2025
"""Of every scenario, since its quarters follow the history's."""
RANGES = {"unemployment": (0.01, 0.5), "spread": (-0.02, 0.25), "base_rate": (LOWEST_RATE, 0.25)}
"""Wide enough for any crisis, and narrow enough to catch a spread of 0.9 that was meant as 0.9%."""

_BY_QUARTER = Field(max_length=4 * MAX_HORIZON)
_DECIMALS = 12  # So that a rate which was only copied comes back as it was typed.


class Quarters(NamedTuple):
    """Fractions, from a year's first quarter on."""

    unemployment: tuple[float, ...]
    spread: tuple[float, ...]
    base_rate: tuple[float, ...] = ()

    def by_year(self) -> "Years":
        """Of its full years."""
        unemployment, rates = self.unemployment[3::4], _means(self.base_rate, 4)
        return Years(unemployment, _means(self.spread, 4), rates[: len(unemployment)])


class Years(NamedTuple):
    """Unemployment in each year's last quarter, and the year's mean spread and short rate."""

    unemployment: tuple[float, ...]
    spread: tuple[float, ...]
    base_rate: tuple[float, ...] = ()

    def by_quarter(self) -> Quarters:
        """Of a scenario. Unemployment moves in straight lines from the history's last, and the rest are level."""
        steps = pairwise((fed_quarters("fed_2025_history").unemployment[-1], *self.unemployment))
        path = tuple(round(old + (new - old) * quarter / 4, _DECIMALS) for old, new in steps for quarter in range(1, 5))
        return Quarters(path, _repeated(self.spread, 4), _repeated(self.base_rate, 4))


class Macro(Schema):
    """One of the Federal Reserve's, or the user's `own` lists, which are by quarter and hold fractions.

    `spread` is the BBB yield less the 10-year Treasury's. With `sets_base_rate`, cash flows take its short rate.
    """

    name: MacroName
    unemployment: Annotated[tuple[Number, ...], _BY_QUARTER] = ()
    spread: Annotated[tuple[Number, ...], _BY_QUARTER] = ()
    base_rate: Annotated[tuple[Number, ...], _BY_QUARTER] = ()
    sets_base_rate: Flag = False

    @field_validator(*RANGES)
    @classmethod
    def _are_fractions(cls, rates: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        low, high = RANGES[str(info.field_name)]
        for quarter, rate in enumerate(rates, 1):
            if not low <= rate <= high:
                hint = "Rates are fractions: 3.25% is 0.0325."
                raise ValueError(f"quarter {quarter} must be from {low} to {high}, not {rate:g}. {hint}")
        return rates

    @model_validator(mode="after")
    def _lists_agree(self) -> Self:
        quarters, spreads = len(self.unemployment), len(self.spread)
        if self.name != "own":
            if given := [key for key in RANGES if getattr(self, key)]:
                raise ValueError(f"{self.name} takes no {given[0]} list. Leave it out, or set the name to own.")
        elif quarters != spreads:
            raise ValueError(f"unemployment and spread must be equally long, not {quarters} and {spreads} quarters.")
        elif quarters < 4:
            raise ValueError(f"unemployment and spread need at least the 4 quarters of a year, not {quarters}.")
        elif self.sets_base_rate and not self.base_rate:
            raise ValueError("sets_base_rate needs a base_rate list.")
        return self

    @classmethod
    def of(cls, quarters: Quarters, *, sets_base_rate: bool = False) -> Self:
        """An `own` scenario. Without a short rate it can't set the base rate."""
        sets = sets_base_rate and bool(quarters.base_rate)
        return cls.from_dict({"name": "own", **quarters._asdict(), "sets_base_rate": sets})

    @property
    def baseline(self) -> "Macro":
        """What it is compared with."""
        return Macro(name="fed_2025_baseline", sets_base_rate=self.sets_base_rate)

    @property
    def quarters(self) -> Quarters:
        """Its own lists, or the Fed's."""
        own = Quarters(self.unemployment, self.spread, self.base_rate)
        return own if self.name == "own" else fed_quarters(self.name)

    def short_rates(self, frequency: int) -> tuple[float, ...]:
        """The mean of its short rate in each of `frequency` periods a year. The last runs on."""
        months = _repeated(self.quarters.base_rate, 3)
        # The last rate needs a period to itself.
        return _means(months + months[-1:] * (12 + -len(months) % 12), 12 // frequency)


SEVERELY_ADVERSE = Macro(name="fed_2025_severely_adverse")


@cache
def fed_quarters(name: str) -> Quarters:
    """One of the Fed's scenarios, or `fed_2025_history`, which ends where they begin and has no short rate."""
    rows = [(u, bbb - long, *short) for u, bbb, long, *short in agency_table(f"{name}_pct").values()]
    return Quarters(*(tuple(round(rate / 100, _DECIMALS) for rate in column) for column in zip(*rows, strict=True)))


def _repeated(rates: Sequence[float], times: int) -> tuple[float, ...]:
    return tuple(rate for rate in rates for _ in range(times))


def _means(rates: Sequence[float], span: int) -> tuple[float, ...]:
    return tuple(round(fmean(rates[end - span : end]), _DECIMALS) for end in range(span, len(rates) + 1, span))
