import json
import math

import numpy as np

from dashboard.charts.traces import bars
from dashboard.elements import PERCENT, Chart, Column, Context, Estimate, Table, View
from engine.scenario import preset


def test_every_string_of_a_chart_is_escaped():
    chart = Chart("", [bars(np.array(["<b>x</b>"]), [1], "A & <i>", "red")], {"title": {"text": "<a>\nb"}})
    drawn = json.loads(View("", [chart]).to_json())["blocks"][0]
    assert drawn["data"][0]["x"] == ["&lt;b&gt;x&lt;/b&gt;"]
    assert drawn["data"][0]["name"] == "A &amp; &lt;i&gt;"
    assert drawn["layout"]["title"]["text"] == "&lt;a&gt;<br>b"


def test_an_export_has_unrounded_values_and_a_column_for_errors():
    table = Table("", [Column("Name"), Column("Loss", PERCENT)], [["A", Estimate(0.123456, 0.001)], ["B", math.nan]])
    assert table.to_dict()["csv"] == [
        ["Name", "Loss", "Loss, error"],
        ["A", 0.123456, 0.001],
        ["B", None, None],
    ]


def test_an_option_that_no_longer_fits_reads_as_its_default():
    context = Context(preset(), {"year": 9, "count": "many", "sectors": ["A", "Gone"]})
    assert context.option("year", 1, among=range(1, 6)).value == 1
    assert context.option("count", 3).value == 3
    assert context.option("sectors", [], among={"A": 1}).value == ["A"]
