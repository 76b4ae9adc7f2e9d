"""One change to many rows: a shock, which the header's badge clears, or an edit of the pool itself."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from dashboard.elements import TIMES, Button, Choice, Context, Control, Field, Hint, Row, Text
from dashboard.elements.shock_kinds import SHOCK_KINDS
from dashboard.elements.shock_words import What, shock_lines, shock_of
from dashboard.pages.collateral._asset_edits import changed_together, with_rows, without_rows
from dashboard.pages.collateral._asset_listing import Listing
from dashboard.pages.collateral._asset_shocks import line_on
from dashboard.pages.collateral._asset_table import COLUMNS, Way
from engine.core.arrays import Ints
from engine.core.errors import InputError
from engine.core.text import counted

_CHANGE, _AMOUNT = "_assets.change", "_assets.amount"
_FACTOR = Field("The multiplier", TIMES, 0, 1e6)
_ORDERS = {"set": "set {} to", "add": "add to {}", "multiply": "multiply {} by"}
_DONE = {
    "set": "Set {column} to {amount}",
    "add": "Added {amount} to {column}",
    "multiply": "Scaled {column} by {amount}",
}


class _Change(NamedTuple):
    """`amount` reads what is typed, which starts as `usual`."""

    label: str
    amount: Field | None
    usual: str
    make: Callable[[Listing, Ints, Any], Context]


def _shock(what: What, listing: Listing, rows: Ints, amount: float | None) -> Context:
    context, line = listing.context, line_on(listing.table, rows, what, amount or 0)
    shocked = context.with_values({"shock": shock_of([*shock_lines(context.scenario.shock), line])})
    return shocked.saying(f"Shocked {counted(len(rows), 'row')}. {line.words}.")


def _edit(key: str, way: Way, field: Field, listing: Listing, rows: Ints, amount: Any) -> Context:
    changed, held = changed_together(listing.table, rows, key, way, amount)
    done = _DONE[way].format(column=_noun(COLUMNS[key].field), amount=field.entry(amount))
    limit = f" {held:,} of them stopped at the column's limit." if held else ""
    return with_rows(listing.context, changed, f"{done} in {counted(len(changed), 'row')}.{limit}")


def _noun(field: Field) -> str:
    return field.label if field.label.isupper() else field.label.removesuffix(" each").lower()


def _shock_change(what: What) -> _Change:
    kind = SHOCK_KINDS[what]
    field = None if what == "default" else Field("The amount", kind.unit, *kind.limits)
    label = f"Shock: {kind.title[0].lower()}{kind.title[1:]}"
    return _Change(label, field, field.entry(kind.usual) if field else "", partial(_shock, what))


def _edit_change(key: str, way: Way) -> _Change:
    column = COLUMNS[key].field
    step = column._replace(label=f"The change in {_noun(column)}", low=column.low - column.high)
    field = {"set": column, "add": step, "multiply": _FACTOR}[way]._replace(optional=False)
    usual = field.entry(0.1) if way == "add" and not COLUMNS[key].is_term else ""
    return _Change(f"Edit: {_ORDERS[way].format(_noun(column))}", field, usual, partial(_edit, key, way, field))


_CHANGES: dict[str, _Change] = {
    **{what: _shock_change(what) for what in SHOCK_KINDS},
    **{f"{way}.{key}": _edit_change(key, way) for key, column in COLUMNS.items() for way in column.ways},
}


def bulk_form(listing: Listing) -> Sequence[Control]:
    context, rows = listing.context, listing.chosen
    kind = context.option(_CHANGE, "downgrade", among=_CHANGES)
    change = _CHANGES[kind.value]
    # It is read only on Apply. Were a bad entry refused at its box, Apply would go on with the one before it.
    typed = context.option(_AMOUNT, change.usual)

    def chosen() -> Ints:
        if not len(rows):
            raise InputError("No row is chosen.")
        return rows

    def apply() -> Context:
        return change.make(listing, chosen(), change.amount and change.amount.read(typed.value))

    def remove() -> Context:
        if not listing.has_ticks:
            raise InputError("Tick the rows to remove.")
        return without_rows(listing.ticking(None, False), chosen(), f"Removed {counted(len(rows), 'row')}.")

    choice = kind._replace(set=lambda value: kind.set(value).with_options({_AMOUNT: None}))
    kinds = "A shock is a what-if, which the badge in the header clears. An edit changes the pool itself."
    return [
        Row(
            [
                Choice("Change", choice, {key: each.label for key, each in _CHANGES.items()}, help=kinds),
                Text("Amount", typed, disabled=change.amount is None),
                Button("Apply", "assets.apply", apply, primary=True, disabled=not len(rows)),
                Button("Remove ticked", "assets.remove", remove, disabled=not (listing.has_ticks and len(rows))),
                Hint(_whom(listing, rows), "assets.chosen"),
            ]
        )
    ]


def _whom(listing: Listing, rows: Ints) -> str:
    if not len(rows):
        return "No row is chosen."
    which = f"{counted(len(rows), 'row')} {'ticked' if listing.has_ticks else 'shown'}"
    return f"Applies to the {which}: {listing.table.money.with_percent(listing.table.share(rows))} of the pool."
