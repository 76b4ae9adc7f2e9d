"""Signs that a table, though readable, may not mean what it seems to."""

import re
from collections import Counter

from engine.core.numbers import CURRENCY_CODES
from engine.core.text import counted, listed
from engine.tape.files.cells import is_missing, rough_number, text_of
from engine.tape.layout.contents import are_uneven, holds_security_codes, implied_prices, is_quantity
from engine.tape.layout.headers import meanings
from engine.tape.layout.mapping import Mapping
from engine.tape.layout.table import TapeColumn, TapeTable
from engine.tape.notes import Notes, quoted, rows_named
from engine.tape.options import TapeError

_CURRENCY_SIGN = re.compile(rf"[A-Z]{{0,2}}\$|[€£¥₹₩]|{CURRENCY_CODES}")


def check_widths(table: TapeTable, notes: Notes) -> None:
    """A separator too many, or one too few, moves the rest of a row into the wrong columns."""
    sheet = table.sheet
    if not sheet.separator:
        return
    widths = [len(sheet.rows[row - 1]) for row in table.rows]
    tally = Counter(widths)
    width = table.width if table.header_row else tally.most_common(1)[0][0]
    for row, found in zip(table.rows, widths, strict=True):
        is_odd_one = found > min(tally) and tally[found] == 1
        if found > width and (is_odd_one or any(map(text_of, sheet.rows[row - 1][width:]))):
            raise TapeError(
                f"Row {row} has {found} cells, but the table has {width} columns. A name or number with "
                f"“{sheet.separator}” in it needs quotation marks around it."
            )
    usual = min(width, tally.most_common(1)[0][0])
    short = [index for index, found in enumerate(widths) if found < usual]
    if short:
        for column in table.columns:
            _refuse_shifted(column, short)
        rows = rows_named([table.rows[index] for index in short])
        notes.warn(f"There are fewer cells in {rows} than in the others. The missing ones are taken to be the last.")


def _refuse_shifted(column: TapeColumn, short: list[int]) -> None:
    full = set(range(min(len(column.cells), 500))) - set(short)
    others = [column.cells[index] for index in full if not is_missing(column.cells[index])]
    if others and all(rough_number(cell) is None for cell in others):
        for index in short:
            if rough_number(column.cells[index]) is not None:
                raise TapeError(
                    f"{column.place(index)}: {quoted(column.cells[index])} is a number among words, and its row has "
                    "too few cells. Add the separator that is missing."
                )


def note_oddities(table: TapeTable, mapping: Mapping, notes: Notes) -> None:
    notional = mapping.get("notional", [None])[0]
    kinds = {meanings(column.header)[0].field: column for column in reversed(table.columns) if not column.is_aside}
    if notional:
        _note_currencies(notional, kinds.get("currency"), notes)
        _note_prices(notional, table, notes)
    if "name" in mapping and "id" not in mapping and holds_security_codes(names := mapping["name"][0]):
        notes.warn(
            f"Each security in {names.label} counts as an obligor. If another column names the issuers, choose it."
        )
    if (kind := kinds.get("kind")) and "side" not in mapping:
        _note_instruments(kind, notes)
    if (date := kinds.get("as of")) and len(dates := set(date.cells) - {""}) > 1:
        notes.warn(f"There are {len(dates):,} dates in {date.label}. A position listed at several counts as often.")
    if "name" in mapping and len(table.columns) > 3 and len(set(table.columns[0].cells)) < len(table.rows):
        first: dict[object, int] = {}
        rows = zip(table.rows, zip(*(column.cells for column in table.columns), strict=True), strict=True)
        if copies := [row for row, cells in rows if first.setdefault(cells, row) != row]:
            notes.warn(f"An earlier row comes again, cell for cell, in {rows_named(copies)}. Every copy counts.")


def _note_currencies(notional: TapeColumn, currency: TapeColumn | None, notes: Notes) -> None:
    texts = " ".join(cell for cell in notional.cells if isinstance(cell, str))
    found = set(_CURRENCY_SIGN.findall(re.sub(r"[\d.,]+", "", texts)))
    if currency and not notional.meaning("notional").names_currency:
        found = max(found, {text_of(cell).upper() for cell in set(currency.cells) if not is_missing(cell)}, key=len)
    if len(found) > 1:
        notes.warn(f"The tape has several currencies ({listed(sorted(found))}); amounts aren't converted.")


def _note_prices(notional: TapeColumn, table: TapeTable, notes: Notes) -> None:
    """Market values show whether the notional is the amount that is held."""
    found = None if notional.file else implied_prices(notional, table.columns)
    if found and are_uneven(found[1]):
        notes.warn(
            f"The notionals in {notional.label} are out of proportion to {found[0].label}. They may count units, or "
            "be in several currencies, or be the size of each issue."
        )
    elif not found and is_quantity(notional) and notional.meaning("notional").words & {"quantity", "qty", "shares"}:
        notes.warn(f"The notional is {notional.label}. That is wrong if it counts units of different sizes.")


def _note_instruments(kind: TapeColumn, notes: Notes) -> None:
    tally = Counter(kind.cells)
    for pattern, what, advice in (
        (r"\bcds\b|swap", "swaps", "give protection bought a negative notional"),
        (r"\bcash\b|money market|future|forward|equity", "cash, equity or derivatives", "skip those that aren't"),
    ):
        if rows := sum(count for cell, count in tally.items() if re.search(pattern, text_of(cell), re.IGNORECASE)):
            notes.warn(
                f"By {kind.label}, {what} make up {counted(rows, 'position')}. They count as credit exposure; {advice}."
            )
