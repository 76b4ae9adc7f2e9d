"""A macro scenario from a table like the Federal Reserve's: a row for each quarter, with rates in percent."""

import re
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.core.limits import MAX_HORIZON
from engine.core.text import counted, listed
from engine.scenario.macro import FIRST_YEAR, RANGES, Macro, Quarters, fed_quarters
from engine.tape.files.cells import is_missing, rough_number, text_of
from engine.tape.files.source import TapeFile
from engine.tape.layout.macro_table import MacroTable, macro_table
from engine.tape.notes import Notes, percent, quoted, rows_named
from engine.tape.options import TapeError
from engine.tape.values.numbers import parse_cells
from engine.tape.values.quarters import quarter_name, quarters_in

_START = 4 * FIRST_YEAR
_RATES = ("unemployment", "bbb", "spread", "long", "base_rate")
_RANGES = RANGES | {"bbb": (0.003, 0.5), "long": RANGES["base_rate"]}
_LARGEST_FRACTION = 0.3
_MOST_PAST_QUARTERS = 20  # The Fed's earlier scenarios have 13.
_IS_PAST = re.compile(r"actual|histor", re.IGNORECASE).match
_HISTORY = (
    "This is the history, not a scenario, and the fit has it already. Use the baseline's table or an adverse one."
)


class MacroFile(NamedTuple):
    """`warnings` are the assumptions to check."""

    macro: Macro
    warnings: tuple[str, ...]


def read_macro(source: Any) -> MacroFile:
    """Read a macro scenario in the layout of the Federal Reserve's domestic table, as CSV or a workbook.

    source: a path, bytes, an open file or a DataFrame, with a row for each quarter.
    Returns: the `macro` for `cycle.macro`, and `warnings` of what was assumed.

    >>> rows = [f"2025 Q{quarter},{4 + quarter},6.5,3" for quarter in (1, 2, 3, 4)]
    >>> table = "\\n".join(["Date,Unemployment rate,BBB corporate yield,10-year Treasury yield", *rows])
    >>> read_macro(table.encode()).macro.spread
    (0.035, 0.035, 0.035, 0.035)
    """
    notes = Notes()
    table = macro_table(TapeFile.of(source), notes)
    rows = _in_order(_of_one_scenario(table, _dated_rows(table, notes), notes), notes)
    rates = _rates(table, rows, notes)
    if "spread" not in rates:
        rates["spread"] = rates["bbb"] - rates["long"]
        _check_range(rates["spread"], "spread", rows, f"{table.label('bbb')} less {table.label('long')}")
    quarters = Quarters(*(tuple(np.round(rates.get(key, ()), 12).tolist()) for key in Quarters._fields))
    return MacroFile(Macro.of(quarters), tuple(notes.warnings))


def _dated_rows(table: MacroTable, notes: Notes) -> dict[int, int]:
    """The quarter of each row. Titles and footnotes have neither a quarter nor a rate."""
    dates = [table.cell(row, "date") for row in table.rows]
    for index, row in enumerate(table.rows):
        if place := re.fullmatch(r"[Qq]?([1-4])", text_of(dates[index])):
            dates[index] = f"{text_of(table.cell(row, 'year'))} Q{place[1]}"
    dated = {}
    for row, quarter in zip(table.rows, quarters_in(dates), strict=True):
        if quarter is not None:
            dated[row] = quarter
        elif any(rough_number(table.cell(row, key)) is not None for key in _RATES):
            written = text_of(table.cell(row, "date"))
            fault = f"has {quoted(written)} for its quarter" if written else "has no quarter"
            raise TapeError(f"Row {row} {fault}. Write it like “{FIRST_YEAR} Q1”, or delete the row.")
    if not dated:
        raise TapeError("The table has headers, but no quarters under them.")
    width = max(column for column, cell in enumerate(table.header, 1) if cell != "")
    if table.sheet.separator:
        # Either may have moved a row's figures under other headers.
        if long := [row for row in dated if any(map(text_of, table.rows[row][len(table.header) :]))]:
            raise TapeError(f"Row {long[0]} has more cells than the header. Quote any number that holds a comma.")
        if short := [row for row in dated if len(table.rows[row]) < width]:
            notes.warn(f"Cells are missing from {rows_named(short)}, and are taken to be the last ones.")
    return dated


