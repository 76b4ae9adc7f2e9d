"""Results and scenarios show briefly, with their errors."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.core.records import Record, Result
from engine.core.summary import cells


class Line(Record):
    name: str
    loss: float
    loss_error: float
    profile: np.ndarray


class Lines(Result):
    title: str
    tranches: tuple[Line, ...]


def lines(*names, title="Synthetic"):
    each = (Line(name=name, loss=0.123456, loss_error=0.004, profile=np.zeros((5, 101))) for name in names)
    return Lines(title=title, tranches=tuple(each))


def written(value, error):
    return cells({"x": value, "x_error": error})["x"]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.123456, 0.0, "0.1235"),
        (0.123456, 1e-9, "0.1235"),
        (0.123456, 0.00007, "0.1235 ± 0.0001"),
        (0.123456, 0.0012, "0.1235 ± 0.0012"),
        (0.123456, 0.004, "0.123 ± 0.004"),
        (-0.0004, 0.05, "0.00 ± 0.05"),
        (0.0, 0.0002, "0.00000 ± 0.00020"),
        (2.0912e-8, 4e-10, "(2.09 ± 0.04)e-08"),
        (1234567.8, 0.0, "1,234,568"),
        (1234567.8, 4321.0, "1,235,000 ± 4,000"),
        (5e-324, 5e-324, "4.941e-324"),
        (0.5, math.nan, "0.5"),
        (math.nan, 0.1, "nan"),
        (np.int64(1981), None, "1981"),
    ],
)
def test_a_figure_ends_where_its_error_does(value, error, text):
    assert written(value, error) == text


@given(st.floats(1e-12, 1e9), st.floats(1e-3, 10))
def test_what_is_written_reads_back_as_the_figure_and_its_error(value, share):
    error, text = value * share, written(value, value * share).replace(",", "")
    figure, margin, power = re.fullmatch(r"\(?(\S+) ± ([\d.]+)\)?(e\S+)?", text).groups("")
    assert abs(float(figure + power) - value) <= error / 2
    assert error / 2 <= float(margin + power) <= 2 * error
    assert len(margin.replace(".", "").strip("0")) <= 2


def test_a_few_rows_stand_side_by_side():
    assert str(lines("Junior", "Senior")).splitlines() == [
        "Lines  title=Synthetic",
        "name         Junior         Senior",
        "loss  0.123 ± 0.004  0.123 ± 0.004",
    ]


def test_a_long_table_says_what_it_leaves_out():
    result = lines(*(f"Row {number}" for number in range(1000)))
    assert len(repr(result).splitlines()) == 23
    for shown in (repr(result), result._repr_html_()):
        assert "20 of 1,000 rows" in shown
        assert "Row 19" in shown
        assert "Row 20" not in shown


def test_a_result_without_rows_is_its_heading():
    assert repr(lines()) == "Lines  title=Synthetic"
    assert "<td>" not in lines()._repr_html_()


def test_users_text_stays_text():
    result = lines("<b>A&B</b>", "Two\nlines" + "!" * 500, title="<i>x</i>")
    html = result._repr_html_()
    assert "<th>&lt;b&gt;A&amp;B&lt;/b&gt;</th>" in html
    assert "<i>" not in html
    assert "<td>0.123 ± 0.004</td>" in html
    assert [len(line) <= 120 for line in repr(result).splitlines()] == [True] * 3


def test_a_record_outlines_its_arrays():
    assert repr(lines("A").tranches[0]) == "Line(name=A, loss=0.123 ± 0.004, profile=<array of 5 × 101>)"


def test_a_small_scenario_reads_as_the_code_that_makes_it():
    deal = engine.preset().with_values({"shock.pd_multiplier": 2, "cycle.lgd.model": "common"})
    assert "confidence" not in repr(deal)
    assert eval(str(deal), {name: getattr(engine, name) for name in dir(engine)}).to_dict() == deal.to_dict()


def test_a_large_scenario_counts_its_assets():
    deal = engine.Scenario(pool=engine.Pool(assets=[engine.Asset(pd=0.01, lgd=0.5, rho=0.1)] * 200_000))
    assert repr(deal) == str(deal) == "Scenario(pool=Pool(assets=<tuple of 200,000>))"
