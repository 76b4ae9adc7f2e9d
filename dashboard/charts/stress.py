"""What-if charts: base beside stressed, replays, reverse stress and sensitivities."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from dashboard.charts.colours import ACCENT, BAD, INK, MUTED, SERIES, faded
from dashboard.charts.cycle import FACTOR_TITLE, year_axis, yearly, yearly_layout
from dashboard.charts.traces import axis, bars, category_axis, error_bars, line, names_axis, points, rule
from dashboard.elements import PERCENT, TIMES, Chart
from dashboard.elements.view import Figure
from engine.analyses.cycle.heatmap import HeatmapResult
from engine.analyses.cycle.replay import ReplayResult
from engine.analyses.cycle.reverse import ReverseResult
from engine.analyses.cycle.sensitivity import Swing
from engine.analyses.cycle.stress import Stressed, TrancheStress
from engine.core.arrays import Floats
from engine.loss.risk import Risk

SIDE_COLOURS = {"base": "#a0a6ad", "stressed": BAD}
_LABEL_LETTERS = 28
_STRESSED_TITLES = {
    "hit_probability": ("Chance of being hit", "Probability"),
    "expected_loss": ("Expected loss", "Loss, of the tranche"),
}


class Outcome(NamedTuple):
    """What one stress does to one tranche. A click on its bars sends `key`."""

    key: str
    title: str
    base: Risk
    stressed: Stressed


def _figures(risks: Sequence[Risk], measure: str) -> tuple[list[float], Figure]:
    values, errors = ([getattr(risk, key) for risk in risks] for key in (measure, f"{measure}_error"))
    return values, error_bars(errors) | {"color": MUTED}


def stressed_chart(tranches: Sequence[TrancheStress], measure: str) -> Chart:
    names, data, (title, y_title) = [tranche.name for tranche in tranches], [], _STRESSED_TITLES[measure]
    for side, colour in SIDE_COLOURS.items():
        values, errors = _figures([getattr(tranche, side) for tranche in tranches], measure)
        data.append(bars(np.arange(len(names)), values, side.title(), colour, error_y=errors))
    layout = {"xaxis": names_axis(names), "yaxis": axis(y_title, PERCENT, rangemode="tozero")}
    return Chart(title, data, layout, span=6, height=290, log=False)


def outcomes_chart(name: str, outcomes: Sequence[Outcome], clicks: str, caption: str = "") -> Chart:
    """A tranche's expected loss under each of several stresses, beside that stress's base."""
    data, places = [], np.arange(len(outcomes))
    for side, colour in SIDE_COLOURS.items():
        risks = [getattr(outcome, side) for outcome in outcomes]
        values, errors = _figures(risks, "expected_loss")
        hover = {"hovertext": [PERCENT.of(risk, "expected_loss") for risk in risks], "hoverinfo": "text+name"}
        clicked = {"customdata": [outcome.key for outcome in outcomes]}
        data.append(bars(values, places, side.title(), colour, orientation="h", error_x=errors, **hover, **clicked))
    names = names_axis([outcome.title for outcome in outcomes], None, _LABEL_LETTERS, autorange="reversed")
    layout = {
        "xaxis": axis("Expected loss, of the tranche", PERCENT, rangemode="tozero"),
        "yaxis": names,
    }
    height = 85 + len(outcomes) * max(28, 15 * max(label.count("\n") + 1 for label in names["ticktext"]))
    caption = f"{caption} In the dashboard, a click on a bar puts that stress in force.".strip()
    return Chart(f"Expected loss of {name} under each", data, layout, height=height, clicks=clicks, caption=caption)


def notches_chart(tranches: Sequence[TrancheStress]) -> Chart:
    names, places = [tranche.name for tranche in tranches], np.arange(len(tranches))
    own, bond = zip(*((t.stressed.notches or 0, t.stressed.bond_notches or 0) for t in tranches), strict=True)
    data = [
        bars(places, bond, "Bond that started like it", ACCENT, text=bond, textposition="outside"),
        bars(places, own, "Tranche", BAD, text=own, textposition="outside"),
    ]
    low, high = min(0, *own, *bond), max(2, *own, *bond)
    notches = axis("Notches down", dtick=1 + (high - low) // 8, range=[1.25 * low, 1.15 * high])
    return Chart("Fall in implied rating", data, {"xaxis": names_axis(names), "yaxis": notches}, span=6, height=290)


def replay_charts(result: ReplayResult, focus: int, keys: Sequence[str]) -> list[Chart]:
    tranche, colours = result.tranches[focus], dict(zip(keys, SERIES, strict=False))
    paths = [
        line(np.arange(1, len(result.paths[key]) + 1), result.paths[key], key, colour, mode="lines+markers")
        for key, colour in colours.items()
    ]
    hits = [yearly(tranche.replays[key], "hit_by_year", key, colour) for key, colour in colours.items()]
    chance = yearly_layout(result.horizon, "Probability")
    factor = {"xaxis": year_axis(result.horizon), "yaxis": axis(FACTOR_TITLE), "shapes": [rule(y=0, label="Average")]}
    return [
        Chart("The economy in each crisis", paths, factor, span=6, height=280),
        Chart(f"Chance that {tranche.name} has been hit", hits, chance, span=6, height=280, log=False),
    ]


def reverse_chart(
    result: ReverseResult, order: Sequence[int], colours: Sequence[str], titles: tuple[str, str]
) -> Chart:
    """Each tranche's measure against the stress input, in a window that holds the answers not yet reached."""
    data = []
    for index in order:
        tranche = result.tranches[index]
        data.append(line(*_smoothed(result, tranche.curve), tranche.name, colours[index], width=1.8))
        if tranche.outcome == "found":
            answer = points([tranche.level], [tranche.reached], tranche.name, colours[index], showlegend=False)
            data.append(answer | {"error_x": error_bars([tranche.level_error])})
    answers = [t.level for t in result.tranches if t.outcome == "found" and t.base < result.target]
    if result.lever == "pd_multiplier":
        window = np.log10([min([0.8, *answers]) / 2, max([2.5, *answers]) * 2])
        ticks = [digit * 10.0**power for power in range(-6, 7) for digit in ((1, 2, 5) if np.ptp(window) < 3 else (1,))]
        across = axis(titles[0], type="log", range=window, tickvals=ticks, ticktext=list(map(TIMES.entry, ticks)))
    elif result.lever == "lgd_add":
        across = axis(titles[0], PERCENT, range=[min([-0.2, *answers]) - 0.05, max([0.4, *answers]) + 0.05])
    else:
        across = axis(titles[0], range=[min([-4, *answers]) - 0.3, max([2, *answers]) + 0.3])
    layout = {
        "xaxis": across | {"zeroline": False},
        "yaxis": axis(titles[1], PERCENT, rangemode="tozero"),
        "shapes": [rule(y=result.target, label="Target")],
        "hovermode": "closest",
    }
    return Chart("What it takes", data, layout, span=7, height=310, log=result.target < 0.03)


