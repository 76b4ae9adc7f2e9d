"""What calamine doesn't tell about an xlsx file: its true size, percent formats, error cells and hidden rows.

calamine lays a sheet out as one rectangle, so a stray cell in a far corner would exhaust the memory and abort the
process. It is therefore given a repacked copy, whose size has been checked and whose strays are gone.
"""

import io
import posixpath
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from xml.etree import ElementTree
from zipfile import ZipFile

from engine.tape.cells import MAX_CELLS, MAX_SHEET_ROWS, check_size, column_index, too_many_rows
from engine.tape.notes import listed
from engine.tape.options import TapeError

MAX_UNPACKED_BYTES = 300 * 2**20

_ROW_GAP, _COLUMN_GAP, _MOST_STRAYS = 5_000, 100, 20
_BUILT_IN_PERCENT = {"9": "0%", "10": "0.00%"}
_CHUNK_BYTES = 2**22


@dataclass(frozen=True)
class Survey:
    """Rows and columns count from 0, but `hidden_rows` are row numbers."""

    knows_formats: bool = True
    percentages: Iterable[tuple[int, int, int]] = ()
    """Row, column, and what to divide by to get a fraction."""
    errors: Iterable[tuple[int, int, str]] = ()
    hidden_rows: frozenset[int] = frozenset()
    remarks: tuple[str, ...] = ()


