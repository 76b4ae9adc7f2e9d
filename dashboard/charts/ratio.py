"""The bond-tranche ratio, the two portfolios' variances and the parameter study."""

from itertools import pairwise

import numpy as np

from dashboard.charts.colours import ACCENT, BAD, INK, MUTED, faded, seniority_colours
from dashboard.charts.traces import axis, bars, category_axis, line, points, rule
from dashboard.elements import COUNT, NUMBER, PERCENT, TIMES, Chart, Unit
from dashboard.elements.view import Figure
from engine.analyses.diversification.ratio import RatioCurve, RatioResult
from engine.analyses.diversification.study import StudyOutcome, StudyResult
from engine.core.text import counted

VARIANCE = Unit(suffix=" %²", scale=10_000, spreadsheet_format="0.00E+00", axis_format=",.3~r")

_COUNTS = [step * 10**power for power in range(8) for step in (1, 2, 5)]


def ratio_by_omega_chart(result: RatioResult, omega: float) -> Chart:
    across = axis("Correlation between sectors ω", range=[0, 1])
    return _ratio_chart("The ratio against the correlation between sectors", result, result.by_omega, omega, across)


def ratio_by_sectors_chart(result: RatioResult) -> Chart:
    curve = result.by_bond_sectors
    across = _count_axis("Sectors in the bond portfolio", curve.values[-1])
    return _ratio_chart("The ratio against the bonds' sectors", result, curve, result.bond_sectors, across)


def _ratio_chart(title: str, result: RatioResult, curve: RatioCurve, chosen: float, across: Figure) -> Chart:
    """The ratio along `curve`. It has no bound near the unattainable region, so the axis stops short."""
    known = curve.ratio[np.isfinite(curve.ratio)]
    here = result.ratio if result.attainable and np.isfinite(result.ratio) else None
    top = max(min(1.1 * known.max(), 8 * known.min()), 1.3 * (here or 0), 2) if len(known) else 10
    data = [line(curve.values, curve.ratio, "Bond-tranche ratio", ACCENT, hovertemplate="%{y:,.3~r}×")]
    if len(known) == 1:
        data[0]["mode"] = "lines+markers"
    if here is not None:
        data.append(points([chosen], [here], "These inputs", INK, hoverinfo="skip", cliponaxis=False))
    shapes = [*_unattainable(curve), *([rule(x=chosen, label="These inputs")] if here is None else [])]
    up = axis("Tranche sectors for each bond sector", TIMES, range=[0, top])
    return Chart(title, data, {"xaxis": across, "yaxis": up, "shapes": shapes, "showlegend": True}, span=6, height=320)


def _unattainable(curve: RatioCurve) -> list[Figure]:
    edges = np.flatnonzero(np.diff(~curve.attainable, prepend=False, append=False)).reshape(-1, 2)
    style = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "fillcolor": faded(BAD, 0.14), "line": {"width": 0}}
    return [
        style
        | {"x0": curve.values[max(first - 1, 0) : first + 1].mean(), "x1": curve.values[end - 1], "layer": "below"}
        | {"name": "Unattainable", "showlegend": index == 0}
        for index, (first, end) in enumerate(edges)
    ]


def _count_axis(title: str, last: float) -> Figure:
    ticks = _COUNTS if last <= 2000 else _COUNTS[::3]
    return axis(title, COUNT, type="log", tickvals=ticks, range=[-0.03, np.log10(last)])


def variance_chart(result: RatioResult) -> Chart:
    data, ends = [], result.sectors[[0, -1]]
    for name, portfolio, colour in (
        ("Tranches", result.tranche_portfolio, BAD),
        ("Bonds", result.bond_portfolio, ACCENT),
    ):
        data.append(line(result.sectors, portfolio.by_sectors * VARIANCE.scale, name, colour))
        data.append(
            line(ends, [portfolio.floor * VARIANCE.scale] * 2, f"{name}' floor", colour, dash="dash", width=1.3)
        )
    target = result.bond_portfolio.variance * VARIANCE.scale
    data.append(line(ends, [target] * 2, "Variance to match", MUTED, dash="dot", width=1.3))
    layout = {
        "xaxis": _count_axis("Sectors in the portfolio", ends[1]),
        "yaxis": axis("Variance of the loss, of the portfolio", VARIANCE),
    }
    caption = "The floor is the economy's part, which no number of sectors removes."
    return Chart("Variance against the number of sectors", data, layout, height=320, log=True, caption=caption)


def unattainable_chart(result: StudyResult, focus: StudyOutcome) -> Chart:
    shares = [outcome.unattainable_share for outcome in result.outcomes]
    colours = [BAD if outcome is focus else faded(BAD, 0.4) for outcome in result.outcomes]
    labels = [COUNT.show(outcome.bond_sectors) for outcome in result.outcomes]
    layout = {"xaxis": category_axis("Sectors in the bond portfolio"), "yaxis": _share_axis()}
    return Chart("Cases that tranches can't match", [_labelled_bars(labels, shares, colours)], layout, span=5)


def frequency_chart(result: StudyResult, focus: StudyOutcome) -> Chart:
    edges = [f"{edge:g}" for edge in result.ratio_edges]
    labels = [*(f"{low}–{high}" for low, high in pairwise(edges)), f"{edges[-1]}+"]
    data = [
        _labelled_bars(
            [*labels, "Never"], [*focus.frequency, focus.unattainable_share], [ACCENT] * len(labels) + [BAD]
        ),
        line(labels, focus.cumulative_frequency, "Cumulative", MUTED, width=1.5),
    ]
    data[0]["showlegend"] = False
    layout = {"xaxis": category_axis("Bond-tranche ratio"), "yaxis": _share_axis(), "showlegend": True}
    return Chart(f"The ratio's frequency at {bond_sectors(focus.bond_sectors)}", data, layout, span=7)


def by_input_chart(result: StudyResult, name: str, label: str, unit: Unit = NUMBER) -> Chart:
    """The unattainable share at each level of one input of the study."""
    levels, colours = result.levels[name], seniority_colours(len(result.outcomes))[::-1]
    data = [
        line(levels, outcome.unattainable_by[name], bond_sectors(outcome.bond_sectors), colour, width=1.8)
        | {"mode": "lines+markers", "marker": {"size": 4}}
        for outcome, colour in zip(result.outcomes, colours, strict=True)
    ]
    across = _count_axis(label, 1.1 * levels[-1]) if unit.whole else axis(label, unit)
    return Chart("Cases that tranches can't match, by one input", data, {"xaxis": across, "yaxis": _share_axis()})


def bond_sectors(count: int) -> str:
    return counted(count, "bond sector")


def _share_axis() -> Figure:
    return axis("Share of the cases", PERCENT, range=[0, 1.08])


def _labelled_bars(labels: list[str], shares: list[float], colours: list[str]) -> Figure:
    text = {"texttemplate": "%{y:.1%}", "textposition": "outside", "textfont": {"color": INK, "size": 11}}
    return bars(labels, shares, "Share of the cases", colours) | text
