"""Base beside stressed."""

from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.stress import notches_chart, stressed_chart
from dashboard.kit import PERCENT, Binding, Choice, Column, Context, Control, Panel, View
from dashboard.kit.shared import chosen_tranche, senior_first, tranche_picker
from dashboard.kit.shock_words import describe_shock
from dashboard.kit.units import years
from dashboard.kit.view import Cell
from dashboard.pages.stress._shared import ERRORS_NOTE, LIKE_BOND_NOTE, estimate, precision, rating_move, tranche_table
from dashboard.pages.stress._shock_controls import shock_controls
from engine.analyses.stress import TrancheStress, stress

_MODELS = {"cycle": "Credit cycle", "single_period": "Single period"}
_BASE_NOTES = {
    "cycle": "The base has the same starting factor, but no shock and no pinned years.",
    "single_period": "This is the Tranching page's model, which has no starting factor and no pinned years.",
}
_COLUMNS = [
    Column("Hit, base", PERCENT, "The hitting probability."),
    Column("Hit, stressed", PERCENT),
    Column("EL, base", PERCENT, "The expected loss."),
    Column("EL, stressed", PERCENT),
    Column("Rating, base"),
    Column("Rating, stressed"),
    Column("Bond, stressed", help="Where the same stress takes a bond that started with the tranche's rating."),
]


def _model(context: Context) -> Binding:
    return context.option("stress.model", "cycle", among=_MODELS)


def controls(context: Context) -> Sequence[Control]:
    model = Choice("Measure it in", _model(context), _MODELS, segmented=True)
    return [*tranche_picker(context), *shock_controls(context), model]


def view(context: Context) -> View:
    scenario, focus, model = context.scenario, chosen_tranche(context), _model(context).value
    result = stress(scenario, model=model, precision=precision(context))
    order, colours = senior_first(scenario), tranche_colours(scenario)
    ranked = [result.tranches[index] for index in order], [colours[index] for index in order]

    def cells(index: int) -> list[Cell]:
        base, stressed = result.tranches[index].base, result.tranches[index].stressed
        return [
            *(estimate(side, measure) for measure in ("hit_probability", "expected_loss") for side in (base, stressed)),
            base.rating,
            rating_move(stressed.rating, stressed.notches),
            rating_move(stressed.bond_rating, stressed.bond_notches),
        ]

    stressing = describe_shock(scenario.shock) or (model == "cycle" and scenario.cycle.path)
    title = f"Base and stressed over {years(scenario.horizon)}; losses are of the tranche"
    return View(
        _finding(result.tranches[focus])
        if stressing
        else "No shock is set. Move a slider on the left: the shock then holds on every page until you clear it.",
        [stressed_chart(*ranked), notches_chart(*ranked), tranche_table(scenario, title, _COLUMNS, cells)],
        notes=[_BASE_NOTES[model], LIKE_BOND_NOTE, *([ERRORS_NOTE] if model == "cycle" else [])],
    )


def _finding(tranche: TrancheStress) -> str:
    base, stressed = tranche.base, tranche.stressed
    own = (
        f"and its rating from {base.rating} to {stressed.rating}"
        if stressed.notches
        else f"and leaves it {base.rating}"
    )
    bond = f"goes to {stressed.bond_rating}" if stressed.bond_notches else "keeps its rating"
    return (
        f"The stress takes the chance that {tranche.name} is hit from {PERCENT.show(base.hit_probability)} to "
        f"{PERCENT.show(stressed.hit_probability)}, {own}. A bond that started at {base.rating} {bond}."
    )


PANEL = Panel(title="Shock", order=40, view=view, controls=controls, work={"cycle": 1})
