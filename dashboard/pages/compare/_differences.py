"""How far a case is from the first."""

from collections.abc import Iterable, Sequence

import numpy as np

from dashboard.charts.tables import tranche_table
from dashboard.elements import PERCENT, Column, Estimate, Table
from dashboard.elements.baseline import notches_moved
from dashboard.elements.units import Measured, measured
from dashboard.elements.view import Cell
from dashboard.pages.compare._cases import DealUnderStress
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.analyses.cycle.cycle import TrancheCycle
from engine.analyses.single_period.tranches import TrancheMeasures
from engine.core.estimate import TOLERANCE
from engine.loss.risk import Risk

Losses = TrancheMeasures | TrancheCycle | NoteRisk | Risk

DIFFERENCE_COLUMN = Column(
    "Difference", PERCENT, "In expected loss from the first case, in points of the tranche. Their errors are added."
)


def difference(first: Losses, other: Losses, *index: int) -> Measured:
    """In expected loss, between two results. An error too small to show beside its own figure still counts."""
    old, new = (
        Estimate(np.asarray(s.expected_loss), np.asarray(s.expected_loss_error)).at(index) for s in (first, other)
    )
    change, error = new.value - old.value, new.error + old.error
    return Estimate(change, error) if error > TOLERANCE * abs(change) else change


def is_a_pair(cases: Sequence[DealUnderStress]) -> bool:
    """Whether these are two versions of one deal, whose tranches answer to each other one for one."""
    return len(cases) == 2 and cases[0].deal == cases[1].deal and cases[0].focus is not None


def every_tranche(
    pair: Sequence[DealUnderStress], stacks: Iterable[Sequence[Losses]], *index: int, rated: bool = False
) -> Table:
    """`stacks` are the results of the two cases, and `index` picks the year of those that have years."""
    ratings = [Column("Implied rating"), Column("Move")] if rated else []
    rows: list[list[Cell]] = []
    for old, new in zip(*stacks, strict=True):
        move = old.rating and new.rating and notches_moved(old.rating, new.rating)
        words = [f"{old.rating} → {new.rating}", move] if move else [new.rating, None]
        losses = [measured(side, "expected_loss", *index) for side in (old, new)]
        rows.append([*(words if rated else []), *losses, difference(old, new, *index)])
    columns = [*ratings, *(Column(case.name, PERCENT) for case in pair), DIFFERENCE_COLUMN]
    return tranche_table(pair[1].scenario, "Expected loss of every tranche", columns, rows)
