"""What is found out about a workbook's sheet before calamine opens it.

calamine lays a sheet out as one rectangle, so a stray cell in a far corner would exhaust the memory and abort the
process. It is therefore given a copy whose size has been checked and whose strays are gone.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Ints
from engine.tape.files.cells import check_size, column_letter
from engine.tape.options import TapeError

ROW_GAP = 5_000
_COLUMN_GAP, _MOST_STRAYS = 100, 20
SPARE_CELLS = 1_000_000
"""So many empty cells cost little."""


@dataclass(frozen=True)
class Survey:
    """Rows and columns count from 0, but `hidden_rows` are row numbers."""

    knows_formats: bool = True
    percentages: Iterable[tuple[int, int, int]] = ()
    """Row, column, and what to divide by to get a fraction."""
    errors: Iterable[tuple[int, int, str]] = ()
    hidden_rows: frozenset[int] = frozenset()
    strays: tuple[str, ...] = ()


def find_strays(rows: Ints, columns: Ints) -> dict[int, str]:
    """Of the filled cells, the few past a wide gap: each one's index and address. What remains must fit the limits."""
    if not len(rows):
        return {}
    last_row = _reach(rows, ROW_GAP)
    last_column = _reach(columns, min(_COLUMN_GAP, SPARE_CELLS // (last_row + 1) + 1))
    far = np.flatnonzero((rows > last_row) | (columns > last_column))
    if len(far) > _MOST_STRAYS:
        far, last_row, last_column = far[:0], int(rows.max()), int(columns.max())
    if (last_row + 1) * (last_column + 1) > 2 * SPARE_CELLS + 100 * len(rows):
        raise TapeError(
            f"A sheet is nearly empty, but has cells as far out as row {last_row + 1:,} and column "
            f"{column_letter(last_column)}. Delete what lies outside the table."
        )
    check_size(last_row + 1, last_column + 1)
    return {index: f"{column_letter(int(columns[index]))}{rows[index] + 1}" for index in far.tolist()}


def _reach(places: Ints, gap: int) -> int:
    """The last row or column before the first wide gap."""
    used = np.sort(np.append(places, 0))
    return int(used[np.append(np.diff(used) > gap, True).argmax()])
