"""A column of maturity dates or of terms, as years from the as-of date."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.core.arrays import Floats
from engine.tape.files.cells import Cell, rough_number, text_of
from engine.tape.layout.as_of import stated_date
from engine.tape.layout.table import TapeColumn
from engine.tape.layout.terms import date_reader, is_average_life, is_dated, is_original_term
from engine.tape.notes import quoted
from engine.tape.values.dates import (
    DAYS_A_YEAR,
    TERM_UNITS,
    DateOrder,
    WrittenDate,
    term_unit,
    written_date,
    written_term,
)
from engine.tape.values.fields import Fields

_DAY_FIRST: DateOrder = "day-first"
_NUMERIC_DATE = re.compile(r"\b\d\d?(?:/\d\d?/\d\d(?:\d\d)?|[-.]\d\d?[-.]\d{4})\b")
_YEARS_OVERDUE = 20
"""A year without its century lies at most so far back."""
_PLACEHOLDER_YEAR = 1971
"""Systems write a missing date as their zero: 1899, 1900 or 1970."""


@dataclass
class Dating:
    """What dates may count from, besides the user's as-of date, and how the reading of them turned out."""

    today: date | None = None
    """If given, dates count from the file's own as-of date or else from this, unless the user has chosen one."""
    as_of: date | None = None
    """The date that was counted from, if there was any need."""
    is_order_open: bool = False
    """Whether nothing in the file tells the day from the month."""


def maturities(fields: Fields, column: TapeColumn, dating: Dating) -> Floats | None:
    """NaN where a cell gives none, and below 0 where it is past. None for dates with nothing to count them from."""
    if "maturity" in fields.options.units or not is_dated(column):
        return _from_terms(fields, column)
    read = date_reader(column)
    written = {cell: day for cell in dict.fromkeys(column.cells) if (day := read(cell))}
    shown = _shown_orders(written.values()) or _orders_elsewhere(fields)
    # Nobody who writes 09.07.2031 puts the month first.
    has_points = any(day.order and "." in str(cell)[:3] for cell, day in written.items())
    settled = fields.options.date_order or max(shown, key=shown.__getitem__, default=_DAY_FIRST if has_points else None)
    if not (as_of := _as_of(fields, column, stated_date(fields.table, settled), dating)):
        return None
    order = settled or (_DAY_FIRST if column.sheet.separator == ";" else "month-first")
    if doubtful := next((cell for cell, day in written.items() if day.is_either_way), None):
        is_mixed = bool(set(shown) - {order})
        dating.is_order_open = not fields.options.date_order and (is_mixed or not settled)
        if is_mixed:
            reason = "though some of the file's dates can only be read the other way"
        elif not settled:
            reason = "but no date in the file settles that. Choose the order of day and month"
        else:
            reason = "as you chose" if fields.options.date_order else "going by how the file writes its dates"
        fields.notes.add(
            f"In {column.label}, {quoted(doubtful)} is read with the {order.replace('-', ' ')}, {reason}.",
            warn=is_mixed or not settled,
        )
    days = {cell: day.in_order(order).to_date(as_of.year - _YEARS_OVERDUE) for cell, day in written.items()}
    years = {cell: (day - as_of).days / DAYS_A_YEAR for cell, day in days.items() if day.year >= _PLACEHOLDER_YEAR}
    _note_completions(fields, column, {cell: (written[cell], days[cell]) for cell in years})
    return np.array([years.get(cell, np.nan) for cell in column.cells])


def _note_completions(fields: Fields, column: TapeColumn, dates: dict[Cell, tuple[WrittenDate, date]]) -> None:
    """One example of each way of writing that leaves something to assume."""
    seen = set()
    for cell, (written, day) in dates.items():
        is_number = not isinstance(cell, str) or cell[:5].isdecimal()
        doubts = no_month, no_day, no_century, _ = not written.month, not written.day, written.year < 100, is_number
        if any(doubts) and doubts not in seen:
            seen.add(doubts)
            fields.notes.add(
                f"In {column.label}, {quoted(cell)} is read as {day}.", warn=no_month or (no_day and no_century)
            )


