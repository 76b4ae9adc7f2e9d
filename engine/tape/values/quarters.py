"""Quarters as people write them. One is held as the count 4 × year + its place in the year, from 0."""

import re
from collections.abc import Sequence
from typing import get_args

from engine.tape.files.cells import Cell, text_of
from engine.tape.values.dates import DateOrder, WrittenDate, excel_date, written_date

_EARLIEST_YEAR = 1970  # For years of two digits.
_WORD, _GAP, _YEAR = "(?:q|qtr|quarter)", "[-/:_.,'’ ]*", r"(?P<year>\d\d|\d{4})"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}{_GAP}{_WORD}{_GAP}0?(?P<place>[1-4])",
        rf"{_YEAR}{_GAP}(?P<place>[1-4]){_WORD}",
        rf"{_WORD} ?(?P<place>[1-4]){_GAP}{_YEAR}",
        rf"(?P<place>[1-4])(?:st|nd|rd|th)? ?{_WORD}{_GAP}{_YEAR}",
    )
]


def quarters_in(cells: Sequence[Cell]) -> list[int | None]:
    """Of a column of such as 2025 Q1, Q1 2025, 1Q25 or a date within the quarter; None for any other cell.

    Read in the wrong order, 01/04/2025 and 01/07/2025 fall in one quarter, so the order that parts them is taken.
    """
    dates = [_written(cell) for cell in cells]

    def in_order(order: DateOrder) -> list[int | None]:
        days = [found and found.in_order(order).to_date(_EARLIEST_YEAR) for found in dates]
        return [4 * day.year + (day.month - 1) // 3 if day else None for day in days]

    return max(map(in_order, get_args(DateOrder)), key=lambda quarters: len(set(quarters)))


def quarter_name(quarter: int) -> str:
    return f"{quarter // 4} Q{quarter % 4 + 1}"


def _written(cell: Cell) -> WrittenDate | None:
    text = text_of(cell).lower().lstrip("'")
    for form in _FORMS:
        if match := form.fullmatch(text):
            return WrittenDate(int(match["year"]), 3 * int(match["place"]))
    return excel_date(float(text)) if re.fullmatch(r"\d{5}(?:\.\d+)?", text) else written_date(text)
