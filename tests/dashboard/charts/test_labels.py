"""Names on an axis are wrapped, and not cut short."""

from hypothesis import given
from hypothesis import strategies as st

from dashboard.charts.traces import names_axis, row_height, wrapped

WORDS = st.lists(st.text("abc&,", min_size=1, max_size=11), min_size=1, max_size=6).map(" ".join)


@given(WORDS)
def test_a_name_that_fits_three_lines_keeps_every_word(name):
    lines = wrapped(name).split("\n")
    assert " ".join(lines) == name
    assert max(map(len, lines)) <= 24


def test_endless_names_stay_apart_by_their_ends():
    first, second = names_axis([f"{'Holdings ' * 30}Class {letter}" for letter in "AB"])["ticktext"]
    assert (first[-7:], second[-7:], first.count("\n"), first.count("…")) == ("Class A", "Class B", 2, 1)


def test_rows_grow_with_the_lines_of_their_longest_name():
    assert row_height(["Retail"], 20) == 20
    assert row_height(["Retail", "Banking, Finance, Insurance & Real Estate"], 20) >= 2 * 14
