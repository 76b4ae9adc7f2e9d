"""The book's loss and how its positions move together, beside bonds with the same ratings."""

import math

from dashboard.charts.holdings import correlation_chart, portfolio_tail_chart
from dashboard.elements import NUMBER, PERCENT, TIMES, Chart, Column, Context, Panel, Stat, Table, View
from dashboard.elements.units import figures, measured, one_in, years
from dashboard.elements.view import Cell
from dashboard.pages.portfolio._shown import book_money, largest_first, portfolio_view, titles
from engine.analyses.held.portfolio import PortfolioResult
from engine.ratings.scales import IDEALISED_LGD

_MEASURES = ("expected_loss", "var", "es")
_PAIRS_LISTED = 10


def draw(result: PortfolioResult, context: Context) -> View:
    own, bonds, level, money = result.book, result.as_bonds, PERCENT.entry(result.confidence), book_money(result)
    labels = dict(zip(_MEASURES, ("Expected loss", f"VaR {level}", f"Expected shortfall {level}"), strict=True))
    stats = []
    for name, label in labels.items():
        amount = f"{money.show(measured(own, name))}. " if money.real else ""
        stats.append(Stat(label, PERCENT.of(own, name), f"{amount}As bonds: {PERCENT.of(bonds, name)}"))
    columns = [Column("Held"), *(Column(label, PERCENT) for label in labels.values())]
    columns.append(Column("Average correlation", NUMBER, "Between the losses of two positions."))
    rows: list[list[Cell]] = [
        [name, *figures(totals, *_MEASURES, "average_correlation")]
        for name, totals in (("The book", own), ("As bonds of the same ratings", bonds))
    ]
    blocks: list[Chart | Table] = [portfolio_tail_chart(result), Table("Loss, of the book", columns, rows)]
    notes = [
        f"A bond of a tranche's implied rating has that rating's PD, an LGD of {IDEALISED_LGD:.0%}, and the average "
        "correlation and largest sector of the names below the tranche."
    ]
    if math.isnan(own.average_correlation):
        notes.append("Correlation needs two positions whose losses are uncertain.")
    else:
        names = titles(result)
        heat_map = correlation_chart(names, result.correlation, result.correlation_error, largest_first(result))
        blocks += [heat_map, _closest_pairs(result, names)]
        notes.append("The correlations are between losses. They are not asset correlations.")
    return View(_finding(result), blocks, stats=stats, notes=notes)


def _finding(result: PortfolioResult) -> str:
    own, bonds = result.book, result.as_bonds
    finding = (
        f"In its worst {one_in(1 - result.confidence)} outcomes over {years(result.horizon)}, the book loses "
        f"{book_money(result).with_percent(measured(own, 'es'))} on average."
    )
    has_tranches = any(position.deal for position in result.positions)
    if has_tranches:
        finding += f" Bonds of the same implied ratings would lose {PERCENT.of(bonds, 'es')}"
        finding += f": the book loses {TIMES.of(result, 'es_multiple')} as much." if result.es_multiple > 1.05 else "."
    if not math.isnan(own.average_correlation):
        finding += f" Two positions' losses have a correlation of {NUMBER.of(own, 'average_correlation')}"
        compared = has_tranches and not math.isnan(bonds.average_correlation)
        finding += f", against the bonds' {NUMBER.of(bonds, 'average_correlation')}." if compared else "."
    return finding


def _closest_pairs(result: PortfolioResult, names: list[str]) -> Table:
    known = [(i, j) for j in range(len(names)) for i in range(j) if not math.isnan(result.correlation[i, j])]
    rows: list[list[Cell]] = [
        [names[i], names[j], measured(result, "correlation", i, j)]
        for i, j in sorted(known, key=lambda pair: -result.correlation[pair])[:_PAIRS_LISTED]
    ]
    return Table("The closest pairs", [Column("Position"), Column("With"), Column("Correlation", NUMBER)], rows)


PANEL = Panel(title="Risk", view=portfolio_view(draw), work={"portfolio": 1})
