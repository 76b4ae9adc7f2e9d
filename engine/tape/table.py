"""A file to a table: choose the sheet, find the header and name the columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest

from engine.tape.cells import Cell, Sheet, column_letter, folded, is_missing, ratings_in, rough_number, text_of
from engine.tape.headers import Meaning, header_score, is_unit_label, meanings
from engine.tape.notes import Notes, counted, listed, quoted
from engine.tape.options import TapeError

_ROWS_SEARCHED = 100


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    """Unique in its table."""
    header: str
    letter: str
    cells: Sequence[Cell]
    rows: Sequence[int]
    """The row number of each cell."""
    sheet: Sheet
    file: str = ""
    """The name of the second file, if the column comes from there."""
    matches: Sequence[int] | None = None
    """For a column of the second file: which cell belongs to each row of the tape, or -1."""

    def meaning(self, field: str) -> Meaning:
        found = meanings(self.header)
        return next((meaning for meaning in found if meaning.field == field), found[0])

    @property
    def title(self) -> str:
        return quoted(self.header) if self.header else self.letter

    @property
    def label(self) -> str:
        return f"column {self.title}" + (f" of {self.file}" if self.file else "")

    def place(self, index: int) -> str:
        return f"Row {self.rows[index]}, {self.label}"

    @cached_property
    def sample(self) -> list[Cell]:
        """Some of the cells that hold a value."""
        step = max(1, len(self.cells) // 200)
        spread_out = [cell for cell in self.cells[::step] if not is_missing(cell)]
        return spread_out or list(islice((cell for cell in filter(None, self.cells) if not is_missing(cell)), 200))

    @cached_property
    def sample_numbers(self) -> list[float]:
        """Empty unless the column mostly holds numbers."""
        numbers = [number for number in map(rough_number, self.sample) if number is not None]
        return numbers if 2 * len(numbers) >= len(self.sample) else []

    def aligned_cells(self) -> Sequence[Cell]:
        """One cell for each row of the tape."""
        return self.cells if self.matches is None else [self.cells[i] if i >= 0 else "" for i in self.matches]


@dataclass(frozen=True)
class Table:
    """The rows below the header that aren't empty."""

    sheet: Sheet
    header_row: int
    columns: list[Column]
    rows: Sequence[int]

    def keeping(self, indices: Sequence[int]) -> Table:
        if len(indices) == len(self.rows):
            return self
        rows = [self.rows[i] for i in indices]
        columns = [replace(column, cells=[column.cells[i] for i in indices], rows=rows) for column in self.columns]
        return replace(self, columns=columns, rows=rows)


def choose_sheet(sheets: list[Sheet], wanted: str | None, notes: Notes, flag: str = "--sheet") -> Sheet:
    names = listed((quoted(sheet.name) for sheet in sheets), 12)
    if wanted is not None:
        if not sheets[0].name:
            raise TapeError(f"The file is text, so it has no sheet {quoted(wanted)}.")
        found = [s for s in sheets if s.name == wanted] or [s for s in sheets if folded(s.name) == folded(wanted)]
        if not found:
            raise TapeError(f"There is no sheet {quoted(wanted)}. The workbook has {names}.", f"{flag} NAME")
        chosen = found[0]
    else:
        filled = [sheet for sheet in sheets if any(map(any, sheet.rows))] or sheets[:1]
        shown = [sheet for sheet in filled if not sheet.hidden] or filled
        scores = [_tape_score(sheet) for sheet in shown]
        best = [sheet for sheet, score in zip(shown, scores, strict=True) if score == max(scores)]
        if len(best) > 1:
            rivals = listed(quoted(sheet.name) for sheet in best)
            raise TapeError(f"The sheets {rivals} could each be the one to read. Choose a sheet.", f"{flag} NAME")
        chosen = best[0]
        pairs = zip(shown, scores, strict=True)
        if rivals := listed(quoted(s.name) for s, score in pairs if score[0] >= 3 and s is not chosen):
            notes.warn(f"Only the sheet {quoted(chosen.name)} was read, but {rivals} may hold positions too.")
    if len(sheets) > 1:
        notes.add(f"Read the sheet {quoted(chosen.name)}, of {names}.")
    for remark in chosen.remarks:
        notes.add(remark)
    return chosen


def _tape_score(sheet: Sheet) -> tuple[int, int, int]:
    """Which of the essentials the sheet has, how many other fields, and roughly how many rows."""
    header = _find_header(sheet, ())
    labels = sheet.rows[header - 1] if header else []
    fields = {meanings(text_of(label))[0].field for label in labels}
    essentials = ({"name", "id"}, {"notional"}, {"pd", "rating", "spread"})
    found = sum(bool(fields & essential) for essential in essentials)
    extras = len(fields & {"lgd", "recovery", "sector", "rho"})
    return found, extras, 0 if found else sum(map(any, sheet.rows))


