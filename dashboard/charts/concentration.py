"""Systematic risk of tranches, beside that of other investments and of other pools."""

from collections.abc import Sequence

from dashboard.charts.colours import INK, MUTED, seniority_colours
from dashboard.charts.traces import (
    UNDER_A_BAR,
    axis,
    bars,
    category_axis,
    correlation_axis,
    names_axis,
    points,
    wrapped,
)
from dashboard.elements import PERCENT, Chart
from engine.analyses.diversification.concentration import ConcentrationResult
from engine.analyses.diversification.eight_pools import CutPool
from engine.analyses.structuring.equivalents import Equivalents

CLASS_COLOURS = dict(zip(("Equity", "Mezzanine", "Senior"), seniority_colours(3), strict=True))


def concentration_chart(
    risk: ConcentrationResult, loans: Equivalents | None, order: Sequence[int], colours: Sequence[str], span: int
) -> Chart:
    """The implied correlation of the tranches at the indices `order`, beside the fitted one and a bond's."""
    tranches, places = [risk.tranches[index] for index in order], list(range(len(order)))
    marks = {
        "Bond": ([t.bond.implied_rho for t in tranches], "diamond", 8),
        "Pass-through": ([t.pass_through.implied_rho for t in tranches], "circle-open", 14),
    }
    if loans:
        marks["Fitted to the EL profile"] = ([loans.tranches[index].bond.rho for index in order], "x", 9)
    data = [
        bars(places, [t.implied_rho for t in tranches], "Tranche", [colours[index] for index in order], opacity=0.8),
        *(
            points(places, rho, name, INK, symbol=symbol, size=size, cliponaxis=False)
            for name, (rho, symbol, size) in marks.items()
        ),
    ]
    layout = {
        "xaxis": names_axis([tranche.name for tranche in tranches], title=None, width=UNDER_A_BAR),
        "yaxis": correlation_axis(),
        "hovermode": "x unified",
        "bargap": 0.4,
    }
    caption = "The bars are the tranches. The bond and the pass-through have the same expected loss."
    return Chart("The correlation of a bond that is as systematic", data, layout, span=span, caption=caption)


def experiment_chart(pools: Sequence[CutPool], labels: Sequence[str]) -> Chart:
    labels = [wrapped(label) for label in labels]
    data = [points([pool.rho for pool in pools], labels, "The pool's names", MUTED, symbol="diamond", size=9)]
    for name, colour in CLASS_COLOURS.items():
        rho = [next((t.implied_rho for t in pool.tranches if t.name == name), None) for pool in pools]
        data.append(points(rho, labels, name, colour, size=11, cliponaxis=False))
    layout = {
        "xaxis": correlation_axis(),
        "yaxis": category_axis(range=[len(pools) - 0.5, -0.5], showgrid=True),
        "hovermode": "y unified",
    }
    return Chart("How systematic each tranche is", data, layout, span=8, height=400)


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
    return Chart("The same pools' capital structures", data, layout, span=4, height=400)
