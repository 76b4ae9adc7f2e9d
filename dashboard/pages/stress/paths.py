"""Fans of the factor and of the pool's cumulative loss."""

from dashboard.charts.colours import tranche_colours
from dashboard.charts.cycle import factor_fan_chart, loss_fan_chart
from dashboard.elements import PERCENT, Column, Context, Panel, Table, View
from dashboard.elements.shared import which_reaches
from dashboard.elements.units import measured, value_of, years
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages.stress._shared import start_words
from engine.analyses.cycle.fan import fan

_PIN_NOTE = "To pin the first years, type their factors under “Pinned years”. The later years run on from there."


def view(context: Context) -> View:
    scenario = context.scenario
    result = fan(scenario, precision=precision(context))
    median, worst = (measured(result, "loss", -1, level) for level in (len(result.levels) // 2, -1))
    finding = (
        f"{start_words(scenario)}, the pool's median loss over {years(scenario.horizon)} is {PERCENT.show(median)}. "
        f"At 1 in 100 it is {PERCENT.show(worst)}{which_reaches(scenario, value_of(worst))}."
    )
    shown = range(2, len(result.levels))
    table = Table(
        "Quantiles of the cumulative loss, of the pool",
        [Column("Year"), *(Column(f"{result.levels[level]:.0%}", PERCENT) for level in shown)],
        [
            (str(year + 1), *(measured(result, "loss", year, level) for level in shown))
            for year in range(result.horizon)
        ],
    )
    charts = [factor_fan_chart(result, scenario), loss_fan_chart(result, scenario, tranche_colours(scenario))]
    return View(finding, [*charts, table], notes=[_PIN_NOTE, ERRORS_NOTE])


PANEL = Panel(title="Paths", view=view, work={"cycle": 1})
