"""A user's saved deals and links, and the key that brings them to another browser."""

from collections.abc import Sequence
from functools import partial

from dashboard.elements import (
    COUNT,
    Binding,
    Button,
    Choice,
    Column,
    Context,
    Control,
    Hint,
    Panel,
    Row,
    Section,
    Table,
    Text,
    View,
)
from dashboard.elements.keeping import open_deal, rename_saved_deal, save_deal
from dashboard.pages.deals._links import link_controls, links_table
from dashboard.pages.deals._lists import confirmed, moment
from dashboard.store.library import MAX_SAVED_DEALS, SavedDeal
from dashboard.store.links import links_of
from dashboard.store.owners import is_personal, join, read_key
from dashboard.store.references import SAVED
from engine.core.text import counted

_CHOSEN = "_deals.chosen"
_COLUMNS = [Column("Deal"), *(Column(label, COUNT) for label in ("Names", "Tranches", "Years")), Column("Saved")]
_PERSONAL_NOTES = (
    "This server is yours alone, so every browser on this machine sees the same deals.",
    "The command “tranchelab deals export” copies them all to scenario files.",
)
_TEAM_NOTES = (
    f"You can keep {MAX_SAVED_DEALS} deals. They stay on the server, and other users don't see them.",
    "Keep a copy of your recovery key. Without it, clearing this browser's cookies loses the way to them.",
)


def view(context: Context) -> View:
    deals, links = context.deals.library.deals(), links_of(context.deals.owner)
    notes = _PERSONAL_NOTES if is_personal(context.deals.owner) else _TEAM_NOTES
    saved = "You have no saved deals yet. A saved deal appears in every list of deals."
    shared = "“Share link”, at the top of every page, makes a link to what you see."
    tables = []
    if deals:
        count = "one saved deal:" if len(deals) == 1 else f"{len(deals)} saved deals. The latest is"
        saved = f"You have {count} “{deals[0].name}”."
        rows = [(deal.name, deal.names, deal.tranches, deal.horizon, moment(deal.saved_at)) for deal in deals]
        tables.append(Table("Saved deals", _COLUMNS, rows))
    if not links:
        return View(saved, tables, notes=[*notes, shared])
    return View(f"{saved} You have shared {counted(len(links), 'link')}.", [*tables, links_table(links)], notes=notes)


def editors(context: Context) -> Sequence[Control]:
    recovery = [] if is_personal(context.deals.owner) else [_recovery(context)]
    return [*_deal_controls(context), *link_controls(context), *recovery]


def _recovery(context: Context) -> Section:
    """Neither key is ever an option or a part of the view, so no link, report or worker gets one."""
    owner, library = context.deals.owner, context.deals.library

    def recover(typed: str) -> Context:
        if not typed.strip():
            return context
        before = len(library.deals())
        join(owner, read_key(typed))
        gained = len(library.deals()) - before
        count = {0: "no more saved deals", 1: "one more saved deal"}.get(gained, f"{gained} more saved deals")
        return context.saying(f"This browser now shares that key's deals and links: {count}.")

    own = Binding("deals.own-key", owner, lambda _: context)
    other = Binding("deals.other-key", "", recover)
    controls: list[Control] = [
        Text("Your recovery key", own),
        Hint("Keep it like a password: whoever has it can open, change and delete your deals.", "deals.own-hint"),
        Text("Enter a recovery key", other, placeholder="Paste the key from your other browser, and press Enter"),
        Hint("From then on both browsers share all their deals and links, and either key opens them.", "deals.joins"),
    ]
    return Section("Recovery key", controls, folded=True)


def _deal_controls(context: Context) -> Sequence[Control]:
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


PANEL = Panel(title="Saved deals and links", view=view, editors=editors, editors_first=True)
