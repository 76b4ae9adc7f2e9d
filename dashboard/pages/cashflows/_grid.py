"""One note's yield or loss, over constant rates of default and prepayment."""

import numpy as np

from dashboard.elements import BP, PERCENT, Column, Table
from dashboard.elements.view import Cell
from engine.analyses.cashflow.cashflows import payments_of
from engine.cashflow.fixed import FixedRuns
from engine.cashflow.yields import margin_over
from engine.core import progress
from engine.kernels.waterfall import NOTE_LOSS
from engine.scenario import Scenario

MEASURES = {"yield": "Yield", "margin": "Margin", "loss": "Loss"}
CDRS = (0, 0.02, 0.04, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6)
CPRS = (0, 0.1, 0.2, 0.3, 0.4)


def grid_table(deal: Scenario, index: int, measure: str) -> Table:
    runs, note = FixedRuns(deal), deal.tranches[index]
    waterfall = runs.waterfall

    def figure(cdr: float, cpr: float) -> float:
        history = runs.history(np.full(waterfall.periods, cdr), np.full(waterfall.periods, cpr))
        if measure == "loss":
            return float(history.measures[index, NOTE_LOSS])
        payments = payments_of(history)[:, [index]]
        base_rate = waterfall.base_rate[: len(payments)] * (measure == "margin")
        return float(margin_over(base_rate, payments, waterfall.cost[[index]], waterfall.frequency)[0])

    def row(cdr: float) -> list[Cell]:
        return [PERCENT.entry(cdr), *(figure(cdr, cpr) for cpr in CPRS)]

    rows = progress.each(row, CDRS)
    unit = BP if measure == "margin" else PERCENT
    columns = [Column("CDR"), *(Column(f"CPR {PERCENT.entry(cpr)}", unit) for cpr in CPRS)]
    name = "Discount margin" if measure == "margin" else MEASURES[measure]
    basis = f"At a price of {PERCENT.entry(note.price)}, compounded on each payment date, so it can pass −100%."
    caption = f"{'Of its par.' if measure == 'loss' else basis} Recovery, lag and rates are the deal's."
    return Table(f"{name} of {note.label} by CDR and CPR", columns, rows, span=6, caption=caption)
