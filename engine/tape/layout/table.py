"""A sheet to a table of named columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest

from engine.core.text import counted, listed
from engine.tape.files.cells import Cell, Sheet, column_index, column_letter, folded, is_missing, rough_number, text_of
from engine.tape.layout.headers import Meaning, header_score, meanings
from engine.tape.layout.locating import find_header, headers_at, is_filled
from engine.tape.notes import Notes, quoted
from engine.tape.options import TapeError


@dataclass(frozen=True, eq=False)
class TapeColumn:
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
    is_aside: bool = False
    """Part of another table, beside the positions."""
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
class TapeTable:
    """The rows below the header that aren't empty."""

    sheet: Sheet
    header_row: int
    columns: list[TapeColumn]
    rows: Sequence[int]
    width: int
    """The number of cells in the header."""

    def keeping(self, indices: Sequence[int]) -> TapeTable:
        if len(indices) == len(self.rows):
            return self
        rows = [self.rows[i] for i in indices]
        columns = [replace(column, cells=[column.cells[i] for i in indices], rows=rows) for column in self.columns]
        return replace(self, columns=columns, rows=rows)


def find_table(sheet: Sheet, header_row: int | None, known: Collection[str], notes: Notes) -> TapeTable:
    """`known` are headers that the user has named."""
    if not any(map(is_filled, sheet.rows)):
        raise TapeError(f"The sheet {quoted(sheet.name)} is empty." if sheet.name else "The file is empty.")
    if header_row is None:
        header_row = find_header(sheet, {folded(name) for name in known})
    elif header_row > len(sheet.rows):
        raise TapeError(f"There is no row {header_row}; the last is {len(sheet.rows)}.", "--header-row N")
    headers, first, last = headers_at(sheet, header_row)
    if above := sum(map(is_filled, sheet.rows[: max(first - 1, 0)])):
        notes.add(f"The header is in row {header_row}; skipped {counted(above, 'row')} above it.")
    if last > first:
        notes.add(f"Rows {first} to {last} together are the header.")
    if not header_row:
        notes.add("There is no header row, so the columns go by their letters.")
    numbers = [number for number, row in enumerate(sheet.rows[last:], last + 1) if is_filled(row)]
    if not numbers:
        raise TapeError(f"There are no rows below the header in row {header_row}.", "--header-row N")
    if empty := numbers[-1] - last - len(numbers):
        notes.add(f"Skipped {counted(empty, 'empty row')}.")
    by_column = zip_longest(*(sheet.rows[number - 1] for number in numbers), fillvalue="")
    if _has_row_names(sheet, len(headers), numbers):
        headers = ["", *headers]
    repeats = Counter(headers)
    columns = []
    for index, (header, found) in enumerate(zip_longest(headers, by_column)):
        cells = [cell.strip() if type(cell) is str else cell for cell in found or [""] * len(numbers)]
        if header or cells.count("") < len(cells):
            letter = column_letter(index)
            name = f"{header} ({letter})" if repeats[header] > 1 and header else header or f"Column {letter}"
            columns.append(TapeColumn(name, header or "", letter, cells, numbers, sheet))
    return _with_sides_set_apart(TapeTable(sheet, header_row, columns, numbers, len(headers)), known, notes)


def _has_row_names(sheet: Sheet, width: int, numbers: list[int]) -> bool:
    """R numbers its rows in a first column that has no place in the header."""
    rows = (sheet.rows[number - 1] for number in numbers)
    return width > 0 and all(len(row) == width + 1 and row[0] == str(n) and row[-1] for n, row in enumerate(rows, 1))


def _with_sides_set_apart(table: TapeTable, known: Collection[str], notes: Notes) -> TapeTable:
    """Past an empty column the positions may go on, or there may be a rating scale, a summary or some settings."""
    blocks: list[list[TapeColumn]] = []
    for column in table.columns:
        if not blocks or column_index(column.letter) > column_index(blocks[-1][-1].letter) + 1:
            blocks.append([])
        blocks[-1].append(column)
    if len(blocks) < 2 or not table.header_row:
        return table

    def length(block: list[TapeColumn]) -> int:
        return max((i + 1 for column in block for i, cell in enumerate(column.cells) if cell != ""), default=0)

    main = next((block for block in blocks if header_score([column.header for column in block]) >= 2), blocks[0])
    fields = {meanings(column.header)[0].field for column in main} & {"name", "rating", "sector"}
    rows, wanted = length(main), {folded(name) for name in known}

    def is_aside(block: list[TapeColumn]) -> bool:
        if block is main or len(block) < 2 or any({folded(c.name), folded(c.letter)} & wanted for c in block):
            return False
        key, labels = meanings(block[0].header)[0], [cell for cell in block[0].cells if cell != ""]
        has_own_key = key.field in fields and not key.agency and len(set(labels)) == len(labels)
        is_copy = any(column.cells == block[0].cells for column in main)
        # The positions' own total may stand in the main block alone.
        return (has_own_key and not is_copy) or length(block) < min(0.75 * rows, rows - 3) or length(block) > rows + 3

    aside = [column for block in blocks if is_aside(block) for column in block]
    if not aside:
        return table
    notes.warn(f"The columns {listed(c.letter for c in aside)} look like another table, so they are left out.")
    own = [column.cells for column in table.columns if column not in aside]
    table = replace(table, columns=[replace(column, is_aside=column in aside) for column in table.columns])
    return table.keeping([index for index, cells in enumerate(zip(*own, strict=True)) if cells.count("") < len(cells)])


def find_column(columns: Sequence[TapeColumn], wanted: str, fix: str) -> TapeColumn:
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
