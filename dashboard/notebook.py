"""The dashboard's charts as plotly figures that need none of its styles or scripts."""

import math
import textwrap
import warnings
from html import escape
from typing import Any

import orjson
import plotly.graph_objects as go

from dashboard.charts.colours import INK, MUTED
from dashboard.elements import Context
from dashboard.elements.shared import require_tranches
from dashboard.elements.view import Figure
from dashboard.pages import located, pages, panels
from dashboard.resources import light_colour
from engine.core.errors import InputError, check_choice, check_whole
from engine.scenario import Scenario

_COLOURS = {INK: light_colour("ink"), MUTED: light_colour("muted")}
_GRID = light_colour("line")
_LOG_DECADES = 6
_CAPTION_LETTERS = 110
_TITLE_PIXELS, _CAPTION_PIXELS = 60, 16

_AXIS = {"gridcolor": _GRID, "linecolor": _GRID, "zerolinecolor": _GRID, "automargin": True, "ticklabelstandoff": 3}
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, sans-serif", "color": _COLOURS[INK]},
        "title": {"x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 18}},
        "margin": {"l": 56, "r": 24, "b": 44},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "hoverlabel": {"namelength": -1},
    }
}


def figures(scenario: Scenario, view: str, *, tranche: int | None = None) -> list[go.Figure]:
    """The charts that one tab of the dashboard draws for a scenario. What the tab warns of comes as a warning.

    scenario: the deal.
    view: a page, such as `tranching`, for its first tab; or `page/tab`, such as `stress/profiles`.
    tranche: the index of the one in focus, where a tab has one; by default, from the middle of the stack.
    Returns: plotly figures in the tab's order, and none if it has only tables. Percentages are held as fractions.

    >>> [figure.layout.title.text for figure in figures(preset("sample"), "tranching/distribution")]
    ["The pool's loss over 5 years", 'Capital stack']
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario must be a Scenario, not a {type(scenario).__name__}.")
    if (location := located(str(view))) is None:
        page, _, tab = str(view).partition("/")
        check_choice("The page", page, pages())
        check_choice(f"The tab of {page}", tab, panels(page))
    assert location
    context = Context(scenario, location.options)
    if tranche is not None:
        require_tranches(scenario)
        check_whole("tranche", tranche, 0, len(scenario.tranches) - 1)
        context = context.with_options({"tranche": int(tranche)})
    drawn = location.panel.view(context)
    if drawn.warning:
        warnings.warn(drawn.warning, stacklevel=2)
    return [_figure(block) for block in orjson.loads(drawn.to_json())["blocks"] if block["kind"] == "chart"]


def _figure(chart: dict[str, Any]) -> go.Figure:
    """From a chart as the browser gets it, with its text already escaped."""
    figure = go.Figure(_coloured(chart["data"]), {"template": _TEMPLATE} | _coloured(chart["layout"]))
    caption = [escape(line, quote=False) for line in textwrap.wrap(chart["caption"], _CAPTION_LETTERS)]
    top = _TITLE_PIXELS + _CAPTION_PIXELS * len(caption)
    title = {"text": escape(chart["title"], quote=False), "subtitle": {"text": "<br>".join(caption) or None}}
    figure.update_layout(title=title, margin_t=top, height=chart["height"] + top)
    return figure.update_layout(yaxis=_log_axis(chart["data"])) if chart["log"] else figure


def _coloured(value: Any, key: str = "") -> Any:
    """With the light theme's colours in place of their names."""
    if isinstance(value, dict):
        return {name: _coloured(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_coloured(item, key) for item in value]
    return _COLOURS.get(value, value) if key.endswith("color") else value


def _log_axis(traces: list[Figure]) -> Figure:
    """Left to itself, it would stretch down to probabilities of 1e-30."""
    logs = [math.log10(y) for trace in traces for y in trace.get("y", ()) if y and y > 0]
    if not logs:
        return {}
    top, bottom = max(logs), max(min(logs), max(logs) - _LOG_DECADES)
    return {"type": "log", "range": [bottom - 0.1, top + 0.1], "dtick": 1 if top - bottom > 1.5 else "D2"}
