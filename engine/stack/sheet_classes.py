"""The classes that a term sheet lists, with their terms as numbers."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from engine.core.errors import InputError
from engine.core.limits import MAX_TRANCHES
from engine.core.numbers import Reading
from engine.core.text import listed, shortened
from engine.stack.layout import is_equity_name
from engine.stack.sheet_cells import Row, decimal_mark, is_blank, is_number, reading
from engine.stack.sheet_columns import SIZING, Role, Table, is_total
from engine.stack.sheet_terms import terms_of

_HEADER_UNITS = {
    1e9: r"\b(bn|billions?|mrd)\b",
    1e6: r"(\b|usd|eur|gbp)(mm?|mn|mil|mln|mio|millions?)\b",
    1e3: r"\b(k|000s?|thousands?)\b",
}
_SENIOR = re.compile(r"(class )?a[- ]?1?|(super )?senior", re.IGNORECASE)
_WITHOUT_PRINCIPAL = re.compile(r"\b(io|x[a-z]?|r|interest[ -]only)\b", re.IGNORECASE)
_CLASS_X = re.compile(r"(class )?x(-?r+)?( notes?)?", re.IGNORECASE)


class Listed(NamedTuple):
    """A class. `sizes` are by role, with shares as fractions; `terms` are fields of a `Tranche`."""

    name: str
    sizes: dict[Role, float]
    terms: dict[str, Any]


def classes_of(table: Table, par: float | None, remarks: list[str]) -> list[Listed]:
    """Senior first. Whatever is assumed or left out goes into `remarks`."""
    rows, totals = _class_rows(table, remarks)
    sizing = [role for role in SIZING if role in table.columns]
    read = {role: _readings(table, role, rows) for role in sizing}
    if rows[1:] and not table.cell(rows[-1], "name") and "name" in table.columns and _ends_in_sum(read[sizing[0]]):
        rows, read = rows[:-1], {role: numbers[:-1] for role, numbers in read.items()}
    _check_totals(table, sizing[0], read[sizing[0]], totals, remarks)
    sizes = {role: _sizes(table, role, numbers, par, remarks) for role, numbers in read.items()}
    names = [table.cell(row, "name") for row in rows]
    terms = terms_of(table, rows, remarks)
    classes = [
        Listed(
            name,
            {role: size for role, column in sizes.items() if (size := column[place]) is not None},
            {field: column[place] for field, column in terms.items()},
        )
        for place, name in enumerate(names)
    ]
    return _with_principal(classes[::-1] if _is_junior_first(classes) else classes, remarks)


def _class_rows(table: Table, remarks: list[str]) -> tuple[list[Row], list[Row]]:
    """The rows of classes and those of totals. Headings and footnotes are neither."""
    rows: list[Row] = []
    totals, sizeless = [], []
    for row in table.rows:
        name, cells = table.cell(row, "name"), [table.cell(row, role) for role in SIZING]
        is_alone = sum(map(bool, row.cells)) == 1
        has_size = any(map(is_number, cells)) or (not is_alone and not all(map(is_blank, cells)))
        if is_total(row):
            totals.append(row)
        elif has_size or (rows and _is_bare_equity(table, row)):
            rows.append(row)
        elif name and not is_alone and not _WITHOUT_PRINCIPAL.search(name):
            raise InputError(f"Row {row.number}: {name[:60]} has no size. Give it one, or leave the row out.")
        elif name[:1].isalnum() and (not is_alone or len(name) < 12 or re.search(r"\d", name)):
            sizeless.append(shortened(name, 30))
    if len(deals := {table.cell(row, "deal") for row in rows} - {""}) > 1:
        raise InputError(f"These rows are of {len(deals)} deals. Paste those of one.")
    if len(rows) > MAX_TRANCHES:
        raise InputError(f"A deal has at most {MAX_TRANCHES} classes, not {len(rows):,}.")
    for name, count in Counter(table.cell(row, "name") for row in rows).items():
        if name and count > 1:
            raise InputError(f"“{name[:60]}” is listed {count} times. Paste one deal, with a name for each class.")
    if sizeless:
        remarks.append(f"Left out, with no size: {listed(sizeless)}.")
    return rows, totals


def _is_bare_equity(table: Table, row: Row) -> bool:
    """The equity may go without a size. "Subordinated notes" above other classes is a heading."""
    name = table.cell(row, "name")
    below = (other for other in table.rows if other.number > row.number and not is_total(other))
    is_last = not any(is_number(table.cell(other, role)) for other in below for role in SIZING)
    return is_equity_name(name) and len(name) < 30 and is_last


def _readings(table: Table, role: Role, rows: Sequence[Row]) -> list[Reading | None]:
    cells = [table.cell(row, role) for row in rows]
    mark = decimal_mark(cells, decimal_mark(cell for row in rows for cell in row.cells))
    numbers = [reading(cell, mark) for cell in cells]
    for row, cell, number in zip(rows, cells, numbers, strict=True):
        if (number is None and not is_blank(cell)) or (number and number.value < 0):
            fault = "is negative" if number else "has another decimal mark" if is_number(cell) else "is not a number"
            raise InputError(f"Row {row.number}, {table.columns[role].title}: “{cell[:60]}” {fault}.")
    if len({number.unit == "%" for number in numbers if number and number.value}) > 1:
        raise InputError(f"Only some cells of {table.columns[role].title} are percentages. Write them all one way.")
    return numbers


def _ends_in_sum(numbers: Sequence[Reading | None]) -> bool:
    *parts, last = (number.value if number else 0 for number in numbers)
    return math.isclose(sum(parts), last, rel_tol=0.002)


def _check_totals(
    table: Table, role: Role, numbers: Sequence[Reading | None], totals: Sequence[Row], remarks: list[str]
) -> None:
    """A total may be of any run of classes, such as the rated ones."""
    sums = [0.0, *accumulate(number.value if number else 0 for number in numbers)]
    runs = [end - start for place, start in enumerate(sums) for end in sums[place + 1 :]]
    for row in totals if role in ("amount", "thickness") else ():
        cell = table.cell(row, role)
        stated = [number.value for number in (reading(cell, "."), reading(cell, ",")) if number]
        if stated and not any(math.isclose(run, total, rel_tol=0.002) for run in runs for total in stated):
            remarks.append(f"Row {row.number} gives a total of {cell}, which the classes don't add up to.")


def _sizes(
    table: Table, role: Role, numbers: Sequence[Reading | None], par: float | None, remarks: list[str]
) -> list[float | None]:
    column, bare = table.columns[role], [number.value for number in numbers if number and not number.unit]
    scale = 1.0
    if role != "amount":
        # A column of fractions under a header with % is a spreadsheet's, copied without its format.
        scale = 0.01 if max(bare, default=0) > 1 else 1
    elif stated := [size for size, words in _HEADER_UNITS.items() if re.search(words, column.words)]:
        scale = stated[0]
    elif par and sum(bare) and not any(number.unit for number in numbers if number):
        scales = {1.0: "", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}
        scale = min(scales, key=lambda size: abs(math.log(size * sum(bare) / par)))
        remarks += [f"The amounts are read as {scales[scale]}."] if scale > 1 else []
    sizes = [number and float(f"{number.value * (1 if number.unit else scale):.15g}") for number in numbers]
    if role != "amount" and any(size and size > 1 for size in sizes):
        raise InputError(f"There is more than 100% in {column.title}. If it holds amounts, head it “Amount”.")
    return sizes


def _is_junior_first(classes: Sequence[Listed]) -> bool:
    first, last = classes[0], classes[-1]
    for role in ("attach", "detach"):
        if len(given := [each.sizes[role] for each in classes if role in each.sizes]) > 1:
            return given[0] < given[-1]
    if is_equity_name(first.name) or _SENIOR.fullmatch(last.name):
        return not is_equity_name(last.name) and not _SENIOR.fullmatch(first.name)
    return False


def _with_principal(classes: Sequence[Listed], remarks: list[str]) -> list[Listed]:
    """Without the classes that take none of the pool's losses."""
    kept = []
    total = sum(each.sizes.get("amount", 0) for each in classes)
    for each in classes:
        if each.sizes.get("amount", each.sizes.get("thickness")) == 0:
            remarks.append(f"{each.name or 'A class'} is left out, since its size is 0.")
        elif _CLASS_X.fullmatch(each.name) and each is classes[0] and each.sizes.get("amount", total) < 0.02 * total:
            remarks.append(f"{each.name} is left out, since a class X is repaid from interest.")
        else:
            kept.append(each)
    if not kept:
        raise InputError("No class has a size.")
    return kept
