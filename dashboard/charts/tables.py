"""Tables that go beside the charts."""

import math
from collections.abc import Sequence
from dataclasses import replace

from dashboard.charts.colours import tranche_colours
from dashboard.elements.shared import by_seniority
from dashboard.elements.view import Cell, Column, Table
from engine.scenario import Scenario


def tranche_table(
    scenario: Scenario,
    title: str,
    columns: Sequence[Column],
    rows: Sequence[Sequence[Cell]],
    *totals: Sequence[Cell],
    caption: str = "",
) -> Table:
    """A row for each tranche, senior first, with its name and colour.

    `rows` are in the order of the scenario's tranches and lack their names. `totals` follow them, with theirs.
    """
    named = [(tranche.label, *row) for tranche, row in zip(scenario.tranches, rows, strict=True)]
    ranked, colours = by_seniority(scenario, named), by_seniority(scenario, tranche_colours(scenario))
    return Table(title, [Column("Tranche"), *columns], [*ranked, *totals], colours=colours, caption=caption)


def without_empty_columns(table: Table) -> Table:
    """Leaves out a column with nothing in it, such as one that needs quotes."""
    kept = [index for index in range(len(table.columns)) if not all(_is_empty(row[index]) for row in table.rows)]
    rows = [[row[index] for index in kept] for row in table.rows]
    return replace(table, columns=[table.columns[index] for index in kept], rows=rows)


def _is_empty(cell: Cell) -> bool:
    return math.isnan(cell) if isinstance(cell, float) else cell in (None, "")
