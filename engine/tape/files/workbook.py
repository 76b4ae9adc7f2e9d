"""Excel workbooks to sheets."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from engine.tape.files.cells import Cell, Percent, Sheet
from engine.tape.files.survey import Survey
from engine.tape.files.xls import survey_xls
from engine.tape.files.xlsx import survey_xlsx
from engine.tape.options import TapeError

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PLAIN_TYPES = frozenset([str, float])


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes) -> list[Sheet]:
    with _readable():
        data, surveys = survey_xlsx(data) if data.startswith(_ZIP) else survey_xls(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _sheet(book.get_sheet_by_name(about.name), survey, about.visible)
            for about, survey in zip(book.sheets_metadata, surveys, strict=True)
            if about.typ == SheetTypeEnum.WorkSheet
        ]


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (TapeError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise TapeError("The workbook is protected by a password. Save a copy without one.") from None
    except BaseException:  # Damage shows as any error of zip, zlib or XML, or as a Rust panic, which is no Exception.
        raise TapeError("The file is damaged, or is not an Excel workbook. Save it again as xlsx or CSV.") from None


def _sheet(source: CalamineSheet, survey: Survey, visibility: SheetVisibleEnum) -> Sheet:
    rows: list[list[Any]] = source.to_python(skip_empty_area=False)
    for cells in rows:
        if not _PLAIN_TYPES.issuperset(map(type, cells)):
            cells[:] = map(_plain, cells)
    height, width = len(rows), len(rows[0]) if rows else 0
    for row, column, divisor in survey.percentages:
        if row < height and column < width and isinstance(value := rows[row][column], float):
            rows[row][column] = Percent(value / divisor)
    for row, column, error in survey.errors:
        if row < height and column < width:
            rows[row][column] = error
    # A label merged down several rows, such as a sector, belongs to each of them. A merged amount counts once.
    for (top, left), (bottom, _) in source.merged_cell_ranges or ():
        if top < height and left < width and isinstance(label := rows[top][left], str):
            for cells in rows[top : bottom + 1]:
                cells[left] = label
    return Sheet(
        source.name,
        rows,
        knows_formats=survey.knows_formats,
        hidden=visibility != SheetVisibleEnum.Visible,
        hidden_rows=survey.hidden_rows,
        strays=survey.strays,
    )


def _plain(value: Any) -> Cell:
    return float(value) if type(value) in (int, float) else str(value)
