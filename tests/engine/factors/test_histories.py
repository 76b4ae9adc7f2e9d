import pytest

from engine.core.errors import InputError
from engine.factors.histories import default_rates, read_history


@pytest.mark.parametrize(
    "text",
    [
        "2008 3.71\n2009 0.9",
        "year,rate_pct\r\n2008,3.71\r\n\r\n2009,0.9\r\n",
        "Jahr;Quote\n2009;0,9\n2008;3,71",
        "2008\t3.71 %\n2009\t.9%",
        '"Year","Rate"\n"2008","3,71"\n"2009","9e-1"',
    ],
)
def test_pasted_rates_are_read_as_percent(text):
    assert default_rates(read_history(text)) == pytest.approx({2008: 0.0371, 2009: 0.009})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2008 1\n2010 2", "2009 is missing"),
        ("2008 1\n2008 2", "Line 2 repeats the year 2008"),
        ("2008 1\n2009 n/a", "Line 2 should be a year and a rate"),
        ("2008,1.79,3.71", "Line 1 should be a year and a rate"),
        ("2008,2,4", "Line 1 should be a year and a rate"),
        ("2008 -1", "Line 1 should be a year and a rate"),
        ("3,71\n9,89", "Line 1 should be a year and a rate"),
        ("2008 100", "below 100%"),
    ],
)
def test_a_bad_history_is_refused_by_line(text, cause):
    with pytest.raises(InputError, match=cause):
        read_history(text)
