"""Tables with a row for each tranche."""

from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.kit import Column, Table
from dashboard.kit.shared import senior_first
from dashboard.kit.view import Cell
from engine.scenario import Scenario


def tranche_table(
    title: str, scenario: Scenario, columns: Sequence[Column], rows: Sequence[Sequence[Cell]], *totals: Sequence[Cell]
) -> Table:
    """`rows` are in the order of the scenario's tranches and lack their names. `totals` follow them, with theirs."""
    order, colours = senior_first(scenario), tranche_colours(scenario)
    named = [(scenario.tranches[index].label, *rows[index]) for index in order]
    return Table(title, [Column("Tranche"), *columns], [*named, *totals], colours=[colours[index] for index in order])
