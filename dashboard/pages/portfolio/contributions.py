"""Each position's contribution to the portfolio's expected loss, VaR and expected shortfall."""

from dashboard.charts.holdings import TailShare, share_chart
from dashboard.elements import PERCENT, Column, Estimate, Panel, Table, View
from dashboard.elements.units import years
from dashboard.elements.view import Cell
from dashboard.pages.portfolio._shown import largest_first, portfolio_view, titles
from engine.analyses.held.portfolio import PortfolioResult


def draw(result: PortfolioResult) -> View:
    names, order = titles(result), largest_first(result)
    ranked = [(names[index], result.positions[index]) for index in order]
    table, (name, first) = _table(result, order), ranked[0]
    if not result.book.es:
        return View("No simulated outcome loses anything, so there is no tail to share out.", [table])
    finding = (
        f"{name} adds most to the tail: {PERCENT.of(first, 'es_share')} of the expected shortfall, from "
        f"{PERCENT.show(first.weight)} of the notional."
    )
    shares = [TailShare(name, p.weight, p.es_share, p.es_share_error) for name, p in ranked]
    note = "A position's contribution is its mean loss in the outcomes at the book's VaR, or beyond it."
    return View(finding, [share_chart("Who drives the tail", shares), table], notes=[note])


def _table(result: PortfolioResult, order: list[int]) -> Table:
    level, names, book = PERCENT.entry(result.confidence), titles(result), result.book
    columns = [
        Column("Position"),
        Column("Rating"),
        Column("Notional", PERCENT, "Share of the book."),
        Column("Expected loss", PERCENT),
        Column(f"VaR {level}", PERCENT),
        Column(f"ES {level}", PERCENT, "Expected shortfall."),
        Column("ES as bonds", PERCENT, "Its contribution when every tranche is a bond of the same rating."),
    ]
    rows: list[list[Cell]] = [
        [
            names[index],
            (position := result.positions[index]).rating,
            position.weight,
            Estimate(position.el_contribution, position.el_contribution_error),
            Estimate(position.var_contribution, position.var_contribution_error),
            Estimate(position.es_contribution, position.es_contribution_error),
            Estimate(position.es_contribution_as_bond, position.es_contribution_as_bond_error),
        ]
        for index in order
    ]
    totals = (book.expected_loss, book.var, book.es, result.as_bonds.es)
    errors = (book.expected_loss_error, book.var_error, book.es_error, result.as_bonds.es_error)
    rows.insert(0, ["Whole book", "", 1.0, *map(Estimate, totals, errors)])
    return Table(f"Contributions over {years(result.horizon)}, of the book's notional", columns, rows)


PANEL = Panel(title="Contributions", view=portfolio_view(draw), work={"portfolio": 1})