def _as_of(fields: Fields, column: TapeColumn, stated: date | None, dating: Dating) -> date | None:
    given, notes = fields.options.as_of, fields.notes
    as_of = dating.as_of = given or (dating.today and (stated or dating.today))
    if not as_of:
        hint = f"; the file states {stated}" if stated else ""
        notes.warn(
            f"The maturity dates in {column.label} are not used, for want of an as-of date to count from. Give one "
            f"with --as-of YYYY-MM-DD, or as_of in Python{hint}."
        )
    elif not (given or stated):
        notes.warn(f"The file states no clear as-of date, so maturities count from today, {as_of}.")
    elif stated and stated != as_of:
        notes.warn(f"Maturities count from {as_of}, as you chose, though the file is as of {stated}.")
    else:
        notes.add(f"Maturities count from {as_of}, {'as you chose' if given else 'which the file states'}.")
    return as_of


def _shown_orders(days: Iterable[WrittenDate | None]) -> Counter[DateOrder]:
    return Counter(day.order for day in days if day and day.order and day.day > 12)


def _orders_elsewhere(fields: Fields) -> Counter[DateOrder]:
    """In the other columns, and in the title."""
    table = fields.table
    cells = {cell for column in table.columns for cell in column.sample if isinstance(cell, str)}
    title = " ".join(text_of(cell) for row in table.sheet.rows[: table.header_row] for cell in row)
    return _shown_orders(map(written_date, _NUMERIC_DATE.findall(" ".join([title, *sorted(cells)]))))


def _from_terms(fields: Fields, column: TapeColumn) -> Floats:
    spelled = {cell: written_term(text_of(cell)) for cell in set(column.cells)}
    bare = {cell for cell, years in spelled.items() if years is None and rough_number(cell) is not None}
    years = np.array([spelled[cell] for cell in column.cells], dtype=float)
    if bare:
        numbers = replace(column, cells=[cell if cell in bare else "" for cell in column.cells])
        unit = fields.options.units.get("maturity") or term_unit(column.meaning("maturity").words)
        values = fields.readers[column.file].read(numbers, fields.notes, is_amount=unit == "days").values
        reason, is_sure = "as you chose" if "maturity" in fields.options.units else "as its header says", True
        if not unit:
            unit, is_sure = ("years", True) if is_average_life(column) else _unit_by_size(values[~np.isnan(values)])
            reason = "going by the size of its values" + ("" if is_sure else ". If that is wrong, change the unit")
        fields.notes.add(f"Read {column.label} as {unit}, {reason}.", warn=not is_sure)
        fields.units["maturity"] = unit
        years = np.where(np.isnan(values), years, values / TERM_UNITS[unit])
    if "maturity" not in fields.options.columns:
        if is_original_term(column):
            fields.notes.warn(
                f"No column is plainly the remaining term, so it is {column.label}. If that is the original term, "
                "seasoned loans are at risk for too long."
            )
        elif is_average_life(column):
            fields.notes.warn(f"No column gives a maturity, so each asset is due at its average life, {column.label}.")
    return years


def _unit_by_size(values: Floats) -> tuple[str, bool]:
    """The likeliest unit, and whether the others are far-fetched."""
    longest, typical = np.quantile(values, 0.95, method="higher"), np.median(values)
    if longest > 600 or typical in (364, 365, 366):
        return "days", bool(typical >= 364)
    if (values % 1 != 0).any() and typical <= 30:
        return "years", bool(values.max() <= 50)
    if not (values % 12).any() and values.max() > 30:
        return "months", bool((values % 30).any() or values.min() >= 180)
    if not (values % 15).any() and 30 < longest <= 180:  # As invoices are due.
        return "days", False
    is_in_months = longest > 30 or (values.max() >= 12 and not (values % 6).any())
    return "months" if is_in_months else "years", False
