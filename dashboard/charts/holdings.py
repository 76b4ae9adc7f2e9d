"""Charts of pools and portfolios that hold tranches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashboard.charts.colours import ACCENT, BAD, GOOD, INK, MUTED, faded
from dashboard.charts.traces import axis, band, bars, error_bars, line, names_axis, points, row_height, rule
from dashboard.elements import PERCENT, Chart
from dashboard.elements.units import one_in, years
from engine.analyses.held.look_through import LookThrough, PoolRisk
from engine.analyses.held.portfolio import PortfolioResult
from engine.core.arrays import Floats
from engine.loss.risk import Risk

LOOKED_THROUGH, AS_RATED_BONDS, AS_EQUIVALENTS = "Looked through", "As bonds of their ratings", "As loan equivalents"

_RAREST = 1e-5
_MOST_BARS = 20
_MOST_CORRELATED = 40
_LONGEST_LABEL = 34


class TailShare(NamedTuple):
    """A position's, name's or sector's share of a portfolio's notional and of its expected shortfall."""

    label: str
    weight: float
    es_share: float
    es_share_error: float


def look_through_tail_chart(result: LookThrough, span: int = 12) -> Chart:
    curves = [(LOOKED_THROUGH, result.pool, BAD, "solid"), (AS_RATED_BONDS, result.rated_bonds, ACCENT, "dash")]
    if result.loan_equivalents:
        curves.append((AS_EQUIVALENTS, result.loan_equivalents, GOOD, "dot"))
    return _tail_chart(result, "pool", curves, span)


def portfolio_tail_chart(result: PortfolioResult) -> Chart:
    curves = [
        ("The book", result.book, BAD, "solid"),
        ("As bonds of the same ratings", result.as_bonds, ACCENT, "dash"),
    ]
    return _tail_chart(result, "book", curves, span=12)


def _tail_chart(
    result: LookThrough | PortfolioResult, holder: str, curves: Sequence[tuple[str, PoolRisk, str, str]], span: int
) -> Chart:
    data = []
    for name, risk, colour, dash in curves:
        shown = risk.exceedance >= _RAREST
        loss, chance, margin = result.loss[shown], risk.exceedance[shown], 2 * risk.exceedance_error[shown]
        if margin.any():
            data.append(band(loss, np.maximum(chance - margin, _RAREST), chance + margin, "", colour, showlegend=False))
        data.append(line(loss, chance, name, colour, dash=dash))
    layout = {
        "xaxis": axis(f"Loss, of the {holder}", PERCENT, rangemode="tozero"),
        "yaxis": axis("Chance of losing more", PERCENT),
        "shapes": [rule(y=1 - result.confidence, label=one_in(1 - result.confidence))],
    }
    simulated = any(risk.paths for _, risk, _, _ in curves)
    caption = "Shading is two standard errors either way." if simulated else ""
    title = f"The {holder}'s loss over {years(result.horizon)}"
    return Chart(title, data, layout, span=span, height=320, log=True, caption=caption)


def shortcut_chart(result: LookThrough, order: Sequence[int], span: int = 12) -> Chart:
    """The expected loss of the tranches at the indices `order`, each way."""
    tranches = [result.tranches[index] for index in order]
    views: list[tuple[str, Sequence[Risk], str, str]] = [
        (LOOKED_THROUGH, tranches, BAD, "circle"),
        (AS_RATED_BONDS, [t.rated_bonds for t in tranches], ACCENT, "square"),
        (AS_EQUIVALENTS, [t.loan_equivalents for t in tranches if t.loan_equivalents], GOOD, "diamond"),
    ]
    data = [
        points(np.arange(len(risks)) + 0.28 * (place - 1), [_visible(r.expected_loss) for r in risks], name, colour)
        | {"mode": "markers+text", "text": [risk.rating for risk in risks], "textposition": "top center"}
        | {"marker": {"color": colour, "symbol": symbol, "size": 9}, "textfont": {"color": INK, "size": 10}}
        | {"cliponaxis": False, "hovertemplate": "%{fullData.name}: %{y:.3~p}, %{text}<extra></extra>"}
        for place, (name, risks, colour, symbol) in enumerate(views)
        if risks
    ]
    layout = {
        "xaxis": names_axis([tranche.name for tranche in tranches], range=[-0.5, len(tranches) - 0.5]),
        "yaxis": axis("Expected loss, of the tranche", PERCENT),
        "hovermode": "closest",
    }
    return Chart("Expected loss and rating", data, layout, span=span, height=320, log=True)


def _visible(loss: float) -> float | None:
    """A negligible loss would stretch a log axis until nothing else could be read."""
    return loss if loss > 1e-9 else None


def share_chart(title: str, shares: Sequence[TailShare]) -> Chart:
    """The first of `shares`, each with its share of the tail as a bar and its share of the notional as a mark."""
    shown = shares[:_MOST_BARS]
    rows, labels = list(range(len(shown))), [share.label for share in shown]
    hover = {"hovertext": labels, "hovertemplate": "%{hovertext}: %{x:.3~p}<extra></extra>"}
    data = [
        bars([share.es_share for share in shown], rows, "Of the expected shortfall", faded(BAD, 0.8), **hover)
        | {"orientation": "h", "error_x": error_bars([share.es_share_error for share in shown]) | {"color": MUTED}},
        points([share.weight for share in shown], rows, "Of the notional", INK, symbol="diamond", size=8, **hover),
    ]
    data[-1]["cliponaxis"] = False
    layout = {
        "xaxis": axis("Share", PERCENT, rangemode="tozero"),
        "yaxis": names_axis(labels, width=_LONGEST_LABEL, autorange="reversed"),
        "hovermode": "closest",
    }
    caption = f"The first {len(shown)} are shown." if len(shares) > len(shown) else ""
    height = max(120 + row_height(labels, 17, _LONGEST_LABEL) * len(shown), 240)
    return Chart(title, data, layout, height=height, caption=caption)


def correlation_chart(labels: Sequence[str], correlation: Floats, errors: Floats, ranked: Sequence[int]) -> Chart:
    """A heat map of the positions that come first in `ranked`, in the portfolio's own order."""
    shown = sorted(ranked[:_MOST_CORRELATED])
    names, cells = [labels[index] for index in shown], np.ix_(shown, shown)
    numbered = [f"{index + 1}. {labels[index]}" for index in shown]
    heatmap = {
        "type": "heatmap",
        "name": "Correlation",
        "z": correlation[cells].tolist(),
        "customdata": errors[cells].tolist(),
        "text": [[f"{row}\n{column}" for column in names] for row in names],
        "zmin": 0,
        "zmax": 1,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, faded(BAD, 0.04)], [1, faded(BAD, 0.9)]],
        "colorbar": {"thickness": 12, "outlinewidth": 0},
        "texttemplate": "%{z:.2f}" if len(shown) <= 20 else "",
        "textfont": {"color": INK},  # Without a size, plotly fits the numbers to the cells.
        "hovertemplate": "%{text}<br>%{z:.3f} ± %{customdata:.3f}<extra></extra>",
    }
    layout = {
        "xaxis": names_axis([str(index + 1) for index in shown], title="Position", tickfont={"size": 10}),
        "yaxis": names_axis(numbered, width=_LONGEST_LABEL, autorange="reversed"),
        "hovermode": "closest",
    }
    caption = f"The {len(shown)} positions that add most to the tail." if len(shown) < len(labels) else ""
    height = max(100 + row_height(numbered, 18, _LONGEST_LABEL) * len(shown), 260)
    return Chart("Correlation between the positions' losses", [heatmap], layout, height=height, caption=caption)
