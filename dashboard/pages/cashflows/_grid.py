"""One note's yield or loss, over constant rates of default and prepayment."""

from itertools import product

import numpy as np

from dashboard.elements import BP, PERCENT, Column, Table
from dashboard.elements.view import Cell
from engine.analyses.cashflow.cashflows import payments_of
from engine.cashflow.fixed import FixedRuns
from engine.cashflow.notes import by_period
from engine.cashflow.yields import margin_over
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.cache import remembered
from engine.kernels.waterfall import NOTE_LOSS
from engine.scenario import Scenario

MEASURES = {"yield": "Yield", "margin": "Margin", "loss": "Loss"}
CDRS = (0, 0.02, 0.04, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6)
CPRS = (0, 0.1, 0.2, 0.3, 0.4)


def grid_table(deal: Scenario, index: int, measure: str) -> Table:
    # The grid sets both rates itself, so a move of the deal's own finds it done.
    figures = _figures(deal.with_values({"cashflows.cdr": None, "cashflows.cpr": (0,)}), index, measure)
    rows: list[list[Cell]] = [[PERCENT.entry(cdr), *row] for cdr, row in zip(CDRS, figures.tolist(), strict=True)]
    note = deal.tranches[index]
    unit = BP if measure == "margin" else PERCENT
    columns = [Column("CDR"), *(Column(f"CPR {PERCENT.entry(cpr)}", unit) for cpr in CPRS)]
    name = "Discount margin" if measure == "margin" else MEASURES[measure]
    basis = f"At a price of {PERCENT.entry(note.price)}, compounded on each payment date, so it can pass −100%."
    caption = f"{'Of its par.' if measure == 'loss' else basis} Recovery, lag and rates are the deal's."
    return Table(f"{name} of {note.label} by CDR and CPR", columns, rows, span=6, caption=caption)


@remembered
def _figures(deal: Scenario, index: int, measure: str) -> Floats:
    """With the shape (CDRs, CPRs)."""
    runs = FixedRuns(deal)
    waterfall, periods = runs.waterfall, runs.waterfall.periods
    cases = [(np.full(periods, cdr), np.full(periods, cpr)) for cdr, cpr in product(CDRS, CPRS)]
    histories = progress.each(lambda rates: runs.history(*rates), cases)
    if measure == "loss":
        return np.reshape([history.measures[index, NOTE_LOSS] for history in histories], (len(CDRS), -1))
    payments, base_rate = np.zeros((2, periods, len(cases)))
    for case, history in enumerate(histories):
        end = len(history.deal)  # Early, if the deal is called.
        payments[:end, case] = payments_of(history)[:, index]
        if measure == "margin":
            base_rate[:, case] = by_period(waterfall.base_rate[:end].tolist(), periods)
    cost = np.full(len(cases), waterfall.cost[index])
    return margin_over(base_rate, payments, cost, waterfall.frequency).reshape(len(CDRS), -1)
