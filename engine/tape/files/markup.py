"""Tables in HTML or in Excel's 2003 XML, which many systems export under the name .xls."""

import re
from html.parser import HTMLParser

from engine.tape.files.cells import MAX_COLUMNS, MAX_SHEET_ROWS, Cell, Sheet, check_size, too_many_rows
from engine.tape.options import TapeError


def is_markup(text: str) -> bool:
    return re.match(r"\s*<(?:!doctype|\?xml|html|head|meta|table|body|div|style)\b", text, re.IGNORECASE) is not None


def read_markup(text: str) -> list[Sheet]:
    tables = _Tables()
    tables.feed(text)
    if not tables.sheets:
        raise TapeError("The file is a web page or XML without a table. Use a CSV, TSV, xlsx or xls file.")
    for sheet in tables.sheets:
        check_size(len(sheet.rows), max(map(len, sheet.rows), default=0))
    return tables.sheets


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self._name = ""
        self._row: list[Cell] = []
        self._open: int | None = None
        self._is_number = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}

        def whole(name: str) -> int:
            return min(int(given[name][:9]), MAX_COLUMNS) if given.get(name, "").isdecimal() else 0

        match tag.removeprefix("ss:"):
            case "worksheet":
                self._name = given.get("name", "")
            case "table":
                name = self._name or f"Table {len(self.sheets) + 1}"
                self.sheets.append(Sheet(name, [], knows_formats=False))
            case "tr" | "row" if self.sheets:
                self._row, self._open = [], None
                self.sheets[-1].rows.append(self._row)
                if len(self.sheets[-1].rows) > MAX_SHEET_ROWS:
                    raise too_many_rows()
            case "td" | "th" | "cell":
                self._open = max(len(self._row), whole("index") - 1)
                self._row += [""] * (self._open - len(self._row) + max(whole("colspan"), whole("mergeacross") + 1))
                check_size(len(self.sheets[-1].rows) if self.sheets else 1, len(self._row))
            case "data":
                self._is_number = given.get("type") == "Number"
            case "br":
                self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "data"):
            self._open, self._is_number = None, False

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            is_number = self._is_number and re.fullmatch(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d\d?)?", data)
            self._row[self._open] = float(data) if is_number else f"{self._row[self._open]}{data}"
