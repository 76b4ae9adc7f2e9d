"""How numbers are shown and typed."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from engine.errors import InputError
from engine.numbers import parse_number

UNDEFINED = "–"


class Estimate(NamedTuple):
    """A simulated figure and its standard error."""

    value: float
    error: float


@dataclass(frozen=True, kw_only=True)
class Unit:
    """A value is shown multiplied by `scale`, to three significant digits or else to `decimals`."""

    suffix: str = ""
    scale: float = 1
    decimals: int | None = None
    large: bool = False
    """Whether `1,234` is a thousand and not a decimal."""
    whole: bool = False
    spreadsheet_format: str
    axis_format: str

    def show(self, value: float | Estimate | None) -> str:
        """Rounded for reading."""
        if isinstance(value, Estimate):
            return self._with_error(value)
        return UNDEFINED if value is None or math.isnan(value) else self._rounded(value, digits=3)

    def entry(self, value: float | None) -> str:
        """As it stands in a field, where it must read back as the same number."""
        return "" if value is None else f"{value * self.scale:{',.15g' if self.large else '.10g'}}{self.suffix}"

    def read(self, text: str) -> float:
        """A typed number. Without `%` or `bp` it is taken as it stands, so `0.05` and `5%` are the same."""
        value = parse_number(text.strip().removesuffix("×").removesuffix("x"), large=self.large)
        if self.whole and not value.is_integer():
            raise InputError(f"“{text.strip()[:60]}” is not a whole number.")
        return int(value) if self.whole else value

    def _with_error(self, estimate: Estimate) -> str:
        """The error has the figure's decimals, or more if it would otherwise show as zero."""
        figure = self.show(estimate.value)
        if not (estimate.error > 0 and math.isfinite(estimate.value)):
            return figure
        decimals, error = len(figure.removesuffix(self.suffix).partition(".")[2]), estimate.error * self.scale
        if error >= 10.0**-decimals:
            return f"{figure} ± {error:,.{decimals}f}{self.suffix}"
        return f"{figure} ± {self._rounded(estimate.error, digits=1)}"

    def _rounded(self, value: float, digits: int) -> str:
        size, sign = abs(value) * self.scale, "−" if value < 0 else ""
        if math.isinf(size):
            return f"{sign}∞"
        if self.decimals is not None and digits > 1:
            return f"{sign if round(size, self.decimals) else ''}{size:,.{self.decimals}f}{self.suffix}"
        if size < 1e-4:
            return f"0{self.suffix}" if size < 1e-30 else f"{'≈0' if sign else '<0.0001'}{self.suffix}"
        if self.scale == 100 and 99.95 <= size < 100 - 1e-10:
            return f"{sign}{size:.2f}%" if size < 99.995 else f"{sign}100%" if sign else ">99.99%"
        magnitude = math.floor(math.log10(float(f"{size:.{digits}g}")))
        return f"{sign}{size:,.{min(max(digits - 1 - magnitude, 0), 4)}f}{self.suffix}"


PERCENT = Unit(suffix="%", scale=100, spreadsheet_format="0.00##%", axis_format=".4~p")
BP = Unit(suffix=" bp", scale=10_000, spreadsheet_format="0.00##%", axis_format=",.4~r")
NUMBER = Unit(spreadsheet_format="#,##0.00##", axis_format=",.4~r")
TIMES = Unit(suffix="×", spreadsheet_format='#,##0.00"×"', axis_format=",.3~r")
PRICE = Unit(decimals=2, spreadsheet_format="#,##0.00", axis_format=",.2~f")
COUNT = Unit(decimals=0, large=True, whole=True, spreadsheet_format="#,##0", axis_format=",.6~r")
MONEY = Unit(large=True, spreadsheet_format="#,##0.00", axis_format=".3~s")


def measured(record: object, name: str) -> float | Estimate:
    """A result's figure, with its standard error unless it has none to speak of."""
    value, error = getattr(record, name), getattr(record, f"{name}_error", 0)
    return Estimate(value, error) if error > 1e-4 * abs(value) else value


def years(count: int) -> str:
    return "1 year" if count == 1 else f"{count} years"


def one_in(probability: float) -> str:
    """`0.001` as `1 in 1,000`."""
    return f"1 in {float(f'{1 / probability:.3g}'):,.0f}"
