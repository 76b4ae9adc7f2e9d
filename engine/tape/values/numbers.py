"""A column's cells to numbers: first the decimal mark, then the unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from engine.core.arrays import Bools, Floats
from engine.core.errors import InputError
from engine.core.numbers import DecimalMark, read_number
from engine.tape.files.cells import Cell, Percent, is_missing, rough_number, text_of
from engine.tape.layout.table import TapeColumn
from engine.tape.notes import Notes, quoted
from engine.tape.options import TapeError

_EITHER_WAY = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")
_BATCH = 500
_OTHER_MARK = {".": ",", ",": "."}
_USUAL_LINES = {
    mark: re.compile(
        rf"(?:(?:[$€£]?(?:\d{{1,20}}|[1-9]\d{{0,2}}(?:[{group}]\d{{3}}){{1,6}})"
        rf"(?:[{mark}]\d{{1,20}})?[ \u00a0]?[%€]?)?\n)*+",
        re.ASCII,
    )
    for mark, group in _OTHER_MARK.items()
}
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Numbers:
    """A column as written. Blank and unreadable cells are NaN."""

    values: Floats
    has_unit: Bools
    """Cells such as 2% or 1.5m, whose own unit has been applied."""
    unreadable: Bools


def parse_cells(cells: Sequence[Cell], mark: DecimalMark) -> Numbers:
    numbers = Numbers(np.full(len(cells), np.nan), np.zeros(len(cells), bool), np.zeros(len(cells), bool))
    for start in range(0, len(cells), _BATCH):
        span = slice(start, start + _BATCH)
        if batch := _parse_at_once(cells[span], mark):
            numbers.values[span], numbers.has_unit[span] = batch
            continue
        for index, cell in enumerate(cells[span], start):
            try:
                numbers.values[index], numbers.has_unit[index] = _parse_cell(cell, mark)
            except InputError:
                numbers.unreadable[index] = not is_missing(cell)
    return numbers


def _parse_cell(cell: Cell, mark: DecimalMark) -> tuple[float, bool]:
    if not isinstance(cell, str):
        return cell, isinstance(cell, Percent)
    if not cell:
        return np.nan, False
    # An apostrophe or ="…" in front is how a number is kept from a spreadsheet's own parser.
    value, unit = read_number(text_of(cell).lstrip("'") if cell[0] in "'=" else cell, mark)
    return value, unit != ""


def _parse_at_once(cells: Sequence[Any], mark: DecimalMark) -> tuple[Sequence[float], Sequence[bool]] | None:
    """Ten times quicker than cell by cell, where all cells are numbers or have the usual form."""
    if str not in (types := set(map(type, cells))):
        return cells, [type(cell) is Percent for cell in cells]
    text = "\n".join(cells) + "\n" if len(types) == 1 else ""
    if text.count("\n") != len(cells) or not _USUAL_LINES[mark].fullmatch(text):
        return None
    for sign in "$€£ \u00a0" + _OTHER_MARK[mark]:
        text = text.replace(sign, "")
    lines = text.replace(mark, ".").replace("%", "e-2").splitlines()
    return [float(line or "nan") for line in lines], [cell.endswith("%") for cell in cells]


class NumberReader:
    """Reads the columns of one file. A column that doesn't show its decimal mark takes that of the `used` others."""

    def __init__(self, used: Sequence[TapeColumn], others: Sequence[TapeColumn], mark: DecimalMark | None) -> None:
        self._used, self._others, self._given = used, others, mark

    def read(self, column: TapeColumn, notes: Notes, *, is_amount: bool = False) -> Numbers:
        mark = self.mark(column, notes, is_amount=is_amount)
        numbers = parse_cells(column.cells, mark)
        if column.matches is not None:  # Only the second file's matched rows must be numbers.
            numbers.unreadable[np.setdiff1d(np.arange(len(column.cells)), column.matches)] = False
        if numbers.unreadable.any():
            index = int(numbers.unreadable.argmax())
            cell = column.cells[index]
            if rough_number(cell) is None:
                fix = f"--skip-rows {column.rows[index]}" if not column.file else ""
                raise TapeError(f"{column.place(index)}: {quoted(cell)} is not a number. Correct or skip the row.", fix)
            raise TapeError(
                f"{column.place(index)}: {quoted(cell)} doesn't go with the decimal {_MARK_NAMES[mark]} that "
                f"{'you chose' if self._given else 'the rest of the column has'}. Correct it."
            )
        if mark == "," and any(isinstance(cell, str) and "," in cell for cell in column.sample):
            notes.add(f"Numbers{' in ' + column.file if column.file else ''} have a decimal comma.")
        return numbers

    def mark(self, column: TapeColumn, notes: Notes, *, is_amount: bool) -> DecimalMark:
        if mark := self._given or _shown_mark([column]):
            return mark
        doubtful = [i for i, cell in enumerate(column.cells) if isinstance(cell, str) and _EITHER_WAY.fullmatch(cell)]
        if not doubtful:
            return "."
        example = str(column.cells[doubtful[0]])
        sign: DecimalMark = "," if "," in example else "."
        mark = _shown_mark(self._used)
        if mark is None and (column.sheet.separator == "," or not is_amount):
            mark = "." if is_amount else sign
        is_sure = mark is not None
        mark = mark or _shown_mark([other for other in self._others if other.sample_numbers])
        if mark is None:
            if not _reads_as_thousands(column.cells):
                raise TapeError(
                    f"{column.place(doubtful[0])}: in {quoted(example)} the {_MARK_NAMES[sign]} may mark decimals or "
                    "thousands, and no other cell settles it. Choose the decimal mark.",
                    "--decimal point or --decimal comma",
                )
            mark = "." if sign == "," else ","
        if not is_sure or mark != sign:
            value = read_number(example, mark).value if rough_number(example) is not None else 0
            notes.add(f"In {column.label}, {quoted(example)} is read as {value:.10g}.", warn=not is_sure)
        return mark


def _reads_as_thousands(cells: Sequence[Cell]) -> bool:
    """Whether amounts such as 1,250 can be taken for thousands, beside the amounts that have no mark."""
    doubtful = [cell for cell in cells if isinstance(cell, str) and _EITHER_WAY.fullmatch(cell)]
    plain = [abs(number) for cell in set(cells) - set(doubtful) if (number := rough_number(cell))]
    # If every amount is written so, a wrong guess changes only the total, not the pool's make-up.
    if not plain or all(re.search(r"[.,]000\D*$", cell) for cell in doubtful):
        return True
    # A format that shows 750 without decimals would drop the last zero of 1.250, and would seldom show just three.
    return max(plain) < 1000 and (len(doubtful) > 3 or any(re.search(r"0\D*$", cell) for cell in doubtful))


def _shown_mark(columns: Sequence[TapeColumn]) -> DecimalMark | None:
    """The decimal mark of most cells that can be read in only one way."""
    votes: Counter[DecimalMark] = Counter()
    for column in columns:
        marked = (cell for cell in column.cells if isinstance(cell, str) and ("." in cell or "," in cell))
        telling = list(islice((cell for cell in marked if not _EITHER_WAY.fullmatch(cell)), 200))
        by_point, by_comma = parse_cells(telling, ".").unreadable, parse_cells(telling, ",").unreadable
        votes["."] += int((by_comma & ~by_point).sum())
        votes[","] += int((by_point & ~by_comma).sum())
    return votes.most_common(1)[0][0] if votes.total() else None
