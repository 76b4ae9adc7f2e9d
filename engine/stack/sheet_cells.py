"""A term sheet's text to rows of cells, and its cells to numbers."""

import csv
import io
import re
from collections.abc import Iterable
from typing import NamedTuple

from engine.core.errors import InputError
from engine.core.numbers import DecimalMark, Reading, read_number
from engine.tape.files.cells import is_missing, is_nil, text_of, without_invisibles

_MOST_CHARACTERS = 100_000
_FOOTNOTE = re.compile(r"(?<=[\d%a-z])\s*(?:[*†‡¹²³⁴]+|[(\[][1-9a-e][)\]])$", re.IGNORECASE)
_SPELLED_UNITS = {r"(?:millions?|mill?|mln|mio)\.?": "m", r"billions?|b": "bn", r"thousands?": "k"}
_WORD = re.compile(
    r"(?:[$€£] ?)?\d[\d.,']*(?: ?(?:%|bps?|k|mm?|mn|bn|million|billion)(?!\S)|(?!\S))|\S+ ?\+ ?\d\S*|\S+", re.IGNORECASE
)


class Row(NamedTuple):
    number: int
    cells: list[str]

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def rows_of(text: str) -> list[Row]:
    """The rows that hold anything. Cells are parted by tabs, semicolons, bars, commas or spaces."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError("That is too long for a term sheet. A tape of assets goes in under Collateral, Import.")
    text = re.sub(r"\r+\n?", "\n", without_invisibles(text))
    text = re.sub(r'\A"?sep=."?', "", text)
    lines = text.split("\n")
    filled = [line.strip() for line in lines if any(character.isdigit() for character in line)]
    signs = [sign for sign in "\t;|" if sign in text]
    # Between two digits, a comma may be the number's own.
    signs += [","] if 2 * sum(bool(re.search(r"(?<!\d),|,(?!\d)", line)) for line in filled) >= len(filled) else []
    separator = next((sign for sign in signs if _parts_numbers(text, sign)), None)
    if separator:
        table = _split(text, separator)
    elif all(map(is_number, filled)):
        table = [[line] for line in lines]
    elif all("  " in line for line in filled):
        table = [re.split(r" {2,}", line.strip()) for line in lines]
    else:
        table = [_words(line) for line in lines]
    rows = [Row(number, [text_of(cell) for cell in cells]) for number, cells in enumerate(table, 1)]
    for row in rows if separator in (",", None) else ():
        if any(re.fullmatch(r"00\d(\.\d+)?", cell) for cell in row.cells):
            raise InputError(f"In row {row.number}, thousands can't be told from columns. Copy the cells from Excel.")
    return [row for row in rows if any(cell.strip("-=_: ") for cell in row.cells)]


def _parts_numbers(text: str, separator: str) -> bool:
    return any(is_number(text_of(cell)) for row in _split(text, separator) for cell in row)


def _split(text: str, separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:  # The quotation marks are the cells' own.
        return [line.split(separator) for line in text.split("\n")]


def _words(line: str) -> list[str]:
    """A line of prose: all before the first number is the name. The 1 of "Class 1" is no number."""
    words = _WORD.findall(line)
    is_named = [False, *(word.lower() in ("class", "tranche") for word in words)]
    numbers = (place for place, word in enumerate(words) if is_number(word) and not is_named[place])
    first = next(numbers, len(words))
    return [" ".join(words[:first]), *words[first:]]


def reading(cell: str, mark: DecimalMark) -> Reading | None:
    plain = _FOOTNOTE.sub("", cell).lstrip("'").strip("[]")
    for spelled, unit in _SPELLED_UNITS.items():
        plain = re.sub(rf"(?<=\d)\s*(?:{spelled})$", unit, plain, flags=re.IGNORECASE)
    try:
        return read_number(plain, mark)
    except InputError:
        return None


def is_number(cell: str) -> bool:
    # 1B may be a billion, but is more likely a class.
    return not re.fullmatch(r"\dB", cell) and bool(reading(cell, ".") or reading(cell, ","))


def is_blank(cell: str) -> bool:
    return is_missing(cell) or is_nil(cell) or cell.lower() in ("remainder", "rest", "residual", "balance")


def decimal_mark(cells: Iterable[str], otherwise: DecimalMark = ".") -> DecimalMark:
    """The one by which more of the cells can be read."""
    lead = sum(bool(reading(cell, ".")) - bool(reading(cell, ",")) for cell in cells)
    return "." if lead > 0 else "," if lead < 0 else otherwise
