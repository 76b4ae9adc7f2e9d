"""The Excel workbook: a summary, the inputs, and a sheet for each chapter. Numbers are numbers, and text is text."""

import io
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import xlsxwriter

from dashboard.export.contents import Chapter, Contents, assets_table, holdings_table, tranches_table, underlying_tables
from dashboard.kit import BP, NUMBER, PERCENT, Chart, Column, Prose, Table, Unit
from dashboard.kit.settings import settings
from engine.scenario import Scenario

_TEXT_COLUMNS = 8
_CHARACTERS_A_LINE = 125
_LINE_POINTS = 15
_STYLES: dict[str, dict[str, Any]] = {
    "cell": {},
    "title": {"bold": True, "font_size": 15, "font_color": "#1864ab"},
    "heading": {"bold": True},
    "header": {"bold": True, "bg_color": "#e9f2fc", "bottom": 1, "text_wrap": True},
    "paragraph": {"text_wrap": True, "valign": "top"},
    "note": {"text_wrap": True, "valign": "top", "font_color": "#5a6675"},
}


class _Book:
    def __init__(self, file: io.BytesIO) -> None:
        self.file = xlsxwriter.Workbook(file, {"in_memory": True})
        self.style = cache(self._new_style)

    def _new_style(self, name: str, unit: Unit | None = None, right: bool = False) -> Any:
        """Without a unit the cell is marked as text, so that `=1+1` stays text even when it is edited."""
        kind = {"num_format": unit.spreadsheet_format} if unit else {"quote_prefix": True}
        return self.file.add_format(_STYLES[name] | kind | ({"align": "right"} if right else {}))

    def sheet(self, title: str) -> "_Sheet":
        name = " ".join(re.sub(r"[\[\]:*?/\\']", " ", title).split())
        if len(name) > 31 or self.file.get_worksheet_by_name(name):
            name = f"{name[:27].strip()} {len(self.file.worksheets()) + 1}"
        return _Sheet(self, self.file.add_worksheet(name))


