"""The correlations that the quotes imply."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.pricing import skew_chart, spread_by_rho_chart
from dashboard.kit import BP, PERCENT, Column, Context, Control, Panel, Section, View
from dashboard.kit.shared import require_tranches, senior_first
from dashboard.pages.pricing._inputs import quote_grid, rate_control
from dashboard.pages.pricing._tables import tranche_table
from engine.analyses.correlations import Implied, Status, correlations

_WITHOUT_A_VALUE = {
    "unquoted": "No quote",
    "too_high": "None: quote too high",
    "too_low": "None: quote too low",
    "insensitive": "Not identified",
    "unsupported": "Needs those below",
}
_COLUMNS = [
    Column("Quote as a spread", BP, "With any upfront spread over the annuity."),
    Column("Compound correlation", PERCENT, "The one correlation at which the model gives this tranche's quote."),
    Column("Second solution", PERCENT),
    Column("Base correlation", PERCENT, "That of the tranche from 0 to this detachment point."),
    Column("Lowest spread", BP, "The lowest par spread that any correlation gives."),
    Column("Highest spread", BP),
    Column("Highest at", PERCENT, "The correlation at which the par spread is highest."),
]


def controls(context: Context) -> Sequence[Control]:
    return [Section("Market", [rate_control(context)])]


def view(context: Context) -> View:
    scenario = context.scenario
    require_tranches(scenario)
    result, colours, order = correlations(scenario), tranche_colours(scenario), senior_first(scenario)[::-1]
    stacked = [result.tranches[index] for index in order]
    quoted = sorted((tranche for tranche in stacked if tranche.status != "unquoted"), key=lambda t: t.detach)
    solved = any(tranche.solutions or not math.isnan(tranche.base) for tranche in quoted)
    charts = [skew_chart(quoted, result.pool_rho)] if solved else []
    charts.append(spread_by_rho_chart(result, order, colours, span=6 if solved else 12))
    rows = [
        (
            *(t.quoted_spread, _cell(t.compound, t.status), t.second_compound, _cell(t.base, t.base_status)),
            *(t.lowest_spread, t.highest_spread, t.peak_rho),
        )
        for t in result.tranches
    ]
    return View(
        _finding(quoted) if quoted else _without_quotes(stacked),
        [*charts, tranche_table("Implied correlations", scenario, _COLUMNS, rows)],
        warning=" ".join([warning for tranche in quoted if (warning := _warning(tranche))][:4]),
        notes=[
            "By market convention every name gets one correlation, from 0 to 99%, on one Gaussian factor, and the "
            "pool's PDs are taken as risk-neutral. The pool's own correlations, sectors and copula play no part.",
            "Base correlations are bootstrapped from the equity up, so they need quotes on adjoining tranches from 0.",
        ],
    )


def _cell(value: float, status: Status) -> float | str:
    return _WITHOUT_A_VALUE.get(status, value)


def _finding(quoted: Sequence[Implied]) -> str:
    based = [tranche for tranche in quoted if not math.isnan(tranche.base)]
    if len(based) > 1:
        first, last = based[0], based[-1]
        flat = max(t.base for t in based) - min(t.base for t in based) < 0.01
        meaning = "One correlation explains these quotes." if flat else "No single correlation explains these quotes."
        return (
            f"Base correlation goes from {PERCENT.show(first.base)} at {PERCENT.entry(first.detach)} of the pool to "
            f"{PERCENT.show(last.base)} at {PERCENT.entry(last.detach)}. {meaning}"
        )
    if implied := next((tranche for tranche in quoted if tranche.solutions), None):
        return (
            f"The quote on {implied.name} implies a correlation of {' or '.join(map(PERCENT.show, implied.solutions))}."
        )
    return "No correlation can be read from these quotes."


def _without_quotes(tranches: Sequence[Implied]) -> str:
    invitation = "Enter quotes below, or load the iTraxx example, to see the skew."
    if humped := next((tranche for tranche in tranches if 0.01 < tranche.peak_rho < 0.95), None):
        return (
            f"{humped.name}'s spread peaks at a correlation of {PERCENT.show(humped.peak_rho)}, so a quote on it can "
            f"imply two correlations, or none. {invitation}"
        )
    return f"The deal has no quotes yet. {invitation}"


def _warning(tranche: Implied) -> str:
    opening = f"The quote on {tranche.name}"
    match tranche.status:
        case "several":
            count = "two" if len(tranche.solutions) == 2 else "several"
            return f"{opening} has {count} compound correlations: {' and '.join(map(PERCENT.show, tranche.solutions))}."
        case "too_high":
            return f"{opening} has no compound correlation: none gives more than {BP.show(tranche.highest_spread)}."
        case "too_low":
            return f"{opening} has no compound correlation: none gives less than {BP.show(tranche.lowest_spread)}."
    return ""


PANEL = Panel(
    title="Implied correlation", order=30, view=view, controls=controls, editors=quote_grid, work={"pool": 20}
)
