"""What would it take to hit my tranche?"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from dashboard.charts.colours import tranche_colours
from dashboard.charts.stress import given_hit_chart, reverse_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import (
    NUMBER,
    PERCENT,
    TIMES,
    Button,
    Chart,
    Choice,
    Column,
    Context,
    Control,
    Number,
    Panel,
    Slider,
    Table,
    Unit,
    View,
)
from dashboard.elements.labels import RATING_MEASURES
from dashboard.elements.model import put_in_force
from dashboard.elements.shared import chosen_tranche, senior_first
from dashboard.elements.units import measured, years
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages._parts import one_of
from dashboard.pages.stress._sensitivities import SENSITIVITIES
from engine.analyses.cycle.reverse import ReverseResult, TrancheReverse, reverse, with_reverse_level
from engine.core.errors import InputError
from engine.ratings.scales import rating_scale
from engine.ratings.symbols import notch_of
from engine.scenario import Scenario


class _StressInput(NamedTuple):
    title: str
    noun: str
    unit: Unit


_INPUTS = {
    "pd_multiplier": _StressInput("PD multiplier", "PD multiplier", TIMES),
    "lgd_add": _StressInput("LGD add-on", "LGD add-on", PERCENT),
    "f0": _StressInput("Today's economy", "starting economy", NUMBER),
    "held_factor": _StressInput("Economy held in every year", "economy held in every year", NUMBER),
}
_NO_ANSWER = {"never": "None reaches it", "always": "Any reaches it"}
_BASE_HELP = "A known start is compared with an average one, and held years with as many average years."
_NO_RATING = (
    "Fixed years carry no systematic risk, so no rating is implied here. The target is only the limit of the "
    "rating above the one chosen."
)
_NOTES = (
    "The answer takes the place of that input's present setting; the rest of the scenario and shock stay. Where names "
    "lose equal amounts, a hitting probability jumps as LGD rises, and can overshoot the target.",
    "The average path is that of the scenario as it stands, over the outcomes that hit the tranche by the horizon.",
    ERRORS_NOTE,
)


def controls(context: Context) -> Sequence[Control]:
    scenario = context.scenario
    measure, scale = scenario.cycle.reverse.measure, rating_scale(scenario.rating_scale)
    target: Control = Number(
        "Target", context.at("cycle.reverse.target"), PERCENT, 1e-9, 0.9999, slider=Slider(0.01, 0.99, 0.01)
    )
    if measure == "rating":
        rating = context.at("cycle.reverse.rating")
        in_scale = rating._replace(value=scale.symbols[notch_of(rating.value)])
        target = Choice("Falls to", in_scale, {symbol: symbol for symbol in scale.symbols[1:]})
    return [
        Choice(
            "What to move", context.at("cycle.reverse.lever"), {key: varied.title for key, varied in _INPUTS.items()}
        ),
        Choice("Measure", context.at("cycle.reverse.measure"), RATING_MEASURES | {"rating": "Implied rating"}),
        target,
        Button("Apply the answer", "stress.apply", partial(_apply, context), help="For the tranche in focus."),
    ]


def _apply(context: Context) -> Context:
    focus = chosen_tranche(context)
    result = reverse(context.scenario, precision=precision(context))
    tranche, varied = result.tranches[focus], _INPUTS[result.lever]
    if tranche.outcome != "found":
        raise InputError(f"There is no answer to apply for {tranche.name}.")
    applied = with_reverse_level(context.scenario, result.lever, tranche.level)
    return put_in_force(context, applied, f"The {varied.noun} is now {varied.unit.entry(tranche.level)}.")


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = reverse(scenario, precision=precision(context))
    order, colours, varied = senior_first(scenario), tranche_colours(scenario), _INPUTS[result.lever]
    measure = RATING_MEASURES[result.measure]
    rows = [
        (measured(t, "base"), _NO_ANSWER.get(t.outcome) or measured(t, "level"), measured(t, "reached"))
        for t in result.tranches
    ]
    columns = [
        Column(f"{measure} {_base_words(scenario)}", PERCENT, _BASE_HELP),
        Column(f"{varied.title} needed", varied.unit),
        Column(f"{measure} then", PERCENT, "Without an answer, this is at the end of the input's range."),
    ]
    title = f"Reverse stress over {years(scenario.horizon)}; losses are of the tranche"
    blocks: list[Chart | Table] = [
        reverse_chart(result, order, colours, (varied.title, measure)),
        given_hit_chart(result, order, colours),
        tranche_table(scenario, title, columns, rows),
    ]
    warning = _NO_RATING if scenario.cycle.reverse.measure == "rating" and _has_fixed_years(scenario) else ""
    return View(_finding(scenario, result, result.tranches[focus]), blocks, notes=_NOTES, warning=warning)


def _has_fixed_years(scenario: Scenario) -> bool:
    return scenario.cycle.has_foresight or scenario.cycle.reverse.lever == "held_factor"


def _base_words(scenario: Scenario) -> str:
    varied = scenario.cycle.reverse.lever
    if varied == "held_factor":
        return "with average years"
    return "from an average start" if varied == "f0" and scenario.cycle.f0 is None else "now"


def _finding(scenario: Scenario, result: ReverseResult, tranche: TrancheReverse) -> str:
    asked, varied, measure = scenario.cycle.reverse, _INPUTS[result.lever], RATING_MEASURES[result.measure].lower()
    target = PERCENT.show(result.target) if asked.measure == "rating" else PERCENT.entry(asked.target)
    goal = f"the {measure} of {tranche.name} to {target}"
    if asked.measure == "rating" and not _has_fixed_years(scenario):
        goal = (
            f"{tranche.name} down to an implied {rating_scale(scenario.rating_scale).symbols[notch_of(asked.rating)]}"
        )
    if tranche.outcome == "never":
        return f"No {varied.noun} takes {goal}. At the harshest, its {measure} is {PERCENT.of(tranche, 'reached')}."
    if tranche.outcome == "always":
        return f"Even the mildest {varied.noun} takes {goal} or beyond."
    already = f" It is there {_base_words(scenario)}." if tranche.base >= result.target else ""
    return f"The {varied.noun} that takes {goal} is {varied.unit.of(tranche, 'level')}.{already}"


_TARGET = Panel(title="To a target", view=view, controls=controls, work={"cycle": 10})
PANEL = one_of("What would it take", "Show", "stress.reverse", {"target": _TARGET, "sensitivities": SENSITIVITIES})
