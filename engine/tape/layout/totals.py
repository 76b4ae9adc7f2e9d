"""The positions against the totals that the file itself gives."""

import re
from math import fsum, sqrt

import numpy as np

from engine.core.arrays import Floats
from engine.tape.files.cells import column_index, rough_number, text_of
from engine.tape.layout.headers import meanings
from engine.tape.layout.table import TapeColumn, TapeTable
from engine.tape.notes import Notes, amount, rows_named

_TITLED_TOTAL = re.compile(r"(?:total|aggregate)\b(?P<of>[^:\d]*):?\s*(?P<figure>.*)", re.IGNORECASE).fullmatch


def reconcile(
    stated: dict[int, float], amounts: Floats, skipped: float, is_summed: bool, notes: Notes
) -> tuple[int, bool]:
    """The row of the `stated` total nearest to the positions, with or without what was `skipped`, and if it agrees.

    Failing that, it is enough that every position `is_summed` by some subtotal.
    """
    if not stated:
        return 0, False
    total = fsum(amounts.tolist())
    row, target = min(
        ((r, t) for r in stated for t in (total, total + skipped)), key=lambda p: abs(stated[p[0]] - p[1])
    )
    gap = abs(stated[row] - target)
    # Each figure may have been rounded after the total was taken.
    unit = max(_last_place(amounts), _last_place(np.array([stated[row]])))
    if gap <= min(unit * (0.5 + sqrt(len(amounts))), 0.005 * abs(target)) + 1e-12 * abs(target):
        which = "The positions" if target == total else "With the rows that are left out, the positions"
        rounding = ", but for rounding" if gap > 1e-9 * abs(target) else ""
        notes.add(f"{which} add up to the file's own total of {amount(stated[row])} in row {row}{rounding}.")
        return row, True
    if is_summed and max(stated.values()) < 0.999 * total:
        notes.add("The positions add up to the file's own subtotals.")
    else:
        notes.warn(
            f"Row {row} gives a total of {amount(stated[row])}, but the positions add up to {amount(total)}: "
            f"{amount(abs(stated[row] - total))} {'more' if total > stated[row] else 'less'}."
        )
    return row, False


def _last_place(values: Floats) -> float:
    return next((10.0**-places for places in (0, 1) if (values.round(places) == values).all()), 0.01)


def totals_above(table: TapeTable, notional: TapeColumn, notes: Notes) -> dict[int, float]:
    """Totals in the title, such as "Total par: 1,250,000". Rows there that look like positions are a warning."""
    place, meaning = column_index(notional.letter), notional.meaning("notional")
    totals, lost = {}, []
    for number, row in enumerate(table.sheet.rows[: max(table.header_row - 1, 0)], 1):
        cells = [text for cell in row if (text := text_of(cell))]
        value = rough_number(row[place]) if place < len(row) else None
        if titled := _TITLED_TOTAL(cells[0] if cells else ""):
            # Total net assets, or a total market value over par amounts, is the total of something else.
            is_of_notional = meanings(titled["of"])[0].words & meaning.words - {"amount", "value", "total"}
            figure = value or next(filter(None, map(rough_number, [titled["figure"], *cells[1:2]])), None)
            if figure and (is_of_notional or (value and not titled["of"].strip())):
                totals[number] = figure
        elif value and len(cells) > max(2, len(table.columns) / 2):
            lost.append(number)
    if lost:
        notes.warn(f"Above the header, and so left out, there are amounts in {rows_named(lost)}.")
    return totals
