"""Whether a column's rates are fractions, percent or basis points. One odd cell never decides."""

from decimal import Decimal

import numpy as np

from engine.core.arrays import Bools, Floats
from engine.tape.files.cells import Percent
from engine.tape.layout.table import TapeColumn
from engine.tape.notes import Notes, percent, quoted
from engine.tape.options import AMOUNT_UNITS, FIELDS, RATE_UNITS, TapeError
from engine.tape.values.numbers import Numbers

_WORDS = {"fraction": "fractions (0.02 is 2%)", "percent": "percent (2 is 2%)", "bp": "basis points (200 is 2%)"}
_SHARES = ("lgd", "recovery", "rho")
"""Rates that are never all below 1%, so that a column of them shows its unit."""


def rates(column: TapeColumn, numbers: Numbers, field: str, chosen: str | None, notes: Notes) -> tuple[Floats, str]:
    """The column as fractions, and the unit of its bare numbers."""
    bare = ~numbers.has_unit & (np.abs(numbers.values) > 0)
    unit, reason = chosen or ("percent" if numbers.has_unit.any() else "fraction"), "as you chose"
    if bare.any():
        if not chosen:
            unit, reason = _unit(column, numbers, bare, field, notes)
        notes.add(f"Read {column.label} as {_WORDS[unit]}, {reason}.")
    elif field != "rho" and np.nanmax(np.abs(numbers.values), initial=-1) == 0:
        notes.warn(f"Every {FIELDS[field]} in {column.label} is zero. If that means unknown, leave the column out.")
    values = numbers.values.copy()
    if unit != "fraction":
        # Scaling in decimal keeps 6.5% at exactly the float 0.065.
        values[bare] = [float(Decimal(repr(value)).scaleb(RATE_UNITS[unit])) for value in values[bare].tolist()]
    wrong = values > 10 if field == "spread" else (values < 0) | (values > 1)
    if wrong.any():
        index = int(wrong.argmax())
        raise TapeError(
            f"{column.place(index)}: {quoted(column.cells[index])} is read as {percent(values[index])}, but the "
            f"{FIELDS[field]} must be from 0 to {'1,000' if field == 'spread' else 100}%. "
            "Correct it, or the column's unit.",
            f"--unit {field}=UNIT",
        )
    return values, unit


def amounts(column: TapeColumn, numbers: Numbers, chosen: str | None, notes: Notes) -> tuple[Floats, str]:
    """Amounts stay as the file has them, so that the total reconciles, unless some cells carry their own unit."""
    stated = column.meaning("notional").unit
    stated = stated if stated in AMOUNT_UNITS else None
    unit = chosen or (stated if numbers.has_unit.any() else None) or "ones"
    if unit != "ones":
        notes.add(f"Read {column.label} as {unit}.")
    elif stated:
        notes.add(f"The header of {column.label} speaks of {stated}; the amounts are kept as they are written.")
    return np.where(numbers.has_unit, 1, 10.0 ** AMOUNT_UNITS[unit]) * numbers.values, unit


def _unit(column: TapeColumn, numbers: Numbers, bare: Bools, field: str, notes: Notes) -> tuple[str, str]:
    values, meaning = np.abs(numbers.values), column.meaning(field)
    stated = "fraction" if meaning.words & {"decimal", "fraction"} else meaning.unit
    is_small = values[bare].max() <= 1
    if numbers.has_unit.any() and field not in _SHARES:
        is_formatted = isinstance(column.cells[int(numbers.has_unit.argmax())], Percent)
        if is_formatted and is_small and values[bare].max() <= 3 * values[numbers.has_unit].max():
            return "fraction", "like its cells that are formatted as percentages"
        if is_formatted or stated not in RATE_UNITS:
            raise _doubt(column, bare, field, "has no % or bp sign, though other cells have")
    if stated == "percent" and is_small:
        if field in _SHARES:
            return "fraction", "in spite of its header, because no value is above 1"
        if not column.sheet.knows_formats and isinstance(column.cells[int(bare.argmax())], float):
            raise _doubt(column, bare, field, "may be in percent, or a fraction that the workbook shows as percent")
    if stated in RATE_UNITS and not (stated == "percent" and field in _SHARES):
        return stated, "as its header says"
    if field == "spread":
        return _spread_unit(column, values, bare, notes), "going by the size of its values"
    if is_small:
        if field == "pd" and np.median(values[bare]) >= 0.25:
            notes.warn(
                f"Read as fractions, the PDs in {column.label} are high: typically "
                f"{percent(np.median(values[bare]))}. If they are in percent, change the unit."
            )
        return "fraction", "because no value is above 1"
    large, small = bare & (values > 1), bare & (values <= 1)
    if small.any():
        if large.sum() < 2 or large.sum() < (0.5 if field in _SHARES else 0.1) * bare.sum():
            raise _doubt(column, large, field, "is above 1, though the column's other values look like fractions")
        # PDs in percent run smoothly through 1. An LGD of 0.45 among 40s and 60s is a slip.
        if field in _SHARES and (values[large].min() > 5 or small.sum() > 0.1 * bare.sum()):
            raise _doubt(column, small, field, "looks like a fraction, though the column's other values are above 1")
    if field == "pd" and np.median(values[bare]) >= 20:
        notes.warn(f"Read as percent, the PDs in {column.label} are high. If they are in bp, change the unit.")
    return "percent", "because its values run above 1"


def _spread_unit(column: TapeColumn, values: Floats, bare: Bools, notes: Notes) -> str:
    typical = np.median(values[bare])
    is_wide = typical >= 20 or (typical > 1 and (values[bare] > 50).sum() >= max(2, 0.1 * bare.sum()))
    if is_wide or (typical > 10 and (values[bare] > 30).sum() >= 2):
        if not is_wide or (typical < 50 and values[bare].max() < 100):  # As in percent, for distressed debt.
            notes.warn(
                f"The spreads in {column.label} are taken to be in basis points: typically {typical:.0f} bp. If they "
                "are in percent, change the unit."
            )
        return "bp"
    if typical < 0.1:
        if values[bare].max() >= 1:
            raise _doubt(column, bare & (values >= 1), "spread", "is far above the column's other values")
        return "fraction"
    if not 0.2 <= typical <= 10 or values[bare].max() > 30:
        raise _doubt(column, bare, "spread", "could be in more than one unit")
    notes.warn(f"The spreads in {column.label} are taken to be in percent: typically {typical * 100:.0f} bp.")
    return "percent"


def _doubt(column: TapeColumn, cells: Bools, field: str, reason: str) -> TapeError:
    index = int(cells.argmax())
    return TapeError(
        f"{column.place(index)}: {quoted(column.cells[index])} {reason}. "
        f"Correct it, or choose the unit of {FIELDS[field]}.",
        f"--unit {field}=fraction, percent or bp",
    )
