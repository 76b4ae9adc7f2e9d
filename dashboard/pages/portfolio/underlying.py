"""The largest names and sectors, looking through the tranches."""

from collections.abc import Sequence

from dashboard.charts.holdings import TailShare, share_chart
from dashboard.elements import COUNT, PERCENT, Column, Panel, Table, View
from dashboard.elements.units import measured
from dashboard.elements.view import Cell
from dashboard.pages.portfolio._shown import portfolio_view
from engine.analyses.held._underlying import Underlying
from engine.analyses.held.portfolio import PortfolioResult
from engine.scenario.pool import NO_SECTOR

_CHARTED = 15


def draw(result: PortfolioResult) -> View:
    shared = COUNT.show(result.shared_names) if result.shared_names else "none"
    finding = f"Below the book are {COUNT.show(result.names)} names, {shared} of them held in more than one pool."
    if result.names == 1:
        finding = "The book depends on one name."
    groups = {"Name": result.largest_names, "Sector": result.sectors}
    tables = [_table(kind, listing) for kind, listing in groups.items()]
    if not result.book.es:
        return View(finding, tables)
    sector, name = result.sectors[0], result.largest_names[0]
    if len(result.sectors) > 1 and sector.name != NO_SECTOR:
        finding += f" The sector {sector.name} causes {PERCENT.of(sector, 'es_share')} of the expected shortfall."
    if name.names == 1:
        finding += f" The largest name, {name.name}, causes {PERCENT.of(name, 'es_share')}."
    charts = [
        share_chart(f"{kind}s that drive the tail", [_share(entry, kind) for entry in listing[:_CHARTED]], span=6)
        for kind, listing in groups.items()
    ]
    note = (
        "A position's notional is spread pro rata over its pool. In each outcome, its loss is put down to the names "
        "that defaulted, in proportion to their losses."
    )
    return View(finding, [*charts, *tables], notes=[note])


def _label(entry: Underlying, kind: str) -> str:
    return f"{entry.name} ({COUNT.show(entry.names)} names)" if kind == "Name" and entry.names > 1 else entry.name


def _share(entry: Underlying, kind: str) -> TailShare:
    return TailShare(_label(entry, kind), entry.weight, entry.es_share, entry.es_share_error)


def _table(kind: str, listing: Sequence[Underlying]) -> Table:
    columns = [
        Column(kind),
        Column("Pools", COUNT, "The deals that hold it; the book's own bonds count as one."),
        Column("Notional", PERCENT, "Share of the book."),
        Column("Share of ES", PERCENT, "Share of the book's expected shortfall."),
    ]
    rows: list[list[Cell]] = [
        [_label(entry, kind), entry.pools, entry.weight, measured(entry, "es_share")] for entry in listing
    ]
    return Table(f"Largest {kind.lower()}s", columns, rows, span=6)


PANEL = Panel(title="Names and sectors", view=portfolio_view(draw), work={"portfolio": 1})
