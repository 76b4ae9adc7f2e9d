"""The deal's named scenarios and past crises, each against its base."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dashboard.charts.stress import Outcome, outcomes_chart, replay_charts
from dashboard.elements import Button, Chart, Click, Context, Control, Panel, Row, Section, Table, View
from dashboard.elements.page import Work
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.shock_words import describe_shock
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages._parts import one_of
from dashboard.pages.stress._macro import MACRO
from dashboard.pages.stress._named import apply_named, named_controls, named_results, named_table, named_warning
from dashboard.pages.stress._shared import FIXED_NOTE, move_words, outcomes_table, usual_model
from engine.analyses.cycle.replay import ALIASES, CRISES, crisis_path, replay, replayed_crisis
from engine.analyses.cycle.stresses import under_stress
from engine.core import progress
from engine.scenario import Scenario

_OFFERED = {key: f"{key}: {crisis.title}" for key, crisis in CRISES.items() if key not in ALIASES}
_NAMED, _CLICK = "named:", "stress.scenario"
_NOTE = (
    "A replay fixes the first years at the economy implied by speculative-grade default rates, from the crisis's first "
    "bad year to its last: Moody's for 1930–34, S&P's for the rest. Later years run on, and years past the horizon are "
    "dropped. The pool keeps its own PDs and correlations. A short crisis leaves more years open, so compare each with "
    "its own base."
)


def controls(context: Context) -> Sequence[Control]:
    click = Click(_CLICK, partial(_put_in_force, context))
    return [Section("Named scenarios", named_controls(context)), click]


def editors(context: Context) -> Sequence[Control]:
    scenario, replayed = context.scenario, replayed_crisis(context.scenario)
    buttons = [
        Button(
            f"Replay {key}",
            f"stress.replay.{key}",
            partial(_put_in_force, context, key),
            primary=key == replayed,
            disabled=usual_model(scenario) != "cycle",
            help=f"{CRISES[key].title}. It holds wherever the credit cycle is used, until you end it.",
        )
        for key in _OFFERED
    ]
    end = Button(
        "End the replay", "stress.replay.end", lambda: context.with_values({"cycle.path": ()}), disabled=not replayed
    )
    return [Row([*buttons, end])]


def _put_in_force(context: Context, key: Any) -> Context:
    if str(key).startswith(_NAMED):
        return apply_named(context, key.removeprefix(_NAMED))
    return context.with_values({"cycle.path": crisis_path(context.scenario, str(key))})


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    with progress.stage(0, len(scenario.stresses) / (len(scenario.stresses) + 2)):
        named = named_results(context)
    outcomes = [
        Outcome(_NAMED + found.name, found.name, found.tranches[focus].base, found.tranches[focus].stressed)
        for found in named.stresses
    ]
    below: list[Chart | Table] = [named_table(context, named)] if outcomes else []
    caption = ""
    if named.model == "cycle" or not outcomes:  # With nothing else to show, the replay says why it doesn't apply.
        with progress.stage(len(outcomes) / (len(outcomes) + 2), 1):
            result = replay(scenario, precision=precision(context))
        replays = result.tranches[focus].replays
        outcomes += [Outcome(key, title, replays[key].base, replays[key]) for key, title in _OFFERED.items()]
        below += replay_charts(result, focus, list(_OFFERED))
        if shock := describe_shock(scenario.shock):
            caption = f"The crises and their bases include the shock in force ({shock})."
    name = scenario.tranches[focus].label
    return View(
        _finding(scenario, name, outcomes),
        [
            outcomes_chart(name, outcomes, _CLICK, caption),
            outcomes_table(scenario, focus, "Scenario", outcomes),
            *below,
        ],
        notes=[FIXED_NOTE, _NOTE, ERRORS_NOTE] if named.model == "cycle" else [],
        warning=" ".join(filter(None, [_alias_warning(scenario), named_warning(scenario, named)])),
    )


def _alias_warning(scenario: Scenario) -> str:
    if (alias := replayed_crisis(scenario)) not in ALIASES:
        return ""
    return (
        f"The deal fixes all of {alias}, good years included, and the other tabs follow that. This tab replays only "
        f"the bad years: replay {ALIASES[alias]} to fix those."
    )


def _finding(scenario: Scenario, name: str, outcomes: Sequence[Outcome]) -> str:
    """It tells of the scenario in force, or else of the crisis being replayed, or else of the worst."""
    by_key, crisis = {outcome.key: outcome for outcome in outcomes}, replayed_crisis(scenario)
    in_force = next((named.name for named in scenario.stresses if under_stress(scenario, named) == scenario), "")
    if chosen := by_key.get(_NAMED + in_force):
        opening = f"“{in_force}” is in force. Against its base,"
    elif chosen := by_key.get(ALIASES.get(crisis, crisis)):
        opening = f"If {chosen.key} happens again in place of average years,"
    else:
        chosen = max(outcomes, key=lambda outcome: outcome.stressed.expected_loss_change)
        if chosen.stressed.expected_loss_change <= 0:
            return f"None of these adds any loss to {name} that can be measured."
        opening = (
            f"{chosen.key} adds the most loss. Against average years,"
            if chosen.key in _OFFERED
            else f"“{chosen.title}” adds the most loss. Against its base,"
        )
    return f"{opening} it takes {move_words(name, chosen.base, chosen.stressed)}."


def _work(context: Context) -> Work:
    return {"cycle": 2 + len(context.scenario.stresses)}


_ALL = Panel(title="All scenarios", view=view, controls=controls, editors=editors, work=_work)
PANEL = replace(one_of("Scenarios", "Show", "stress.scenarios", {"all": _ALL, "macro": MACRO}), editors_first=True)
