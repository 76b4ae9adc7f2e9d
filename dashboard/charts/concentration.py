"""Systematic risk of tranches, beside that of other investments and of other pools."""

from collections.abc import Sequence

from dashboard.charts.colours import INK, MUTED, seniority_colours
from dashboard.charts.traces import LONGEST_NAME, axis, bars, category_axis, correlation_axis, names_axis, points
from dashboard.elements import NUMBER, PERCENT, Chart
from engine.analyses.diversification.concentration import TrancheConcentration
from engine.analyses.diversification.eight_pools import CutPool
from engine.core.text import shortened

CLASS_COLOURS = dict(zip(("Equity", "Mezzanine", "Senior"), seniority_colours(3), strict=True))

_MEASURES = {
    "implied_rho": ("The asset correlation of a bond that is as systematic", "Implied asset correlation", NUMBER),
    "cel_variance": ("How far the factors decide the loss", "Normalised conditional-EL variance", PERCENT),
}


def concentration_chart(tranches: Sequence[TrancheConcentration], colours: Sequence[str], measure: str) -> Chart:
    """Each tranche's `implied_rho` or `cel_variance`, beside a bond's and a pass-through's."""
    (title, label, unit), places = _MEASURES[measure], list(range(len(tranches)))
    bonds, pools = ([getattr(getattr(t, kind), measure) for t in tranches] for kind in ("bond", "pass_through"))
    data = [
        bars(places, [getattr(t, measure) for t in tranches], "Tranche", list(colours), showlegend=False, opacity=0.8),
        points(places, pools, "Pass-through, same EL", INK, symbol="circle-open", size=14, cliponaxis=False),
        points(places, bonds, "Bond, same EL", INK, symbol="diamond", size=8, cliponaxis=False),
    ]
    layout = {
        "xaxis": names_axis([shortened(tranche.name, LONGEST_NAME) for tranche in tranches]),
        "yaxis": axis(label, unit, range=[0, 1]),
        "hovermode": "x unified",
        "bargap": 0.4,
        "legend": {"traceorder": "reversed"},
    }
    return Chart(title, data, layout, span=6)


def experiment_chart(pools: Sequence[CutPool], labels: Sequence[str]) -> Chart:
    data = [points([pool.rho for pool in pools], labels, "The pool's names", MUTED, symbol="diamond", size=9)]
    for name, colour in CLASS_COLOURS.items():
        rho = [next((t.implied_rho for t in pool.tranches if t.name == name), None) for pool in pools]
        data.append(points(rho, labels, name, colour, size=11, cliponaxis=False))
    layout = {
        "xaxis": correlation_axis(),
        "yaxis": category_axis(range=[len(pools) - 0.5, -0.5], showgrid=True),
        "hovermode": "y unified",
    }
    return Chart("How systematic each tranche is", data, layout, span=8, height=370)


def structures_chart(pools: Sequence[CutPool], labels: Sequence[str]) -> Chart:
    data, places = [], list(range(len(pools)))
    for name, colour in CLASS_COLOURS.items():
        sizes = [sum(t.detach - t.attach for t in pool.tranches if t.name == name) for pool in pools]
        data.append(bars(sizes, labels, name, colour, orientation="h"))
    layout = {
        "xaxis": axis("Share of the pool", PERCENT, range=[0, 1]),
        "yaxis": category_axis(
            range=[len(pools) - 0.5, -0.5], tickvals=places, ticktext=[f"{place + 1}" for place in places]
        ),
        "barmode": "stack",
        "bargap": 0.45,
        "hovermode": "y unified",
        "legend": {"traceorder": "normal"},
        "margin": {"l": 24, "r": 22},
    }
    return Chart("The same pools' capital structures", data, layout, span=4, height=370)
