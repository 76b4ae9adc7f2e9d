"""TrancheLab with one more tab, which lists the clicks on its charts. Run it in place of the command."""

import json
import sys

from dashboard.charts.traces import category_axis
from dashboard.cli import main
from dashboard.elements import Chart, Click, Panel, View
from dashboard.pages import panels

NAMES = ["Oil & <b>gas</b>", "Retail\n&amp;"]


def _controls(context):
    clicked = context.option("clicked", [])
    return [Click("pick", lambda value: clicked.set([*clicked.value, value]))]


def _view(context):
    bars = {"type": "bar", "x": NAMES, "y": [1, 2], "customdata": NAMES}
    points = {"type": "scatter", "mode": "lines+markers", "x": [1, 2], "y": [1, 2], "customdata": [0, ["a", 1]]}
    charts = [
        Chart("Bars", [bars], {"xaxis": category_axis()}, span=4, clicks="pick"),
        Chart("Points", [points | {"y": [3, 4], "customdata": [8, 9]}, points], {}, span=4, clicks="pick"),
        Chart("Plain", [bars], {"xaxis": category_axis()}, span=4),
    ]
    return View(json.dumps(context.option("clicked", []).value), charts)


if __name__ == "__main__":
    panels("tranching")["clicks"] = Panel(title="Clicks", view=_view, controls=_controls, page_controls=False)
    sys.exit(main())