def _smoothed(result: ReverseResult, curve: Floats) -> tuple[Floats, Floats]:
    """Points between the levels tried, along which a measure's normal score is nearly straight."""
    logarithmic = result.lever == "pd_multiplier"
    tried = np.log(result.levels) if logarithmic else result.levels
    between = np.interp(np.arange(6 * len(tried) - 5) / 6, np.arange(len(tried)), tried)
    values = ndtr(np.interp(between, tried, ndtri(np.clip(curve, 1e-9, 1 - 1e-9))))
    return np.exp(between) if logarithmic else between, values


def given_hit_chart(result: ReverseResult, order: Sequence[int], colours: Sequence[str]) -> Chart:
    data = [
        yearly(result.tranches[i], "factor_given_hit", result.tranches[i].name, colours[i], showlegend=False)
        for i in order
    ]
    data.append(line(np.arange(1, result.horizon + 1), result.mean_factor, "All paths", MUTED, dash="dash"))
    layout = {"xaxis": year_axis(result.horizon), "yaxis": axis(FACTOR_TITLE), "showlegend": True}
    return Chart("The average economy, given a hit", data, layout, span=5, height=310)


def tornado_chart(swings: Sequence[Swing], labels: Sequence[str], measure: str, x_title: str) -> Chart:
    """How far each stress input moves the measure. `swings` are drawn from the top down."""
    data = [
        bars(
            [getattr(swing, measure)[side] for swing in swings],
            labels,
            name,
            colour,
            orientation="h",
            error_x=error_bars([getattr(swing, f"{measure}_error")[side] for swing in swings]) | {"color": MUTED},
        )
        for side, (name, colour) in enumerate((("Input down", ACCENT), ("Input up", "#e69f00")))
    ]
    across = axis(x_title, PERCENT, zerolinecolor=INK, nticks=6)
    layout = {"xaxis": across, "yaxis": category_axis(autorange="reversed"), "bargap": 0.25}
    return Chart("One input at a time", data, layout, span=6, height=340)


def heat_chart(result: HeatmapResult, focus: int, measure: str, names: Mapping[str, str], title: str) -> Chart:
    """The measure over two stress inputs, whose axis titles are in `names`."""
    tranche = result.tranches[focus]
    values, errors = getattr(tranche, measure), getattr(tranche, f"{measure}_error")
    heat = {
        "type": "heatmap",
        "x": [f"{level:.4g}".replace("-", "−") for level in result.x_levels],
        "y": [f"{level:.4g}".replace("-", "−") for level in result.y_levels],
        "z": values,
        "text": [[_short_percent(value) for value in row] for row in values],
        "hovertext": [[PERCENT.of(tranche, measure, y, x) for x in range(len(row))] for y, row in enumerate(values)],
        "hoverinfo": "x+y+text",
        "texttemplate": "%{text}",
        "textfont": {"color": INK, "size": 11},
        "colorscale": [[0, faded(BAD, 0.04)], [1, faded(BAD, 0.75)]],
        "zmin": 0,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    layout = {"xaxis": category_axis(names[result.x]), "yaxis": category_axis(names[result.y])}
    caption = f"The largest standard error is {PERCENT.show(float(errors.max()))}; point at a cell for its own."
    return Chart(title, [heat], layout, span=6, height=340, caption=caption)


def _short_percent(value: float) -> str:
    return "<0.01%" if 0 < value < 1e-4 else f"{value:.0%}" if value >= 0.1 or not value else f"{value * 100:.2g}%"
