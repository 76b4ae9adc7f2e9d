import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.elements import BP, COUNT, MONEY, NUMBER, PERCENT, PRICE, TIMES, Estimate, Field
from engine.core.errors import InputError


@pytest.mark.parametrize(
    ("unit", "value", "text"),
    [
        (PERCENT, 0.24567, "24.6%"),
        (PERCENT, 0.099999, "10.0%"),
        (PERCENT, 0, "0%"),
        (PERCENT, 1e-9, "<0.0001%"),
        (PERCENT, 0.9999999, ">99.99%"),
        (PERCENT, 1, "100%"),
        (PERCENT, -0.015, "−1.50%"),
        (PERCENT, math.nan, "–"),
        (PERCENT, Estimate(0.246, 0.00012), "24.6% ± 0.01%"),
        (PERCENT, Estimate(0.00824, 0.000131), "0.824% ± 0.013%"),
        (PERCENT, Estimate(0.5012, 0.027), "50.1% ± 2.7%"),
        (PERCENT, Estimate(0.5012, 0.063), "50% ± 6%"),
        (PERCENT, Estimate(-0.0004, 0.063), "0% ± 6%"),
        (TIMES, Estimate(66.9, 5.2), "67× ± 5×"),
        (BP, Estimate(0.1234, 0.0071), "1,230 bp ± 70 bp"),
        (PERCENT, Estimate(1e-9, 1e-10), "<0.0001%"),
        (BP, 0.004159, "41.6 bp"),
        (PRICE, -0.001, "0.00"),
        (MONEY, 1234567.8, "1,234,568"),
        (TIMES, math.inf, "∞"),
    ],
)
def test_how_a_figure_is_shown(unit, value, text):
    assert unit.show(value) == text


@given(st.sampled_from([PERCENT, BP, NUMBER, MONEY, TIMES]), st.floats(1e-12, 1e12))
def test_a_field_reads_back_what_it_shows(unit, value):
    assert unit.read(unit.entry(value)) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        (Field("Spread", BP, 0, 1), "150", "For 150 bp, type the “bp” too"),
        (Field("Names", COUNT, 1), "0", "Names must be at least 1, not 0"),
        (Field("Names", COUNT, 1), "2.5", "not a whole number"),
        (Field("PD", PERCENT, 0, 1), " ", "PD can't be blank"),
        (Field("PD", PERCENT, 0, 1), "nan", "not a number"),
    ],
)
def test_a_bad_entry_is_explained(field, text, message):
    with pytest.raises(InputError, match=message):
        field.read(text)
