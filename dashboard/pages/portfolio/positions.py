"""What the book holds, and editing it."""

from collections.abc import Sequence
from typing import Any

from dashboard.elements import MONEY, NUMBER, PERCENT, Column, Context, Control, Field, Grid, Panel, Table, View
from dashboard.elements.shared import with_cell
from dashboard.elements.units import figures, measured, years
from dashboard.elements.view import Cell
from dashboard.pages._holdings import SMALLEST_NOTIONAL, holdings_grid
from dashboard.pages.portfolio._shown import RATING_COLUMN, book_money, changed, portfolio_view, shown_scenario, titles
from engine.analyses.held.portfolio import PortfolioResult
from engine.core.limits import MAX_NOTIONAL
from engine.scenario import Asset, Holding
from engine.scenario.holdings import portfolio_holding

_BOND_FIELDS = {
    "name": Field("Issuer", optional=True),
    "rating": Field("Rating", optional=True, help="Gives the PD, unless one is typed."),
    "pd": Field("PD", PERCENT, 0, 1, optional=True, help="To the horizon."),
    "lgd": Field("LGD", PERCENT, 0, 1),
    "rho": Field("Correlation ρ", NUMBER, 0, 1),
    "sector": Field("Sector", optional=True),
    "notional": Field("Notional held", MONEY, SMALLEST_NOTIONAL, MAX_NOTIONAL),
}


def draw(result: PortfolioResult, context: Context) -> View:
    money = book_money(result)
    finding = (
        f"The book has a notional of {MONEY.show(result.notional)}, and is expected to lose "
        f"{money.with_percent(measured(result.book, 'expected_loss'))} over {years(result.horizon)}."
    )
    columns = [
        Column("Position"),
        Column("Notional", MONEY),
        RATING_COLUMN,
        Column("Hit", PERCENT, "The chance that the position loses anything."),
        Column("Expected loss", PERCENT, "Of the position."),
        *money.columns("Expected amount"),
    ]
    rows: list[list[Cell]] = [
        [
            *(title, held.notional, held.rating, *figures(held, "hit_probability", "expected_loss")),
            *money.cells(measured(held, "expected_loss"), of=held.weight),
        ]
        for title, held in zip(titles(result), result.positions, strict=True)
    ]
    return View(finding, [Table(f"Each position on its own, over {years(result.horizon)}", columns, rows)])


def editors(context: Context) -> Sequence[Control]:
    """Grids of the positions and bonds. An edit of the sample makes it the user's own."""
    scenario = shown_scenario(context)
    portfolio = scenario.portfolio

    def change(positions: list[Holding]) -> Context:
        return changed(context, scenario.with_portfolio(portfolio_holding(portfolio, positions)))

    def replace_bond(row: int, *bonds: Asset) -> Context:
        kept = [*portfolio.bonds[:row], *bonds, *portfolio.bonds[row + 1 :]]
        return changed(context, scenario.with_portfolio(portfolio.replace(bonds=kept)))

    def edit_bond(row: int, field: str, value: Any) -> Context:
        if field in ("pd", "rating") and value is not None:
            # What was typed last decides the default risk.
            return replace_bond(row, portfolio.bonds[row].replace(**{"pd": None, "hazards": None, field: value}))
        return replace_bond(row, with_cell(portfolio.bonds[row], field, value))

    bonds = [dict(bond) for bond in portfolio.bonds]
    grids = [
        holdings_grid("Edit the tranches held", "positions", portfolio.positions, change),
        Grid("Edit the bonds held", "bonds", _BOND_FIELDS, bonds, edit_bond, remove=replace_bond),
    ]
    return [grid for grid in grids if grid.rows]


PANEL = Panel(title="Positions", view=portfolio_view(draw), editors=editors, work={"portfolio": 1})
