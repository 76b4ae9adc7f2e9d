"""The deal's named scenarios, past crises and the Fed's adverse scenario, each against its base."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from dashboard.charts.downgrades import rating_name, ratings_on_the_way_chart
from dashboard.charts.stress import Outcome, outcomes_chart, replay_charts
from dashboard.elements import Button, Chart, Click, Column, Context, Control, Panel, Row, Section, Table, View
from dashboard.elements.model import cycle_applies, put_in_force
from dashboard.elements.page import Work
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.shock_words import describe_shock
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages._parts import one_of
from dashboard.pages._reviews import REVIEW_NOTE
from dashboard.pages.stress._macro import MACRO
from dashboard.pages.stress._named import (
    apply_named,
    named_controls,
    named_results,
    named_table,
    named_warning,
    with_macro_listed,
)
from dashboard.pages.stress._shared import FIXED_NOTE, move_words, outcomes_table
from engine.analyses.cycle._rerating import Downgrades, on_the_way
from engine.analyses.cycle.macro import macro
from engine.analyses.cycle.replay import ALIASES, CRISES, crisis_path, replay, replayed_crisis
from engine.analyses.cycle.stresses import under_stress
from engine.core import progress
from engine.core.errors import InputError
from engine.ratings.scales import rating_scale
from engine.scenario import Scenario
from engine.scenario.macro import MACRO_TITLES, SEVERELY_ADVERSE

_OFFERED = {key: f"{key}: {crisis.title}" for key, crisis in CRISES.items() if key not in ALIASES}
_FED = "Fed severely adverse"
_MOST_YEARS_LISTED = 9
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
            disabled=not cycle_applies(scenario),
            help=f"{CRISES[key].title}. It holds on every page, until you end it.",
        )
        for key in _OFFERED
    ]
    end = Button(
        "End the replay", "stress.replay.end", lambda: context.with_values({"cycle.path": ()}), disabled=not replayed
    )
    return [Row([*buttons, end])]


def _under(scenario: Scenario, key: str) -> Scenario:
    """The deal under one of the scenarios listed."""
    if key.startswith(_NAMED):
        return under_stress(scenario, next(named for named in scenario.stresses if _NAMED + named.name == key))
    economy = (
        {"cycle.macro": SEVERELY_ADVERSE, "cycle.f0": None}
        if key == _FED
        else {"cycle.path": crisis_path(scenario, key)}
    )
    return scenario.without_foresight().with_values(economy)


def _put_in_force(context: Context, key: Any) -> Context:
    if str(key).startswith(_NAMED):
        listed = context.with_scenario(with_macro_listed(context.scenario))
        return apply_named(listed, key.removeprefix(_NAMED)).with_values({"stresses": context.scenario.stresses})
    return put_in_force(context, _under(context.scenario, str(key)))


def view(context: Context) -> View:
    focus, context = chosen_tranche(context), context.with_scenario(with_macro_listed(context.scenario))
    scenario, name = context.scenario, context.scenario.tranches[focus].label
    share = 0.6 * len(scenario.stresses) / (len(scenario.stresses) + 3)
    with progress.stage(0, share):
        named = named_results(context)
    outcomes = [
        Outcome(_NAMED + found.name, found.name, found.tranches[focus].base, found.tranches[focus].stressed)
        for found in named.stresses
    ]
    below: list[Chart | Table] = [named_table(context, named)] if outcomes else []
    ways: dict[str, Downgrades] = {}
    caption = ""
    if named.model == "cycle" or not outcomes:  # With nothing else to show, the replay says why it doesn't apply.
        with progress.stage(share, 0.5):
            result = replay(scenario, precision=precision(context))
        replays = result.tranches[focus].replays
        outcomes += [Outcome(key, title, replays[key].base, replays[key]) for key, title in _OFFERED.items()]
        with progress.stage(0.5, 0.6):
            outcomes += _fed_outcome(context, focus)
        with progress.stage(0.6, 1):
            found = progress.each(lambda outcome: on_the_way(_under(scenario, outcome.key), focus), outcomes)
        ways = {outcome.title: way for outcome, way in zip(outcomes, found, strict=True) if way.rating_by_year}
        below += replay_charts(result, focus, list(_OFFERED))
        if shock := describe_shock(scenario.shock):
            caption = f"The crises, the Fed's scenario and their bases include the shock in force ({shock})."
    return View(
        _finding(scenario, name, outcomes, ways),
        [
            outcomes_chart(name, outcomes, _CLICK, caption),
            outcomes_table(scenario, focus, "Scenario", outcomes),
            *(_ratings_on_the_way(scenario, name, ways) if ways else ()),
            *below,
        ],
        notes=[FIXED_NOTE, _NOTE, REVIEW_NOTE, ERRORS_NOTE] if named.model == "cycle" else [],
        warning=" ".join(filter(None, [_alias_warning(scenario), named_warning(scenario, named)])),
    )


def _fed_outcome(context: Context, focus: int) -> list[Outcome]:
    """Nothing if it is listed already, as when it is in force, or if the deal's own default history can't be fitted."""
    deal, title = _under(context.scenario, _FED), MACRO_TITLES[SEVERELY_ADVERSE.name]
    if all(named.name != title for named in deal.stresses):
        with suppress(InputError):
            found = macro(deal, precision=precision(context)).tranches[focus]
            return [Outcome(_FED, title, found.base, found)]
    return []


def _ratings_on_the_way(scenario: Scenario, name: str, ways: Mapping[str, Downgrades]) -> tuple[Chart, Table]:
    symbols, listed = rating_scale(scenario.rating_scale).symbols, range(min(scenario.horizon - 1, _MOST_YEARS_LISTED))
    rows = [
        [
            title,
            *(
                rating_name(rating, symbols)
                for rating in (way.rating, *way.rating_by_year[: len(listed)], way.lowest_rating)
            ),
        ]
        for title, way in ways.items()
    ]
    columns = [Column(label) for label in ("Scenario", "Today", *(f"Year {year + 1}" for year in listed), "Lowest")]
    caption = (
        "Each is the middle rating: the names' own luck, and years that the scenario leaves open, can move it. A year "
        "that is only a little bad can bring an upgrade, since it rules out far worse."
    )
    table = Table(f"The rating of {name} at each year's end", columns, rows, caption=caption)
    return ratings_on_the_way_chart(name, ways, symbols), table


def _alias_warning(scenario: Scenario) -> str:
    if (alias := replayed_crisis(scenario)) not in ALIASES:
        return ""
    return (
        f"The deal fixes all of {alias}, good years included, and the other tabs follow that. This tab replays only "
        f"the bad years: replay {ALIASES[alias]} to fix those."
    )


def _finding(scenario: Scenario, name: str, outcomes: Sequence[Outcome], ways: Mapping[str, Downgrades]) -> str:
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
    finding, way = f"{opening} it takes {move_words(name, chosen.base, chosen.stressed)}.", ways.get(chosen.title)
    if way and way.lowest_rating != way.rating:
        finding += f" On the way its rating falls from {way.rating} to {way.lowest_rating}."
    return finding


def _work(context: Context) -> Work:
    return {"cycle": 12 + 2 * len(context.scenario.stresses)}


_ALL = Panel(title="All scenarios", view=view, controls=controls, editors=editors, work=_work)
PANEL = replace(one_of("Scenarios", "Show", "stress.scenarios", {"all": _ALL, "macro": MACRO}), editors_first=True)
