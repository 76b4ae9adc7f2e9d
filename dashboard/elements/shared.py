"""Controls and wording that several pages use."""

from collections.abc import Sequence
from typing import Any, TypeVar

from dashboard.elements.context import Binding, Context
from dashboard.elements.controls import Choice, Control, Number, Slider
from dashboard.elements.units import COUNT, PERCENT
from dashboard.elements.view import Prose
from engine.core.errors import NotApplicableError
from engine.core.limits import MAX_HORIZON
from engine.core.schema import Schema
from engine.scenario import Scenario
from engine.stack.layout import top_down

Item = TypeVar("Item")
GridRow = TypeVar("GridRow", bound=Schema)

STACK_SET_BY = "structure.by"
"""The option that says whether the Structure tab takes sizes or target ratings."""
STACK_COLUMNS = "structure.columns"

ALL_FIXED = "Every year is fixed, which leaves no economy to vary."
RISK_TAB = "/cashflows?tab=risk"
LOSSES_ONLY = Prose(
    "This tab counts losses only",
    ["It leaves out the deal's excess spread, coverage tests and reinvestment, so its losses and ratings differ."],
    link=("See the notes after the waterfall", RISK_TAB),
)


def senior_first(scenario: Scenario) -> list[int]:
    """The indices of the tranches, from the most senior down."""
    return top_down(scenario.tranches)


def by_seniority(scenario: Scenario, items: Sequence[Item]) -> list[Item]:
    """One item for each of the scenario's tranches, such as its result or colour, put senior first."""
    return [items[index] for index in senior_first(scenario)]


def which_reaches(scenario: Scenario, pool_loss: float) -> str:
    """A clause that names the most senior tranche that this loss hits, if it hits any."""
    hit = [tranche for tranche in scenario.tranches if pool_loss > tranche.attach + 1e-12]
    return f", which reaches {max(hit, key=lambda tranche: tranche.attach).label}" if hit else ""


def require_tranches(scenario: Scenario) -> None:
    if not scenario.tranches:
        raise NotApplicableError("This deal has no tranches yet. Add some under Tranching, Structure.")


def to_stack_editor(context: Context) -> Context:
    return context.with_options({STACK_SET_BY: None}).going_to("/tranching?tab=structure")


def _focus(context: Context) -> Binding:
    order = senior_first(context.scenario)
    # The middle of the stack is where ratings hide the most.
    middle = min(max((len(order) - 1) // 2, 1), len(order) - 1)
    return context.option("tranche", order[middle] if order else None, among=order)


def chosen_tranche(context: Context) -> int:
    """The index of the tranche in focus, which all pages share."""
    require_tranches(context.scenario)
    return int(_focus(context).value)


def tranche_picker(context: Context) -> Sequence[Control]:
    scenario = context.scenario
    choices = {index: scenario.tranches[index].label for index in senior_first(scenario)}
    return [Choice("Tranche in focus", _focus(context), choices)] if choices else []


def with_cell(row: GridRow, field: str, value: Any) -> GridRow:
    """An asset, holding or tranche after an edit in a grid, where a cleared name arrives as None."""
    return row.replace(**{field: (value or "") if field == "name" else value})


def horizon_control(context: Context) -> Number:
    scenario = context.scenario
    return Number(
        "Horizon in years",
        Binding("horizon", scenario.horizon, lambda years: context.with_scenario(scenario.with_horizon(years))),
        COUNT,
        1,
        MAX_HORIZON,
        slider=Slider(1, 15, 1),
        help="Every name keeps its yearly default rate, so its PD to the horizon moves with this.",
    )


def confidence_control(context: Context) -> Number:
    return Number(
        "Confidence level",
        context.at("confidence"),
        PERCENT,
        0.5,
        0.999999,
        help="The level of value at risk, expected shortfall and marginal VaR.",
    )
