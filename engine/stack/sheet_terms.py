"""What a term sheet says of its classes besides their sizes."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from engine.core.errors import InputError
from engine.core.text import listed
from engine.scenario.cashflows import MAX_TRIGGER
from engine.stack.sheet_cells import Row, decimal_mark, is_blank, reading
from engine.stack.sheet_columns import OVER_AN_INDEX, Role, Table
from engine.tape.files.cells import ratings_in

_FIXED = re.compile(r"\(?\b(fixed( rate)?|fix|fxd)\b[):]?", re.IGNORECASE)
_FLOATING = re.compile(r"float\w*( rate)?|flt|frn|variable|(\d ?m ?|term )?(sofr|libor|euribor|sonia)", re.IGNORECASE)
_YES = re.compile(r"y(es)?|true|1|x|✓|deferr?able|pik(able)?", re.IGNORECASE)
_NO = re.compile(r"no?|false|0|non?t?[- ]?(deferr?able|pik(able)?)", re.IGNORECASE)
_TRIGGERS: dict[Role, str] = {"oc_trigger": "OC trigger", "ic_trigger": "IC trigger"}


def terms_of(table: Table, rows: Sequence[Row], remarks: list[str]) -> dict[str, Sequence[Any]]:
    """By the fields of a `Tranche`, a value for each row."""
    ratings, spreads = _ratings(table, rows, remarks), _spreads(table, rows)
    return {
        "rating": ratings,
        "spread": spreads,
        "coupon": _coupons(table, rows, spreads, remarks),
        "deferrable": _deferrable(table, rows, remarks),
        **{role: _triggers(table, role, rows, remarks) for role in _TRIGGERS},
    }


def _ratings(table: Table, rows: Sequence[Row], remarks: list[str]) -> list[str | None]:
    """The first agency's, where a cell has several."""
    cells = [table.cell(row, "rating") for row in rows]
    found = [() if is_blank(cell) else ratings_in(cell) for cell in cells]
    remarks += _unread("a rating", (cell for cell, ratings in zip(cells, found, strict=True) if ratings is None))
    return [ratings[0] if ratings else None for ratings in found]


def _spreads(table: Table, rows: Sequence[Row]) -> list[float | None]:
    """A coupon counts only if it is written over an index or in basis points: a fixed rate is no spread."""
    words = table.columns["spread"].words if "spread" in table.columns else ""
    cells = [table.cell(row, "spread") for row in rows]
    floating = [OVER_AN_INDEX.fullmatch(cell) for cell in cells]
    margins = [over["margin"] if over else cell for cell, over in zip(cells, floating, strict=True)]
    numbers = [reading(margin, decimal_mark(margins)) for margin in margins]
    largest = max((number.value for number in numbers if number and not number.unit), default=0)
    scale = 1e-4 if largest > 25 or re.search(r"\bbps?\b", words) else 0.01 if largest > 0.25 else 1
    spreads: list[float | None] = []
    for number, over in zip(numbers, floating, strict=True):
        in_bp = number and (number.unit.startswith("bp") or (not number.unit and scale == 1e-4))
        is_spread = over or in_bp or (re.search("spread|marg", words) and not any(floating))
        spread = round(number.value * (1 if number.unit else scale), 12) if number and is_spread else -1
        spreads.append(spread if 0 <= spread <= 1 else None)
    return spreads


def _coupons(
    table: Table, rows: Sequence[Row], spreads: Sequence[float | None], remarks: list[str]
) -> list[float | None]:
    """Beside a spread, or in a row that says that it floats, a coupon is only today's rate."""

    def written(row: Row) -> str:
        either = table.cell(row, "coupon"), table.cell(row, "spread")
        return next((cell for cell in either if re.search(r"\d", cell)), "")

    cells = [written(row) if spread is None else "" for row, spread in zip(rows, spreads, strict=True)]
    rates = [_FIXED.sub("", cell).strip() for cell in cells]
    numbers = [reading(rate, decimal_mark(rates)) for rate in rates]
    scale = 0.01 if any(number and not number.unit and number.value > 0.25 for number in numbers) else 1
    coupons: list[float | None] = []
    for row, number in zip(rows, numbers, strict=True):
        is_fixed = not any(map(_FLOATING.fullmatch, row.cells))
        coupon = round(number.value * (1 if number.unit else scale), 12) if number and is_fixed else -1
        coupons.append(coupon if 0 <= coupon <= 1 else None)
    read = list(zip(cells, coupons, strict=True))
    if fixed := [f"“{cell[:20]}”" for cell, coupon in read if coupon is not None]:
        remarks.append(f"Read as a fixed coupon: {listed(fixed)}.")
    remarks += _unread("a spread or a fixed coupon", (cell for cell, coupon in read if cell and coupon is None))
    return coupons


def _deferrable(table: Table, rows: Sequence[Row], remarks: list[str]) -> list[bool]:
    cells = [table.cell(row, "deferrable") for row in rows]
    unclear = (cell for cell in cells if not (is_blank(cell) or _YES.fullmatch(cell) or _NO.fullmatch(cell)))
    remarks += _unread("a yes or no to deferral", unclear)
    return [bool(_YES.fullmatch(cell)) for cell in cells]


def _triggers(table: Table, role: Role, rows: Sequence[Row], remarks: list[str]) -> list[float | None]:
    """121.58, 121.58% and 1.2158x are the same."""
    if role not in table.columns:
        return [None] * len(rows)
    cells = [table.cell(row, role) for row in rows]
    ratios = ["" if is_blank(cell) else cell.strip("≥>=xX× ") for cell in cells]
    triggers: list[float | None] = []
    for row, cell, ratio in zip(rows, cells, ratios, strict=True):
        number = reading(ratio, decimal_mark(ratios))
        trigger = number and round(number.value / (1 if number.unit or number.value <= MAX_TRIGGER else 100), 12)
        if trigger and not 1 < trigger <= MAX_TRIGGER:
            where = f"Row {row.number}, {table.columns[role].title}"
            raise InputError(f"{where}: a trigger is above 100% and at most {MAX_TRIGGER:.0%}, not “{cell[:60]}”.")
        triggers.append(trigger or None)
    if any(triggers):
        remarks.append(f"The {_TRIGGERS[role]}s are from {table.columns[role].title}.")
    unread = (cell for cell, ratio, trigger in zip(cells, ratios, triggers, strict=True) if ratio and not trigger)
    remarks += _unread(f"an {_TRIGGERS[role]}", unread)
    return triggers


def _unread(what: str, cells: Iterable[str]) -> list[str]:
    quoted = listed(f"“{cell[:20]}”" for cell in cells)
    return [f"Not read as {what}: {quoted}."] if quoted else []