def _of_one_scenario(table: MacroTable, dated: dict[int, int], notes: Notes) -> dict[int, int]:
    names = {row: text_of(table.cell(row, "scenario")) for row in dated}
    coming = {row: quarter for row, quarter in dated.items() if not _IS_PAST(names[row])}
    if not coming or (max(coming.values()) < _START and len(set(coming.values())) > _MOST_PAST_QUARTERS):
        raise TapeError(_HISTORY)
    if len(scenarios := {names[row].casefold(): names[row] for row in coming if names[row]}) > 1:
        raise TapeError(f"The file holds the scenarios {listed(map(quoted, scenarios.values()))}. Keep only one.")
    if past := len(dated) - len(coming):
        notes.warn(f"The file's {counted(past, 'row')} of history went unread, since the fit has its own.")
    return coming


def _in_order(dated: dict[int, int], notes: Notes) -> list[int]:
    """The rows, one for each quarter from a year's first."""
    rows = sorted(dated, key=dated.__getitem__)
    for before, after in pairwise(rows):
        if dated[after] == dated[before]:
            raise TapeError(
                f"Rows {before} and {after} are both {quarter_name(dated[after])}. Keep one scenario, and one row for "
                "each of its quarters."
            )
        if dated[after] > dated[before] + 1:
            raise TapeError(f"{quarter_name(dated[before] + 1)} is missing. A scenario needs a row for every quarter.")
    first, early = dated[rows[0]], _START - dated[rows[0]]
    # A scenario of an earlier year starts in a first quarter too, but no longer ago than it lasts.
    if 0 < early < len(rows) and (first % 4 or early > _MOST_PAST_QUARTERS):
        notes.warn(
            f"The {counted(early, 'quarter')} before {FIRST_YEAR} went unread, since the fit has its own history."
        )
        rows, first = rows[early:], _START
    if first % 4:
        raise TapeError(f"The scenario starts in {quarter_name(first)}. The fit is by calendar year, so start in a Q1.")
    if not 4 <= len(rows) <= 4 * MAX_HORIZON:
        raise TapeError(f"The scenario has {counted(len(rows), 'quarter')}, and needs from 4 to {4 * MAX_HORIZON}.")
    if first != _START:
        today = fed_quarters("fed_2025_history").by_year()
        notes.warn(
            f"The scenario starts in {first // 4}, and is taken to start in {FIRST_YEAR}, where the history ends: from "
            f"unemployment of {percent(today.unemployment[-1])} and a spread of {percent(today.spread[-1])}."
        )
    return rows


def _rates(table: MacroTable, rows: list[int], notes: Notes) -> dict[str, Floats]:
    """Each column as fractions."""
    rates, in_fractions = {}, False
    for key in (key for key in _RATES if key in table.columns):
        label = table.label(key)
        if key == "base_rate" and all(is_missing(text_of(table.cell(row, key))) for row in rows):
            notes.warn(f"{label} is blank, so the scenario can't set the base rate.")
            continue
        values, has_unit = map(np.array, zip(*(_number(table, row, key) for row in rows), strict=True))
        bare, divisor = values[~has_unit], 10_000 if re.search(r"bps?\b|basis", label, re.IGNORECASE) else 100
        if divisor == 100 and 0 < np.abs(bare).max(initial=0) < _LARGEST_FRACTION:
            # A Treasury rate can stay at 0.1%, but is not given to thousandths of a percent.
            in_fractions = in_fractions or key not in ("long", "base_rate") or bool((bare.round(2) != bare).any())
            divisor, example = 1 if in_fractions else 100, bare[np.abs(bare).argmax()]
            notes.warn(f"In {label}, {example:g} is read as {percent(example / divisor)}.")
        rates[key] = np.where(has_unit, values, values / divisor)
        _check_range(rates[key], key, rows, label)
    return rates


def _number(table: MacroTable, row: int, key: str) -> tuple[float, bool]:
    """With whether it has a unit of its own. No rate reaches a thousand, so any comma marks decimals."""
    cell = table.cell(row, key)
    read = parse_cells([cell], "," if "," in str(cell) else ".")
    if np.isnan(read.values[0]):
        fault = f"{quoted(cell)} is not a number" if text_of(cell) else "the cell is blank"
        raise TapeError(f"Row {row}, {table.label(key)}: {fault}. Every quarter needs a rate.")
    return float(read.values[0]), bool(read.has_unit[0])


def _check_range(rates: Floats, key: str, rows: list[int], label: str) -> None:
    low, high = _RANGES[key]
    for row, rate in zip(rows, rates, strict=True):
        if not low <= rate <= high:
            raise TapeError(
                f"Row {row}, {label}: {percent(rate)} is outside {percent(low)} to {percent(high)}. Check the figure "
                "and its unit."
            )
