"""Tabs that have only one model. For a deal in the other they say so, show both, and offer the switch."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dashboard.charts.tables import tranche_table
from dashboard.elements import PERCENT, Button, Column, Context, Control, Panel, Table, View
from dashboard.elements.labels import MODELS
from dashboard.elements.model import cycle_applies, model_name, with_model
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import figures
from dashboard.elements.view import Cell
from engine.core import progress
from engine.loss.choice import deal_risks
from engine.loss.risk import Risk
from engine.scenario import Scenario
from engine.scenario.scenario import Model

_WHY_THEY_DIFFER = (
    "The single period draws one economy for the whole horizon, and the credit cycle one for each year. With low "
    "persistence good years offset bad ones and tails are thinner; with high persistence bad years compound."
)


def only_in(model: Model, panel: Panel) -> Panel:
    def view(context: Context) -> View:
        return drawn_in(model, context, panel.view)

    def controls(context: Context) -> Sequence[Control]:
        return [*switch_to(model, context), *panel.controls(context)]

    return replace(panel, view=view, controls=controls)


def needs_a_switch(model: Model, deal: Scenario) -> bool:
    return deal.model != model and (model != "cycle" or cycle_applies(deal))


def switch_to(model: Model, context: Context) -> list[Control]:
    if not needs_a_switch(model, context.scenario):
        return []
    explained = f"This view needs {model_name(model)}. With the deal in it too, every page gives these figures."
    return [
        Button(
            f"Use {model_name(model)} everywhere", "model.switch", lambda: with_model(context, model), help=explained
        )
    ]


def other_model_words(model: Model, deal: Scenario) -> str:
    return f"This view needs {model_name(model)}, and the deal is in {model_name(deal.model)}"


def drawn_in(model: Model, context: Context, view: Callable[[Context], View]) -> View:
    deal = context.scenario
    if not needs_a_switch(model, deal):
        return view(context)
    with progress.stage(0, 0.9):
        drawn = view(context.with_scenario(deal.in_model(model)))
    words = other_model_words(model, deal)
    if not (deal.tranches and cycle_applies(deal)):
        return replace(drawn, finding=f"{drawn.finding} {words}.")
    with progress.stage(0.9, 1):
        both = {each: deal_risks(deal.unstressed().in_model(each)) for each in (model, deal.model)}
    focus = chosen_tranche(context)
    here, there = (risks[focus].rating for risks in both.values())
    basis = "unstressed" + " and on losses alone" * deal.has_cash_flow_terms
    ratings = f"{here} in both" if here == there else f"{here} here and {there} there"
    return replace(
        drawn,
        finding=f"{drawn.finding} {words}: {basis}, {deal.tranches[focus].label} is {ratings}.",
        blocks=[*drawn.blocks, _both_table(deal, both)],
    )


def _both_table(deal: Scenario, both: dict[Model, list[Risk]]) -> Table:
    columns = [
        Column(f"{MODELS[model]}: {measure}", unit)
        for model in both
        for measure, unit in (("rating", None), ("hit", PERCENT), ("EL", PERCENT))
    ]

    def cells(risks: Sequence[Risk]) -> list[Cell]:
        return [cell for risk in risks for cell in (risk.rating, *figures(risk, "hit_probability", "expected_loss"))]

    rows = [cells(risks) for risks in zip(*both.values(), strict=True)]
    return tranche_table(deal, "The two models, unstressed", columns, rows, caption=_WHY_THEY_DIFFER)