def survey_xlsx(data: bytes) -> tuple[bytes, dict[str, Survey]]:
    """A copy that is safe to open, and a survey of each sheet."""
    with ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.lower().endswith((".xml", ".rels"))]
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise TapeError(f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB.")
        parts = {}
        for member in members:
            with archive.open(member) as part:  # Reading no more than it declares holds a member to its word.
                parts[member.filename.replace("\\", "/")] = part.read(member.file_size)
    paths = {path.lower(): path for path in parts}
    if "xl/workbook.xml" not in paths:
        raise TapeError("The file is a zip archive, or a workbook other than xlsx and xls. Save it as xlsx or CSV.")

    def tree(path: str) -> ElementTree.Element:
        return ElementTree.fromstring(parts[paths[path]])

    targets = {link.get("Id"): link.get("Target", "") for link in tree("xl/_rels/workbook.xml.rels")}
    styles = _percent_styles(tree("xl/styles.xml")) if "xl/styles.xml" in paths else {}
    surveys = {}
    for sheet in tree("xl/workbook.xml").iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        if path := paths.get(posixpath.normpath(posixpath.join("/xl", targets.get(link, ""))).lstrip("/").lower()):
            parts[path], surveys[sheet.get("name", "")] = _survey_sheet(parts[path], styles)
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        while parts:
            archive.writestr(*parts.popitem())
    return packed.getvalue(), surveys


def _percent_styles(styles: ElementTree.Element) -> dict[bytes, int]:
    """The format `0.0%` shows 0.025 as 2.5%, whereas `0.0"%"` shows 2.5 so."""
    codes = _BUILT_IN_PERCENT | {
        code.get("numFmtId", ""): code.get("formatCode", "") for code in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    found = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = re.sub(r"[_*].", "", codes.get(style.get("numFmtId", ""), ""))
        if "%" in code:
            found[b"%d" % number] = 1 if "%" in re.sub(r'"[^"]*"|\\.', "", code) else 100
    return found


def _survey_sheet(xml: bytes, styles: dict[bytes, int]) -> tuple[bytes, Survey]:
    if xml.count(b"></c></row>") > MAX_SHEET_ROWS:
        raise too_many_rows()
    root = re.search(rb"<(\w+:)?worksheet\b", xml)
    tag = b"<" + ((root and root[1]) or b"")
    # The start of a cell; the groups are its column and its row. The usual order of attributes is quicker to find.
    place = rb"""r=["']([A-Z]{1,3})(\d{1,9})["']"""
    is_usual = xml.count(tag + b"c ") == xml.count(tag + b"c r=")
    cell = tag + (b"c " + place if is_usual else rb"c(?=\s)(?=[^>]*?\s%s)" % place)
    xml, strays = (xml, []) if _is_compact(xml) else _without_strays(xml, cell, tag)
    chosen = rb"""[^>]*?\ss=["'](%s)["']""" % b"|".join(styles)
    percentages = re.findall(cell + chosen, xml) if styles else []
    failed = rb"""[^>]*?\st=["']e["'][^>]*(?<!/)>[^#]{0,2000}(#[\w/!?]+)"""
    errors = re.findall(cell + failed, xml) if b"#" in xml else []
    hidden_row = tag + rb"""row(?=[^>]*\shidden=["'](?:1|true))[^>]*?\sr=["'](\d+)"""
    hidden = re.findall(hidden_row, xml) if b"hidden=" in xml else []
    columns = {letters: column_index(letters.decode()) for letters in {found[0] for found in percentages + errors}}
    return xml, Survey(
        knows_formats=not styles or re.search(cell, xml) is not None,
        percentages=[(int(row) - 1, columns[letters], styles[style]) for letters, row, style in percentages],
        errors=[(int(row) - 1, columns[letters], error.decode()) for letters, row, error in errors],
        hidden_rows=frozenset(map(int, hidden)),
        remarks=(f"Ignored what lies far outside the table, in {listed(strays)}.",) if strays else (),
    )


def _is_compact(xml: bytes) -> bool:
    """A quick proof for the usual sheet: the range that it declares is small and well filled, and holds every cell."""
    declared = re.search(rb'<dimension ref="\w+:([A-C]?)([A-Z])([1-9])(\d{0,5})"', xml[:5000])
    if not declared:
        return False
    first, last, lead, rest = declared.groups()
    rows, columns = int(lead + rest), column_index((first + last).decode()) + 1
    if rows > min(xml.count(b"</c></row>") + _ROW_GAP, MAX_SHEET_ROWS) or 2 * rows * columns > MAX_CELLS:
        return False
    letters = b"[A-%s]?[A-Z]" % first if first else b"[A-%s]" % last
    digits = rb"[1-%s]\d{%d}|\d{0,%d}" % (lead, len(rest), len(rest))
    return not re.search(rb"""r=["'](?=[A-Za-z]+\d)(?!%s(?:%s)["'])""" % (letters, digits), xml)


def _without_strays(xml: bytes, cell: bytes, tag: bytes) -> tuple[bytes, list[str]]:
    filled = re.compile(cell + rb"[^>]*(?<!/)>")
    letters: set[bytes] = set()
    numbers: set[bytes] = set()
    for start in range(0, len(xml), _CHUNK_BYTES):
        found = filled.findall(xml, start, start + _CHUNK_BYTES + 1000)
        letters.update(place[0] for place in found)
        numbers.update(place[1] for place in found)
        if len(numbers) > MAX_SHEET_ROWS:
            raise too_many_rows()
    rows, columns = sorted(map(int, numbers)), sorted(column_index(found.decode()) + 1 for found in letters)
    last_row, last_column = _reach(rows, _ROW_GAP), _reach(columns, _COLUMN_GAP)
    if not rows or (last_row, last_column) == (rows[-1], columns[-1]):
        check_size(last_row, last_column)
        return xml, []
    strays = []
    for match in filled.finditer(xml):
        if int(match[2]) > last_row or column_index(match[1].decode()) >= last_column:
            strays.append(match)
            if len(strays) > _MOST_STRAYS:
                check_size(rows[-1], columns[-1])
                return xml, []
    check_size(last_row, last_column)
    closing = b"</" + tag[1:] + b"c>"
    for stray in reversed(strays):
        xml = xml[: stray.start()] + xml[xml.index(closing, stray.end()) + len(closing) :]
    return xml, [(stray[1] + stray[2]).decode() for stray in strays]


def _reach(used: list[int], gap: int) -> int:
    """The last row or column before the first wide gap."""
    return next((one for one, following in pairwise(used) if following - one > gap), used[-1] if used else 0)
