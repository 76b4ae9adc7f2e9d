"""Cells as a spreadsheet puts them on the clipboard."""

import csv
import io


def pasted_cells(text: str) -> list[list[str]]:
    """Rows of cells, split at tabs. A spreadsheet quotes a cell with a line break, and ends the last row with one."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
    try:
        rows = list(csv.reader(io.StringIO(f"{lines}\n"), "excel-tab", strict=True))
    except csv.Error:  # The quotation marks are the cells' own.
        rows = [line.split("\t") for line in lines.split("\n")]
    return [[" ".join(cell.split()) for cell in row] or [""] for row in rows]
