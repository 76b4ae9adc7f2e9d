"""Prices, spreads, implied correlations, premiums and capital. Each takes its tranches junior first."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np

from dashboard.charts.colours import ACCENT, BAD, INK, MUTED, SERIES
from dashboard.charts.traces import UNDER_A_BAR, axis, bars, error_bars, heights, line, names_axis, points, rule
from dashboard.elements import BP, NUMBER, PERCENT, TIMES, Chart, Unit
from dashboard.elements.units import Measured, measured, value_of, years
from dashboard.elements.view import Figure
from engine.analyses.pricing.capital import TrancheCapital
from engine.analyses.pricing.correlations import Correlations, Implied
from engine.analyses.pricing.premiums import TranchePremium
from engine.analyses.pricing.pricing import Prices
from engine.analyses.pricing.spreads import Spreads
from engine.valuation.capm import TranchePrices

# Colours that no tranche of a usual stack has.
_COLOURS = (SERIES[6], MUTED, SERIES[5], SERIES[4], INK, BAD)
_SYMBOLS = ("circle", "x-thin-open", "diamond-open", "triangle-up-open", "square-open", "star")
_YIELD_SPREADS = {
    "spread": "Yield spread",
    "spread_rating": "By rating alone",
    "spread_bond": "As a bond",
    "spread_floor": "Cheapest to supply",
}
_SWAP_SPREADS = {"par_spread": "Par spread", "quoted_spread": "Quote"}


def _layout(names: Sequence[str], y_title: str, unit: Unit) -> Figure:
    across = names_axis(names, title=None, width=UNDER_A_BAR, range=[-0.6, len(names) - 0.4])
    return {"xaxis": across, "yaxis": axis(y_title, unit)}


def _traces(names: Sequence[str], series: Mapping[str, Sequence[Measured]], unit: Unit, *, dots: bool) -> list[Figure]:
    """Each series by tranche, as dots, which suit a log axis, or as bars. One with no values is left out."""
    data, places = [], np.arange(len(names))
    for index, (label, values) in enumerate(series.items()):
        y, colour = heights(values, unit), _COLOURS[index]
        if np.isnan(y).all():
            continue
        if dots:
            offset = min(0.15, 0.7 / len(series)) * (index - (len(series) - 1) / 2)
            trace = points(places + offset, y, label, colour, symbol=_SYMBOLS[index], size=11)
            trace["marker"]["line"] = {"width": 2 * bool(index)}
        else:
            trace = bars(places, y, label, colour)
        hover = [f"{name}: {unit.show(value)}" for name, value in zip(names, values, strict=True)]
        data.append(trace | {"hovertext": hover, "hoverinfo": "text+name"})
    return data


def spread_chart(bonds: Prices | None, swaps: Spreads | None, order: Sequence[int], caption: str) -> Chart:
    """The yield spreads of the tranches at the indices `order`, their par spreads, or both."""
    names: list[str] = []
    series: dict[str, Sequence[Measured]] = {}
    for result, labels in ((bonds, _YIELD_SPREADS), (swaps, _SWAP_SPREADS)):
        if result:
            names = [result.tranches[index].name for index in order]
            series |= {label: [measured(result.tranches[i], key) for i in order] for key, label in labels.items()}
    data, layout = _traces(names, series, BP, dots=True), _layout(names, "Spread a year", BP) | {"showlegend": True}
    span = 7 if bonds else 12
    return Chart("What each tranche should pay", data, layout, span=span, height=310, log=True, caption=caption)


def gain_chart(tranches: Sequence[TranchePrices], colours: Sequence[str], total: Measured) -> Chart:
    sold = [(tranche, colour) for tranche, colour in zip(tranches, colours, strict=True) if tranche.sold]
    names, steps = [*(tranche.name for tranche, _ in sold), "Total"], [tranche.gain for tranche, _ in sold]
    levels = list(accumulate(steps))
    labels = {
        "text": [NUMBER.show(step) for step in (*(measured(t, "gain") for t, _ in sold), total)],
        "textposition": "outside",
        "cliponaxis": False,
    }
    shades = [*(colour for _, colour in sold), MUTED]
    data = [
        bars(list(range(len(names))), [*steps, value_of(total)], "Gain", shades, **labels)
        | {"base": [0, *levels[:-1], 0][: len(names)], "width": 0.6, "hovertext": names, "hoverinfo": "text"}
    ]
    links = [
        {"type": "line", "x0": i + 0.3, "x1": i + 0.7, "y0": level, "y1": level, "line": {"color": MUTED, "width": 1}}
        for i, level in enumerate(levels)
    ]
    layout = _layout(names, "Per 100 of the pool", NUMBER) | {"shapes": links, "showlegend": False}
    return Chart("The arranger's gain, tranche by tranche", data, layout, span=5, height=310)


def skew_chart(tranches: Sequence[Implied], pool_rho: float) -> Chart:
    tops = [tranche.detach for tranche in tranches]
    data = [
        line(tops, [t.base for t in tranches], "Base", ACCENT, mode="lines+markers", marker={"size": 11}),
        line(tops, [t.compound for t in tranches], "Compound", BAD, dash="dash", mode="lines+markers"),
    ]
    if any(len(tranche.solutions) > 1 for tranche in tranches):
        data.append(points(tops, [t.second_compound for t in tranches], "Second solution", BAD, symbol="circle-open"))
    layout = {
        "xaxis": axis("Detachment point, of the pool", PERCENT, rangemode="tozero"),
        "yaxis": axis("Implied correlation", PERCENT, rangemode="tozero"),
        "shapes": [rule(y=pool_rho, label="The pool's own correlation")],
    }
    return Chart("Correlation skew", data, layout, span=6)


def spread_by_rho_chart(result: Correlations, order: Sequence[int], colours: Sequence[str], span: int) -> Chart:
    data = []
    for index in order:
        tranche, group = result.tranches[index], str(index)
        # Below a hundredth of a basis point the curve is within the model's own error.
        spreads = np.where(tranche.par_spreads > 1e-6, tranche.par_spreads * BP.scale, np.nan)
        data.append(line(result.rho, spreads, tranche.name, colours[index], legendgroup=group))
        if solutions := tranche.solutions:
            quotes = [tranche.quoted_spread * BP.scale] * len(solutions)
            data.append(
                points(solutions, quotes, f"{tranche.name} quote", colours[index], showlegend=False, legendgroup=group)
            )
    layout = {"xaxis": axis("Correlation of every name", PERCENT, range=[0, 1]), "yaxis": axis("Par spread a year", BP)}
    title = "Par spread against correlation" + (", with the quotes" if len(data) > len(order) else "")
    return Chart(title, data, layout, span=span, log=True)


def spread_split_chart(tranches: Sequence[TranchePremium]) -> Chart:
    names = [tranche.name for tranche in tranches]
    series = {
        "Expected loss": [tranche.lognormal.annual_loss for tranche in tranches],
        "Risk premium": [tranche.lognormal.annual_premium for tranche in tranches],
    }
    layout = _layout(names, "A year, of the tranche", BP) | {"barmode": "relative"}
    return Chart("What each spread pays for", _traces(names, series, BP, dots=False), layout, span=6, height=280)


def relative_premium_chart(tranches: Sequence[TranchePremium]) -> Chart:
    names = [f"{tranche.name}\n{tranche.rating}" for tranche in tranches]
    series = {
        "This deal": [tranche.lognormal.relative_premium for tranche in tranches],
        "Market average for the rating": [tranche.market_relative_premium for tranche in tranches],
    }
    layout = _layout(names, "Premium per unit of expected loss", TIMES) | {"showlegend": True}
    data = _traces(names, series, TIMES, dots=False)
    own = [premium for premium in series["This deal"] if premium > 0]
    is_dwarfed = max(own, default=0) > 100 * min(own, default=0)  # As by a senior class that hardly ever loses.
    return Chart("Relative risk premium", data, layout, span=6, height=280, log=bool(is_dwarfed))


def premium_chart(tranches: Sequence[TranchePremium], series: Mapping[str, Sequence[Measured]], caption: str) -> Chart:
    names = [f"{tranche.name}\n{tranche.rating}" for tranche in tranches]
    data, layout = _traces(names, series, BP, dots=True), _layout(names, "A year, beyond expected loss", BP)
    return Chart("What the market paid for such tranches", data, layout, height=280, caption=caption)


def break_even_chart(tranches: Sequence[TranchePremium]) -> Chart:
    names = [f"{tranche.name}\n{tranche.rating}" for tranche in tranches]
    series = {
        "Expected loss, lognormal": [tranche.lognormal.annual_loss for tranche in tranches],
        "Expected loss, the deal's copula": [t.copula.annual_loss if t.copula else np.nan for t in tranches],
        "Spread at the market's average premium": [tranche.market_spread for tranche in tranches],
    }
    layout = _layout(names, "A year, of the tranche", BP)
    return Chart("What a spread has to cover", _traces(names, series, BP, dots=True), layout, height=280, log=True)


def capital_chart(tranches: Sequence[TrancheCapital], confidence: float, horizon: int) -> Chart:
    names = [tranche.name for tranche in tranches]
    series: dict[str, Sequence[Measured]] = {
        "SEC-SA capital": [tranche.sec_sa.capital for tranche in tranches],
        "SEC-IRBA capital": [tranche.sec_irba.capital for tranche in tranches],
        "SEC-ERBA capital": [tranche.sec_erba.capital for tranche in tranches],
        f"Marginal VaR at {PERCENT.entry(confidence)} over {years(horizon)}": [
            measured(t, "marginal_var") for t in tranches
        ],
    }
    data = _traces(names, series, PERCENT, dots=False)
    errors = [tranche.marginal_var_error for tranche in tranches]
    if any(error > 0 for error in errors):
        data[-1]["error_y"] = error_bars(errors)
    layout = _layout(names, "Share of the tranche", PERCENT)
    title = "Indicative Basel capital and the model's marginal VaR"
    return Chart(title, data, layout, height=280, log=False)
