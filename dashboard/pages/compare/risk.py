"""The cases in the single-period model."""

from collections.abc import Mapping

from dashboard.charts.comparison import profiles_chart, tails_chart
from dashboard.elements import COUNT, PERCENT, Chart, Column, Context, Panel, Table, View
from dashboard.elements.labels import AT_1_IN_100_COLUMNS, percent_columns
from dashboard.elements.units import figures, measured
from dashboard.elements.view import Cell
from dashboard.pages.compare._cases import DealUnderStress, analysed, cases
from dashboard.pages.compare._differences import differences
from dashboard.pages.compare._words import span, subject
from engine.analyses.single_period.pool import PoolResult, pool
from engine.analyses.single_period.tranches import TrancheMeasures, tranches

_COLUMNS = [
    Column("Case"),
    Column("Years", COUNT),
    Column("Pool's expected loss", PERCENT),
    Column("Tranche"),
    Column("Implied rating"),
    *percent_columns("hit_probability", "expected_loss"),
    *AT_1_IN_100_COLUMNS,
]
_TRANCHE_COLUMNS = 6


def view(context: Context) -> View:
    chosen = cases(context)
    pools, warning = analysed(chosen, lambda case: pool(case.scenario))
    drawn, colours = [case for case in chosen if case.name in pools], {case.name: case.colour for case in chosen}
    measures = {c.name: tranches(c.scenario).tranches[c.focus] for c in drawn if c.focus is not None}
    charts: list[Chart] = [*([profiles_chart(measures, colours)] if measures else []), tails_chart(pools, colours)]
    rows = [_row(case, pools[case.name], measures.get(case.name)) for case in drawn]
    title = "Side by side; losses are of the tranche unless marked"
    table = Table(title, _COLUMNS, rows, colours=[case.colour for case in drawn])
    return View(_finding(pools, measures), [*charts, table, differences(drawn)], warning=warning)


def _row(case: DealUnderStress, losses: PoolResult, tranche: TrancheMeasures | None) -> list[Cell]:
    cells: list[Cell] = [case.name, losses.horizon, measured(losses.pool, "expected_loss")]
    if tranche is None:
        return cells + [None] * _TRANCHE_COLUMNS
    risk = figures(tranche, "hit_probability", "expected_loss", "loss_1_in_100")
    return [*cells, tranche.name, tranche.rating, *risk, tranche.rated_bond.loss_1_in_100]


def _finding(pools: Mapping[str, PoolResult], measures: Mapping[str, TrancheMeasures]) -> str:
    if not measures:
        expected = {name: measured(losses.pool, "expected_loss") for name, losses in pools.items()}
        return f"The pool is expected to lose {span(expected)}."
    losses = {name: measured(tranche, "loss_1_in_100") for name, tranche in measures.items()}
    return f"In a 1-in-100 economy {subject([tranche.name for tranche in measures.values()])} loses {span(losses)}."


PANEL = Panel(title="Tranche risk", view=view, work={"pool": 4, "other pools": 4})
