"""What the two tabs of a fixed run share."""

import math
from typing import NamedTuple

from dashboard.charts.colours import tranche_colours
from dashboard.charts.payments import Ranked
from dashboard.elements.shared import by_seniority
from dashboard.elements.units import date_in_years
from engine.analyses.cashflow.cashflows import CashFlowsResult, NoteFlows
from engine.scenario import Scenario

TESTS = {"oc": "Overcollateralisation (OC)", "ic": "Interest coverage (IC)"}


def ranked_notes(deal: Scenario, result: CashFlowsResult) -> list[Ranked]:
    """From the top down, so that the last is the equity."""
    return by_seniority(deal, [Ranked(*pair) for pair in zip(result.tranches, tranche_colours(deal), strict=True)])


def at_year(years: float) -> str:
    return f"year {date_in_years(years)}"


class Failure(NamedTuple):
    year: float
    note: NoteFlows
    test: str


def first_failure(deal: Scenario, result: CashFlowsResult) -> Failure | None:
    """Of several on one date, the most senior."""
    notes = by_seniority(deal, result.tranches)
    found = (Failure(getattr(note, f"first_{test}_failure"), note, test) for note in notes for test in TESTS)
    return min((failure for failure in found if math.isfinite(failure.year)), key=lambda f: f.year, default=None)
