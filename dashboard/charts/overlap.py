"""Asset correlations between the tranches of two deals."""

from collections.abc import Mapping, Sequence

import numpy as np

from dashboard.charts.colours import BAD, INK, SERIES, faded
from dashboard.charts.traces import axis, correlation_axis, line, names_axis, rule, wrapped
from dashboard.elements import PERCENT, Chart
from engine.analyses.diversification.deal_pair import DealPair
from engine.analyses.diversification.overlap import OverlapResult
from engine.core.arrays import Floats

# Colours that no tranche of a usual stack has, since a chart of the tranches stands beside these curves.
_CURVES = (INK, SERIES[6], SERIES[4])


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
    return Chart("Two equal tranches, by the names that they share", data, layout, span=6, height=350)


def by_attachment_chart(attach: Floats, curves: Mapping[str, Floats], names_rho: float, span: int = 12) -> Chart:
    data = [line(attach, rho, name, colour) for (name, rho), colour in zip(curves.items(), _CURVES, strict=False)]
    layout = {
        "xaxis": axis("Attachment point, of the pool", PERCENT, rangemode="tozero"),
        "yaxis": correlation_axis(),
        "shapes": [rule(y=names_rho, label="Two names of one sector")],
    }
    return Chart("Two equal tranches, by where they attach", data, layout, span=span, height=350)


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
        names_axis(deal.tranche_names, wrapped(deal.name, 40), ticks="") for deal in (result.other, result.deal)
    )
    caption = "A blank can't be told: one of the two tranches is practically never hit without the other."
    blank = any(np.isnan(pair.rho) for pair in result.pairs)
    title = "Implied asset correlation between the tranches"
    return Chart(title, [heatmap], {"xaxis": across, "yaxis": up}, height=320, caption=caption * blank)
