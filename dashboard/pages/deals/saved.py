"""This browser's saved deals."""

from collections.abc import Sequence
from functools import partial

from dashboard.kit import COUNT, Binding, Button, Choice, Column, Context, Control, Panel, Row, Table, Text, View
from dashboard.kit.keeping import open_deal, rename_saved_deal, save_deal
from dashboard.pages.deals._parts import confirmed, moment
from dashboard.store.library import MAX_SAVED_DEALS, SavedDeal
from dashboard.store.references import SAVED

_CHOSEN = "_deals.chosen"


def view(context: Context) -> View:
    deals = context.deals.library.deals()
    notes = [
        f"You can keep {MAX_SAVED_DEALS} deals. They stay on the server, and only this browser sees them.",
        "Clearing this browser's cookies loses the way to them, so download the scenario file of any that matter.",
    ]
    if not deals:
        return View("You have no saved deals yet. A saved deal appears in every list of deals.", notes=notes)
    columns = [
        Column("Deal"),
        Column("Names", COUNT),
        Column("Tranches", COUNT),
        Column("Years", COUNT),
        Column("Saved"),
    ]
    rows = [(deal.name, deal.names, deal.tranches, deal.horizon, moment(deal.saved_at)) for deal in deals]
    count = "one saved deal:" if len(deals) == 1 else f"{len(deals)} saved deals. The latest is"
    return View(f"You have {count} “{deals[0].name}”.", [Table("Saved deals", columns, rows)], notes=notes)


def editors(context: Context) -> Sequence[Control]:
    library = context.deals.library
    deals = {deal.id: deal for deal in library.deals()}
    if not deals:
        return [Row([Button("Save the current deal", "deals.save", partial(save_deal, context), primary=True)])]
    chosen = context.option(_CHOSEN, next(iter(deals)), among=deals)
    deal = deals[chosen.value]

    def duplicate() -> Context:
        copy = library.duplicate(deal.id)
        return chosen.set(copy.id).saying(f"The copy is named “{copy.name}”.")

    def delete() -> Context:
        library.delete(deal.id)
        return context.saying(f"“{deal.name}” is deleted. Links to it still work.")

    # Each key names its deal, so that a click can't reach another one if the list has changed in another tab.
    key = f"deals.{deal.id}"
    row: list[Control] = [
        Choice("Saved deal", chosen, {deal.id: deal.name for deal in deals.values()}),
        Text("Rename it", Binding(f"{key}.name", deal.name, partial(rename_saved_deal, context, deal))),
        Button("Open", f"{key}.open", partial(_open, context, deal), primary=True),
        Button("Duplicate", f"{key}.duplicate", duplicate),
    ]
    return confirmed(context, row, "Delete", key, f"Delete “{deal.name}”? This can't be undone.", delete)


def _open(context: Context, deal: SavedDeal) -> Context:
    return open_deal(context, SAVED + deal.id).saying(f"“{deal.name}” is open. Undo brings back the deal before it.")


PANEL = Panel(title="Saved deals", order=10, view=view, editors=editors, editors_first=True)
