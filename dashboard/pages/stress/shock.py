"""Base beside stressed."""

from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.stress import notches_chart, stressed_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import PERCENT, Binding, Choice, Column, Context, Control, Panel, View
from dashboard.elements.shared import by_seniority, chosen_tranche, tranche_picker
from dashboard.elements.shock_words import describe_shock
from dashboard.elements.units import measured, years
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages.stress._shared import (
    CHANGE_COLUMN,
    LIKE_BOND_NOTE,
    MOVE_COLUMNS,
    PINNED_NOTE,
    move_cells,
    move_words,
)
from dashboard.pages.stress._shock_controls import shock_controls
from engine.analyses.cycle.stress import TrancheStress, stress

_MODELS = {"cycle": "Credit cycle", "single_period": "Single period"}
_BASE_NOTES = {
    "cycle": "The base has the same starting factor, and no shock.",
    "single_period": "This is the Tranching page's model, which has no starting factor and no pinned years.",
}
_RATING_COLUMNS = [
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
    ranked = by_seniority(scenario, result.tranches), by_seniority(scenario, tranche_colours(scenario))
    pinned = model == "cycle" and bool(scenario.cycle.path)

    def cells(tranche: TrancheStress) -> list[Cell]:
        base, stressed = tranche.base, tranche.stressed
        if pinned:
            return [*move_cells(base, stressed), measured(stressed, "expected_loss_change")]
        moves = (
            _rating_move(stressed.rating, stressed.notches),
            _rating_move(stressed.bond_rating, stressed.bond_notches),
        )
        return [*move_cells(base, stressed), base.rating, *moves]

    title = f"Base and stressed over {years(scenario.horizon)}; losses are of the tranche"
    columns = [*MOVE_COLUMNS, *([CHANGE_COLUMN] if pinned else _RATING_COLUMNS)]
    table = tranche_table(scenario, title, columns, [cells(tranche) for tranche in result.tranches])
    beside = stressed_chart(*ranked, "expected_loss") if pinned else notches_chart(*ranked)
    return View(
        _finding(result.tranches[focus])
        if pinned or describe_shock(scenario.shock)
        else "No shock is set. Move a slider on the left: the shock then holds on every page until you clear it.",
        [stressed_chart(*ranked, "hit_probability"), beside, table],
        notes=[
            _BASE_NOTES[model],
            PINNED_NOTE if pinned else LIKE_BOND_NOTE,
            *([ERRORS_NOTE] if model == "cycle" else []),
        ],
    )


def _rating_move(rating: str | None, notches: int | None) -> str | None:
    return f"{rating} ({abs(notches)} {'down' if notches > 0 else 'up'})" if notches else rating


def _finding(tranche: TrancheStress) -> str:
    base, stressed = tranche.base, tranche.stressed
    if base.rating is None:
        return f"Against average years and no shock, the stress takes {move_words(tranche.name, base, stressed)}."
    own = (
        f"and its rating from {base.rating} to {stressed.rating}"
        if stressed.notches
        else f"and leaves it {base.rating}"
    )
    bond = f"goes to {stressed.bond_rating}" if stressed.bond_notches else "keeps its rating"
    return (
        f"The stress takes the chance that {tranche.name} is hit from {PERCENT.of(base, 'hit_probability')} to "
        f"{PERCENT.of(stressed, 'hit_probability')}, {own}. A bond that started at {base.rating} {bond}."
    )


PANEL = Panel(title="Shock", view=view, controls=controls, work={"cycle": 1})
