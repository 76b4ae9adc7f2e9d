"""Import a tape: drop or paste it, look over how it reads, and take it as the deal's pool."""

from collections.abc import Callable, Sequence
from functools import cache
from heapq import nlargest

from dashboard.elements import (
    MONEY,
    NUMBER,
    PERCENT,
    PRICE,
    Binding,
    Button,
    Column,
    Context,
    Control,
    Hint,
    Panel,
    Prose,
    Row,
    Stat,
    Switch,
    Table,
    Text,
    Upload,
    View,
)
from dashboard.elements.baseline import as_baseline
from dashboard.elements.units import years
from dashboard.pages.collateral.upload_controls import corrections, date_questions
from dashboard.pages.collateral.upload_state import PendingImport
from dashboard.store.files import store_file
from engine.analyses.single_period.composition import composition
from engine.collateral.exposures import exposures_of
from engine.core.errors import InputError
from engine.core.limits import MAX_FILE_BYTES, MAX_ROWS
from engine.core.text import counted
from engine.scenario import Asset, Scenario, Shock, Tranche, preset
from engine.scenario.presets import PRESET_TITLES
from engine.tape import TEMPLATE_CSV, Tape
from engine.tape.notes import amount
from engine.tape.pool.stack import starting_stack

_WHAT_IS_READ = (
    "One row for each position, with a PD, a rating or a credit spread. A name, a notional, an LGD or recovery rate, "
    "a sector, a maturity, the kind of amortisation, a coupon or margin and a price are used where there are any.",
    "Columns are found by their usual names. Titles, subtotals, footers and decimal commas need no cleaning.",
    "You see how the file reads, with every assumption, before the deal changes.",
)
_TERMS: dict[Column, Callable[[Asset], float | str | None]] = {
    Column("Years left", NUMBER): lambda asset: asset.maturity,
    Column("Repaid as"): lambda asset: None if asset.maturity is None else asset.amortisation.capitalize(),
    Column("Coupon", PERCENT): lambda asset: asset.coupon,
    Column("Margin", PERCENT): lambda asset: asset.margin or None,
    Column("Floor", PERCENT): lambda asset: asset.floor,
    Column("Price", PRICE): lambda asset: asset.price and 100 * asset.price,
}


def view(context: Context) -> View:
    pending = PendingImport(context)
    if not pending.file:
        return View(
            "Bring your own pool, in the file that you have.", [Prose("What a tape needs", _WHAT_IS_READ, bullets=True)]
        )
    summary = pending.read()
    excerpt = [summary.excerpt] if summary.excerpt else []
    if (tape := summary.tape) is None:
        return View("", excerpt, warning=f"{summary.error} The deal is as it was.")
    deal = tape.scenario(context.scenario.replace(shock=Shock()))
    pool, horizon = composition(deal).pool, years(tape.horizon)
    return View(
        f"{tape.name} holds {counted(tape.positions, 'position')} in {counted(tape.obligors, 'obligor')}, with a total "
        f"notional of {amount(tape.notional)}.",
        [
            *([Prose("Check before you go on", tape.warnings, bullets=True)] if tape.warnings else []),
            _largest(deal),
            Prose("What was assumed", tape.assumptions, bullets=True),
            *excerpt,
        ],
        stats=[
            Stat("Weighted PD", PERCENT.show(pool.wadp), f"over {horizon}, like {pool.rating}"),
            Stat("Weighted LGD", PERCENT.show(pool.lgd), "by notional"),
            Stat("Expected loss", PERCENT.show(pool.expected_loss), f"of the pool, over {horizon}"),
            Stat("Largest obligor", PERCENT.show(pool.largest_weight), "of the pool's notional"),
        ],
    )


