"""Tables with a row for each tranche."""

from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.elements import Column, Table
from dashboard.elements.shared import senior_first
from dashboard.elements.units import UNDEFINED
from dashboard.elements.view import Cell
from engine.scenario import Scenario


def tranche_table(
    title: str, scenario: Scenario, columns: Sequence[Column], rows: Sequence[Sequence[Cell]], *totals: Sequence[Cell]
) -> Table:
    """`rows` are in the order of the scenario's tranches and lack their names. `totals` follow them, with theirs.

    A column with nothing in it, such as one that needs quotes, is left out.
    """
    order, colours = senior_first(scenario), tranche_colours(scenario)
    named = [*((scenario.tranches[index].label, *rows[index]) for index in order), *totals]
    heads = [Column("Tranche"), *columns]
    kept = [i for i, head in enumerate(heads) if any(head.show(row[i]) != UNDEFINED for row in named)]
    return Table(
        title, [heads[i] for i in kept], [[row[i] for i in kept] for row in named], colours=[colours[i] for i in order]
    )
