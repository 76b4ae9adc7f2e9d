"""The default rate at which each note first loses."""

import numpy as np

from engine.cashflow.fixed import FixedRuns
from engine.cashflow.notes import for_a_period
from engine.core.arrays import Floats
from engine.core.records import Record, Result
from engine.scenario import Scenario


class NoteBreakEven(Record):
    """`defaults` is all the par that defaults at that `cdr`, as a share of the starting pool."""

    name: str
    attach: float
    detach: float
    cdr: float
    defaults: float


class BreakEvenResult(Result):
    horizon: int
    tranches: tuple[NoteBreakEven, ...]


def break_even(scenario: Scenario) -> BreakEvenResult:
    """The lowest constant yearly default rate (CDR) at which each note has a loss.

    It is the rate that the pool really suffers, so a shock's PD multiplier doesn't move it.

    scenario: its pool, its tranches as notes, and `cashflows` apart from `cdr`.
    Returns: each `cdr` in `tranches`, as a fraction and to six decimals. It is undefined if the note never loses.

    >>> loans = Pool(assets=[Asset(count=100, pd=0, lgd=0.5, rho=0.2)])
    >>> notes = [Tranche(attach=0, detach=0.2), Tranche(attach=0.2, detach=1)]
    >>> deal = Scenario(horizon=1, pool=loans, tranches=notes, cashflows=CashFlows(base_rate=0))
    >>> round(break_even(deal).tranches[1].cdr, 4)  # The attachment ÷ LGD
    0.4
    """
    runs = FixedRuns(scenario)

    def hazard_at(cdr: Floats) -> Floats:
        return np.outer(for_a_period(cdr, runs.waterfall.frequency), np.ones(runs.waterfall.periods))

    cdrs = runs.break_evens(hazard_at).round(6)
    return BreakEvenResult(
        horizon=scenario.horizon,
        tranches=tuple(
            NoteBreakEven(
                name=tranche.label,
                attach=tranche.attach,
                detach=tranche.detach,
                cdr=float(cdr),
                defaults=float(cdr) if np.isnan(cdr) else runs.defaulted(hazard),
            )
            for tranche, cdr, hazard in zip(scenario.tranches, cdrs, hazard_at(cdrs), strict=True)
        ),
    )
