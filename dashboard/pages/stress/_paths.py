"""Fans of the economy and of the pool's cumulative loss."""

from dataclasses import replace

from dashboard.charts.colours import tranche_colours
from dashboard.charts.cycle import factor_fan_chart, loss_fan_chart
from dashboard.elements import PERCENT, Chart, Column, Context, Table
from dashboard.elements.money import money_of
from dashboard.elements.shared import which_reaches
from dashboard.elements.units import measured, value_of, years
from dashboard.pages._cycle_controls import precision
from engine.analyses.cycle.fan import fan


def fans(context: Context) -> tuple[Chart, Chart, Table]:
    """The pool's loss, the economy, and the quantiles of that loss."""
    scenario, money = context.scenario, money_of(context.scenario)
    result = fan(scenario, precision=precision(context))
    median, worst = (measured(result, "loss", -1, level) for level in (len(result.levels) // 2, -1))
    caption = (
        f"The pool's median loss over {years(scenario.horizon)} is {money.with_percent(median)}. "
        f"At 1 in 100 it is {money.with_percent(worst)}{which_reaches(scenario, value_of(worst))}."
    )
    shown = range(2, len(result.levels))
    table = Table(
        "Quantiles of the cumulative loss, of the pool",
        [Column("Year"), *(Column(f"{result.levels[level]:.0%}", PERCENT) for level in shown)],
        [
            (str(year + 1), *(measured(result, "loss", year, level) for level in shown))
            for year in range(result.horizon)
        ],
        span=8,
    )
    loss = replace(loss_fan_chart(result, scenario, tranche_colours(scenario)), caption=caption)
    return loss, factor_fan_chart(result, scenario), table
