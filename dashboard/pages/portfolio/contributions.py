"""Each position's contribution to the portfolio's expected loss, VaR and expected shortfall."""

from collections.abc import Sequence

from dashboard.charts.holdings import TailShare, share_chart
from dashboard.elements import PERCENT, Column, Panel, Table, View
from dashboard.elements.units import figures, years
from dashboard.pages.portfolio._shown import largest_first, portfolio_view, titles
from engine.analyses.held.portfolio import PortfolioResult, Position

_CONTRIBUTIONS = ("el_contribution", "var_contribution", "es_contribution", "es_contribution_as_bond")


def draw(result: PortfolioResult) -> View:
    names = titles(result)
    ranked = [(names[index], result.positions[index]) for index in largest_first(result)]
    table, (name, first) = _table(result, ranked), ranked[0]
    if not result.book.es:
        return View("No simulated outcome loses anything, so there is no tail to share out.", [table])
    finding = (
        f"{name} adds most to the tail: {PERCENT.of(first, 'es_share')} of the expected shortfall, from "
        f"{PERCENT.show(first.weight)} of the notional."
    )
    shares = [TailShare(name, p.weight, p.es_share, p.es_share_error) for name, p in ranked]
    note = "A position's contribution is its mean loss in the outcomes at the book's VaR, or beyond it."
    return View(finding, [share_chart("Who drives the tail", shares), table], notes=[note])


def _table(result: PortfolioResult, ranked: Sequence[tuple[str, Position]]) -> Table:
    level = PERCENT.entry(result.confidence)
    columns = [
        Column("Position"),
        Column("Rating"),
        Column("Notional", PERCENT, "Share of the book."),
        Column("Expected loss", PERCENT),
        Column(f"VaR {level}", PERCENT),
        Column(f"ES {level}", PERCENT, "Expected shortfall."),
        Column("ES as bonds", PERCENT, "Its contribution when every tranche is a bond of the same rating."),
    ]
    totals = figures(result.book, "expected_loss", "var", "es") + figures(result.as_bonds, "es")
    rows = [(name, position.rating, position.weight, *figures(position, *_CONTRIBUTIONS)) for name, position in ranked]
    title = f"Contributions over {years(result.horizon)}, of the book's notional"
    return Table(title, columns, [("Whole book", "", 1.0, *totals), *rows])


PANEL = Panel(title="Contributions", view=portfolio_view(draw), work={"portfolio": 1})
