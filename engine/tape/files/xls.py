"""What calamine doesn't tell about an xls file: its true size and its error cells.

The layouts are those of Microsoft's specifications [MS-CFB], for the container, and [MS-XLS], for the records.
"""

from collections.abc import Iterator
from struct import unpack_from

import numpy as np

from engine.core.arrays import Ints
from engine.tape.files.survey import Survey, find_strays

_BLOCK = 64
_SHEET, _END, _DIMENSIONS, _PASSWORD = 0x85, 0x0A, 0x200, 0x2F
_FORMULA, _BOOLEAN_OR_ERROR, _RUN_OF_NUMBERS, _FORMULA_TEXT = 0x06, 0x205, 0xBD, 0x207
_CELLS = frozenset([_FORMULA, _BOOLEAN_OR_ERROR, _RUN_OF_NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x27E])
_UNKNOWN_RECORD = b"\xff\x7f"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def survey_xls(data: bytes) -> tuple[bytes, list[Survey]]:
    """A copy that is safe to open, and a survey of each sheet in the workbook's order."""
    blocks = np.frombuffer(bytearray(data) + bytes(-len(data) % 4096), np.uint8).reshape(-1, _BLOCK)
    places = _workbook_blocks(blocks)
    stream = bytearray(blocks[places].tobytes())
    records = list(_records(stream, 0))
    if any(kind == _PASSWORD for kind, _, _ in records):
        return data, []
    starts = [unpack_from("<I", stream, at)[0] for kind, at, _ in records if kind == _SHEET]
    surveys = [_survey_sheet(stream, start) for start in starts]
    blocks[places] = np.frombuffer(stream, np.uint8).reshape(-1, _BLOCK)
    return blocks.tobytes(), surveys


def _workbook_blocks(blocks: np.ndarray) -> Ints:
    """Where the workbook's records lie in the container. An encrypted xlsx file has the container, but no records."""
    header = blocks[:8].tobytes()
    per_sector = 2 ** unpack_from("<H", header, 30)[0] // _BLOCK
    sectors = np.arange(len(blocks)).reshape(-1, per_sector)[1:]
    table_size, directory, _, small_limit, small_table, _, more, more_size = unpack_from("<8I", header, 44)

    def numbers(chosen: list[int]) -> list[int]:
        return list(blocks[sectors[chosen]].ravel().view("<u4").tolist())

    table_sectors = list(unpack_from("<109I", header, 76))
    for _ in range(min(more_size, len(sectors) // 100)):
        *listed, more = numbers([more])
        table_sectors += listed
    table = numbers(table_sectors[:table_size])
    entries = blocks[sectors[_chain(table, directory)]].tobytes()
    names = [entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0] for at in range(0, len(entries), 128)]
    entry = next((names.index(name) for name in ("Workbook", "Book", "WORKBOOK", "BOOK") if name in names), None)
    if entry is None:
        return sectors[:0].ravel()
    first, size = unpack_from("<2I", entries, 128 * entry + 116)
    if size >= small_limit:
        return sectors[_chain(table, first)].ravel()
    small_blocks = sectors[_chain(table, unpack_from("<I", entries, 116)[0])].ravel()
    return small_blocks[_chain(numbers(_chain(table, small_table)), first)]


def _chain(table: list[int], first: int) -> list[int]:
    chain: list[int] = []
    while first < len(table):
        if len(chain) > len(table):
            raise ValueError("The sectors form a loop.")
        chain.append(first)
        first = table[first]
    return chain


def _records(stream: bytearray, at: int) -> Iterator[tuple[int, int, int]]:
    """Each record's kind, and the start and size of its body, up to the end of the part that begins here."""
    while at + 4 <= len(stream):
        kind, size = unpack_from("<2H", stream, at)
        if kind == _END:
            return
        yield kind, at + 4, size
        at += 4 + size


def _survey_sheet(stream: bytearray, start: int) -> Survey:
    """Strays are hidden in place, under a kind of record that readers skip. So is the declared size."""
    cells, errors = [], []
    records: list[list[int]] = []
    for kind, at, size in _records(stream, start):
        if kind == _DIMENSIONS:
            stream[at - 4 : at - 2] = _UNKNOWN_RECORD
        elif kind == _FORMULA_TEXT and records:
            records[-1].append(at)
        elif kind in _CELLS:
            row, column = unpack_from("<2H", stream, at)
            for offset in range((size - 6) // 6 if kind == _RUN_OF_NUMBERS else 1):
                cells.append((row, column + offset))
                records.append([at])
            if kind == _BOOLEAN_OR_ERROR and stream[at + 7]:
                errors.append((row, column, _ERRORS.get(stream[at + 6], "#N/A")))
            elif kind == _FORMULA and stream[at + 6] == 2 and stream[at + 12 : at + 14] == b"\xff\xff":
                errors.append((row, column, _ERRORS.get(stream[at + 8], "#N/A")))
    strays = find_strays(*np.array(cells, np.int64).reshape(-1, 2).T)
    for index in strays:
        for at in records[index]:
            stream[at - 4 : at - 2] = _UNKNOWN_RECORD
    return Survey(knows_formats=False, errors=errors, strays=tuple(strays.values()))