def find_table(sheet: Sheet, header_row: int | None, known: Collection[str], notes: Notes) -> Table:
    """`known` are headers that the user has named."""
    if not any(map(_is_filled, sheet.rows)):
        raise TapeError(f"The sheet {quoted(sheet.name)} is empty." if sheet.name else "The file is empty.")
    if header_row is None:
        header_row = _find_header(sheet, {folded(name) for name in known})
    elif header_row > len(sheet.rows):
        raise TapeError(f"There is no row {header_row}; the last is {len(sheet.rows)}.", "--header-row N")
    headers, first, last = _headers(sheet, header_row)
    if above := sum(map(_is_filled, sheet.rows[: max(first - 1, 0)])):
        notes.add(f"The header is in row {header_row}; skipped {counted(above, 'row')} above it.")
    if last > first:
        notes.add(f"Rows {first} to {last} together are the header.")
    if not header_row:
        notes.add("There is no header row, so the columns go by their letters.")
    numbers = [number for number, row in enumerate(sheet.rows[last:], last + 1) if _is_filled(row)]
    if not numbers:
        raise TapeError(f"There are no rows below the header in row {header_row}.", "--header-row N")
    if empty := numbers[-1] - last - len(numbers):
        notes.add(f"Skipped {counted(empty, 'empty row')}.")
    by_column = zip_longest(*(sheet.rows[number - 1] for number in numbers), fillvalue="")
    repeats = Counter(headers)
    columns = []
    for index, (header, found) in enumerate(zip_longest(headers, by_column)):
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in found or [""] * len(numbers)]
        if header or cells.count("") < len(cells):
            letter = column_letter(index)
            name = f"{header} ({letter})" if repeats[header] > 1 and header else header or f"Column {letter}"
            columns.append(Column(name, header or "", letter, cells, numbers, sheet))
    return Table(sheet, header_row, columns, numbers)


def _is_filled(row: Sequence[Cell]) -> bool:
    return any(not isinstance(cell, str) or cell.strip() for cell in row)


def _labels(row: Sequence[Cell]) -> list[str]:
    return [text_of(cell) for cell in row]


def _values_in(labels: Sequence[str]) -> int:
    return sum(rough_number(label) is not None or bool(ratings_in(label)) for label in labels if label)


def _find_header(sheet: Sheet, known: Collection[str]) -> int:
    """The row that names most fields. Failing that, the first of full width, if it holds only words."""
    filled = ((number, _labels(row)) for number, row in enumerate(sheet.rows, 1) if _is_filled(row))
    top = dict(islice(filled, _ROWS_SEARCHED))
    widths = {number: sum(map(bool, labels)) for number, labels in top.items()}
    if not top:
        return 0
    usual = Counter(widths.values()).most_common(1)[0][0]

    def score(number: int) -> float:
        labels = top[number]
        points = header_score(labels) + sum(len(label) > 2 and folded(label) in known for label in labels)
        # One familiar word proves little in a title, or among values: a borrower may well be in "Industry".
        is_weak = points < 2 and (2 * widths[number] < usual or _values_in(labels))
        return 0 if is_weak or not points else points - min(_values_in(labels), 3) / 4

    best = max(top, key=score)
    first = next(number for number in top if widths[number] >= usual)
    if score(best) >= (1.25 if best > first and _values_in(top[first]) else 0.25):
        return best
    return 0 if 2 * _values_in(top[first]) >= widths[first] or any(map(rough_number, top[first])) else first


def _headers(sheet: Sheet, row: int) -> tuple[list[str], int, int]:
    """The headers, and their first and last row: they may have group names above, and units or more words below."""
    if not row:
        return [], 0, 0
    headers, first, last = _labels(sheet.rows[row - 1]), row, row
    above = _labels(sheet.rows[row - 2]) if row > 1 else []
    names_groups = sum(map(bool, above)) >= 2 and not _values_in(above) and not any(":" in label for label in above)
    if names_groups and (grouped := _under_groups(headers, above)) != headers:
        headers, first = grouped, row - 1
    below = _labels(sheet.rows[row]) if row < len(sheet.rows) - 1 else []
    if _continues_header(headers, below):
        pairs = zip_longest(_spread_right(headers, below), below, fillvalue="")
        headers = [top if low == top or is_missing(low) else f"{top} {low}".strip() for top, low in pairs]
        last = row + 1
    return headers, first, last


def _continues_header(headers: list[str], below: list[str]) -> bool:
    labels = [label for label in below if label]
    if not labels or below == headers or _values_in(labels):
        return False
    if all(map(is_unit_label, labels)):
        return labels[0].casefold() != "total"
    return len(labels) > 1 and all(is_unit_label(label) or meanings(label)[0].field for label in labels)


def _spread_right(groups: list[str], members: list[str]) -> list[str]:
    """A group's name stands over its first member only."""
    spread: list[str] = []
    for group, member in zip_longest(groups, members, fillvalue=""):
        spread.append(group or (spread[-1] if spread and member else ""))
    return spread


def _under_groups(headers: list[str], above: list[str]) -> list[str]:
    """Take in the word above a header where that tells more: "Moody's" over "Rating", or "PD" over "5Y"."""
    repeats = Counter(headers)

    def joined(header: str, group: str) -> str:
        both = f"{group} {header}".strip()
        alone, together = meanings(header)[0], meanings(both)[0]
        if not header or (repeats[header] > 1 and group != header):
            return both
        says_more = (together.field, together.agency, together.years) != (alone.field, alone.agency, alone.years)
        is_listed = header_score([both]) == 1
        return both if is_listed and says_more and group != header else header

    return [joined(*pair) for pair in zip_longest(headers, _spread_right(above, headers), fillvalue="")]


def find_column(columns: Sequence[Column], wanted: str, fix: str) -> Column:
    """The column with this name, or failing that with this letter or number."""
    key = folded(text_of(wanted))
    letter = column_letter(int(key) - 1) if key.isdecimal() and 0 < len(key) < 5 and int(key) else key.upper()
    found = (
        [column for column in columns if column.name == wanted]
        or [column for column in columns if key in (folded(column.name), folded(column.header))]
        or [column for column in columns if column.letter == letter and not column.file]
    )
    if not found:
        names = listed((quoted(column.name) for column in columns), 30)
        raise TapeError(f"There is no column {quoted(wanted)}. The columns are {names}.", fix)
    if len(found) > 1:
        raise TapeError(f"{quoted(wanted)} could be {listed(quoted(c.name) for c in found)}. Choose one.", fix)
    return found[0]
