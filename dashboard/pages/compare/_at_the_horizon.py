"""The cases at the horizon."""

from collections.abc import Mapping, Sequence

from dashboard.charts.comparison import profiles_chart, tails_chart
from dashboard.elements import COUNT, PERCENT, Chart, Column, Table, View
from dashboard.elements.labels import AT_1_IN_100_COLUMNS, percent_columns
from dashboard.elements.shared import ALL_FIXED
from dashboard.elements.units import figures, measured
from dashboard.elements.view import Cell
from dashboard.pages.compare._cases import DealUnderStress, analysed, economy_notes, knowing_alike
from dashboard.pages.compare._differences import DIFFERENCE_COLUMN, difference, every_tranche, is_a_pair
from dashboard.pages.compare._inputs import differing_inputs
from dashboard.pages.compare._words import move, span, subject
from engine.analyses.single_period.pool import PoolResult, pool
from engine.analyses.single_period.tranches import TrancheMeasures, tranches

_COLUMNS = [
    Column("Case"),
    Column("Years", COUNT),
    Column("Pool's expected loss", PERCENT),
    Column("Tranche"),
    Column("Implied rating"),
    *percent_columns("hit_probability", "expected_loss"),
    DIFFERENCE_COLUMN,
    *AT_1_IN_100_COLUMNS,
]
_TRANCHE_COLUMNS = 7
_CYCLE_UNSEEN = (
    "The single period leaves out the economy that a case sets. Choose the credit cycle as the model to see it."
)


def view(entered: Sequence[DealUnderStress]) -> View:
    chosen = knowing_alike(entered)
    pools, warning = analysed(chosen, lambda case: pool(case.scenario))
    drawn, colours = [case for case in chosen if case.name in pools], {case.name: case.colour for case in chosen}
    stacks = {case.name: tranches(case.scenario).tranches for case in drawn if case.focus is not None}
    measures = {case.name: stacks[case.name][case.focus] for case in drawn if case.focus is not None}
    profiles = {name: tranche for name, tranche in measures.items() if tranche.el_profile is not None}
    charts: list[Chart] = [*([profiles_chart(profiles, colours)] if profiles else []), tails_chart(pools, colours)]
    first = next(iter(measures.values()), None)
    rows = [_row(case, pools[case.name], measures.get(case.name), first) for case in drawn]
    title = "Side by side; losses are of the tranche unless marked"
    table = Table(title, _COLUMNS, rows, colours=[case.colour for case in drawn])
    finding, by_tranche = _finding(pools, measures), []
    if is_a_pair(drawn):
        by_tranche = [every_tranche(drawn, stacks.values(), rated=True)]
        expected = {name: measured(tranche, "expected_loss") for name, tranche in measures.items()}
        finding = f"The expected loss of {measures[drawn[1].name].name} {move(expected)}. {finding}"
    if any(case.entered.cycle.economy_is_set and case.scenario.model != "cycle" for case in drawn):
        warning = f"{warning} {_CYCLE_UNSEEN}".strip()
    return View(
        finding, [*by_tranche, *charts, table, differing_inputs(drawn)], notes=economy_notes(drawn), warning=warning
    )


def _row(
    case: DealUnderStress, losses: PoolResult, tranche: TrancheMeasures | None, first: TrancheMeasures | None
) -> list[Cell]:
    cells: list[Cell] = [case.name, losses.horizon, measured(losses.pool, "expected_loss")]
    if tranche is None:
        return cells + [None] * _TRANCHE_COLUMNS
    hit, loss, tail = figures(tranche, "hit_probability", "expected_loss", "loss_1_in_100")
    change = None if first is None or tranche is first else difference(first, tranche)
    return [
        *cells,
        tranche.name,
        tranche.rating,
        hit,
        loss,
        change,
        tail,
        measured(tranche.rated_bond, "loss_1_in_100"),
    ]


def _finding(pools: Mapping[str, PoolResult], measures: Mapping[str, TrancheMeasures]) -> str:
    if any(tranche.el_profile is None for tranche in measures.values()):
        return ALL_FIXED
    if not measures:
        expected = {name: measured(losses.pool, "expected_loss") for name, losses in pools.items()}
        return f"The pool is expected to lose {span(expected)}."
    losses = {name: measured(tranche, "loss_1_in_100") for name, tranche in measures.items()}
    return f"In a 1-in-100 economy {subject([tranche.name for tranche in measures.values()])} loses {span(losses)}."
