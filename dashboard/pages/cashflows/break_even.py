"""How many defaults each note can bear: as a constant rate, and as the agencies measure it."""

import math
from collections.abc import Sequence

import numpy as np

from dashboard.charts.colours import tranche_colours
from dashboard.charts.note_risk import break_even_chart, cushion_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import NUMBER, PERCENT, TIMES, Column, Context, Panel, Table, View
from dashboard.elements.shared import by_seniority, chosen_tranche
from dashboard.elements.stresses import stresses_in_force
from dashboard.elements.units import as_estimate, figures, measured
from dashboard.pages.cashflows._shared import deal_with_terms
from engine.analyses.cashflow.break_even import NoteBreakEven, break_even
from engine.analyses.cashflow.cashflows import cashflows
from engine.analyses.cashflow.cushions import CushionsResult, NoteCushion, cushions
from engine.core import progress
from engine.scenario import Scenario

_COLUMNS = [
    Column("Break-even CDR", PERCENT, "The lowest constant yearly default rate at which the note has a loss."),
    Column("Times the deal's", TIMES),
    Column("Rating", help="The agency's if the note has one; otherwise implied, before any stress."),
    Column("Break-even default rate", PERCENT, "Cumulative, of the starting pool: the lowest over the timings."),
    Column("With the kindest timing", PERCENT),
    Column("Rating's default rate", PERCENT, "Exceeded with the rating's PD over the pool's average life."),
    Column("Cushion", PERCENT, "The break-even default rate less the rating's, in points of the starting pool."),
]


def view(context: Context) -> View:
    deal, warning, assumed = deal_with_terms(context)
    focus, colours = chosen_tranche(context.with_scenario(deal)), by_seniority(deal, tranche_colours(deal))
    with progress.stage(0, 0.2):
        notes = break_even(deal).tranches
    with progress.stage(0.2, 1):
        agencies = cushions(deal)
    own = _average_cdr(deal)
    marks = {"The deal's CDR": own}
    if deal.cashflows.cdr:
        marks["From the names' PDs"] = _average_cdr(deal.with_values({"cashflows.cdr": None}))
    return View(
        f"{_against_the_deal(notes[focus], own)} {_against_the_rating(agencies.tranches[focus], deal)}",
        [
            break_even_chart(by_seniority(deal, notes), colours, marks),
            cushion_chart(by_seniority(deal, agencies.tranches), colours),
            _table(deal, notes, agencies, own),
        ],
        notes=[
            f"The agencies' view is indicative. It spreads defaults over {agencies.timings.shape[1]} years in each of "
            f"S&P's {len(agencies.timings)} timings. The rating's default rate is from the deal's model, over "
            f"the pool's average life of {NUMBER.show(agencies.pool_life)} years. Defaults of reinvested par count, so "
            "a break-even can pass 100%.",
            f"{_recovery_words(deal)} A CDR that changes over time is shown as its average, weighted by par.",
            *assumed,
        ],
        warning=warning,
    )


def _recovery_words(deal: Scenario) -> str:
    if deal.cashflows.recovery is None:
        return "Each name has its own recovery."
    return (
        f"Break-evens take the recovery of {PERCENT.entry(deal.cashflows.recovery)} that is set under Payments, while "
        "implied ratings take each name's own."
    )


def _average_cdr(deal: Scenario) -> float:
    """The constant rate that takes the same share of the performing par as the deal's fixed run does."""
    run = cashflows(deal)
    at_risk = run.pool.notional + run.by_period.performing[:-1].sum()
    return float(1 - max(1 - run.pool.defaults / at_risk, 0) ** run.frequency)


def _against_the_deal(note: NoteBreakEven, own: float) -> str:
    if math.isnan(note.cdr):
        return f"{note.name} has no loss at any default rate."
    if note.cdr == 0:
        return f"{note.name} has a loss even with no defaults."
    opening = f"{note.name} first loses when {PERCENT.show(note.cdr)} of the pool defaults a year"
    if own > 0 and note.cdr >= 1.1 * own:
        return f"{opening}: {TIMES.show(note.cdr / own)} the deal's {PERCENT.show(own)}."
    return f"{opening}, against the deal's {PERCENT.show(own)}."


def _against_the_rating(note: NoteCushion, deal: Scenario) -> str:
    rating = f"its {'implied' if note.rating_is_implied else 'agency'} {note.rating} rating"
    if note.rating_is_implied:
        rating += f" ({'unstressed, ' * bool(stresses_in_force(deal))}after the waterfall)"
    asked = PERCENT.of(note, "rating_default_rate")
    if math.isnan(note.break_even):
        return f"It bears the default of every name, where {rating} asks for {asked}."
    verdict = "a cushion" if note.cushion >= 0 else "a shortfall"
    size = as_estimate(measured(note, "cushion")).times(math.copysign(1, note.cushion))
    return (
        f"In all it bears defaults of {PERCENT.show(note.break_even)}, where {rating} asks for {asked}: "
        f"{verdict} of {PERCENT.show(size)}."
    )


def _table(deal: Scenario, notes: Sequence[NoteBreakEven], agencies: CushionsResult, own: float) -> Table:
    def rate(value: float) -> float | str:
        return "Never loses" if math.isnan(value) else value

    rows = [
        (
            *(rate(note.cdr), note.cdr / own if own > 0 else None, rated.rating + " implied" * rated.rating_is_implied),
            *(rate(rated.break_even), rate(float(np.max(rated.by_timing)))),
            *figures(rated, "rating_default_rate", "cushion"),
        )
        for note, rated in zip(notes, agencies.tranches, strict=True)
    ]
    return tranche_table(deal, "Break-evens and cushions", _COLUMNS, rows)


PANEL = Panel(title="Break-even", view=view, work={"pool": 1, "notes": 2})
