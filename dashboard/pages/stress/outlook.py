"""Where the cycle starts, and what that does to each tranche."""

from dashboard.charts.cycle import PINNED, STARTS, starts_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import PERCENT, TIMES, Column, Context, Panel, Table, View
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import figures, measured, years
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import precision, signed
from dashboard.pages.stress._shared import BOND_NOTE, PINNED_NOTE, start_words
from engine.analyses.cycle.outlook import STARTS as START_FACTORS
from engine.analyses.cycle.outlook import OutlookResult, TrancheOutlook, outlook
from engine.scenario import Scenario

_TWO_MODELS = (
    "The single-period figure is the Tranching page's, which draws one economy for the whole horizon. Here the factor "
    "moves each year: with low persistence good years offset bad ones and tails are thinner, and with high "
    "persistence bad years compound and tails can be fatter."
)
_STARTS_NOTE = (
    "Compare a start with the neutral one. Through the cycle the start may be far worse than a bad one, so a senior "
    "tranche can look riskier there."
)


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = outlook(scenario, precision=precision(context))
    tranche, current = result.tranches[focus], _current(scenario)
    return View(
        _finding(scenario, tranche),
        [
            starts_chart(tranche, "hit_probability", "Chance of having been hit", current),
            starts_chart(tranche, "hazard_rate", "Hazard rate: first hit, if not hit before", current),
            _table(scenario, result),
        ],
        notes=[PINNED_NOTE if scenario.cycle.path else BOND_NOTE, _STARTS_NOTE, _TWO_MODELS, _method(result)],
    )


def _current(scenario: Scenario) -> str:
    f0 = scenario.cycle.f0
    if scenario.cycle.path:
        return PINNED
    return next((start for start, factor in START_FACTORS.items() if factor == f0), f"F₀ = {signed(f0 or 0)}")


def _finding(scenario: Scenario, tranche: TrancheOutlook) -> str:
    chance = PERCENT.of(tranche.current, "hit_probability", -1)
    opening = (
        f"{start_words(scenario)}, the chance that {tranche.name} is hit within {years(scenario.horizon)} is {chance}."
    )
    if scenario.cycle.path:
        return f"{opening} Pinned at 0, it is {PERCENT.of(tranche.base, 'hit_probability', -1)}."
    # A ratio that is mostly error is lopsided too, and its ± would mislead.
    if not (
        tranche.hit_ratio > 3 * tranche.hit_ratio_error and tranche.bond_pd_ratio > 3 * tranche.bond_pd_ratio_error
    ):
        return opening
    own, bond = figures(tranche, "hit_ratio", "bond_pd_ratio")
    return (
        f"{opening} After a bad year it is {TIMES.show(own)} what it is after a good one; for a bond rated "
        f"{tranche.bond_rating}, {TIMES.show(bond)}."
    )


def _table(scenario: Scenario, result: OutlookResult) -> Table:
    base = [Column("Pinned at 0", PERCENT, "The base of the pinned years.")] if scenario.cycle.path else []
    starts = ["current", *["base"] * len(base), *STARTS]

    def cells(tranche: TrancheOutlook) -> list[Cell]:
        chances = (measured(getattr(tranche, start), "hit_probability", -1) for start in starts)
        return [*chances, measured(tranche, "single_period_hit_probability")]

    helps = ["F₀ = −1", "F₀ = 0", "F₀ = +1", "Averaged over every start."]
    columns = [
        Column("As set", PERCENT, "With the start and any pinned years that are set on the left."),
        *base,
        *(Column(name, PERCENT, text) for (name, _), text in zip(STARTS.values(), helps, strict=True)),
        Column("Single period", PERCENT, _TWO_MODELS),
    ]
    rows = [cells(tranche) for tranche in result.tranches]
    return tranche_table(scenario, f"Hitting probability over {years(result.horizon)}", columns, rows)


def _method(result: OutlookResult) -> str:
    along = (
        f"{result.trials} simulated outcomes on each. A 0 with an error means that none hit"
        if result.trials
        else "exact losses along each"
    )
    return f"± is one standard error, from {result.paths:,} paths of the factor with {along}."


PANEL = Panel(title="Outlook", view=view, controls=tranche_picker, work={"cycle": 3})
