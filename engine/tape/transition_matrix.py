"""The user's own one-year transition matrix, pasted or in a file."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.text import listed
from engine.ratings.symbols import symbol_of
from engine.ratings.transitions import CCC, DEFAULT, GRADES
from engine.tape.files.cells import Cell, Percent, folded, is_nil, is_unrated, rough_number, text_of
from engine.tape.files.source import TapeFile
from engine.tape.notes import Notes, percent, quoted
from engine.tape.options import SEPARATORS, Layout, TapeError

_MOST_BYTES = 500_000
_FEWEST_CELLS = 5  # A row with fewer numbers or ratings is a title or a footnote.
_ROUNDING = 0.015
_MOST_WITHDRAWN = 0.3
_ENDS = (*GRADES, "D")
_SPELLINGS = {
    "BBB": "baa",
    "BB": "ba",
    "CCC": r"(ccc|caa)(([-–/_]|to)c{1,2}|(&|and|or)(below|lower))|caa",
    "CC": r"(ca|cc)([-–/_]c)?|c",
    "D": r"s?d|d/sd|sd/d|def|default(s|ed)?",
    "NR": "withdrawals?",
    "Total": "total|sum",
}
_LAYOUT = "Give a row for each of AAA, AA, A, BBB, BB, B and CCC, and a column for each of those and for default."
_TRANSPOSED = "The matrix looks transposed. Each row must be a grade at the start of the year, and add up to 100%."


class ReadMatrix(NamedTuple):
    """`matrix` is as `migration.matrix` takes it. `notes` say what was assumed."""

    matrix: list[list[float]]
    notes: list[str]


class _Line(NamedTuple):
    number: int
    label: str
    cells: list[Cell]


def read_matrix(source: str | bytes) -> ReadMatrix:
    """From pasted text or a file's content, in percent or fractions. What can't be told for sure is refused."""
    rows = _rows(source.encode(errors="replace") if isinstance(source, str) else source)
    notes: list[str] = []
    lines = [line for number, row in enumerate(rows, 1) if (line := _line(number, row))]
    heading = next(filter(None, map(_heading, rows[: lines[0].number - 1])), [])
    is_labelled = any(line.label for line in lines)
    starts = [_state(line.label, line.number) for line in lines] if is_labelled else [*_ENDS, "NR"][: len(lines)]
    if len(lines) > len(starts):
        raise InputError(f"The matrix has {len(lines)} rows of numbers. {_LAYOUT}")
    values, has_blanks = _fractions(lines)
    _check_direction(values, starts)
    ends = heading or _usual_ends(values, notes)
    if len(ends) != values.shape[1]:
        raise InputError(f"The heading names {len(ends)} columns, but the rows have {values.shape[1]} numbers.")
    _check_complete(starts, GRADES, "row")
    _check_complete(ends, _ENDS, "column")
    values, states = values[[starts.index(grade) for grade in GRADES]], np.array(ends)
    may_fall_short = bool(heading) and "NR" not in ends and not has_blanks
    notes += _check_totals(values[:, states != "Total"].sum(axis=1), may_fall_short)
    if "NR" in ends:
        notes.append("Withdrawn ratings are left out, and each row is scaled up to 100%.")
    if "CC" in ends:
        notes.append("A move to Ca (CC) or C counts as a default, as everywhere in TrancheLab.")
    matrix = values @ (np.where(states == "CC", "D", states)[:, None] == np.array(_ENDS))
    if not (heading and is_labelled):
        _check_order(matrix)
        notes.append("Where labels are missing, the grades are taken to run from AAA down.")
    if matrix.diagonal().mean() < 0.6:
        notes.append("Few names keep their grade: check that the matrix is for one year.")
    return ReadMatrix(matrix.round(12).tolist(), notes)


def write_matrix(matrix: Floats) -> str:
    rows = ([grade, *(f"{100 * chance:.3f}%" for chance in row)] for grade, row in zip(GRADES, matrix, strict=True))
    return "\n".join(map("\t".join, [["From", *_ENDS], *rows]))


def _rows(data: bytes) -> list[list[Cell]]:
    """Of the one sheet with a table of numbers, under the separator that gives the most of them."""
    if len(data) > _MOST_BYTES:
        raise InputError(f"A file with a transition matrix can have at most {_MOST_BYTES // 1000} kB.")

    def numbers(rows: list[list[Cell]]) -> int:
        counts = (sum(map(_is_number, row)) for row in rows)
        return sum(count for count in counts if count >= _FEWEST_CELLS)

    readings, faults = [], []
    for separator in SEPARATORS:
        try:
            sheets = TapeFile("", data).sheets(Layout.from_dict({"separator": separator}), Notes())
        except TapeError as fault:
            faults.append(fault)
        else:
            readings.append([sheet for sheet in sheets if not sheet.hidden and numbers(sheet.rows)])
    if not readings:
        raise faults[0]
    sheets = max(readings, key=lambda reading: sum(numbers(sheet.rows) for sheet in reading))
    if len(sheets) > 1:
        raise InputError(f"{len(sheets)} sheets hold tables of numbers. Copy the matrix's cells and paste them.")
    if not sheets:
        raise InputError(f"No table of numbers was found. {_LAYOUT}")
    return sheets[0].rows


def _is_number(cell: Cell) -> bool:
    return is_nil(text_of(cell)) or rough_number(text_of(cell)) is not None


def _known(label: str) -> str | None:
    if is_unrated(label):
        return "NR"
    for plain in (folded(re.sub(r"\(%\)|[%*:']", "", label)), folded(symbol_of(label) or "")):
        spelt = (state for state, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain))
        if state := plain.upper() if plain.upper() in GRADES else next(spelt, None):
            return state
    return None


def _state(label: str, row: int | None = None) -> str:
    if state := _known(label):
        return state
    if symbol_of(label):
        raise InputError(f"{quoted(label)} is a notch, and the matrix must be by letter grade. {_LAYOUT}")
    fault = f"{quoted(label)} is not a grade, default or NR." if label else "there is no grade before the numbers."
    raise InputError(f"{f'Row {row}' if row else 'The heading'}: {fault} {_LAYOUT}")


def _is_label(cell: Cell) -> bool:
    return bool(_known(text_of(cell)) or symbol_of(text_of(cell)))


def _heading(row: list[Cell]) -> list[str]:
    """What stands before the first grade is the corner's title."""
    places = [place for place, cell in enumerate(row) if _is_label(cell)]
    labels = map(text_of, row[places[0] :]) if len(places) >= _FEWEST_CELLS else ()
    return [_state(label) for label in labels if label]


