"""How far a case is from the first."""

from collections.abc import Sequence

from dashboard.charts.tables import tranche_table
from dashboard.elements import PERCENT, Column, Estimate, Table
from dashboard.elements.baseline import rating_move
from dashboard.elements.units import Measured, value_of
from dashboard.elements.view import Cell
from dashboard.pages.compare._cases import DealUnderStress

DIFFERENCE_COLUMN = Column(
    "Difference", PERCENT, "In expected loss from the first case, in points of the tranche. Their errors are added."
)


def difference(first: Measured, other: Measured) -> Measured:
    error = sum(figure.error for figure in (first, other) if isinstance(figure, Estimate))
    change = value_of(other) - value_of(first)
    return Estimate(change, error) if error else change


def is_a_pair(cases: Sequence[DealUnderStress]) -> bool:
    """Whether these are two versions of one deal, whose tranches answer to each other one for one."""
    return len(cases) == 2 and cases[0].deal == cases[1].deal and cases[0].focus is not None


def every_tranche(
    pair: Sequence[DealUnderStress], losses: Sequence[Sequence[Measured]], ratings: Sequence[Sequence[str]] = ()
) -> Table:
    """`losses` and `ratings` are by case, then by tranche."""
    columns = [*(Column(case.name, PERCENT) for case in pair), DIFFERENCE_COLUMN]
    rows: list[list[Cell]] = [[old, new, difference(old, new)] for old, new in zip(*losses, strict=True)]
    if ratings:
        columns += [Column("Implied rating"), Column("Move")]
        for row, old, new in zip(rows, *ratings, strict=True):
            row += [new if old == new else f"{old} → {new}", rating_move(old, new) or None]
    return tranche_table(pair[1].scenario, "Expected loss of every tranche", columns, rows)
