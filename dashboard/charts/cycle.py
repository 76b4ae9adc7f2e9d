"""The credit cycle: measures by year, profiles in the current factor, fans and the fit to a history."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.charts.colours import ACCENT, BAD, GOOD, INK, MUTED, SERIES, faded
from dashboard.charts.traces import axis, band, error_bars, factor_axis, line, points, rule
from dashboard.elements import PERCENT, Chart
from dashboard.elements.view import Figure
from engine.analyses.cycle.cases import TrancheCases
from engine.analyses.cycle.cycle import CycleResult, TrancheCycle
from engine.analyses.cycle.fan import FanResult
from engine.analyses.cycle.fit import FitResult
from engine.analyses.cycle.outlook import STARTS as START_FACTORS
from engine.analyses.cycle.outlook import TrancheOutlook
from engine.core.arrays import Floats
from engine.core.records import Record
from engine.scenario import Scenario

STARTS = {
    "bad": ("Bad start", BAD),
    "neutral": ("Average start", "#e69f00"),
    "good": ("Good start", GOOD),
    "through_the_cycle": ("Through the cycle", MUTED),
}
TODAY, FIXED, MACRO = "From today's economy", "With the fixed years", "With the scenario"
BASES = {FIXED: "With average years", MACRO: "With the baseline scenario"}
FACTOR_TITLE = "The economy (low is bad)"

_MOST_PROFILE_YEARS = 5
# A point with a larger error than this says nothing, and would hide the curve.
_LARGEST_ERROR_DRAWN = 0.1


def year_axis(last: int, first: int = 1) -> Figure:
    return axis("Year", dtick=1 if last <= 12 else 5, showgrid=False, zeroline=False, range=[first - 0.2, last + 0.2])


def yearly_layout(last: int, y_title: str) -> Figure:
    """Axes for probabilities or losses in the years from 1 to `last`."""
    return {"xaxis": year_axis(last), "yaxis": axis(y_title, PERCENT, rangemode="tozero")}


def yearly(holder: Record, measure: str, name: str, colour: str, **more: Any) -> Figure:
    """A result's figure by year, with a bar of one standard error either side."""
    values, errors = getattr(holder, measure), getattr(holder, f"{measure}_error")
    trace = line(np.arange(1, len(values) + 1), values, name, colour, **more)
    return trace | {"mode": "lines+markers", "marker": {"size": 5}, "error_y": error_bars(errors)}


def starts_chart(tranche: TrancheOutlook, measure: str, title: str, current: str, *others: Figure) -> Chart:
    """A measure by year from each start. The scenario's own, `current`, is in ink unless it is one of them."""
    data = [
        yearly(
            getattr(tranche, start),
            measure,
            name,
            colour,
            width=3.4 if start == current else 1.7,
            dash="dash" if start == "through_the_cycle" else "solid",
        )
        for start, (name, colour) in STARTS.items()
    ]
    if current not in STARTS:
        data.append(yearly(tranche.current, measure, current, INK, width=3.4))
    if current in BASES:
        data.append(yearly(tranche.base, measure, BASES[current], INK, width=1.7, dash="dot"))
    layout = yearly_layout(len(tranche.current.hazard_rate), "Probability")
    return Chart(title, [*data, *others], layout, span=6, height=300, log=False)


def current_start(scenario: Scenario) -> str:
    """The key in `STARTS` of the deal's own start, or else a name for it."""
    if scenario.cycle.has_foresight:
        return MACRO if scenario.cycle.macro else FIXED
    return next((start for start, factor in START_FACTORS.items() if factor == scenario.cycle.f0), TODAY)


def beside_bond_chart(tranche: TrancheCycle, measure: str, title: str, y_title: str, colour: str) -> Chart:
    bond = tranche.rated_bond
    data = [
        yearly(tranche, measure, tranche.name, colour, width=2.8),
        yearly(bond, measure, f"{bond.rating} bond", MUTED, dash="dash"),
    ]
    return Chart(title, data, yearly_layout(len(tranche.lgd), y_title), span=6, height=300, log=False)


