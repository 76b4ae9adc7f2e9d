"""What a user can say about a tape. Whatever is left unsaid is worked out from the file."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from engine.core.errors import InputError
from engine.core.limits import MAX_HORIZON, MAX_MATURITY, MAX_NOTIONAL
from engine.core.numbers import DecimalMark, parse_number
from engine.core.schema import Flag, Fraction, Number, Schema, Text, Whole
from engine.ratings.symbols import Rating
from engine.scenario.cashflows import Rate
from engine.scenario.pool import Amortisation
from engine.tape.values.dates import TERM_UNITS, DateOrder, parse_day, written_term

TERM_FIELDS = {
    "maturity": "Maturity",
    "amortisation": "Amortisation",
    "coupon": "Coupon",
    "margin": "Margin",
    "floor": "Floor",
    "floating": "Fixed or floating",
    "price": "Price",
}
FIELDS = {
    "name": "Obligor",
    "id": "Obligor ID",
    "notional": "Notional",
    "pd": "PD",
    "rating": "Rating",
    "spread": "Spread",
    "lgd": "LGD",
    "recovery": "Recovery rate",
    "sector": "Sector",
    "rho": "Asset correlation",
    "count": "Number of obligors",
    "defaulted": "Defaulted flag",
    "side": "Long or short",
    **TERM_FIELDS,
}
"""What a column can be mapped to, and each field's name in messages."""

RATE_UNITS = {"fraction": 0, "percent": -2, "bp": -4}
AMOUNT_UNITS = {"ones": 0, "thousands": 3, "millions": 6}
"""As powers of ten."""
INTEREST_FIELDS = ("coupon", "margin", "floor")
UNITS: dict[str, tuple[str, ...]] = {
    "notional": tuple(AMOUNT_UNITS),
    **dict.fromkeys(("pd", "spread", "lgd", "recovery", "rho", *INTEREST_FIELDS), tuple(RATE_UNITS)),
    "maturity": tuple(TERM_UNITS),
    "price": ("fraction", "percent"),
}
"""The units of each field that has any."""

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
AGENCY_RULES = {
    "second-best": "the second best counts (the lower of two, the middle of three)",
    "worst": "the worst counts",
    "best": "the best counts",
}

DEFAULT_LGD = 0.6
DEFAULT_RHO = 0.2
DEFAULT_OMEGA = 0.5


class TapeError(InputError):
    """A tape that can't be read as it stands. `fix` names the options of `tranchelab import` that settle it."""

    def __init__(self, message: str, fix: str = "") -> None:
        super().__init__(message)
        self.fix = fix


def _typed(value: Any) -> Any:
    return parse_number(value) if isinstance(value, str) else value


def _typed_amount(value: Any) -> Any:
    return parse_number(value, large=True) if isinstance(value, str) else value


def _typed_term(value: Any) -> Any:
    return (written_term(value.strip()) or parse_number(value)) if isinstance(value, str) else value


def _typed_price(value: Any) -> Any:
    """Per 100, or as a fraction of par."""
    price = _typed(value)
    return round(price / 100, 12) if isinstance(price, int | float) and price > 3 else price


def _typed_day(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.date()
    return value if value is None or isinstance(value, date) else parse_day(str(value))


def _several(value: Any) -> Any:
    if value is None or value == "":
        return ()
    return (value,) if isinstance(value, str) else value


def _lower_keys(value: Any) -> Any:
    return {str(key).strip().lower(): item for key, item in value.items()} if isinstance(value, Mapping) else value


TypedRate = Annotated[Fraction | None, BeforeValidator(_typed)]
TypedInterest = Annotated[Rate | None, BeforeValidator(_typed)]
RowList = Annotated[str, Field(strict=True, max_length=2000)]


class Defaults(Schema):
    """Values for blank cells and missing columns. `pd` has the same term as the tape's PDs."""

    rating: Rating | None = None
    pd: TypedRate = None
    lgd: TypedRate = None
    recovery: TypedRate = None
    rho: TypedRate = None
    omega: TypedRate = None
    notional: Annotated[Annotated[Number, Field(ge=0, le=MAX_NOTIONAL)] | None, BeforeValidator(_typed_amount)] = None
    sector: Text | None = None
    maturity: Annotated[Annotated[Number, Field(gt=0, le=MAX_MATURITY)] | None, BeforeValidator(_typed_term)] = None
    amortisation: Amortisation | None = None
    coupon: TypedInterest = None
    margin: TypedInterest = None
    floor: TypedInterest = None
    price: Annotated[Annotated[Number, Field(gt=0, le=3)] | None, BeforeValidator(_typed_price)] = None

    @model_validator(mode="after")
    def _no_rivals(self) -> Self:
        for one, other in (("rating", "pd"), ("lgd", "recovery"), ("coupon", "margin")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise ValueError(f"give a default {one} or a default {other}, not both.")
        return self


class Layout(Schema):
    """Where the table is in a file. `header_row` counts from 1, and 0 means that there is none."""

    sheet: Text | None = None
    header_row: Annotated[Whole, Field(ge=0)] | None = None
    encoding: Text | None = None
    separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None
    decimal: DecimalMark | None = None


class TapeOptions(Layout):
    """`columns` maps a field to headers or column letters; mapping it to nothing leaves it out."""

    horizon: Annotated[Whole, Field(ge=1, le=MAX_HORIZON)] = 5
    pd_years: Annotated[Annotated[Number, Field(gt=0, le=100)] | None, BeforeValidator(_typed)] = None
    as_of: Annotated[date | None, BeforeValidator(_typed_day)] = None
    """The date from which maturity dates count."""
    date_order: DateOrder | None = None
    columns: Annotated[
        dict[str, Annotated[tuple[str, ...], BeforeValidator(_several)]], BeforeValidator(_lower_keys)
    ] = Field(default_factory=dict)
    units: Annotated[dict[str, str], BeforeValidator(_lower_keys)] = Field(default_factory=dict)
    defaults: Annotated[Defaults, BeforeValidator(_lower_keys)] = Defaults()
    agency_rule: Literal["second-best", "worst", "best"] = "second-best"
    merge: Flag = True
    shorts: Literal["skip", "net"] | None = None
    notional_of: Literal["each", "row"] | None = None
    """Where a row stands for several obligors: is its notional that of each, or of them all?"""
    skip_rows: RowList = ""
    keep_rows: RowList = ""
    lookup_sheet: Text | None = None
    lookup_key: Text | None = None
    """The tape's column that the second file is matched on."""

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        if unknown := [field for field in self.columns if field not in FIELDS]:
            raise ValueError(f"“{unknown[0][:60]}” is not a field. Choose from {', '.join(FIELDS)}.")
        for field, unit in self.units.items():
            if field not in UNITS:
                raise ValueError(f"“{field[:60]}” has no unit. Choose from {', '.join(UNITS)}.")
            if unit not in UNITS[field]:
                raise ValueError(f"“{unit[:60]}” is not a unit of {field}. Choose from {', '.join(UNITS[field])}.")
        row_ranges(self.skip_rows)
        row_ranges(self.keep_rows)
        return self


def row_ranges(text: str) -> list[range]:
    """The rows in a list such as `7, 12-15, 40-`."""
    ranges = []
    for item in filter(None, "".join(text.replace("–", "-").replace(";", ",").split()).split(",")):
        first, dash, last = item.partition("-")
        if not first.isdecimal() or (last and not (last.isdecimal() and int(last) >= int(first))):
            raise InputError(f"“{item[:60]}” is not a list of rows such as 7, 12-15, 40-.")
        ranges.append(range(int(first), int(last or (2**31 if dash else first)) + 1))
    return ranges
