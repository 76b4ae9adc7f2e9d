"""Where the cycle starts, and what that does to each tranche."""

from dashboard.charts.cycle import STARTS, starts_chart
from dashboard.kit import PERCENT, TIMES, Column, Context, Panel, Table, View
from dashboard.kit.shared import chosen_tranche, tranche_picker
from dashboard.kit.units import years
from dashboard.kit.view import Cell
from dashboard.pages.stress._shared import BOND_NOTE, estimate, precision, signed, start_words, tranche_table
from engine.analyses.outlook import STARTS as START_FACTORS
from engine.analyses.outlook import OutlookResult, TrancheOutlook, outlook
from engine.scenario import Scenario

_TWO_MODELS = (
    "The single-period figure is the Tranching page's, which draws one economy for the whole horizon. Here the factor "
    "moves each year: with low persistence good years offset bad ones and tails are thinner, and with high "
    "persistence bad years compound and tails can be fatter."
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
        notes=[_TWO_MODELS, BOND_NOTE, _method(result)],
    )


def _current(scenario: Scenario) -> str:
    f0 = scenario.cycle.f0
    if scenario.cycle.path:
        return "Pinned path"
    return next((start for start, factor in START_FACTORS.items() if factor == f0), f"F₀ = {signed(f0 or 0)}")


def _finding(scenario: Scenario, tranche: TrancheOutlook) -> str:
    chance = PERCENT.show(estimate(tranche.current, "hit_probability", -1))
    opening = (
        f"{start_words(scenario)}, the chance that {tranche.name} is hit within {years(scenario.horizon)} is {chance}."
    )
    bad, good = tranche.bad, tranche.good
    # The ratio of two figures means little if the smaller is mostly error.
    if good.hit_probability[-1] <= 3 * good.hit_probability_error[-1] or tranche.bond_pd_good <= 0:
        return opening
    own, bond = bad.hit_probability[-1] / good.hit_probability[-1], tranche.bond_pd_bad / tranche.bond_pd_good
    return (
        f"{opening} After a bad year it is {TIMES.show(own)} what it is after a good one; for a bond rated "
        f"{tranche.bond_rating}, {TIMES.show(bond)}."
    )


def _table(scenario: Scenario, result: OutlookResult) -> Table:
    def cells(index: int) -> list[Cell]:
        tranche = result.tranches[index]
        chances = (estimate(getattr(tranche, start), "hit_probability", -1) for start in ("current", *STARTS))
        return [*chances, tranche.single_period_hit_probability]

    helps = ["F₀ = −1", "F₀ = 0", "F₀ = +1", "Averaged over every start."]
    columns = [
        Column("As set", PERCENT, "With the start and any pinned years that are set on the left."),
        *(Column(name, PERCENT, text) for (name, _), text in zip(STARTS.values(), helps, strict=True)),
        Column("Single period", PERCENT, _TWO_MODELS),
    ]
    return tranche_table(scenario, f"Hitting probability over {years(result.horizon)}", columns, cells)


def _method(result: OutlookResult) -> str:
    along = (
        f"{result.trials} simulated outcomes on each. A 0 means that none hit"
        if result.trials
        else "exact losses along each"
    )
    return f"± is one standard error, from {result.paths:,} paths of the factor with {along}."


PANEL = Panel(title="Outlook", order=10, view=view, controls=tranche_picker, work={"cycle": 3})
