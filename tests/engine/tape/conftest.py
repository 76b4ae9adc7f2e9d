import io

import openpyxl
import pytest


@pytest.fixture(scope="session")
def workbook():
    """Makes an xlsx file of named sheets. A cell given as a pair has a number format; `edit` gets the first sheet."""

    def make(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row, cells in enumerate(rows, 1):
                for column, cell in enumerate(cells, 1):
                    value, number_format = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.cell(row, column, value).number_format = number_format
        if edit:
            edit(book.worksheets[0])
        file = io.BytesIO()
        book.save(file)
        return file.getvalue()

    return make
