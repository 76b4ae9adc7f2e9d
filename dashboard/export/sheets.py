"""Sheets that fit their contents, on the screen and on paper. Numbers are numbers, and text is text."""

import io
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_pixel_width

from dashboard.elements import NUMBER, Prose, Table, Unit
from dashboard.elements.settings import Setting
from dashboard.elements.units import Quantity
from dashboard.resources import light_colour

# Widths are in digits of the font, as in Excel.
_NARROWEST = 9
_WIDEST_TEXT = 48
_NARROWEST_PARAGRAPH = 100
_WIDEST_PORTRAIT = 115
_WIDEST_PARAGRAPH = 150
_WIDEST_PAGE = 230  # A sheet is shrunk to the paper only so far, and then takes more pages across.
_PADDING = 3
_DIGIT_PIXELS = 7
_BOLD = 1.1
_TALLEST_ROW_POINTS = 409
_VALUES_A_ROW = 5
_ROW_POINTS = 15
_A4 = 9
_LANDSCAPE_POINTS, _PORTRAIT_POINTS = 487, 734  # Between its top and bottom margins.

_FONT: dict[str, Any] = {"font_name": "Arial", "font_size": 10}  # Every system has it, or one with the same widths.
_STYLES: dict[str, dict[str, Any]] = {
    "cell": {"bottom": 1, "bottom_color": light_colour("line")},
    "title": {"bold": True, "font_size": 15, "font_color": light_colour("accent")},
    "heading": {"bold": True},
    "header": {
        "bold": True,
        "bg_color": light_colour("wash"),
        "bottom": 1,
        "left": 2,
        "left_color": "white",
        "valign": "bottom",
    },
    "paragraph": {},
    "note": {"font_color": light_colour("muted")},
}
_DECIMALS = re.compile(r"\.(0*)#*")


class Workbook:
    def __init__(self, title: str, byline: str) -> None:
        self._content = io.BytesIO()
        self._file = xlsxwriter.Workbook(self._content, {"in_memory": True, "default_format_properties": _FONT})
        self._file.set_properties({"comments": byline})
        self._sheets: list[SheetWriter] = []
        # In a footer, the usual ampersand starts a command.
        self.footer = "&L" + "".join(filter(str.isprintable, title[:60])).replace("&", "＆") + ": &A&R&P / &N"
        self.style = cache(self._new_style)

    def _new_style(self, name: str, number_format: str = "", align: str = "left") -> Any:
        """Without a format the cell is marked as text, so that `=1+1` stays text even when it is edited."""
        kind = {"num_format": number_format} if number_format else {"quote_prefix": True, "text_wrap": True}
        place = {"align": align, "valign": "top", "indent": int(align == "left" and name in ("cell", "header"))}
        return self._file.add_format(place | kind | _STYLES[name])

    def sheet(self, title: str) -> "SheetWriter":
        name = " ".join(re.sub(r"[\[\]:*?/\\']", " ", title).split())
        if len(name) > 31 or self._file.get_worksheet_by_name(name):
            name = f"{name[:27].strip()} {len(self._sheets) + 1}"
        self._sheets.append(SheetWriter(self, self._file.add_worksheet(name)))
        return self._sheets[-1]

    def to_bytes(self) -> bytes:
        for sheet in self._sheets:
            sheet.lay_out()
        self._file.close()
        return self._content.getvalue()


