"""Asset correlations between the tranches of two deals."""

from collections.abc import Sequence

import numpy as np

from dashboard.charts.colours import ACCENT, BAD, GOOD, INK, faded
from dashboard.charts.traces import LONGEST_NAME, axis, correlation_axis, line, names_axis, rule
from dashboard.elements import PERCENT, Chart
from dashboard.elements.view import Figure
from engine.analyses.diversification.deal_pair import DealPair
from engine.analyses.diversification.overlap import OverlapResult
from engine.analyses.diversification.regions import RegionsResult
from engine.core.text import counted, shortened


def by_share_chart(result: OverlapResult, order: Sequence[int], colours: Sequence[str], focus: int) -> Chart:
    data = []
    for index in order:
        tranche, width = result.tranches[index], 3 if index == focus else 1.6
        data.append(line(result.shares, tranche.by_share, tranche.name, colours[index], width=width))
    layout = {
        "xaxis": axis("Names that the two pools have in common", PERCENT, range=[0, 1]),
        "yaxis": correlation_axis(),
        "shapes": [rule(y=result.rho, label="Two names of one sector")],
        "showlegend": True,
    }
    return Chart("Two equal tranches, against the overlap", data, layout, span=6, height=350)


def by_subordination_chart(result: OverlapResult) -> Chart:
    data = [
        line(result.subordination, result.with_shared.rho, f"{result.shared:,} in common", BAD),
        line(result.subordination, result.apart.rho, "None in common", ACCENT),
        line(result.subordination, result.outside.rho, "With one outside name", GOOD),
    ]
    return Chart("Against subordination", data, _by_subordination(result.rho), span=6, height=350)


def regions_chart(result: RegionsResult) -> Chart:
    data = [
        line(result.subordination, result.one_factor.rho, "One factor", BAD),
        line(result.subordination, result.regional.rho, regional_factors(result.regions), ACCENT),
    ]
    return Chart("Two equal tranches on different names, against subordination", data, _by_subordination(result.rho))


def regional_factors(count: int) -> str:
    return counted(count, "regional factor")


def pair_chart(result: DealPair) -> Chart:
    rows, columns = result.deal.tranche_names, result.other.tranche_names
    heatmap = {
        "type": "heatmap",
        "name": "Correlation",
        "z": np.reshape([pair.rho for pair in result.pairs], (len(rows), len(columns))).tolist(),
        "text": [[f"{row} with {column}" for column in columns] for row in rows],
        "zmin": 0,
        "zmax": 1,
        "xgap": 2,
        "ygap": 2,
        "showscale": False,
        "hoverongaps": False,
        "colorscale": [[0, faded(BAD, 0.03)], [0.6, faded(BAD, 0.2)], [1, faded(BAD, 0.7)]],
        "texttemplate": "%{z:.2f}" if len(columns) <= 15 else "",
        "textfont": {"color": INK},
        "hovertemplate": "%{text}: %{z:.3f}<extra></extra>",
    }
    across, up = (
        names_axis([shortened(name, LONGEST_NAME) for name in deal.tranche_names], deal.name[:50], ticks="")
        for deal in (result.other, result.deal)
    )
    caption = "A blank can't be told: one of the two tranches is practically never hit without the other."
    blank = any(np.isnan(pair.rho) for pair in result.pairs)
    title = "Implied asset correlation between the tranches"
    return Chart(title, [heatmap], {"xaxis": across, "yaxis": up}, height=320, caption=caption * blank)


def _by_subordination(rho: float) -> Figure:
    across = axis("Attachment point, of the pool", PERCENT, rangemode="tozero")
    return {"xaxis": across, "yaxis": correlation_axis(), "shapes": [rule(y=rho, label="Two names of one sector")]}
