"""The portfolio's loss distribution, beside that of bonds with the same ratings."""

from dashboard.charts.holdings import portfolio_tail_chart
from dashboard.elements import MONEY, NUMBER, PERCENT, TIMES, Column, Panel, Stat, Table, View
from dashboard.elements.units import figures, one_in, years
from dashboard.elements.view import Cell
from dashboard.pages.portfolio._shown import portfolio_view, titles
from engine.analyses.held.portfolio import PortfolioResult

_MEASURES = ("expected_loss", "var", "es")


def draw(result: PortfolioResult) -> View:
    own, bonds, level = result.book, result.as_bonds, PERCENT.entry(result.confidence)
    finding = (
        f"In its worst {one_in(1 - result.confidence)} outcomes over {years(result.horizon)}, the book loses "
        f"{PERCENT.of(own, 'es')} of its notional on average."
    )
    if any(position.deal for position in result.positions):
        finding += f" Bonds of the same ratings would lose {PERCENT.of(bonds, 'es')}"
        finding += f": the book loses {TIMES.of(result, 'es_multiple')} as much." if result.es_multiple > 1.05 else "."
    labels = ("Expected loss", f"VaR {level}", f"Expected shortfall {level}")
    stats = [Stat("Notional", MONEY.show(result.notional), f"Positions: {len(result.positions)}")] + [
        Stat(label, PERCENT.of(own, name), f"As bonds: {PERCENT.of(bonds, name)}")
        for label, name in zip(labels, _MEASURES, strict=True)
    ]
    columns = [Column("Held"), *(Column(label, PERCENT) for label in labels)]
    columns.append(Column("Average correlation", NUMBER, "Between the losses of two positions."))
    rows: list[list[Cell]] = [
        [name, *figures(totals, *_MEASURES, "average_correlation")]
        for name, totals in (("As it is", own), ("As bonds of the same ratings", bonds))
    ]
    note = (
        "A bond of a tranche's rating has that rating's PD, an LGD of 55%, and the average correlation and largest "
        "sector of the names below the tranche."
    )
    table = Table("Loss, of the book", columns, rows)
    return View(finding, [portfolio_tail_chart(result), table, _positions_table(result)], stats=stats, notes=[note])


def _positions_table(result: PortfolioResult) -> Table:
    columns = [
        Column("Position"),
        Column("Notional", MONEY),
        Column("Rating", help="A tranche has the rating that its own risk earns."),
        Column("Hit", PERCENT, "The chance that the position loses anything."),
        Column("Expected loss", PERCENT, "Of the position."),
    ]
    rows: list[list[Cell]] = [
        [title, position.notional, position.rating, *figures(position, "hit_probability", "expected_loss")]
        for title, position in zip(titles(result), result.positions, strict=True)
    ]
    return Table(f"Each position on its own, over {years(result.horizon)}", columns, rows)


PANEL = Panel(title="Loss and tail", view=portfolio_view(draw), work={"portfolio": 1})
