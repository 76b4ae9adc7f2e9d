"""Which positions, and which names and sectors below them, make up the book's tail."""

from collections.abc import Sequence

from dashboard.charts.holdings import TailShare, share_chart
from dashboard.elements import COUNT, PERCENT, Binding, Choice, Column, Context, Control, Panel, Table, View
from dashboard.elements.money import Money
from dashboard.elements.units import figures, measured, years
from dashboard.elements.view import Cell
from dashboard.pages.portfolio._shown import RATING_COLUMN, book_money, largest_first, portfolio_view, titles
from engine.analyses.held._underlying import Underlying
from engine.analyses.held.portfolio import PortfolioResult, Position
from engine.scenario.pool import NO_SECTOR

_CONTRIBUTIONS = ("el_contribution", "var_contribution", "es_contribution", "es_contribution_as_bond")
_KINDS = {"position": "Position", "name": "Name", "sector": "Sector"}
_NOTES = (
    "A position's contribution is its mean loss in the outcomes at the book's VaR, or beyond it.",
    "A position's notional is spread pro rata over its pool. In each outcome, its loss is put down to the names that "
    "defaulted, in proportion to their losses.",
)


def _kind(context: Context) -> Binding:
    return context.option("portfolio.by", "position", among=_KINDS)


def controls(context: Context) -> Sequence[Control]:
    return [Choice("Chart by", _kind(context), _KINDS, segmented=True)]


def draw(result: PortfolioResult, context: Context) -> View:
    names, kind, money = titles(result), _kind(context).value, book_money(result)
    ranked = [(names[index], result.positions[index]) for index in largest_first(result)]
    below = {
        "name": [(_name(entry), entry) for entry in result.largest_names],
        "sector": [(entry.name, entry) for entry in result.sectors],
    }
    tables = [_table(result, ranked, money), *(_table_below(each, rows) for each, rows in below.items())]
    if not result.book.es:
        return View("No simulated outcome loses anything, so there is no tail to share out.", tables)
    charted: Sequence[tuple[str, Position | Underlying]] = below.get(kind) or ranked
    shares = [TailShare(label, part.weight, part.es_share, part.es_share_error) for label, part in charted]
    shared = COUNT.show(result.shared_names) if result.shared_names else "none"
    count = f"Below the book are {COUNT.show(result.names)} names, {shared} of them held in more than one pool."
    return View(
        _finding(result, *ranked[0]),
        [share_chart(f"{_KINDS[kind]}s that drive the tail", shares), *tables],
        notes=[count if result.names > 1 else "The book depends on one name.", *_NOTES],
    )


def _finding(result: PortfolioResult, title: str, first: Position) -> str:
    finding = (
        f"{title} adds most to the tail: {PERCENT.of(first, 'es_share')} of the expected shortfall, from "
        f"{PERCENT.show(first.weight)} of the notional."
    )
    sector, name = result.sectors[0], result.largest_names[0]
    if len(result.sectors) > 1 and sector.name != NO_SECTOR:
        finding += f" The sector {sector.name} causes {PERCENT.of(sector, 'es_share')}."
    if name.names == 1 and result.names > 1:
        finding += f" The largest name, {name.name}, causes {PERCENT.of(name, 'es_share')}."
    return finding


def _name(entry: Underlying) -> str:
    return f"{entry.name} ({COUNT.show(entry.names)} names)" if entry.names > 1 else entry.name


def _table(result: PortfolioResult, ranked: Sequence[tuple[str, Position]], money: Money) -> Table:
    level = PERCENT.entry(result.confidence)
    columns = [
        Column("Position"),
        RATING_COLUMN,
        Column("Notional", PERCENT, "Share of the book."),
        Column("Expected loss", PERCENT),
        Column(f"VaR {level}", PERCENT),
        Column(f"ES {level}", PERCENT, "Expected shortfall."),
        Column("ES as bonds", PERCENT, "Its contribution when every tranche is a bond of the same rating."),
        *money.columns("ES amount"),
    ]
    totals = figures(result.book, "expected_loss", "var", "es") + figures(result.as_bonds, "es")
    rows: list[list[Cell]] = [["Whole book", "", 1.0, *totals, *money.cells(measured(result.book, "es"))]]
    rows += [
        [
            name,
            held.rating,
            held.weight,
            *figures(held, *_CONTRIBUTIONS),
            *money.cells(measured(held, "es_contribution")),
        ]
        for name, held in ranked
    ]
    return Table(f"Contributions over {years(result.horizon)}, of the book's notional", columns, rows)


def _table_below(kind: str, listing: Sequence[tuple[str, Underlying]]) -> Table:
    columns = [
        Column(_KINDS[kind]),
        Column("Pools", COUNT, "The deals that hold it; the book's own bonds count as one."),
        Column("Notional", PERCENT, "Share of the book."),
        Column("Share of ES", PERCENT, "Share of the book's expected shortfall."),
    ]
    rows: list[list[Cell]] = [[label, part.pools, part.weight, measured(part, "es_share")] for label, part in listing]
    return Table(f"Largest {kind}s", columns, rows, span=6)


PANEL = Panel(title="Contributions", view=portfolio_view(draw), controls=controls, work={"portfolio": 1})
