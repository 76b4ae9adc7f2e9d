"""Text to a sheet: CSV, TSV and whatever is pasted from a spreadsheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import cast

from engine.tape.files.cells import MAX_SHEET_ROWS, Cell, Sheet, check_size, too_many_rows, without_invisibles
from engine.tape.layout.headers import header_score
from engine.tape.options import SEPARATORS, TapeError

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_ROWS = 200


def split_text(text: str, separator: str | None) -> Sheet:
    text = without_invisibles(text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    chosen = SEPARATORS[separator] if separator else None
    if declared := _DECLARED.match(text):
        chosen, text = chosen or declared[1], "\n" + text[declared.end() :]
    chosen = chosen or _likeliest_separator(text[:200_000])
    rows: list[list[Cell]] = []
    filled = 0
    for row in _records(text.rstrip("\n"), chosen):
        rows.append(cast(list[Cell], row))
        filled += any(row)
        if filled > MAX_SHEET_ROWS or len(rows) > 2**20:
            raise too_many_rows()
    check_size(filled, max(map(len, rows), default=0))
    return Sheet("", rows, separator=chosen)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = number = 0
    try:
        for number, row in enumerate(reader, 1):
            if reader.line_num > line + 1 and _swallows_rows(row, separator):
                raise _open_quote(number)
            line = reader.line_num
            yield row
    except csv.Error:
        raise _open_quote(number + 1) from None


def _swallows_rows(row: list[str], separator: str) -> bool:
    """A cell may hold line breaks, but not what look like whole rows after one. A lone cell is a footnote."""
    later_lines = (cell.partition("\n")[2] for cell in row if "\n" in cell)
    if len(row) == 1:
        return row[0].count(separator) >= row[0].count("\n") and not re.search(r"[,;] \w|\w \w+ \w+ \w+ \w", row[0])
    return any(len(re.findall(rf"{re.escape(separator)}\S", rest)) >= max(1, len(row) - 2) for rest in later_lines)


def _open_quote(row: int) -> TapeError:
    return TapeError(f"Row {row} opens a quotation mark that isn't closed, or has a cell of over 130,000 characters.")


def _likeliest_separator(sample: str) -> str:
    """The one that gives the best header over rows of the header's width. Ties go to the rarer sign."""

    def fit(separator: str) -> tuple[float, float]:
        rows: list[list[str]] = []
        with suppress(TapeError):
            rows.extend(islice(filter(any, _records(sample, separator)), _SAMPLE_ROWS))
        if not rows:
            return 0, 0
        scores = [header_score(row) for row in rows[:60]]
        if best := max(scores):
            start = scores.index(best)
            # R numbers its rows in a first column that has no place in the header.
            widths = [len(row) - (row[0] == str(number)) for number, row in enumerate(rows[start:])]
            share = max(each.count(len(rows[start])) for each in (widths, [*map(len, rows[start:])])) / len(widths)
            # Spaces split any sentence, so they must give a perfectly regular table, and not just follow commas.
            is_padding = 2 * sum(cell.endswith((",", ";", "|")) for cell in rows[start]) >= len(rows[start])
            return (0, 0) if separator == " " and (share < 1 or best < 2 or is_padding) else (best, share)
        width, rows_of_width = Counter(map(len, rows)).most_common(1)[0]
        return (1, round(rows_of_width / len(rows), 1)) if width > 1 and separator != " " else (0, 0)

    return max(SEPARATORS.values(), key=fit)
