"""What calamine doesn't tell about an xlsx file: its true size, percent formats, error cells and hidden rows."""

import io
import posixpath
import re
from array import array
from functools import cache
from operator import itemgetter
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from engine.tape.files.cells import MAX_CELLS, MAX_SHEET_ROWS, column_index, too_many_rows
from engine.tape.files.survey import ROW_GAP, SPARE_CELLS, Survey, find_strays
from engine.tape.options import TapeError

MAX_UNPACKED_BYTES = 300 * 2**20

_BUILT_IN_PERCENT = {"9": "0%", "10": "0.00%"}
_CHUNK_BYTES = 2**22
_OTHER_ARCHIVES = {
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "content.xml": "an OpenDocument file, such as ods",
    "word/document.xml": "a Word document",
}


def survey_xlsx(data: bytes) -> tuple[bytes, list[Survey]]:
    """A copy that is safe to open, and a survey of each sheet in the workbook's order."""
    with ZipFile(io.BytesIO(data)) as archive:
        other = next((kind for path, kind in _OTHER_ARCHIVES.items() if path in archive.namelist()), None)
        if other:
            raise TapeError(f"The file is {other}. Save the table as xlsx or CSV.")
        members = [member for member in archive.infolist() if member.filename.lower().endswith((".xml", ".rels"))]
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise TapeError(f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB.")
        parts = {}
        for member in members:
            with archive.open(member) as part:  # Reading no more than it declares holds a member to its word.
                parts[member.filename.replace("\\", "/")] = part.read(member.file_size)
    paths = {path.lower(): path for path in parts}
    if "xl/workbook.xml" not in paths:
        raise TapeError("The file is a zip archive, not a workbook. Unpack it, and use the table inside.")

    def tree(path: str) -> ElementTree.Element:
        return ElementTree.fromstring(parts[paths[path]])

    targets = {link.get("Id"): link.get("Target", "") for link in tree("xl/_rels/workbook.xml.rels")}
    styles = _percent_styles(tree("xl/styles.xml")) if "xl/styles.xml" in paths else {}
    surveys = []
    for sheet in tree("xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        survey = Survey(knows_formats=False)
        if path := paths.get(posixpath.normpath(posixpath.join("/xl", targets.get(link, ""))).lstrip("/").lower()):
            parts[path], survey = _survey_sheet(parts[path], styles)
        surveys.append(survey)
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
    xml, strays = (xml, ()) if _is_compact(xml) else _without_strays(xml, cell, tag)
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
        strays=strays,
    )


def _is_compact(xml: bytes) -> bool:
    """A quick proof for the usual sheet: the range that it declares is small and well filled, and holds every cell."""
    declared = re.search(rb'<dimension ref="\w+:([A-C]?)([A-Z])([1-9])(\d{0,5})"', xml[:5000])
    if not declared:
        return False
    first, last, lead, rest = declared.groups()
    rows, columns = int(lead + rest), column_index((first + last).decode()) + 1
    if rows > min(xml.count(b"</c></row>") + ROW_GAP, MAX_SHEET_ROWS) or 2 * rows * columns > MAX_CELLS:
        return False
    if rows * columns > 4 * xml.count(b"</c>") + SPARE_CELLS:
        return False
    letters = b"[A-%s]?[A-Z]" % first if first else b"[A-%s]" % last
    digits = rb"[1-%s]\d{%d}|\d{0,%d}" % (lead, len(rest), len(rest))
    return not re.search(rb"""r=["'](?=[A-Za-z]+\d)(?!%s(?:%s)["'])""" % (letters, digits), xml)


def _without_strays(xml: bytes, cell: bytes, tag: bytes) -> tuple[bytes, tuple[str, ...]]:
    filled = re.compile(cell + rb"[^>]*(?<!/)>")
    column_of = cache(lambda letters: column_index(letters.decode()))
    rows, columns = array("q"), array("q")
    start = 0
    while start < len(xml):
        end = xml.find(b">", start + _CHUNK_BYTES) + 1 or len(xml)
        found = filled.findall(xml, start, end)
        columns.extend(map(column_of, map(itemgetter(0), found)))
        rows.extend(map(int, map(itemgetter(1), found)))
        start = end
    if np.count_nonzero(np.diff(np.sort(rows))) >= MAX_SHEET_ROWS:
        raise too_many_rows()
    strays = find_strays(np.asarray(rows) - 1, np.asarray(columns))
    starts = [match.start() for index, match in enumerate(filled.finditer(xml)) if index in strays] if strays else []
    closing = b"</" + tag[1:] + b"c>"
    for start in reversed(starts):
        xml = xml[:start] + xml[xml.index(closing, start) + len(closing) :]
    return xml, tuple(strays.values())
