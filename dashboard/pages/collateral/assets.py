"""The pool's rows in a grid. The server searches, sorts and pages, so the browser never holds a large pool."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dashboard.elements import Binding, Button, Context, Control, Hint, Panel, Row, Text, View
from dashboard.elements.controls import Pasted
from dashboard.elements.paged_grid import PagedGrid
from dashboard.pages.collateral._asset_edits import with_assets, with_cells, with_rows
from dashboard.pages.collateral._asset_listing import PAGE, PAGE_ROWS, SEARCH, Listing, as_entered, showing
from dashboard.pages.collateral._bulk_form import bulk_form
from dashboard.pages.collateral._summary import cycle_moves_the_loss, pool_finding
from engine.analyses.single_period.composition import composition
from engine.analyses.single_period.pool import pool
from engine.core.text import counted
from engine.scenario import Asset


def view(context: Context) -> View:
    scenario = context.scenario
    summary = pool(scenario).pool if cycle_moves_the_loss(scenario) else composition(scenario).pool
    return View(pool_finding(summary, scenario))


def editors(context: Context) -> Sequence[Control]:
    add = Button("Add a row", "assets.add", partial(_with_new_row, context))
    if not context.scenario.pool.assets:
        return [Row([add, Hint("This pool holds only tranches of other deals.", "assets.count")])]
    listing = Listing(context)
    search = Binding(SEARCH, listing.search, lambda text: showing(context, listing.filters, text.strip()))

    def turn(label: str, to: int) -> Button:
        outside = not 0 <= to <= listing.last_page
        return Button(label, f"assets.{label}", lambda: context.with_options({PAGE: to}), disabled=outside)

    return [
        Row(
            [
                Text("Find a name, sector or rating", search, placeholder="Such as Retail, or Caa B3"),
                Button("Show all", "assets.all", lambda: showing(context, {}), disabled=not listing.filter_words),
                add,
                turn("Previous", listing.page - 1),
                turn("Next", listing.page + 1),
                Hint(_rows_shown(listing), "assets.count"),
            ]
        ),
        *bulk_form(listing),
        _grid(listing),
        Hint(
            "Click a heading to sort, and its funnel to filter. Double-click a cell to edit it, or paste a block from "
            "a spreadsheet. The top line sums up the rows shown, with means by notional. A row without a rating shows "
            "the one implied by its PD.",
            "assets.help",
        ),
    ]


def _rows_shown(listing: Listing) -> str:
    first, total = listing.page * PAGE_ROWS, len(listing.shown)
    rows = f"Rows {first + 1:,} to {min(first + PAGE_ROWS, total):,} of {total:,}" if total else "No row matches"
    return f"{rows} ({listing.filter_words})." if listing.filter_words else f"{rows}."


def _grid(listing: Listing) -> PagedGrid:
    context, table, shown, start = listing.context, listing.table, listing.shown, listing.page * PAGE_ROWS
    ids, ticked = shown[start : start + PAGE_ROWS].tolist(), listing.is_ticked[shown]

    def edit(row: int, field: str, value: Any) -> Context:
        return with_rows(context, {ids[row]: with_cells(table.pool.assets[ids[row]], {field: value})})

    return PagedGrid(
        "Assets",
        "assets",
        table.fields,
        [table.cells(row) for row in ids],
        edit,
        paste=partial(_with_block, listing),
        ids=ids,
        start=start,
        headings={key: listing.heading(key) for key in table.fields},
        subtotal=table.subtotal(shown) | {"name": counted(len(shown), "row")},
        ticked=ticked[start : start + PAGE_ROWS].tolist(),
        all_ticked="none" if not ticked.any() else "all" if ticked.all() else "some",
        sort=listing.sorted_by,
        filter=listing.filtered,
        tick=listing.ticking,
    )


def _with_block(listing: Listing, pasted: Pasted) -> Context:
    """A block runs on past the page. A cell that reads as it did is left alone, so an implied rating stays implied."""
    table, start = listing.table, listing.page * PAGE_ROWS
    ids = listing.shown[start : start + pasted.row + len(pasted.cells)].tolist()
    old = [table.cells(row) for row in ids]
    pasted = pasted._replace(grid=replace(pasted.grid, rows=old))
    blocks: dict[int, dict[str, Any]] = defaultdict(dict)
    for row, key, value in pasted.edits():
        field = table.fields[key]
        if field.entry(value) != field.entry(old[row][key]) or (key == "pd" and "rating" in blocks[row]):
            blocks[row][key] = value
    changed = {}
    for row, cells in blocks.items():
        if cells:
            with pasted.naming(row, "rating" if "rating" in cells else next(iter(cells))):
                changed[ids[row]] = with_cells(table.pool.assets[ids[row]], cells)
    return with_rows(listing.context, changed, f"The paste changed {counted(len(changed), 'row')}.")


def _with_new_row(context: Context) -> Context:
    assets = context.scenario.pool.assets
    like = assets[-1] if assets else Asset(pd=0.02, lgd=0.6, rho=0.2)
    return as_entered(
        with_assets(context, (like.replace(name=f"New name {len(assets) + 1}", count=1, obligor=None), *assets))
    )


PANEL = Panel(title="Assets", view=view, editors=editors, page_controls=False)  # The columns need the width.
