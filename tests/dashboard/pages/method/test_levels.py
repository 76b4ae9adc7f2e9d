import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.elements import COUNT, PERCENT, Field
from dashboard.pages.method._levels import read_levels, show_levels
from engine.core.errors import InputError

RATE = Field("Rate", PERCENT, 0, 1)


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("0,45; 45%; 1e-4;", [0.45, 0.45, 0.0001]),
        ("0.1, 0.2", [0.1, 0.2]),
        ("1%; 10% TO 30%  by 10%", [0.01, 0.1, 0.2, 0.3]),
        ("0.1 to 0.35 by 0.1", [0.1, 0.2, 0.3]),
    ],
)
def test_levels_are_read_as_meant(text, levels):
    assert read_levels(text, RATE) == levels


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "from 1 to 200 levels"),
        ("0 to 1 by 1e-300", "from 1 to 200 levels"),
        ("0.5 to 0.1 by 0.1", "upwards"),
        ("0.1 to 0.5 by 0", "steps above 0"),
        ("0.1 to 0.5", "needs a step"),
        ("0.1 0.2", "not a number"),
        ("5", "from 0% to 100%"),
    ],
)
def test_a_bad_list_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_levels(text, RATE)


@pytest.mark.parametrize("text", ["10 100", "10,100", "1,100,500"])
def test_counts_that_could_be_one_number_or_several_are_refused(text):
    with pytest.raises(InputError, match="semicolons"):
        read_levels(text, Field("Count", COUNT, 1, 1e7))


@given(st.sets(st.integers(1, 30), min_size=1))
def test_what_is_shown_reads_back(steps):
    rates, counts = [step / 100 for step in sorted(steps)], [step * 500 for step in sorted(steps)]
    assert read_levels(show_levels(rates, PERCENT), RATE) == rates
    assert read_levels(show_levels(counts, COUNT), Field("Count", COUNT, 1, 1e7)) == counts