def _line(number: int, row: list[Cell]) -> _Line | None:
    """A row of the matrix, parted into its label and what follows that."""
    texts, count = [text_of(cell) for cell in row], sum(map(_is_number, row))
    place = next((place for place, text in enumerate(texts[:3]) if _is_label(text)), None)
    if place is not None and count and (count >= _FEWEST_CELLS or all(_is_number(t) for t in texts[place + 1 :] if t)):
        return None if _known(texts[place]) == "Total" else _Line(number, texts[place], row[place + 1 :])
    if count < _FEWEST_CELLS:
        return None
    first = next(place for place, text in enumerate(texts) if _is_number(text))
    return _Line(number, " ".join(texts[:first]).strip(), row[first:] if any(texts[:first]) else row)


def _fractions(lines: list[_Line]) -> tuple[Floats, bool]:
    """The numbers, and whether any was blank and so 0. Those without a sign are percent if the rows then add up."""
    used = sorted({place for line in lines for place, cell in enumerate(line.cells) if text_of(cell)})
    values, is_bare = np.zeros((len(lines), len(used))), np.zeros((len(lines), len(used)), dtype=bool)
    for row, line in enumerate(lines):
        if len(line.cells) <= used[-1]:
            raise InputError(
                f"Row {line.number} has fewer numbers than another. Write 0 for a move that never happens."
            )
        for column, cell in enumerate(line.cells[place] for place in used):
            text = text_of(cell)
            value = rough_number(text.lstrip("'"), large=False) if text and not is_nil(text) else 0.0
            if value is None or value < 0:
                raise InputError(f"Row {line.number}: {quoted(text)} is not a chance from 0 to 100%.")
            values[row, column] = value
            is_bare[row, column] = not (isinstance(cell, Percent) or re.search("%|bp", text))
    if np.median(values.sum(axis=1)) > 10:
        values[is_bare] /= 100
    return values, not all(text_of(line.cells[place]) for line in lines for place in used)


def _check_direction(values: Floats, starts: list[str]) -> None:
    """Nothing leaves default. So a row of that name that looks like any other is really a column."""
    if "D" in starts and np.count_nonzero(values[starts.index("D"), :DEFAULT]) > 1:
        if values[starts.index("D"), :DEFAULT].sum() < 1 - _ROUNDING:
            raise InputError(_TRANSPOSED)
        raise InputError(f"The row for default leads back to other grades, which is not modelled. {_LAYOUT}")


def _usual_ends(values: Floats, notes: list[str]) -> list[str]:
    """S&P prints default before NR, and Moody's after. Good grades are withdrawn far more often than they default."""
    if values.shape[1] == len(_ENDS):
        return list(_ENDS)
    if values.shape[1] != len(_ENDS) + 1:
        raise InputError(f"The rows have {values.shape[1]} numbers each. {_LAYOUT}")
    rarer, commoner = np.sort(last := values[:3, DEFAULT:].mean(axis=0))
    if not max(5 * rarer, 0.005) < commoner < _MOST_WITHDRAWN:
        raise InputError("The last two columns can't be told apart. Add a heading that names each, such as D and NR.")
    notes.append(f"Column {DEFAULT + 1 + last.argmin()} is taken to be default.")
    return [*GRADES, *(("D", "NR") if last[0] < last[1] else ("NR", "D"))]


def _check_complete(states: list[str], wanted: tuple[str, ...], noun: str) -> None:
    counts = Counter(states)
    if repeated := [state for state in wanted if counts[state] > 1]:
        raise InputError(f"There is more than one {noun} for {repeated[0]}. Give a single matrix, for one year.")
    if missing := ["default" if state == "D" else state for state in wanted if not counts[state]]:
        raise InputError(f"The matrix has no {noun} for {listed(missing)}. {_LAYOUT}")


def _check_totals(totals: Floats, may_fall_short: bool) -> list[str]:
    """Where every row falls short, a column of withdrawn ratings was left out. Where only some do, it is a slip."""
    if may_fall_short and ((totals > 1 - _MOST_WITHDRAWN) & (totals < 0.995)).all():
        low, high = percent(totals.min()), percent(totals.max())
        return [f"The rows add up to between {low} and {high}. The rest is taken as withdrawn, and left out."]
    for grade, total in zip(GRADES, totals, strict=True):
        if abs(total - 1) > _ROUNDING:
            raise InputError(
                f"The row of {grade} adds up to {percent(total)}, not 100%. Check its numbers, that rows are the "
                "grades at the start of the year, and that a heading names every column."
            )
    return []


def _check_order(matrix: Floats) -> None:
    if (matrix[:CCC].argmax(axis=1) != np.arange(CCC)).any() or matrix[0, DEFAULT] > matrix[CCC, DEFAULT]:
        raise InputError("The grades don't seem to run from AAA down to default. Label the rows and the columns.")
