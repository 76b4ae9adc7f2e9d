"""Tranche to targets: the stack that earns the wanted ratings."""

from collections.abc import Sequence
from functools import partial

from dashboard.charts.colours import seniority_colours, tranche_colours
from dashboard.charts.structuring import Slice, hurdle_chart, stacks_chart
from dashboard.elements import (
    PERCENT,
    TIMES,
    Binding,
    Button,
    Column,
    Context,
    Control,
    Field,
    Row,
    Section,
    Table,
    Text,
    View,
)
from dashboard.elements.labels import percent_columns
from dashboard.elements.money import Money, money_of
from dashboard.elements.shared import STACK_SET_BY
from dashboard.elements.units import figures, measured, years
from engine.analyses.structuring.structure import Solved, Structure, structure
from engine.core.errors import InputError
from engine.core.text import counted, listed
from engine.ratings.scales import rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH, notch_of, symbol_of
from engine.scenario import Scenario

_FIRST_TARGETS = ("Aaa", "A2", "Baa3")


def _with_targets(scenario: Scenario) -> Scenario:
    """The deal, with a usual set of targets if it has none."""
    symbols = rating_scale(scenario.rating_scale).symbols
    usual = [symbols[notch_of(rating)] for rating in _FIRST_TARGETS]
    return scenario if scenario.targets.values else scenario.with_values({"targets.values": usual})


def _shown(target: float | str) -> str:
    return target if isinstance(target, str) else PERCENT.entry(target)


def target_controls(context: Context) -> Sequence[Control]:
    targets = _with_targets(context.scenario).targets
    boxes = [
        Text(
            f"Target {index + 1}",
            Binding(f"targets.values.{index}", _shown(target), partial(_set_target, context, index)),
            help="A rating such as Aa2 or BBB, or a limit such as 0.5%. Clear the box to drop the target.",
        )
        for index, target in enumerate(targets.values)
    ]
    buttons = [
        Button("Add a target", "targets.add", partial(_add_target, context)),
        Button(
            "Ratings as now",
            "targets.present",
            partial(_keep_ratings, context),
            help="Aim for the ratings that the tranches earn now.",
        ),
    ]
    return [
        Section(
            "Targets, senior first",
            [
                *(Row(boxes[first : first + 2]) for first in range(0, len(boxes), 2)),
                Row(buttons),
                Button("Apply this stack", "targets.apply", partial(_apply, context), primary=True),
            ],
        ),
    ]


def _set_target(context: Context, index: int, text: str) -> Context:
    values = list(_with_targets(context.scenario).targets.values)
    if not text.strip():
        if len(values) == 1:
            raise InputError("Keep at least one target.")
        del values[index]
    elif text.strip()[0].isalpha():
        notch_of(text)
        values[index] = symbol_of(text) or text
    else:
        values[index] = Field("A target", PERCENT, 0, 1).read(text)
    return context.with_values({"targets.values": values})


def _add_target(context: Context) -> Context:
    """Adds a target one rating class below the last."""
    scenario = _with_targets(context.scenario)
    last, symbols = scenario.targets.values[-1], rating_scale(scenario.rating_scale).symbols
    added = symbols[min(notch_of(last) + 3, DEFAULTED_NOTCH - 1)] if isinstance(last, str) else min(4 * last, 1.0)
    return context.with_values({"targets.values": [*scenario.targets.values, added]})


def _keep_ratings(context: Context) -> Context:
    ratings = [solved.target for solved in structure(context.scenario.with_values({"targets.values": []})).targets]
    if not ratings:
        raise InputError("The deal has no rated tranches.")
    return context.with_values({"targets.values": ratings})


def _apply(context: Context) -> Context:
    scenario = _with_targets(context.scenario)
    result = structure(scenario)
    if not any(target.feasible for target in result.targets):
        raise InputError("No target can be met, so there is no stack to apply.")
    applied = scenario.replace(tranches=result.stack(), rating_measure=scenario.targets.measure)
    shown = context.with_scenario(applied).with_options({STACK_SET_BY: None, "tranche": None})
    return shown.saying("The solved stack is now the deal's. Undo brings back the old one.")