class SheetWriter:
    """Writes a sheet from the top down. Paragraphs wait for `lay_out`, since the tables decide their width."""

    def __init__(self, workbook: Workbook, sheet: Any) -> None:
        self._workbook, self._sheet, self._row = workbook, sheet, 0
        self._widths: defaultdict[int, float] = defaultdict(lambda: _NARROWEST)
        self._paragraphs: list[tuple[int, str, str]] = []
        self._wrapped: list[tuple[int, range, str, str]] = []
        self._headers: list[int] = []
        self._printed: tuple[int, int] | None = None

    def gap(self) -> None:
        self._row += bool(self._row)

    def paragraph(self, text: str, style: str = "paragraph") -> None:
        if text:
            self._paragraphs.append((self._row, text, style))
            self._row += 1

    def prose(self, prose: Prose) -> None:
        if prose.paragraphs:
            self.gap()
            self.paragraph(prose.title, "heading")
        for text in prose.paragraphs:
            self.paragraph(text)

    def table(self, table: Table) -> None:
        self.gap()
        self.paragraph(table.title, "heading")
        self._grid(table)
        self.paragraph(table.caption, "note")

    def register(self, table: Table) -> None:
        """A table that has the sheet to itself, and can be filtered."""
        self._grid(table)
        self._sheet.freeze_panes(1, 1)
        self._sheet.autofilter(0, 0, self._row - 1, len(self._widths) - 1)

    def settings(self, settings: Iterable[Setting]) -> None:
        """A list of values goes on in the rows below."""
        self._header(["Setting", "Value", *[""] * (_VALUES_A_ROW - 1)], [None, *[NUMBER] * _VALUES_A_ROW])
        for setting in settings:
            for start in range(0, len(setting.values), _VALUES_A_ROW):
                self._column(0, [None if start else setting.label], None)
                values = [*setting.values[start : start + _VALUES_A_ROW], *[None] * _VALUES_A_ROW]
                for column, value in enumerate(values[:_VALUES_A_ROW], 1):
                    self._column(column, [value], setting.unit, exact=True)
                self._row += 1
        self._sheet.freeze_panes(1, 0)

    def end_print(self, note: str) -> None:
        """What follows is for the screen only."""
        self._printed = (self._row, len(self._widths))
        self.gap()
        self.paragraph(note, "note")

    def _grid(self, table: Table) -> None:
        columns, rows = table.exported()
        self._header([column.label for column in columns], [column.unit for column in columns])
        for index, column in enumerate(columns):
            self._column(index, [row[index] for row in rows], column.unit)
        self._row += len(rows)

    def _header(self, labels: Sequence[str], units: Sequence[Unit | None]) -> None:
        if not self._printed:
            self._headers.append(self._row)
        for column, (label, unit) in enumerate(zip(labels, units, strict=True)):
            self._text(self._row, column, label, self._text_style("header", unit))
            self._wrapped.append((self._row, range(column, column + 1), label, "header"))
            # It wraps between words, onto about three lines.
            self._widen(column, min(max(_width(label) / 3, *map(_width, label.split(" "))) * _BOLD, _WIDEST_TEXT))
        self._row += 1

    def _column(self, column: int, values: Sequence[Any], unit: Unit | None, exact: bool = False) -> None:
        """From the current row down."""
        numbers = np.array([value for value in values if not isinstance(value, str | None)], dtype=float)
        pattern, smallest, width = _number_format(unit or NUMBER, numbers, exact)
        as_text, as_number = self._text_style("cell", unit), self._workbook.style("cell", pattern, "right")
        for row, value in enumerate(values, self._row):
            if value is None or isinstance(value, str):
                self._text(row, column, text := value or "", as_text)
                width = max(width, min(needed := _width(text), _WIDEST_TEXT))
                if needed > _WIDEST_TEXT or "\n" in text:
                    self._wrapped.append((row, range(column, column + 1), text, "cell"))
            elif isinstance(value, Quantity):
                own_pattern, _, _ = _number_format(value.unit, np.array([value]), exact)
                self._sheet.write_number(row, column, value, self._workbook.style("cell", own_pattern, "right"))
            elif 1e-30 < value < smallest:
                self._sheet.write_number(
                    row, column, value, self._workbook.style("cell", _below(pattern, smallest), "right")
                )
            else:
                self._sheet.write_number(row, column, value, as_number)
        self._widen(column, width)

    def _text_style(self, name: str, unit: Unit | None) -> Any:
        return self._workbook.style(name, "", "right" if unit else "left")

    def _text(self, row: int, column: int, text: str, style: Any) -> None:
        if not text:
            self._sheet.write_blank(row, column, None, style)
        else:  # xlsxwriter would copy text that starts so into the file as XML.
            self._sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, style)

    def _widen(self, column: int, width: float) -> None:
        self._widths[column] = max(self._widths[column], math.ceil(width) + _PADDING)

    def lay_out(self) -> None:
        sheet = self._sheet
        rows, columns = self._printed or (self._row, len(self._widths))
        widths = [self._widths[column] for column in range(len(self._widths))]
        if self._paragraphs:
            columns = self._make_room_for_paragraphs(widths, columns)
            self._write_paragraphs(widths[:columns])
        else:
            sheet.set_header("&L&B&15&A")
        heights = self._row_heights(widths)
        for row, height in heights.items():
            sheet.set_row(row, min(height, _TALLEST_ROW_POINTS))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.print_area(0, 0, rows - 1, columns - 1)
        self._set_page(sum(widths[:columns]), sum(heights.get(row, _ROW_POINTS) for row in range(rows)))

    def _set_page(self, width: float, points: float) -> None:
        sheet, is_landscape = self._sheet, width > _WIDEST_PORTRAIT
        sheet.set_paper(_A4)
        sheet.set_margins(left=0.5, right=0.5)
        sheet.set_footer(self._workbook.footer)
        if is_landscape:
            sheet.set_landscape()
        nearly_fits = points < 1.4 * (_LANDSCAPE_POINTS if is_landscape else _PORTRAIT_POINTS)
        first = self._widths[0]
        across = max(math.ceil((width - first) / (_WIDEST_PAGE - first)), 1)
        sheet.fit_to_pages(across, 1 if nearly_fits else 0)
        if across > 1:
            sheet.repeat_columns(0)
        if len(self._headers) == 1:
            sheet.repeat_rows(self._headers[0])

    @staticmethod
    def _make_room_for_paragraphs(widths: list[float], columns: int) -> int:
        """Beside narrow tables they take in further columns. Returns the number of columns in print."""
        while (missing := _NARROWEST_PARAGRAPH - sum(widths[:columns])) > 0:
            if columns == len(widths):
                widths.append(min(missing, _WIDEST_TEXT))  # LibreOffice would clip one column as wide as the page.
            columns += 1
        return columns

    def _write_paragraphs(self, widths: Sequence[float]) -> None:
        span = max(int(np.sum(np.cumsum(widths) <= _WIDEST_PARAGRAPH)), 2)
        for row, text, name in self._paragraphs:
            self._sheet.merge_range(row, 0, row, span - 1, "", self._workbook.style(name))
            self._text(row, 0, text, self._workbook.style(name))
            self._wrapped.append((row, range(span), text, name))

    def _row_heights(self, widths: Sequence[float]) -> dict[int, float]:
        """Spreadsheets can't be relied on to fit a row to wrapped text, so its lines are counted here."""
        heights: defaultdict[int, float] = defaultdict(float)
        for row, columns, text, name in self._wrapped:
            font = _FONT | _STYLES[name]
            growth = font["font_size"] / _FONT["font_size"] * (_BOLD if font.get("bold") else 1)
            room = (sum(widths[column] for column in columns) - 1) / growth
            lines = sum(_lines(line, room) for line in text.split("\n"))
            heights[row] = max(heights[row], 1.25 * font["font_size"] * lines + 4)
        return heights


