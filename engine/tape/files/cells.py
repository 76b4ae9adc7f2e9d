"""Cells and sheets as they come out of a file, before anything is known of their meaning."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from engine.core.errors import InputError
from engine.core.limits import MAX_ROWS, MAX_TEXT_LENGTH
from engine.core.numbers import parse_number
from engine.ratings.symbols import symbol_of
from engine.tape.options import TapeError

Cell = str | float

MAX_CELLS = 20_000_000
MAX_COLUMNS = 2_000
MAX_SHEET_ROWS = MAX_ROWS + 1_000
"""Leaves room for titles and footers; the rows of data are counted exactly once they are known."""

_ERROR = r"#(?:n/a|nv|n/d|value|wert|valeur|ref|bezug|div/0|name|nom|num|zahl|null|spill|calc|error|#+).*|err:\d+"
_MISSING = re.compile(
    r"|[-–—.?]+|n[./]?\s?[adv]\.?|k\.\s?a\.?|nd[1-5]|nd4-[\d-]+|nan|null|none|nil|tb[ad]|unknown"
    rf"|not (?:available|applicable)|{_ERROR}",
    re.IGNORECASE,
)
_UNRATED = re.compile(
    r"(?:n\.?/?r\.?|w[dr]|not rated|unrated|withdrawn|no rating|non not[ée]e?)(?:\W*(?:sf|u)\)?)?", re.I
)
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\ufeff]")
_PUNCTUATION = re.compile("[.,'’ ]")
_INNER_POINT = re.compile(r"[., ](?<=\d.)\d")


class Percent(float):
    """A workbook's number that is shown as a percentage, and so is known to be a fraction."""


@dataclass(frozen=True)
class Sheet:
    """`rows[0]` is row 1, whether or not it is empty."""

    name: str
    rows: list[list[Cell]]
    separator: str = ""
    """Empty for a workbook."""
    knows_formats: bool = True
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    strays: tuple[str, ...] = ()
    """The addresses of cells far outside the table, which `rows` leaves out."""


def too_many_rows() -> TapeError:
    return TapeError(f"The tape has more rows than the limit of {MAX_ROWS:,}. Group like loans under a count column.")


def check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise TapeError(
            f"The table spans {rows:,} rows and {columns:,} columns; the limits are {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells. Delete the columns that aren't needed."
        )


def without_invisibles(text: str) -> str:
    return _INVISIBLE.sub("", text)


def text_of(cell: Cell) -> str:
    """A cell as a label on one line."""
    if not isinstance(cell, str):
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15g}"
    if cell.startswith('="') and cell.endswith('"'):  # How exports protect leading zeros.
        cell = cell[2:-1]
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", without_invisibles(cell))
    return " ".join(cell.split())[:MAX_TEXT_LENGTH]


def folded(label: str) -> str:
    """What is left of a label when letter case, spacing and full stops don't count. Grade 1.1 is not grade 11."""
    plain = unicodedata.normalize("NFKC", label).casefold()
    return plain.replace(",", ".") if _INNER_POINT.search(plain) else _PUNCTUATION.sub("", plain)


def is_missing(cell: Cell) -> bool:
    """Blank, a placeholder such as n/a, or a spreadsheet error."""
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and re.fullmatch(_ERROR, cell, re.IGNORECASE) is not None


def is_nil(cell: Cell) -> bool:
    """How accounts write an amount of zero."""
    return cell in ("-", "–", "—", "Nil", "NIL", "nil")


def is_unrated(cell: Cell) -> bool:
    return isinstance(cell, str) and _UNRATED.fullmatch(cell) is not None


def rough_number(cell: Cell, *, large: bool = True) -> float | None:
    """The number in a cell with either decimal mark: enough to tell numbers from words."""
    try:
        return parse_number(cell, large=large) if isinstance(cell, str) else cell
    except InputError:
        return None


@lru_cache(maxsize=4096)
def ratings_in(cell: Cell) -> tuple[str, ...] | None:
    """The agency symbols in a cell such as `Ba1 / BB+ / NR`; none if it is unrated, None if it is unreadable."""
    text = text_of(cell)
    if is_missing(text) or is_unrated(text):
        return ()
    if symbol := symbol_of(text):
        return (symbol,)
    parts = [part.strip() for part in re.split("[/|;]", text)]
    rated = [symbol_of(part) for part in parts if not (is_missing(part) or is_unrated(part))]
    return tuple(filter(None, rated)) if all(rated) else None


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
