"""Where a macro scenario's table is in a file, and which of its columns are read."""

import re
from typing import NamedTuple

from engine.core.text import listed
from engine.tape.files.cells import Cell, Sheet, column_letter, text_of
from engine.tape.files.source import TapeFile
from engine.tape.notes import Notes, quoted
from engine.tape.options import Layout, TapeError

_HEADER_ROWS = 60
# A header is the first of these that it matches.
_HEADERS = {
    "": r"\b(change|chg|delta|growth|mortgage|libor|sofr)\b",
    "scenario": r"^(supervisory )?scenario( name| id)?$|^name$",
    "date": r"^((observation|as of|scenario|year) )?(date|quarter|qtr|period)( end(ing)?| date)?$",
    "year": r"^year$",
    "unemployment": r"\b(unemp\w*|jobless|unrate)\b|^ur$",
    "spread": r"\bbbb\b.*\bspread\b|\bspread\b.*\bbbb\b|^(credit )?spread( bps?)?$",
    "bbb": r"\bbbb\b",
    "long": r"\b(10|ten) (y|yr|years?)\b|\btreasury 10$",
    "base_rate": r"\b(3|three) (m|mo|mth|months?)\b|\b(short|base) rate\b|\bt bill",
}
_NEEDED = {
    "date": "Date",
    "unemployment": "Unemployment rate",
    "bbb": "BBB corporate yield",
    "long": "10-year Treasury yield",
}


class MacroTable(NamedTuple):
    """`columns` are by their keys in `_HEADERS`, and `rows` by their numbers in the file."""

    sheet: Sheet
    header: list[Cell]
    columns: dict[str, int]
    rows: dict[int, list[Cell]]

    def cell(self, row: int, key: str) -> Cell:
        cells, column = self.rows[row], self.columns.get(key)
        return cells[column] if column is not None and column < len(cells) else ""

    def label(self, key: str) -> str:
        return quoted(text_of(self.header[self.columns[key]]))


def macro_table(file: TapeFile, notes: Notes) -> MacroTable:
    sheets = _sheets(file, notes)
    headers = [(sheet, *_header(sheet)) for sheet in sheets]
    whole = [each for each in headers if not _lacking(each[2])]
    whole = [each for each in whole if not each[0].hidden] or whole
    if not whole:
        raise _no_table(sheets, min((_lacking(found) for *_, found in headers), key=len))
    if len(whole) > 1:
        names = listed(quoted(sheet.name) for sheet, *_ in whole)
        raise TapeError(f"The sheets {names} each hold a table. Keep one scenario to a file.")
    ((sheet, place, found),) = whole
    if {"bbb", "long"} <= found.keys():
        found.pop("spread", None)
    header = sheet.rows[place]
    for columns in found.values():
        if len(columns) > 1:
            named = listed(f"{column_letter(column)} {quoted(header[column])}" for column in columns)
            raise TapeError(f"Columns {named} seem to hold the same thing. Keep only one.")
    rows = {number: row for number, row in enumerate(sheet.rows[place + 1 :], place + 2) if row != header}
    return MacroTable(sheet, header, {key: column for key, (column,) in found.items()}, rows)


def _sheets(file: TapeFile, notes: Notes) -> list[Sheet]:
    """The separator is guessed from a tape's headers, which these are not, so each is tried until they all show."""
    tried: list[Sheet] = []
    faults = []
    for separator in (None, "comma", "semicolon", "tab", "bar"):
        try:
            sheets = file.sheets(Layout(separator=separator), notes)
        except TapeError as fault:
            faults.append(fault)
            continue
        if any(not _lacking(_header(sheet)[1]) for sheet in sheets):
            return sheets
        tried += sheets
    if faults and not any(len(_header(sheet)[1]) > 1 for sheet in tried):
        raise faults[0]
    return tried


def _header(sheet: Sheet) -> tuple[int, dict[str, list[int]]]:
    """The row that names the most columns, and those that each key could be."""
    rows = enumerate(map(_columns, sheet.rows[:_HEADER_ROWS]))
    return max(rows, key=lambda row: len(row[1]), default=(0, {}))


def _columns(row: list[Cell]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for column, cell in enumerate(row):
        words = " ".join(re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text_of(cell)).lower()))
        if key := next((key for key, pattern in _HEADERS.items() if re.search(pattern, words)), ""):
            found.setdefault(key, []).append(column)
    return found


def _lacking(found: dict[str, list[int]]) -> list[str]:
    given = {*found, *(("bbb", "long") if "spread" in found else ())}
    return [header for key, header in _NEEDED.items() if key not in given]


def _no_table(sheets: list[Sheet], lacking: list[str]) -> TapeError:
    cells = (text_of(cell).lower() for sheet in sheets for row in sheet.rows[:_HEADER_ROWS] for cell in row)
    if any("euro area" in cell for cell in cells):
        return TapeError("This is the Fed's international table, which has no unemployment. Use the domestic one.")
    return TapeError(
        f"No column was found for {listed(map(quoted, lacking))}. A scenario has a row for each quarter, under headers "
        "like those of the Fed's domestic table."
    )