class _Sheet:
    """Written from the top down."""

    def __init__(self, book: _Book, sheet: Any) -> None:
        self.book, self.sheet, self.row = book, sheet, 0
        sheet.set_column(0, 0, 36)
        sheet.set_column(1, 110, 15)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def cells(self, values: Sequence[Any], units: Sequence[Unit | None] = (None,), style: str = "cell") -> None:
        self._rows([values], units, style)

    def _rows(self, rows: Sequence[Sequence[Any]], units: Sequence[Unit | None], style: str) -> None:
        styles = [(self.book.style(style, None, bool(unit)), self.book.style(style, unit or NUMBER)) for unit in units]
        for values in rows:
            for column, (value, (as_text, as_number)) in enumerate(zip(values, styles, strict=True)):
                if isinstance(value, str):
                    self._text(column, value, as_text)
                elif value is not None:
                    self.sheet.write_number(self.row, column, value, as_number)
            self.row += 1

    def _text(self, column: int, text: str, style: Any) -> None:
        # xlsxwriter would copy text of this shape into the file as XML.
        self.sheet.write_string(self.row, column, f"{text} " if text.startswith("<r>") else text, style)

    def paragraph(self, text: str, style: str = "paragraph") -> None:
        if text:
            self.sheet.merge_range(self.row, 0, self.row, _TEXT_COLUMNS - 1, "", self.book.style(style))
            self._text(0, text, self.book.style(style))
            self.sheet.set_row(self.row, _LINE_POINTS * (len(text) // _CHARACTERS_A_LINE + 1))
            self.row += 1

    def heading(self, text: str) -> None:
        self.row += bool(self.row)
        self.cells([text], style="heading")

    def grid(self, table: Table) -> None:
        columns, rows = table.exported()
        units = [column.unit for column in columns]
        self.cells([column.label for column in columns], units, "header")
        self._rows(rows, units, "cell")

    def table(self, table: Table) -> None:
        self.heading(table.title)
        self.grid(table)
        self.paragraph(table.caption, "note")

    def prose(self, prose: Prose) -> None:
        if prose.paragraphs:
            self.heading(prose.title)
        for text in prose.paragraphs:
            self.paragraph(text)


def workbook_bytes(contents: Contents) -> bytes:
    file = io.BytesIO()
    book = _Book(file)
    book.file.set_properties({"comments": contents.byline})
    _summary(book.sheet("Summary"), contents)
    _inputs(book, contents.scenario)
    for chapter in contents.chapters:
        _chapter(book.sheet(chapter.title), chapter)
    book.file.close()
    return file.getvalue()


def _summary(sheet: _Sheet, contents: Contents) -> None:
    sheet.sheet.hide_gridlines(2)
    sheet.cells([contents.scenario.name], style="title")
    sheet.paragraph(contents.byline, "note")
    sheet.paragraph(contents.shock)
    for title, view in contents.chapters:
        sheet.prose(Prose(title, [view.warning, view.finding]))
    sheet.prose(Prose("Source and assumptions", contents.scenario.notes))
    sheet.prose(Prose("Limits of the model", contents.limits))


def _inputs(book: _Book, scenario: Scenario) -> None:
    pool, portfolio, horizon = scenario.pool, scenario.portfolio, scenario.horizon
    for table in (assets_table("Pool", pool.assets, horizon), tranches_table(scenario)):
        if table.rows:
            sheet = book.sheet(table.title)
            sheet.grid(table)
            sheet.sheet.freeze_panes(1, 1)
            sheet.sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    groups = {
        "Holdings": [
            holdings_table("Tranches that the pool holds", pool.holdings),
            *underlying_tables(pool.deals, horizon),
        ],
        "Book": [
            holdings_table("Positions", portfolio.positions),
            assets_table("Bonds", portfolio.bonds, horizon),
            *underlying_tables(portfolio.deals, horizon),
        ],
    }
    for title, tables in groups.items():
        if filled := [table for table in tables if table.rows]:
            sheet = book.sheet(title)
            for table in filled:
                sheet.table(table)
    sheet = book.sheet("Settings")
    sheet.sheet.set_column(1, 2, 32)
    sheet.cells(["Setting", "Key in the scenario file", "Value"], [None, None, NUMBER], "header")
    for setting in settings(scenario).values():
        sheet.cells([setting.label, setting.key, *setting.values], [None, None, *[setting.unit] * len(setting.values)])


def _chapter(sheet: _Sheet, chapter: Chapter) -> None:
    view = chapter.view
    sheet.sheet.hide_gridlines(2)
    sheet.cells([chapter.title], style="title")
    for text in (
        view.warning,
        view.finding,
        *(f"{s.label}: {s.value} ({s.detail})".removesuffix(" ()") for s in view.stats),
    ):
        sheet.paragraph(text)
    for block in view.blocks:
        if isinstance(block, Table):
            sheet.table(block)
        elif isinstance(block, Prose):
            sheet.prose(block)
    sheet.row += 1
    for note in view.notes:
        sheet.paragraph(note, "note")
    for block in view.blocks:
        if isinstance(block, Chart) and (curves := _curves(block)):
            sheet.table(curves)


def _curves(chart: Chart) -> Table | None:
    """The points of a chart's lines, if they all lie over the same numbers."""
    lines = [t for t in chart.data if "lines" in t.get("mode", "") and t.get("name") and "fill" not in t]
    if not lines or any(not np.array_equal(line["x"], lines[0]["x"]) or "yaxis" in line for line in lines):
        return None
    across, up = (chart.layout.get(name, {}) for name in ("xaxis", "yaxis"))
    columns = [Column(_title(across), _unit(across)), *(Column(line["name"], _unit(up)) for line in lines)]
    rows = list(zip(lines[0]["x"], *(line["y"] for line in lines), strict=True))
    scale = ", in basis points" if up.get("ticksuffix") == BP.suffix else ""
    return Table(f"{chart.title} ({_title(up)}{scale})", columns, rows)


def _title(axis: dict[str, Any]) -> str:
    return axis.get("title", {}).get("text", "")


def _unit(axis: dict[str, Any]) -> Unit:
    return PERCENT if axis.get("tickformat") == PERCENT.axis_format else NUMBER