def targets_view(context: Context) -> View:
    scenario = _with_targets(context.scenario)
    result, money = structure(scenario), money_of(scenario)
    stack = result.stack()
    colours = dict(zip((tranche.name for tranche in stack), seniority_colours(len(stack)), strict=True))
    aims = {target.name: f" · {_shown(target.target)}" for target in result.targets if target.feasible}
    stacks = {
        "Now": [
            Slice(t.label, t.attach, t.detach, c)
            for t, c in zip(scenario.tranches, tranche_colours(scenario), strict=True)
        ],
        "Solved": [Slice(t.name + aims.get(t.name, ""), t.attach, t.detach, colours[t.name]) for t in stack],
    }
    hurdles = Table(
        f"Pool loss to withstand over {years(result.horizon)} (scale: {result.scale})",
        [
            Column("Rating"),
            Column("Default rate", PERCENT),
            Column("Pool loss", PERCENT),
            *money.columns("Amount"),
            Column("Times the pool's EL", TIMES),
        ],
        [
            (h.rating, *figures(h, "pd", "pool_loss"), *money.cells(measured(h, "pool_loss")), measured(h, "multiple"))
            for h in result.hurdles
        ],
    )
    return View(
        _finding(result, money),
        [
            stacks_chart("Capital stack", stacks, span=5),
            hurdle_chart(result, span=7),
            _table(result, colours, money),
            hurdles,
        ],
        warning=" ".join([_infeasible(target, result) for target in result.targets if not target.feasible][:2]),
        notes=[
            "Each tranche attaches as low as its target allows, from the top down. Applying the stack rounds the "
            "points up to whole basis points, which keeps every target met."
        ],
    )


def _finding(result: Structure, money: Money) -> str:
    met = [target for target in result.targets if target.feasible]
    if not met:
        return "No tranche of this pool can meet these targets."
    aims = [_shown(target.target) for target in met]
    wanted = listed(aims) if len(aims) < 7 else counted(len(aims), "target")
    return (
        f"{money.with_percent(measured(met[0], 'size'))} of the pool meets a target of {aims[0]}. "
        f"Meeting {wanted} takes {money.with_percent(measured(result, 'equity'))} of equity."
    )


def _infeasible(target: Solved, result: Structure) -> str:
    opening = f"{_shown(target.target)} is infeasible"
    if target.detach == 0:
        return f"{opening}: the tranches above it already take the whole pool."
    harm = "loses" if result.measure == "expected_loss" else "is hit with probability"
    return (
        f"{opening}: even the thinnest tranche below {PERCENT.of(target, 'detach')} {harm} "
        f"{PERCENT.of(target, 'best')}, against a limit of {PERCENT.show(target.limit)}. "
        f"The best to be had there is {target.best_rating}."
    )


def _table(result: Structure, colours: dict[str, str], money: Money) -> Table:
    place, risk = ("attach", "detach", "size"), ("hit_probability", "expected_loss")
    columns = [
        Column("Tranche"),
        Column("Target"),
        Column("Limit", PERCENT),
        *percent_columns(*place),
        *money.columns("Amount"),
        *percent_columns(*risk),
        Column("Best attainable", PERCENT, "What the thinnest tranche below this detachment point would achieve."),
    ]
    rows = [
        (
            t.name or "Infeasible",
            _shown(t.target),
            *figures(t, "limit", *place),
            *money.cells(measured(t, "size")),
            *figures(t, *risk, "best"),
        )
        for t in result.targets
    ]
    top = measured(result, "equity")
    equity = [("Equity", None, None, 0.0, top, top, *money.cells(top), None, None, None)] if result.equity else []
    title = f"The solved stack over {years(result.horizon)}; losses are of the tranche"
    return Table(title, columns, [*rows, *equity], colours=[colours.get(str(row[0])) for row in (*rows, *equity)])
