"""A macro scenario's drivers, and the economy that they imply."""

import numpy as np
from scipy.special import ndtri

from dashboard.charts.colours import ACCENT, BAD, GOOD, INK
from dashboard.charts.cycle import FACTOR_TITLE
from dashboard.charts.traces import axis, band, line, points
from dashboard.elements import PERCENT, Chart
from dashboard.elements.view import Figure
from engine.analyses.cycle.macro import MacroResult
from engine.core.text import listed
from engine.scenario.macro import FIRST_YEAR, Macro, fed_quarters
from engine.tape.values.quarters import quarter_name

_DRIVERS = {"unemployment": "Unemployment", "spread": "BBB spread over 10-year Treasuries"}
_RANGE = 0.9


def driver_charts(macro: Macro) -> list[Chart]:
    def path(rates: tuple[float, ...], first: int, name: str, colour: str, dash: str = "solid") -> Figure:
        """`first` counts quarters from the scenario's start."""
        quarters = 4 * FIRST_YEAR + first + np.arange(len(rates))
        text = [quarter_name(quarter) for quarter in quarters.tolist()]
        hover = "%{text}: %{y:.1%}<extra>%{fullData.name}</extra>"
        return line(quarters / 4, rates, name, colour, dash=dash, width=1.8, text=text, hovertemplate=hover)

    def chart(key: str, title: str) -> Chart:
        past = getattr(fed_quarters("fed_2025_history"), key)
        data = [path(past, -len(past), "History", INK)]
        if macro != macro.baseline:
            data.append(path(past[-1:] + getattr(macro.quarters, key), -1, "Scenario", BAD))
        data.append(path(past[-1:] + getattr(macro.baseline.quarters, key), -1, "Baseline", GOOD, "dot"))
        layout = {"xaxis": _years(), "yaxis": axis("", PERCENT, rangemode="tozero"), "hovermode": "closest"}
        return Chart(title, data, layout, span=6, height=280)

    return [chart(key, title) for key, title in _DRIVERS.items()]


def fit_chart(result: MacroResult) -> Chart:
    fit, reach = result.fit, ndtri((1 + _RANGE) / 2) * result.factor_deviation
    marked = {"mode": "lines+markers"}
    data = [
        points(fit.year, fit.observed, "Observed", INK, size=6),
        line(fit.year, fit.fitted, "Fitted", ACCENT),
        band(result.year, result.factor - reach, result.factor + reach, f"Unexplained, {_RANGE:.0%} range", BAD),
        line(result.year, result.factor, "Scenario", BAD) | marked,
        line(result.year, result.base_factor, "Baseline", GOOD, dash="dot") | marked,
    ]
    layout = {"xaxis": _years(), "yaxis": axis(FACTOR_TITLE)}
    return Chart("The economy: the fit to history, and the scenario", data, layout, caption=_caption(result))


def _caption(result: MacroResult) -> str:
    seen, years = result.fit.drivers, result.year[: len(result.drivers)]
    outside = ((result.drivers < seen.min(axis=0)) | (result.drivers > seen.max(axis=0))).any(axis=1)
    caption = f"Observed is the economy implied by default rates: {result.history}."
    if outside.any():
        caption += f" The drivers of {listed(years[outside])} go beyond any year in the fit, which is extrapolated."
    if len(years) < result.horizon:
        caption += f" The scenario's last full year is {years[-1]}, and the cycle runs on from it."
    return caption


def _years() -> Figure:
    return axis("Year", tickformat="d", showgrid=False)
