"""Several deals or stresses on one chart. Each takes its results by the names of the cases."""

from collections.abc import Mapping

from dashboard.charts.cycle import yearly, yearly_layout
from dashboard.charts.traces import ECONOMY_TITLE, axis, line
from dashboard.elements import PERCENT, Chart
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.analyses.cycle.cycle import TrancheCycle
from engine.analyses.single_period.pool import PoolResult
from engine.analyses.single_period.tranches import TrancheMeasures
from engine.loss.choice import PROFILE_FACTORS

Colours = Mapping[str, str]


def _height(colours: Colours) -> int:
    """The legend may take a line for each case."""
    return 290 + 19 * len(colours)


def profiles_chart(tranches: Mapping[str, TrancheMeasures | NoteRisk], colours: Colours) -> Chart:
    data = [line(PROFILE_FACTORS, tranche.el_profile, name, colours[name]) for name, tranche in tranches.items()]
    # Under a double t the same factor is not as rare, so the axis names no odds.
    across = axis(ECONOMY_TITLE, range=[-5, 3], zeroline=False, dtick=1)
    layout = {"xaxis": across, "yaxis": axis("Expected loss, of the tranche", PERCENT), "showlegend": True}
    return Chart("The tranche's loss, given the economy", data, layout, span=6, height=_height(colours), log=False)


def tails_chart(pools: Mapping[str, PoolResult], colours: Colours) -> Chart:
    data = [
        line(pool.loss, (1 - pool.probability.cumsum()).clip(0).round(9), name, colours[name])
        for name, pool in pools.items()
    ]
    for trace in data:
        trace["line"]["shape"] = "hv"
    layout = {
        "xaxis": axis("Loss, of the pool", PERCENT, rangemode="tozero"),
        "yaxis": axis("Chance of a larger loss", PERCENT),
        "showlegend": True,
    }
    return Chart("The pool's tail", data, layout, span=6, height=_height(colours), log=True)


def by_year_chart(
    tranches: Mapping[str, TrancheCycle], colours: Colours, measure: str, titles: tuple[str, str]
) -> Chart:
    data = [yearly(tranche, measure, name, colours[name]) for name, tranche in tranches.items()]
    layout = yearly_layout(max(len(tranche.lgd) for tranche in tranches.values()), titles[1]) | {"showlegend": True}
    return Chart(titles[0], data, layout, span=6, height=_height(colours), log=False)
