"""How numbers are shown and typed."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.core.errors import InputError
from engine.core.estimate import TOLERANCE, Estimate
from engine.core.numbers import parse_number
from engine.core.text import counted

UNDEFINED = "–"

Measured = float | Estimate
"""A figure, with its error if that is large enough to show."""

_SMALLEST_SHOWN = 1e-4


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

    def show(self, value: Measured | None) -> str:
        """Rounded for reading."""
        if isinstance(value, Estimate):
            return self._with_error(value)
        return UNDEFINED if value is None or math.isnan(value) else self._rounded(value, digits=3)

    def of(self, record: object, name: str, *index: int) -> str:
        """A result's figure, with its error; see `measured`."""
        return self.show(measured(record, name, *index))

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
        """The figure ends where its error does: at the error's second digit if that starts below 3, else its first."""
        figure, value, error = self.show(estimate.value), estimate.value * self.scale, estimate.error * self.scale
        if not (error > 0 and math.isfinite(value + error)) or max(abs(value), error) < _SMALLEST_SHOWN:
            return figure
        usual = len(figure.removesuffix(self.suffix).partition(".")[2])
        if error < 10.0**-usual:
            return f"{figure} ± {self._rounded(estimate.error, digits=1)}"
        decimals = min(-math.floor(math.log10(error / 3)), usual)
        rounded, margin = (f"{round(size, decimals):,.{max(decimals, 0)}f}" for size in (abs(value), error))
        return f"{'−' if round(value, decimals) < 0 else ''}{rounded}{self.suffix} ± {margin}{self.suffix}"

    def _rounded(self, value: float, digits: int) -> str:
        size, sign = abs(value) * self.scale, "−" if value < 0 else ""
        if math.isinf(size):
            return f"{sign}∞"
        if self.decimals is not None and digits > 1:
            return f"{sign if round(size, self.decimals) else ''}{size:,.{self.decimals}f}{self.suffix}"
        if size < _SMALLEST_SHOWN:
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
UNGROUPED = Unit(decimals=0, whole=True, spreadsheet_format="0", axis_format="d")
"""For a year or a seed, which takes no comma."""
MONEY = Unit(large=True, spreadsheet_format="#,##0.00", axis_format=".3~s")


class Quantity(float):
    """A table's cell with a unit of its own, for a column that mixes units."""

    unit: Unit

    def __new__(cls, value: float, unit: Unit) -> Self:
        quantity = super().__new__(cls, value)
        quantity.unit = unit
        return quantity


def measured(record: object, name: str, *index: int) -> Measured:
    """A result's figure, or an entry of it, with its error unless that is too small to change the digits shown."""
    figure = np.asarray(getattr(record, name), dtype=float)
    value, error = float(figure[index]), float(np.asarray(getattr(record, f"{name}_error", 0 * figure))[index])
    return Estimate(value, error) if error > TOLERANCE * abs(value) else value


def figures(record: object, *names: str) -> list[Measured]:
    """Several of a result's figures, each as `measured` gives it."""
    return [measured(record, name) for name in names]


def value_of(figure: Measured) -> float:
    return figure.value if isinstance(figure, Estimate) else figure


def as_estimate(figure: Measured) -> Estimate[float]:
    return figure if isinstance(figure, Estimate) else Estimate(figure, 0.0)


def signed(value: float) -> str:
    return f"{value:+.4g}".replace("-", "−") if value else "0"


def years(count: int) -> str:
    return counted(count, "year")


def date_in_years(elapsed: float) -> str:
    """Two decimals tell months apart."""
    return f"{round(elapsed, 2):g}"


def one_in(probability: float, joiner: str = " ") -> str:
    """`0.001` as `1 in 1,000`. Before a noun it takes the `joiner` "-"."""
    return joiner.join(("1", "in", f"{float(f'{1 / probability:.3g}'):,.0f}"))