def factor_profile_chart(
    result: CycleResult, focus: int, year: int, measure: str, titles: tuple[str, str], colour: str
) -> Chart:
    """The tranche in a few years, `year` boldest, and the two bonds in that year."""
    tranche = result.tranches[focus]

    def curve(holder: Record, shown: int, name: str, colour: str, **more: Any) -> Figure:
        values, errors = (getattr(holder, key)[shown - 1] for key in (measure, f"{measure}_error"))
        clear = np.where(errors <= _LARGEST_ERROR_DRAWN, values, np.nan)
        return line(result.factor, clear, name, colour, error_y=error_bars(errors) | {"width": 0}, **more)

    spread = np.linspace(1, result.horizon, _MOST_PROFILE_YEARS).round().astype(int).tolist()
    data = [
        curve(tranche, shown, f"Year {shown}", colour, width=3.4)
        if shown == year
        else curve(tranche, shown, f"Year {shown}", faded(colour, 0.35 + 0.55 * shown / result.horizon), width=1.5)
        for shown in sorted({*spread, year})
    ]
    bonds = {bond.rating: bond for bond in (tranche.rated_bond, result.bbb_bond)}
    for (rating, bond), dash in zip(bonds.items(), ("dash", "dot"), strict=False):
        data.append(curve(bond, year, f"{rating} bond, year {year}", INK, dash=dash, width=1.8))
    layout = {
        "xaxis": factor_axis("That year's economy (low is bad)", range=[-5, 3]),
        "yaxis": axis(titles[1], PERCENT, rangemode="tozero"),
    }
    return Chart(titles[0], data, layout, height=350, log=False)


def _fan(levels: Floats, start: float | None, quantiles: Floats, colour: str) -> list[Figure]:
    """Nested bands around the median, from year 0 if there is a `start`."""
    if start is not None:
        quantiles = np.vstack([np.full(len(levels), start), quantiles])
    years, middle = np.arange(len(quantiles)) + (start is None), len(levels) // 2
    bands = [
        band(
            years,
            quantiles[:, i],
            quantiles[:, -1 - i],
            f"{levels[i]:.0%} to {levels[-1 - i]:.0%}",
            colour,
            opacity=0.1 + 0.06 * i,
        )
        for i in range(middle)
    ]
    return [*bands, line(years, quantiles[:, middle], "Median", colour, width=2.6)]


def factor_fan_chart(result: FanResult, scenario: Scenario) -> Chart:
    start, path = (None, ()) if scenario.cycle.macro else (scenario.cycle.f0, scenario.cycle.path)
    data = _fan(result.levels, start, result.factor, ACCENT)
    if path:
        data.append(points(np.arange(1, len(path) + 1), path, "Fixed", INK))
    layout = {"xaxis": year_axis(result.horizon, 0), "yaxis": axis(FACTOR_TITLE)}
    return Chart("Where the economy may go", data, layout, span=4, height=300)


def loss_fan_chart(result: FanResult, scenario: Scenario, colours: Sequence[str]) -> Chart:
    """Quantiles of the pool's loss by year, with the attachment points that are not far above them."""
    attachments = [tranche.attach for tranche in scenario.tranches if tranche.attach > 0]
    widest = float(result.loss.max())
    top = 1.1 * max(widest, min(attachments, default=0), *(point for point in attachments if point < 1.6 * widest))
    layout = {
        "xaxis": year_axis(result.horizon, 0),
        "yaxis": axis("Cumulative loss, of the pool", PERCENT, range=[0, top or 0.01]),
        "shapes": [
            _labelled_on_the_left(rule(y=tranche.attach, label=f"{tranche.label} attaches", colour=colour, dash="dash"))
            for tranche, colour in zip(scenario.tranches, colours, strict=True)
            if 0 < tranche.attach < top
        ],
    }
    data = _fan(result.levels, 0.0, result.loss, ACCENT)
    return Chart("The pool's loss against the attachment points", data, layout, span=6, height=300)


def _labelled_on_the_left(shape: Figure) -> Figure:
    return shape | {"label": shape["label"] | {"textposition": "start", "xanchor": "left"}}


def cases_chart(tranche: TrancheCases, chosen: Sequence[int], measure: str, title: str, y_title: str) -> Chart:
    data = [
        yearly(
            case, measure, f"Case {case.case}", SERIES[index], dash="dash" if index in (1, 2) else "solid", width=1.9
        )
        for index, case in enumerate(tranche.cases)
        if case.case in chosen
    ]
    return Chart(title, data, yearly_layout(len(tranche.cases[0].lgd), y_title), span=6, height=290)


def fit_charts(result: FitResult) -> list[Chart]:
    years, (low, middle, high) = result.year, result.forecast.T
    rates = [
        band(years, low, high, "Model's 90% range", ACCENT),
        line(years, middle, "Model's median", ACCENT, width=1.5),
        line(years, result.rate, "Observed", INK, width=1.8),
    ]
    over_time = {"xaxis": axis("Year", tickformat="d", showgrid=False), "yaxis": axis("Default rate", PERCENT)}
    ends = np.array([result.factor.min(), result.factor.max()])
    pairs = [
        points(result.factor[:-1], result.factor[1:], "A year", ACCENT, size=6, text=years[1:]),
        line(ends, result.alpha * ends, "Plain estimate", INK, width=1.6, hoverinfo="skip"),
    ]
    lagged = {"xaxis": axis("The year before"), "yaxis": axis(FACTOR_TITLE), "hovermode": "closest"}
    return [
        Chart("Default rates, and what the model expected from the year before", rates, over_time, span=8),
        Chart("Persistence", pairs, lagged, span=4),
    ]
