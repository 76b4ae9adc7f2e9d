"""Traces, axes and marks. Extra keywords are plotly's own attributes."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from dashboard.charts.colours import INK, MUTED, faded
from dashboard.elements import BP, NUMBER, PERCENT, Unit
from dashboard.elements.units import Measured, one_in, value_of
from dashboard.elements.view import Figure
from engine.core.arrays import Floats

_LONGEST_LINE = 24
"""In characters, of one line on an axis."""
UNDER_A_BAR = 16
"""The same for names side by side, which then needn't slant."""
_MOST_LINES = 3
ECONOMY_TITLE = "State of the economy M (low is bad)"


def line(x: Any, y: Any, name: str, colour: str, *, dash: str = "solid", width: float = 2.2, **more: Any) -> Figure:
    style = {"color": colour, "dash": dash, "width": width}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": style} | more


def points(x: Any, y: Any, name: str, colour: str, *, symbol: str = "circle", size: int = 9, **more: Any) -> Figure:
    marker = {"color": colour, "symbol": symbol, "size": size}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": name, "marker": marker} | more


def bars(x: Any, y: Any, name: str, colour: str | list[str], **more: Any) -> Figure:
    """Bars of several colours stay out of the legend, whose one swatch would match only the first."""
    in_legend = {} if isinstance(colour, str) or len(set(colour)) < 2 else {"showlegend": False}
    return {"type": "bar", "x": x, "y": y, "name": name, "marker": {"color": colour}} | in_legend | more


def band(x: Any, low: Any, high: Any, name: str, colour: str, *, opacity: float = 0.18, **more: Any) -> Figure:
    """The area between two curves."""
    outline = line([*x, *x[::-1]], [*high, *low[::-1]], name, colour, width=0, hoverinfo="skip")
    return outline | {"fill": "toself", "fillcolor": faded(colour, opacity)} | more


def tranche_block(x: Any, attach: float, detach: float, name: str, colour: str, top: float, **more: Any) -> Figure:
    """A tranche in a capital stack, which is drawn up to a pool loss of `top`."""
    style = {
        "marker": {"color": faded(colour, 0.3), "line": {"color": colour, "width": 1.5}},
        "text": [name],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": INK},
        "hovertext": [f"{name}: {PERCENT.show(attach)} to {PERCENT.show(detach)}"],
        "hoverinfo": "text",
    }
    return bars([x], [min(detach, top) - attach], name, colour, base=[attach]) | style | more


def heights(values: Sequence[Measured], unit: Unit) -> Floats:
    """Figures without their errors, as an `axis` in this unit takes them."""
    return np.array([value_of(value) for value in values], dtype=float) * (BP.scale if unit is BP else 1)


def error_bars(errors: Any) -> Figure:
    """Error bars, for a trace's `error_y` or `error_x`."""
    return {"type": "data", "array": errors, "thickness": 1, "width": 3}


def axis(title: str, unit: Unit = NUMBER, **more: Any) -> Figure:
    """An axis of numbers. Percentages are given as fractions; for basis points, see `heights`."""
    suffix = "" if unit.suffix == "%" else unit.suffix
    return {"title": {"text": title}, "tickformat": unit.axis_format, "ticksuffix": suffix} | more


def category_axis(title: str = "", **more: Any) -> Figure:
    """An axis of labels, which plotly would otherwise take for numbers or dates when they look like them."""
    return {"title": {"text": title}, "type": "category", "showgrid": False} | more


def wrapped(name: str, width: int = _LONGEST_LINE) -> str:
    """A name broken into lines. Only one too long for three loses its middle, since its ends tell it from others."""
    lines = [line for part in name.split("\n") for line in textwrap.wrap(part, width)]
    if len(lines) > _MOST_LINES:
        lines = [*lines[: _MOST_LINES - 1], "…" + name.split("\n")[-1][1 - width :].lstrip()]
    return "\n".join(lines)


def row_height(names: Sequence[str], least: int, width: int = _LONGEST_LINE) -> int:
    """In pixels: what each row of a chart needs so that the names beside it don't touch."""
    return max(least, 3 + 14 * max((wrapped(name, width).count("\n") + 1 for name in names), default=1))


def names_axis(names: Sequence[str], title: str | None = "", width: int = _LONGEST_LINE, **more: Any) -> Figure:
    """An axis with names at 0, 1, ..., so that two tranches or obligors with the same name stay apart."""
    ticks = {
        "type": "linear",
        "tickvals": list(range(len(names))),
        "ticktext": [wrapped(name, width) for name in names],
    }
    heading = {} if title is None else {"title": {"text": title}}  # An empty title still keeps a margin.
    # Left to itself, plotly drops a slanted name that reaches past the edge, and makes no room for it.
    return ticks | heading | {"showgrid": False, "zeroline": False, "ticklabeloverflow": "allow"} | more


def correlation_axis(title: str = "Implied asset correlation") -> Figure:
    return axis(title, range=[0, 1.02])


def factor_axis(title: str = ECONOMY_TITLE, probability: Any = ndtr, **more: Any) -> Figure:
    """A factor's axis, with bad states also as "1 in N". `probability(m)` is the chance of m or worse."""
    ticks = list(range(-5, 6))
    labels = [f"−{-m}\n{one_in(probability(m))}" if -5 < m < 0 else f"{m}".replace("-", "−") for m in ticks]
    return axis(title, tickvals=ticks, ticktext=labels, tickangle=0, zeroline=False) | more


def rule(
    *, x: float | None = None, y: float | None = None, label: str = "", colour: str = MUTED, dash: str = "dot"
) -> Figure:
    """A labelled line across the plot at `x` or at `y`, for `layout["shapes"]`."""
    across, along, at = ("x", "y", x) if y is None else ("y", "x", y)
    placing = {"xanchor": "left", "yanchor": "top"} if y is None else {"xanchor": "right", "yanchor": "bottom"}
    return {
        "type": "line",
        f"{across}0": at,
        f"{across}1": at,
        f"{along}ref": "paper",
        f"{along}0": 0,
        f"{along}1": 1,
        "line": {"color": colour, "width": 1.2, "dash": dash},
        "label": {"text": label, "textposition": "end", "textangle": 0, "font": {"size": 11, "color": MUTED}} | placing,
    }
