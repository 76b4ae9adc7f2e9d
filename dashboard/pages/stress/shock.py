"""The shock's lines, with base beside stressed; or, until there is a shock, some ready-made ones."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dashboard.charts.stress import Outcome, notches_chart, outcomes_chart, stressed_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import PERCENT, Binding, Choice, Click, Column, Context, Control, Panel, View
from dashboard.elements.labels import MODELS
from dashboard.elements.model import LINKED_MODEL
from dashboard.elements.money import money_of
from dashboard.elements.page import Work
from dashboard.elements.ready_shocks import FOR_ANY_POOL, ready_shocks
from dashboard.elements.shared import by_seniority, chosen_tranche
from dashboard.elements.shock_words import describe_shock
from dashboard.elements.units import years
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages._one_model import drawn_in, switch_to
from dashboard.pages.stress._named import keep_control
from dashboard.pages.stress._shared import (
    FIXED_NOTE,
    LIKE_BOND_NOTE,
    move_cells,
    move_columns,
    move_words,
    outcomes_table,
    rating_move,
)
from dashboard.pages.stress._shock_controls import shock_editor
from engine.analyses.cycle.stress import TrancheStress, stress
from engine.core import progress
from engine.core.errors import InputError

_CLICK = "shock.clicked"
_MODEL_NOTES = {"cycle": ["The base starts from the same economy, and has no shock.", ERRORS_NOTE], "single_period": []}
_RATING_COLUMNS = [
    Column("Implied rating"),
    Column("A like bond", help="Where the same stress takes a bond that started with the tranche's implied rating."),
]


def _model(context: Context) -> Binding:
    return context.option(LINKED_MODEL, context.scenario.model, among=MODELS)


def _has_fixed_years(context: Context) -> bool:
    return _model(context).value == "cycle" and context.scenario.cycle.has_foresight


def _is_stressed(context: Context) -> bool:
    return _has_fixed_years(context) or bool(describe_shock(context.scenario.shock))


def controls(context: Context) -> Sequence[Control]:
    ready, apply = ready_shocks(context.scenario), partial(_apply_ready, context)
    in_force = next((key for key, offer in ready.items() if offer.shock == context.scenario.shock), None)
    return [
        *switch_to(_model(context).value, context),
        Choice(
            "Ready-made shock",
            Binding("shock.ready", in_force, apply),
            {key: offer.title for key, offer in ready.items()},
            placeholder="Choose one…",
            help="It takes the place of the shock's lines, which you can then edit.",
        ),
        keep_control(context),
        Click(_CLICK, apply),
    ]


def _apply_ready(context: Context, key: Any) -> Context:
    if (offer := ready_shocks(context.scenario).get(str(key))) is None:
        raise InputError("That shock doesn't apply to this pool.")
    return context.with_values({"shock": offer.shock})


def view(context: Context) -> View:
    return drawn_in(_model(context).value, context, _view)


def _view(context: Context) -> View:
    return _base_and_stressed(context) if _is_stressed(context) else _ready_made(context)


def _ready_made(context: Context) -> View:
    scenario, focus, model = context.scenario, chosen_tranche(context), _model(context).value
    ready, name = ready_shocks(scenario), scenario.tranches[focus].label

    def outcome(key: str) -> Outcome:
        found = stress(scenario.replace(shock=ready[key].shock), model=model, precision=precision(context))
        return Outcome(key, ready[key].title, found.tranches[focus].base, found.tranches[focus].stressed)

    outcomes = sorted(progress.each(outcome, ready), key=lambda found: -found.stressed.expected_loss_change)
    worst = outcomes[0]
    finding = (
        f"No shock is set. The worst ready-made one, “{worst.title}”, would take the expected loss of {name} from "
        f"{PERCENT.of(worst.base, 'expected_loss')} to {PERCENT.of(worst.stressed, 'expected_loss')}."
    )
    if worst.stressed.expected_loss_change <= 0:
        finding = f"No shock is set, and no ready-made one adds any loss to {name} that can be measured."
    spelt_out = [
        f"{offer.title}: {describe_shock(offer.shock)}."
        for key, offer in ready.items()
        if key == "severe" or key not in FOR_ANY_POOL
    ]
    table = replace(outcomes_table(scenario, focus, "Ready-made shock", outcomes), caption=" ".join(spelt_out))
    notes = [
        "A shock holds on every page until you clear it.",
        *_MODEL_NOTES[model],
    ]
    return View(finding, [outcomes_chart(name, outcomes, _CLICK), table], notes=notes)


def _base_and_stressed(context: Context) -> View:
    scenario, focus, model = context.scenario, chosen_tranche(context), _model(context).value
    result = stress(scenario, model=model, precision=precision(context))
    ranked, fixed, money = by_seniority(scenario, result.tranches), _has_fixed_years(context), money_of(scenario)

    def cells(found: TrancheStress, size: float) -> list[Cell]:
        base, stressed = found.base, found.stressed
        ratings = [] if fixed else [rating_move(base.rating, stressed.rating), stressed.bond_rating]
        return [*move_cells(money, size, base, stressed, change=fixed), *ratings]

    table = tranche_table(
        scenario,
        f"Base and stressed over {years(scenario.horizon)}; losses are of the tranche",
        [*move_columns(money, change=fixed), *([] if fixed else _RATING_COLUMNS)],
        [cells(found, tranche.size) for found, tranche in zip(result.tranches, scenario.tranches, strict=True)],
    )
    beside = stressed_chart(ranked, "expected_loss") if fixed else notches_chart(ranked)
    return View(
        _finding(result.tranches[focus], is_macro=bool(scenario.cycle.macro)),
        [stressed_chart(ranked, "hit_probability"), beside, table],
        notes=[FIXED_NOTE if fixed else LIKE_BOND_NOTE, *_MODEL_NOTES[model]],
    )


def _finding(tranche: TrancheStress, *, is_macro: bool) -> str:
    base, stressed = tranche.base, tranche.stressed
    if base.rating is None:
        instead = "the baseline scenario" if is_macro else "average years"
        return f"Against {instead} and no shock, the stress takes {move_words(tranche.name, base, stressed)}."
    own = (
        f"and its implied rating from {base.rating} to {stressed.rating}"
        if stressed.notches
        else f"and leaves its implied rating at {base.rating}"
    )
    bond = f"goes to {stressed.bond_rating}" if stressed.bond_notches else "keeps its rating"
    return (
        f"The shock takes the chance that {tranche.name} is hit from {PERCENT.of(base, 'hit_probability')} to "
        f"{PERCENT.of(stressed, 'hit_probability')}, {own}. A bond that started at {base.rating} {bond}."
    )


def _work(context: Context) -> Work:
    return {"cycle" if _model(context).value == "cycle" else "pool": 1 if _is_stressed(context) else 7}


PANEL = Panel(title="Shock", view=view, controls=controls, editors=shock_editor, editors_first=True, work=_work)
