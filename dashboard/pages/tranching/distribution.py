"""The pool's loss distribution, shaded by tranche."""

from dashboard.charts.colours import tranche_colours
from dashboard.charts.tranches import distribution_chart, stack_chart
from dashboard.elements import PERCENT, Context, Panel, View
from dashboard.elements.shared import which_reaches
from dashboard.elements.units import one_in, years
from dashboard.pages.tranching._measures import measures_table, rating_note
from dashboard.pages.tranching._stack import tranche_grid
from engine.analyses.single_period.pool import pool
from engine.analyses.single_period.tranches import tranches


def view(context: Context) -> View:
    scenario = context.scenario
    losses, result, colours = pool(scenario), tranches(scenario), tranche_colours(scenario)
    reach = which_reaches(scenario, losses.pool.var)
    finding = (
        f"Over {years(scenario.horizon)} the pool is expected to lose {PERCENT.of(losses.pool, 'expected_loss')}. "
        f"At {one_in(1 - scenario.confidence)} it loses {PERCENT.of(losses.pool, 'var')}{reach}."
    )
    if not scenario.tranches:
        return View(finding, [distribution_chart(losses, (), ())])
    charts = [distribution_chart(losses, result.tranches, colours, span=9), stack_chart(result.tranches, colours)]
    return View(finding, [*charts, measures_table(scenario, result)], notes=[rating_note(scenario)])


PANEL = Panel(title="Loss distribution", view=view, editors=tranche_grid, work={"pool": 2})