def _lines(text: str, room: float) -> int:
    lines, used = 1, 0.0
    for word in map(_width, text.split(" ")):
        if used and used + word > room:
            lines, used = lines + 1, 0
        lines += int(word // room)
        used += word % room + _width(" ")
    return lines


def _width(text: str) -> float:
    """xlsxwriter measures Calibri 11, whose letters are a little narrower, and takes East Asian ones as Latin."""
    wide = 0 if text.isascii() else sum(letter >= "\u2e80" for letter in text)
    return 1.05 * xl_pixel_width(text) / _DIGIT_PIXELS + wide


def _number_format(unit: Unit, numbers: np.ndarray, exact: bool) -> tuple[str, float, float]:
    """One format for a column, the least that it can show, and the width of its widest number.

    Within what the unit allows, it has the fewest decimals that give every number three digits, or all if `exact`.
    Whole numbers, such as years, have none.
    """
    pattern = unit.spreadsheet_format
    scale = 100 if pattern.endswith("%") else 1
    shown = np.abs(numbers) * scale

    def suffice(decimals: int) -> bool:
        is_whole = np.isclose(shown, shown.round(decimals), rtol=1e-12, atol=1e-30)
        return bool(np.all(is_whole if exact else is_whole | (shown >= 10.0 ** (2 - decimals))))

    decimals = 0
    is_count = scale == 1 and unit.decimals is None and np.all(shown == shown.round())
    if (found := _DECIMALS.search(pattern)) and not is_count:
        fewest, most = (0, 10) if exact else (len(found[1]), len(found[0]) - 1)
        decimals = next((count for count in range(fewest, most) if suffice(count)), most)
    pattern = _DECIMALS.sub(f".{'0' * decimals}" if decimals else "", pattern)
    width = len(f"-{shown.max(initial=0):,.{decimals}f}{unit.suffix and '%'}")
    return pattern, 0.5 * 10.0**-decimals / scale if decimals else 0, width


def _below(pattern: str, smallest: float) -> str:
    """A small chance must not read as none: `<0.0001%`, as on the page."""
    least = re.sub(r"0(?=\D*$)", "1", pattern.lstrip("#,").replace('"', ""))
    return f'[<{np.format_float_positional(smallest, precision=15)}]"<{least}";{pattern}'
