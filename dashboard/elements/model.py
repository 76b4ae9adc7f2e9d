"""Choosing the deal's model, and the edits that can only be seen in one of the two."""

from collections.abc import Mapping
from typing import Any

from dashboard.elements.context import Binding, Context
from dashboard.elements.controls import Choice
from dashboard.elements.labels import MODELS
from engine.collateral.deal import pool_graph
from engine.core.errors import InputError
from engine.scenario import Scenario
from engine.scenario.scenario import Model

LINKED_MODEL = "stress.model"
"""An option that older links hold, which shows the shock in a model of its own until the deal's is chosen."""

_HELP = (
    "Every page follows it. The single period draws one economy for the whole horizon. The credit cycle draws one for "
    "each year, and alone sees today's economy, a replay, a macro scenario or a random LGD."
)


def model_name(model: str) -> str:
    return f"the {MODELS[model].lower()}"


def cycle_applies(scenario: Scenario) -> bool:
    return pool_graph(scenario).is_gaussian


def model_control(context: Context) -> Choice:
    binding = Binding("model", context.scenario.model, lambda model: with_model(context, model))
    return Choice("Model", binding, MODELS, help=_HELP)


def with_model(context: Context, model: Model) -> Context:
    if model == "cycle" and not cycle_applies(context.scenario):
        raise InputError("The credit cycle needs a Gaussian pool. Clear the degrees of freedom under Tranching first.")
    return context.with_scenario(context.scenario.in_model(model)).with_options({LINKED_MODEL: None})


def put_in_force(context: Context, stressed: Scenario, notice: str = "") -> Context:
    """A stress holds on every page, so one that sets the economy takes the deal to the model that sees it."""
    before, after = context.scenario.cycle, stressed.cycle
    is_moved = (before.f0, before.path, before.macro) != (after.f0, after.path, after.macro)
    if is_moved and after.economy_is_set and stressed.model != "cycle" and cycle_applies(stressed):
        stressed = stressed.in_model("cycle")
        notice = f"{notice} The deal's model is now the credit cycle, so that every page sees this.".strip()
    return context.with_scenario(stressed).saying(notice)


def with_economy(context: Context, changes: Mapping[str, Any], notice: str = "") -> Context:
    """A macro scenario takes the place of today's economy and any fixed years, and they of it."""
    displaced: dict[str, Any] = {}
    if changes.get("cycle.macro"):
        displaced = {"cycle.f0": None, "cycle.path": ()}
    elif changes.get("cycle.path") or changes.get("cycle.f0") is not None:
        displaced = {"cycle.macro": None}
    return put_in_force(context, context.scenario.with_values({**displaced, **changes}), notice)


def with_tails(context: Context, key: str, degrees: float | None) -> Context:
    changed = context.with_values({key: degrees})
    if degrees is None or changed.scenario.model != "cycle":
        return changed
    return with_model(changed, "single_period").saying(
        "A double t has no credit cycle, so the model is now the single period."
    )
