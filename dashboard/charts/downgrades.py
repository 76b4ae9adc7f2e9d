"""Where ratings may go, and how many of a book's go down together."""

from collections.abc import Mapping, Sequence

import numpy as np

from dashboard.charts.colours import BAD, INK, MUTED, SERIES, faded
from dashboard.charts.cycle import year_axis
from dashboard.charts.traces import axis, bars, error_bars, factor_axis, line, rule
from dashboard.elements import PERCENT, Chart
from dashboard.elements.view import Figure
from engine.analyses.cycle._rerating import DOWNGRADE_FACTORS, Downgrades, TrancheDowngrades
from engine.analyses.held.downgrades import DowngradesResult
from engine.ratings.symbols import DEFAULTED_NOTCH, SPECULATIVE_NOTCH, notch_of

_MOST_YEARS_WRITTEN = 9
_SMALLEST_WRITTEN = 0.005


def rating_name(rating: str, symbols: Sequence[str]) -> str:
    """A review doesn't tell the lowest ratings apart."""
    return rating if notch_of(rating) < DEFAULTED_NOTCH else f"{symbols[DEFAULTED_NOTCH]} or below"


def _names(symbols: Sequence[str]) -> list[str]:
    return [rating_name(rating, symbols) for rating in symbols[: DEFAULTED_NOTCH + 1]]


def _rating_axis(symbols: Sequence[str], best: int = 0, worst: int = DEFAULTED_NOTCH) -> Figure:
    ticks = {"tickvals": list(range(DEFAULTED_NOTCH + 1)), "ticktext": _names(symbols), "tickfont": {"size": 11}}
    return ticks | {"range": [worst + 0.6, best - 0.6], "showgrid": False, "zeroline": False}


def _by_year(holder: Downgrades, name: str, colour: str, symbols: Sequence[str]) -> Figure:
    notches = [notch_of(rating) for rating in (holder.rating, *holder.rating_by_year)]
    hover: Figure = {"hovertext": [_names(symbols)[notch] for notch in notches], "hoverinfo": "text+name"}
    return line(np.arange(len(notches)), notches, name, colour, mode="lines+markers", **hover)


def rating_map(holder: Downgrades, title: str, colour: str, symbols: Sequence[str]) -> Chart:
    chances, names = holder.rating_probability.T, _names(symbols)
    years, is_written = np.arange(1, chances.shape[1] + 1), chances.shape[1] <= _MOST_YEARS_WRITTEN
    heat = {
        "type": "heatmap",
        "x0": 1,
        "dx": 1,
        "z": np.sqrt(chances),  # So that a few percent still shows.
        "text": [
            [f"{each:.0%}" * (is_written and each >= _SMALLEST_WRITTEN) for each in row] for row in chances.tolist()
        ],
        "hovertext": [
            [f"{name} after year {year}: {PERCENT.of(holder, 'rating_probability', year - 1, notch)}" for year in years]
            for notch, name in enumerate(names)
        ],
        "hoverinfo": "text",
        "texttemplate": "%{text}",
        "textfont": {"color": INK, "size": 10},
        "colorscale": [[0, faded(colour, 0)], [1, faded(colour, 0.85)]],
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "xgap": 2,
    }
    layout = {
        "xaxis": year_axis(len(years)) | {"title": {"text": "End of year"}, "range": [0.5, len(years) + 0.5]},
        "yaxis": _rating_axis(symbols),
        "shapes": [rule(y=notch_of(holder.rating) + side, colour=INK) for side in (-0.5, 0.5)],
    }
    return Chart(title, [heat], layout, span=6, height=380, caption="The dotted lines mark today's rating.")


def fall_chart(tranche: TrancheDowngrades, year: int, falls: Sequence[int], colour: str) -> Chart:
    """The chance of each fall against that year's economy, for the tranche and for its bond."""
    data = []
    for holder, name, shade in ((tranche, tranche.name, colour), (tranche.bond, "Bond", MUTED)):
        for fall, dash in zip(falls, ("dot", "solid", "dash"), strict=False):
            values, errors = (
                getattr(holder, key)[year - 1, :, fall - 1] for key in ("fall_profile", "fall_profile_error")
            )
            label = f"{name}, {fall} or more"
            data.append(
                line(DOWNGRADE_FACTORS, values, label, shade, dash=dash, error_y=error_bars(errors) | {"width": 0})
            )
    layout = {
        "xaxis": factor_axis("That year's economy (low is bad)", range=DOWNGRADE_FACTORS[[0, -1]]),
        "yaxis": axis("Probability", PERCENT, range=[0, 1.02]),
    }
    return Chart(f"Chance of standing so many notches lower after year {year}, given its economy", data, layout)


def ratings_on_the_way_chart(name: str, ways: Mapping[str, Downgrades], symbols: Sequence[str]) -> Chart:
    data = [_by_year(way, title, SERIES[i % len(SERIES)], symbols) for i, (title, way) in enumerate(ways.items())]
    notches = [notch for trace in data for notch in trace["y"]]
    layout = {
        "xaxis": year_axis(len(data[0]["y"]) - 1, 0) | {"title": {"text": "End of year"}},
        "yaxis": _rating_axis(symbols, min(notches), max(notches)),
        "shapes": [rule(y=SPECULATIVE_NOTCH - 0.5)],
    }
    caption = "Investment grade ends at the dotted line." * (min(notches) < SPECULATIVE_NOTCH <= max(notches))
    return Chart(f"The rating of {name} as it would be given at the time", data, layout, height=380, caption=caption)


def together_chart(result: DowngradesResult, year: int) -> Chart:
    counts = np.arange(1, len(result.positions) + 1)
    data = [
        bars(counts, result.at_least[year - 1], "The book", BAD, error_y=error_bars(result.at_least_error[year - 1])),
        line(counts, result.if_independent[year - 1], "If independent", INK, dash="dash", mode="lines+markers"),
    ]
    layout = {"xaxis": _count_axis(len(counts)), "yaxis": axis("Probability", PERCENT)}
    return Chart(f"Chance of so many downgrades in year {year}", data, layout, span=6, log=False)


def capital_chart(result: DowngradesResult, year: int) -> Chart:
    counts, errors = np.arange(1, len(result.positions) + 1), error_bars(result.capital_given_error[year - 1])
    layout = {
        "xaxis": _count_axis(len(counts)),
        "yaxis": axis("Capital, of the notional", PERCENT, rangemode="tozero"),
        "shapes": [rule(y=result.capital_today, label="Today", colour=INK)],
    }
    data = [line(counts, result.capital_given[year - 1], "Capital", BAD, mode="lines+markers", error_y=errors)]
    return Chart("SEC-ERBA capital after such a year", data, layout, span=6)


def _count_axis(count: int) -> Figure:
    return axis("Positions downgraded, at least", dtick=-(-count // 10), showgrid=False, range=[0.4, count + 0.6])
