"""Where the cycle starts, and what that does to each tranche."""

from dashboard.charts.cycle import BASES, STARTS, TODAY, current_start, starts_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import PERCENT, TIMES, Column, Context, Panel, Table, View
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import figures, measured, signed, years
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import precision
from dashboard.pages._parts import one_of
from dashboard.pages.stress._paths import fans
from dashboard.pages.stress._shared import BOND_NOTE, FIXED_NOTE, start_words
from dashboard.pages.stress._yearly import YEARLY
from engine.analyses.cycle.outlook import STARTS as START_FACTORS
from engine.analyses.cycle.outlook import OutlookResult, TrancheOutlook, outlook
from engine.core import progress
from engine.scenario import Scenario

_STARTS_NOTE = (
    "Compare a start with the average one. Through the cycle the start may be far worse than a bad one, so a senior "
    "tranche can look riskier there."
)


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    with progress.stage(0, 0.75):
        result = outlook(scenario, precision=precision(context))
    tranche = result.tranches[focus]
    with progress.stage(0.75, 1):
        loss, economy, quantiles = fans(context)
    hit = starts_chart(tranche, "hit_probability", f"Chance that {tranche.name} has been hit", current_start(scenario))
    return View(
        _finding(scenario, tranche),
        [hit, loss, _table(scenario, result), economy, quantiles],
        notes=[FIXED_NOTE if scenario.cycle.has_foresight else BOND_NOTE, _STARTS_NOTE, _method(result)],
    )


def _finding(scenario: Scenario, tranche: TrancheOutlook) -> str:
    chance = PERCENT.of(tranche.current, "hit_probability", -1)
    opening = (
        f"{start_words(scenario)}, the chance that {tranche.name} is hit within {years(scenario.horizon)} is {chance}."
    )
    if scenario.cycle.has_foresight:
        instead = "the baseline scenario in its place" if scenario.cycle.macro else "average years in their place"
        return f"{opening} With {instead}, it is {PERCENT.of(tranche.base, 'hit_probability', -1)}."
    # A ratio that is mostly error is lopsided too, and its ± would mislead.
    if not (
        tranche.hit_ratio > 3 * tranche.hit_ratio_error and tranche.bond_pd_ratio > 3 * tranche.bond_pd_ratio_error
    ):
        return opening
    own, bond = figures(tranche, "hit_ratio", "bond_pd_ratio")
    return (
        f"{opening} After a bad year it is {TIMES.show(own)} what it is after a good one; for a bond of its "
        f"unstressed rating, {tranche.bond_rating}, {TIMES.show(bond)}."
    )


def _table(scenario: Scenario, result: OutlookResult) -> Table:
    columns = {}
    if scenario.cycle.has_foresight:
        own = current_start(scenario)
        columns = {"current": Column(own, PERCENT), "base": Column(BASES[own], PERCENT, "In place of the stress.")}
    elif scenario.cycle.f0 is not None:
        columns = {"current": Column(TODAY, PERCENT, f"It stands at {signed(scenario.cycle.f0)}.")}
    for start, (name, _) in STARTS.items():
        factor = START_FACTORS[start]
        help_text = "Averaged over every start." if factor is None else f"With today's economy at {signed(factor)}."
        columns[start] = Column(name, PERCENT, help_text)

    def cells(tranche: TrancheOutlook) -> list[Cell]:
        return [measured(getattr(tranche, start), "hit_probability", -1) for start in columns]

    return tranche_table(
        scenario,
        f"Hitting probability over {years(result.horizon)}",
        list(columns.values()),
        [cells(tranche) for tranche in result.tranches],
    )


def _method(result: OutlookResult) -> str:
    along = (
        f"{result.trials} simulated outcomes on each. A 0 with an error means that none hit"
        if result.trials
        else "exact losses along each"
    )
    return f"± is one standard error, from {result.paths:,} paths of the economy with {along}."


_BY_START = Panel(title="By start", view=view, work={"cycle": 4})
PANEL = one_of("Outlook", "Show", "stress.outlook", {"starts": _BY_START, "yearly": YEARLY})
