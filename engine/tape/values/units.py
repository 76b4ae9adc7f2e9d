"""Whether a column's rates are fractions, percent or basis points. One odd cell never decides."""

from decimal import Decimal

import numpy as np

from engine.core.arrays import Bools, Floats
from engine.tape.files.cells import Percent
from engine.tape.layout.table import TapeColumn
from engine.tape.notes import Notes, percent, quoted
from engine.tape.options import AMOUNT_UNITS, FIELDS, INTEREST_FIELDS, RATE_UNITS, TapeError
from engine.tape.values.numbers import Numbers

_WORDS = {"fraction": "fractions (0.02 is 2%)", "percent": "percent (2 is 2%)", "bp": "basis points (200 is 2%)"}
_SHARES = ("lgd", "recovery", "rho")
"""Rates that are never all below 1%, so that a column of them shows its unit."""
_RANGES = {"spread": (-np.inf, 10), "price": (0, 3), **dict.fromkeys(INTEREST_FIELDS, (-0.1, 1))}
_INTEREST_SIZES = {"coupon": (0.2, 0.6, 40, 100), "margin": (0.12, 0.3, 12, 25), "floor": (0.06, 0.1, 8, 15)}
"""Typical values: fractions up to the first, percent from the second to the third, and basis points from the last."""


def rates(column: TapeColumn, numbers: Numbers, field: str, chosen: str | None, notes: Notes) -> tuple[Floats, str]:
    """The column as fractions, and the unit of its bare numbers."""
    bare = ~numbers.has_unit & (np.abs(numbers.values) > 0)
    unit, reason = chosen or ("percent" if numbers.has_unit.any() else "fraction"), "as you chose"
    if bare.any():
        if not chosen:
            unit, reason = _unit(column, numbers, bare, field, notes)
        notes.add(f"Read {column.label} as {_WORDS[unit]}, {reason}.")
    elif field not in ("rho", "margin", "floor") and np.nanmax(np.abs(numbers.values), initial=-1) == 0:
        notes.warn(f"Every {FIELDS[field]} in {column.label} is zero. If that means unknown, leave the column out.")
    values = numbers.values.copy()
    if unit != "fraction":
        # Scaling in decimal keeps 6.5% at exactly the float 0.065.
        values[bare] = [float(Decimal(repr(value)).scaleb(RATE_UNITS[unit])) for value in values[bare].tolist()]
    low, high = _RANGES.get(field, (0, 1))
    if (wrong := (values < low) | (values > high)).any():
        index = int(wrong.argmax())
        raise TapeError(
            f"{column.place(index)}: {quoted(column.cells[index])} is read as {percent(values[index])}, but the "
            f"{FIELDS[field]} must be from {0 if field == 'spread' else low * 100:g} to {high * 100:,}%. "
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
    if field == "price":
        return _price_unit(column, values, bare, notes), "going by the size of its values"
    if field in INTEREST_FIELDS:
        return _interest_unit(column, values, bare, field, stated, notes)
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


def _interest_unit(
    column: TapeColumn, values: Floats, bare: Bools, field: str, stated: str | None, notes: Notes
) -> tuple[str, str]:
    typical, (small, low, high, large) = np.median(values[bare]), _INTEREST_SIZES[field]
    if typical < low:
        unit = "fraction" if values[bare].max() < (1 if typical <= small else 2 * small) else "percent"
    else:
        unit = "percent" if typical < large else "bp"
    is_sure = low <= typical <= high or typical >= large or (typical <= small and unit == "fraction")
    if typical <= small and unit == "percent" and stated != "percent":
        raise _doubt(column, bare & (values >= 1), field, "is far above the column's other values")
    reason = "going by the size of its values"
    # A workbook shows 0.05 as 5%, so fractions often stand under a header that says percent.
    if stated in RATE_UNITS and not (stated == "percent" and unit == "fraction" and is_sure):
        unit, reason, is_sure = stated, "as its header says", stated == unit or not is_sure
    elif stated in RATE_UNITS:
        reason, is_sure = "in spite of its header", False
    if not is_sure:
        notes.warn(
            f"The rates in {column.label} are typically {percent(typical * 10.0 ** RATE_UNITS[unit])} as they are "
            "read. If that is wrong, change the unit."
        )
    _note_slips(column, values, bare, unit, notes)
    return unit, reason


def _note_slips(column: TapeColumn, values: Floats, bare: Bools, unit: str, notes: Notes) -> None:
    """Such as 0.045 among 4.25 and 5.5. It may be meant, so it is no error."""
    if unit != "fraction" and (tiny := bare & (values < np.median(values[bare]) / 40)).any():
        index = int(tiny.argmax())
        notes.warn(
            f"{column.place(index)}: {quoted(column.cells[index])} is far below the column's other values, and is "
            f"read as {percent(values[index] * 10.0 ** RATE_UNITS[unit])}."
        )


def _price_unit(column: TapeColumn, values: Floats, bare: Bools, notes: Notes) -> str:
    if np.median(values[bare]) > 3:
        _note_slips(column, values, bare, "percent", notes)
        return "percent"
    if values[bare].max() > 3:
        raise _doubt(column, bare & (values > 3), "price", "is far above the column's other values")
    return "fraction"


def _doubt(column: TapeColumn, cells: Bools, field: str, reason: str) -> TapeError:
    index = int(cells.argmax())
    return TapeError(
        f"{column.place(index)}: {quoted(column.cells[index])} {reason}. "
        f"Correct it, or choose the unit of {FIELDS[field]}.",
        f"--unit {field}=fraction, percent or bp",
    )
