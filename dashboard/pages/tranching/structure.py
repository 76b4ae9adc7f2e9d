"""The deal's classes: entered as a term sheet gives them, or solved for target ratings."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.charts.colours import tranche_colours
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.charts.tranches import stack_chart
from dashboard.elements import Binding, Choice, Column, Context, Control, Panel, Section, View
from dashboard.elements.labels import LOSS_MODELS, RATING_MEASURES, percent_columns
from dashboard.elements.money import money_of
from dashboard.elements.shared import STACK_SET_BY, by_seniority, horizon_control
from dashboard.elements.units import measured, years
from dashboard.pages._pool_controls import correlation_controls
from dashboard.pages.tranching._editor import stack_editor
from dashboard.pages.tranching._measures import rating_notes
from dashboard.pages.tranching._scale import own_scale_editor, scale_controls
from dashboard.pages.tranching._targets import target_controls, targets_view
from engine.analyses.single_period.tranches import tranches
from engine.stack.layout import fault_words

_WAYS = {"size": "Size", "rating": "Target rating"}


def _set_by(context: Context) -> Binding:
    return context.option(STACK_SET_BY, "size", among=_WAYS)


def _is_solving(context: Context) -> bool:
    return bool(_set_by(context).value == "rating")


def controls(context: Context) -> Sequence[Control]:
    scenario, solving = context.scenario, _is_solving(context)
    measure = Binding(
        "targets.measure",
        scenario.targets.measure if solving else scenario.rating_measure,
        lambda chosen: context.with_values({"targets.measure": chosen, "rating_measure": chosen}),
    )
    measure_help = "Moody's rates on expected loss; S&P and Fitch on the chance of any loss."
    rate_on = Choice("Rate on", measure, dict(sorted(RATING_MEASURES.items())), segmented=True, help=measure_help)
    model_help = "The lognormal loss needs only the weighted PD and diversity score shown on the Pricing page."
    model = Choice("Loss model", context.at("targets.model"), LOSS_MODELS, segmented=True, help=model_help)
    return [
        Choice("Set the classes by", _set_by(context), _WAYS, segmented=True),
        *(target_controls(context) if solving else []),
        Section("Implied ratings", [rate_on, *scale_controls(context)]),
        Section(
            "Correlation and horizon",
            [*([model] if solving else []), *correlation_controls(context), horizon_control(context)],
        ),
    ]


def editors(context: Context) -> Sequence[Control]:
    return [*([] if _is_solving(context) else stack_editor(context)), *own_scale_editor(context)]


def view(context: Context) -> View:
    if _is_solving(context):
        return targets_view(context)
    scenario = context.scenario
    if not scenario.tranches:
        return View("This deal has no classes yet. Paste a term sheet, add a class, or set them by target rating.")
    result, money = tranches(scenario), money_of(scenario)
    columns = [
        *percent_columns("size"),
        *money.columns("Amount"),
        Column("Implied rating"),
        Column("Agency rating"),
        *percent_columns("hit_probability", "expected_loss"),
        *money.columns("EL amount"),
    ]
    rows = [
        [
            *(given.size, *money.cells(given.size), found.rating, given.rating),
            *(measured(found, "hit_probability"), loss := measured(found, "expected_loss")),
            *money.cells(loss, of=given.size),
        ]
        for given, found in zip(scenario.tranches, result.tranches, strict=True)
    ]
    title = f"The classes over {years(result.horizon)}; losses are of the class"
    table = without_empty_columns(tranche_table(scenario, title, columns, rows))
    ranked = by_seniority(scenario, result.tranches)
    top, lowest = ranked[0], ranked[-1]
    finding = (
        f"{top.name} is {money.with_percent(top.detach - top.attach)} of the pool, with an implied rating of "
        f"{top.rating}."
    )
    if lowest is not top and lowest.attach == 0:
        finding += f" {lowest.name} takes the first {money.with_percent(lowest.detach)} of losses."
    return View(
        finding,
        [replace(stack_chart(result.tranches, tranche_colours(scenario)), height=300), replace(table, span=9)],
        warning=fault_words(scenario.tranches),
        notes=rating_notes(scenario),
    )


PANEL = Panel(title="Structure", view=view, controls=controls, editors=editors, editors_first=True, page_controls=False)
