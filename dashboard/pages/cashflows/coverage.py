"""The OC and IC tests through a fixed run, and what their failures divert."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.charts.payments import Ranked, coverage_chart
from dashboard.elements import COUNT, NUMBER, PERCENT, Chart, Column, Context, Control, Panel, Table, View
from dashboard.elements.money import money_of
from dashboard.elements.view import Cell
from dashboard.pages.cashflows._rates import assumption_controls, assumption_words
from dashboard.pages.cashflows._run import TESTS, at_year, first_failure, ranked_notes
from dashboard.pages.cashflows._shared import deal_with_terms, on_screen
from dashboard.pages.cashflows._terms import template_offer
from engine.analyses.cashflow.cashflows import CashFlowsResult, NoteFlows, cashflows
from engine.core.arrays import Floats
from engine.core.errors import NotApplicableError
from engine.scenario import Scenario

_RATIO = replace(PERCENT, decimals=2)
_DEFINITIONS = (
    "OC is the collateral over the balance of a note and all above it. IC is the interest collected, less the senior "
    "fee, over the interest that they are due. Both are taken before each date's first payment."
)


def controls(context: Context) -> Sequence[Control]:
    return assumption_controls(on_screen(context))


def view(context: Context) -> View:
    deal, warning, notes = deal_with_terms(context)
    result = cashflows(deal)
    ranked = ranked_notes(deal, result)[:-1]
    if not ranked:
        raise NotApplicableError("The deal's one tranche is its equity, so there is no note to cover.")
    shown = {test: [r for r in ranked if math.isfinite(_test(r.note, test)[1])] or ranked for test in TESTS}
    charts = [coverage_chart(title, test, result.years, shown[test], span=6) for test, title in TESTS.items()]
    blocks: list[Chart | Table] = [*charts, _table(shown)]
    return View(_finding(deal, result), blocks, notes=[_DEFINITIONS, *notes], warning=warning)


def _test(note: NoteFlows, test: str) -> tuple[Floats, float]:
    return getattr(note, test), getattr(note, f"{test}_trigger")


def _lowest(ratios: Floats) -> float:
    return float(np.fmin.reduce(ratios))


def _finding(deal: Scenario, result: CashFlowsResult) -> str:
    words = [f"At {assumption_words(deal)}, {_outcome(deal, result)}."]
    money, notional = money_of(deal), result.pool.notional
    if cured := sum(note.cure_from_interest[:-1].sum() for note in result.tranches):  # The last date isn't early.
        amount = money.show(cured / notional) if money.real else f"{PERCENT.show(cured / notional)} of the pool"
        words.append(f"In all, interest worth {amount} goes to repay notes early.")
    if (diverts := result.by_period.diverted > 0).any():
        words.append(f"Interest is diverted to buy collateral from {at_year(result.years[diverts.argmax()])}.")
    if math.isfinite(result.accelerated_at):
        words.append(f"The deal accelerates at {at_year(result.accelerated_at)}.")
    return " ".join(words)


def _outcome(deal: Scenario, result: CashFlowsResult) -> str:
    if failure := first_failure(deal, result):
        ratios, trigger = _test(failure.note, failure.test)
        figures = f"{_RATIO.show(ratios[np.argmax(ratios < trigger)])} against {_RATIO.show(trigger)}"
        return (
            f"the {failure.test.upper()} test of {failure.note.name} fails first, at {at_year(failure.year)}: {figures}"
        )
    tests = [(note.name, test, *_test(note, test)) for note in result.tranches for test in TESTS]
    room = [(_lowest(ratios) - trigger, name, test) for name, test, ratios, trigger in tests]
    if not (room := [entry for entry in room if math.isfinite(entry[0])]):
        return "nothing can fail, since no note has a trigger. Set one under Tranching, Structure"
    least, name, test = min(room)
    return f"every test passes. The closest is the {test.upper()} test of {name}, by {100 * least:.2f} points"


def _table(shown: dict[str, list[Ranked]]) -> Table:
    columns = [
        *(Column("Test"), Column("Trigger", _RATIO), Column("First date", _RATIO), Column("Lowest", _RATIO)),
        Column("Least cushion", _RATIO, "The lowest ratio less the trigger."),
        *(Column("First fails at year", NUMBER), Column("Dates failed", COUNT)),
    ]
    rows: list[list[Cell]] = []
    for test, ranked in shown.items():
        for note, _ in ranked:
            ratios, trigger = _test(note, test)
            failures = int((ratios < trigger).sum()) if math.isfinite(trigger) else None
            figures = [trigger, float(ratios[0]), _lowest(ratios), _lowest(ratios) - trigger]
            rows.append([f"{note.name} {test.upper()}", *figures, getattr(note, f"first_{test}_failure"), failures])
    colours = [colour for ranked in shown.values() for _, colour in ranked]
    return Table("The tests", columns, rows, colours=colours, caption="A test covers its note and all above it.")


PANEL = Panel(title="Coverage tests", view=view, controls=controls, editors=template_offer, editors_first=True)
