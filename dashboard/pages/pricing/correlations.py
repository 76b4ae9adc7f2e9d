"""The correlations that the quotes imply."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.pricing import skew_chart, spread_by_rho_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import BP, PERCENT, Column, Context, Control, Panel, Section, View
from dashboard.elements.shared import require_tranches, senior_first
from dashboard.elements.units import figures, measured
from dashboard.elements.view import Cell
from dashboard.pages.pricing._inputs import convention_control, quote_grid, rate_control
from engine.analyses.pricing.correlations import Implied, Status, correlations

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
    return [Section("Market", [convention_control(context), rate_control(context)])]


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
            *(measured(t, "quoted_spread"), _cell(t, "compound", t.status), measured(t, "second_compound")),
            _cell(t, "base", t.base_status),
            *figures(t, "lowest_spread", "highest_spread", "peak_rho"),
        )
        for t in result.tranches
    ]
    return View(
        _finding(quoted) if quoted else _without_quotes(stacked),
        [*charts, without_empty_columns(tranche_table(scenario, "Implied correlations", _COLUMNS, rows))],
        warning=" ".join([warning for tranche in quoted if (warning := _warning(tranche))][:4]),
        notes=[
            "By market convention every name gets one correlation, from 0 to 99%, on one Gaussian factor, and the "
            "pool's PDs are taken as risk-neutral. The pool's own correlations, sectors and copula play no part.",
            "Base correlations are bootstrapped from the equity up, so they need quotes on adjoining tranches from 0.",
            "The model is approximate. After ± is how far a figure moves in a rougher copy of it.",
        ],
    )


def _cell(tranche: Implied, name: str, status: Status) -> Cell:
    return _WITHOUT_A_VALUE.get(status, measured(tranche, name))


def _solutions(tranche: Implied) -> list[str]:
    """The lowest and, if there is more than one, the highest."""
    names = ("compound", "second_compound")[: len(tranche.solutions)]
    return [PERCENT.of(tranche, name) for name in names]


def _finding(quoted: Sequence[Implied]) -> str:
    based = [tranche for tranche in quoted if not math.isnan(tranche.base)]
    if len(based) > 1:
        first, last = based[0], based[-1]
        flat = max(t.base for t in based) - min(t.base for t in based) < 0.01
        meaning = "One correlation explains these quotes." if flat else "No single correlation explains these quotes."
        start, end = (f"{PERCENT.of(t, 'base')} at {PERCENT.entry(t.detach)}" for t in (first, last))
        return f"Base correlation goes from {start} of the pool to {end}. {meaning}"
    if implied := next((tranche for tranche in quoted if tranche.solutions), None):
        return f"The quote on {implied.name} implies a correlation of {' or '.join(_solutions(implied))}."
    return "No correlation can be read from these quotes."


def _without_quotes(tranches: Sequence[Implied]) -> str:
    invitation = "Enter quotes below, or load the iTraxx example, to see the skew."
    if humped := next((tranche for tranche in tranches if 0.01 < tranche.peak_rho < 0.95), None):
        return (
            f"{humped.name}'s spread peaks at a correlation of {PERCENT.of(humped, 'peak_rho')}, so a quote on it can "
            f"imply two correlations, or none. {invitation}"
        )
    return f"The deal has no quotes yet. {invitation}"


def _warning(tranche: Implied) -> str:
    opening = f"The quote on {tranche.name}"
    match tranche.status:
        case "several":
            low, high = _solutions(tranche)
            if len(tranche.solutions) == 2:
                return f"{opening} has two compound correlations: {low} and {high}."
            return f"{opening} has several compound correlations, from {low} to {high}."
        case "too_high":
            return f"{opening} has no compound correlation: none gives more than {BP.of(tranche, 'highest_spread')}."
        case "too_low":
            return f"{opening} has no compound correlation: none gives less than {BP.of(tranche, 'lowest_spread')}."
    return ""


PANEL = Panel(title="Implied correlation", view=view, controls=controls, editors=quote_grid, work={"pool": 20})
