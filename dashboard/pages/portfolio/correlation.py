"""How the positions' losses move together."""

import math

from dashboard.charts.holdings import correlation_chart
from dashboard.elements import NUMBER, Column, Panel, Table, View
from dashboard.elements.units import measured, years
from dashboard.elements.view import Cell
from dashboard.pages.portfolio._shown import largest_first, portfolio_view, titles
from engine.analyses.held.portfolio import PortfolioResult
from engine.core.errors import NotApplicableError

_PAIRS_LISTED = 10


def draw(result: PortfolioResult) -> View:
    if math.isnan(result.book.average_correlation):
        raise NotApplicableError("Correlation needs two positions whose losses are uncertain. Add another.")
    finding = (
        f"The losses of two positions over {years(result.horizon)} have a correlation of "
        f"{NUMBER.of(result.book, 'average_correlation')} on average."
    )
    if any(position.deal for position in result.positions) and not math.isnan(result.as_bonds.average_correlation):
        finding += (
            f" Between bonds of the same ratings it would be {NUMBER.of(result.as_bonds, 'average_correlation')}."
        )
    names = titles(result)
    chart = correlation_chart(names, result.correlation, result.correlation_error, largest_first(result))
    note = "These are correlations between losses, and not asset correlations."
    return View(finding, [chart, _closest_pairs(result, names)], notes=[note])


def _closest_pairs(result: PortfolioResult, names: list[str]) -> Table:
    known = [(i, j) for j in range(len(names)) for i in range(j) if not math.isnan(result.correlation[i, j])]
    rows: list[list[Cell]] = [
        [names[i], names[j], measured(result, "correlation", i, j)]
        for i, j in sorted(known, key=lambda pair: -result.correlation[pair])[:_PAIRS_LISTED]
    ]
    return Table("The closest pairs", [Column("Position"), Column("With"), Column("Correlation", NUMBER)], rows)


PANEL = Panel(title="Correlation", view=portfolio_view(draw), work={"portfolio": 1})