def _largest(deal: Scenario) -> Table:
    """With those of the terms that some asset has."""
    assets, pds = deal.pool.assets, exposures_of(deal).pd
    largest = ((assets[row], pds[row]) for row in nlargest(5, range(len(assets)), key=lambda row: assets[row].notional))
    columns = [Column("Obligor"), Column("Sector"), Column("Rating"), Column("Notional", MONEY)]
    terms = {column: read for column, read in _TERMS.items() if any(read(asset) is not None for asset in assets)}
    return Table(
        "The largest positions" if terms else "The largest obligors",
        [*columns, Column(f"{deal.horizon}-year PD", PERCENT), Column("LGD", PERCENT), *terms],
        [
            [a.name or None, a.sector, a.rating, a.notional, pd, a.lgd, *(read(a) for read in terms.values())]
            for a, pd in largest
        ],
    )


def editors(context: Context) -> Sequence[Control]:
    pending = PendingImport(context)
    if not pending.file:
        return _sources(pending)
    summary = pending.read()
    cancel = Button("Cancel", "upload.cancel", pending.cleared)
    if (tape := summary.tape) is None:
        asked, _ = corrections(pending, summary)
        hint = "The tape can't be used yet. The message below says why." if summary.columns or asked else ""
        return [
            Hint(hint or "This file can't be read. Mend it, or try another.", "upload.stuck"),
            Row([*asked, cancel]),
        ]
    fit = context.option("upload.fit", _has_stock_tranches(context.scenario))
    is_open = summary.dating.is_order_open
    use = Button(
        "Use this pool", "upload.use", lambda: _taken(pending, tape, fit.value), primary=True, disabled=is_open
    )
    explained = "Four classes, cut where this pool's losses lie. Switch it off to keep the deal's tranches."
    actions = Row([use, cancel, Switch("Fit new tranches to it", fit, help=explained)])
    ask = [Hint("The file doesn't show whether the day or the month comes first. Choose.", "upload.order")] * is_open
    return [*ask, Row(questions), actions] if (questions := date_questions(pending, summary)) else [actions]


def _sources(pending: PendingImport) -> Sequence[Control]:
    def paste(text: str) -> Context:
        return (
            pending.with_file(store_file("The pasted table", text.encode(errors="replace")))
            if text.strip()
            else pending.context
        )

    limits = f"CSV, TSV, xlsx or xls, up to {MAX_ROWS:,} rows and {MAX_FILE_BYTES >> 20} MB."
    return [
        Upload("Drop a tape here, or click to choose a file", "upload.file", pending.with_file),
        Hint(limits, "upload.limits"),
        Text(
            "Or paste from Excel",
            Binding("upload.paste", "", paste),
            placeholder="Copy the cells with their headers",
            lines=3,
        ),
    ]


def controls(context: Context) -> Sequence[Control]:
    pending = PendingImport(context)
    if pending.file:
        return [
            Upload("Drop another tape here", "upload.file", pending.with_file),
            *corrections(pending, pending.read())[1],
        ]
    return [
        Hint("Use your own file as it is, or start from the template.", "upload.start"),
        Button("Download a template", "upload.template", lambda: context.sending("tape.csv", TEMPLATE_CSV.encode())),
    ]


def _taken(pending: PendingImport, tape: Tape, fit_tranches: bool) -> Context:
    deal = pending.context.scenario
    context = pending.cleared().with_scenario(tape.scenario(deal.replace(tranches=()) if fit_tranches else deal))
    notice = f"{tape.reconciliation} Undo brings the old pool back."
    return as_baseline(context).going_to("/collateral?tab=makeup").saying(notice)


def _has_stock_tranches(deal: Scenario) -> bool:
    """Whether the tranches are not the user's own, and so may make way for ones that suit the new pool."""
    try:
        return not deal.tranches or deal.tranches in _preset_stacks() or deal.tranches == starting_stack(deal)
    except InputError:
        return False


@cache
def _preset_stacks() -> list[tuple[Tranche, ...]]:
    return [preset(key).tranches for key in PRESET_TITLES]


# The controls need the tape read too, so a worker would only read it a second time.
PANEL = Panel(
    title="Import",
    view=view,
    controls=controls,
    editors=editors,
    editors_first=True,
    page_controls=False,
    work={},
)
