import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.core.numbers import parse_number, read_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,45", 0.45),
        ("45%", 0.45),
        ("6.5 %", 0.065),
        ("1e-4", 0.0001),
        ("1,5E+3", 1500),
        (".5", 0.5),
        ("5.", 5),
        ("250bp", 0.025),
        ("1,000,000", 1e6),
        ("1.000.000", 1e6),
        ("1.234,56", 1234.56),
        ("1,234.56", 1234.56),
        ("1\u202f234,5", 1234.5),
        ("1’234.50", 1234.5),
        ("12,34,567", 1234567),
        ("$1.5m", 1.5e6),
        ("EUR 2bn", 2e9),
        ("12,5 €", 12.5),
        ("−3", -3),
        ("-$3", -3),
        ("(3.5)", -3.5),
        ("3-", -3),
        ("3.50-", -3.5),
        ("CHF 1'250.-", 1250),
        ("1.250,-- €", 1250),
        ("-40.–", -40),
        ("４５％", 0.45),
    ],
)
def test_numbers_are_read_as_meant(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    ["", "abc", "nan", "inf", "1e999", "1,2,3", "1.2.3", "--1", "-1-", "1_000", "10²", "1½", "5 6", "%", "1" * 99],
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


def test_three_digits_after_a_comma_are_thousands_only_in_a_large_quantity():
    assert parse_number("1,234") == 1.234
    assert parse_number("1,234", large=True) == 1234
    assert parse_number("0,234", large=True) == 0.234


def test_with_a_known_decimal_mark_the_other_must_group_properly():
    assert read_number("1.234", ",") == (1234, "")
    assert read_number("2,5%", ",") == (0.025, "%")
    with pytest.raises(InputError):
        read_number("1.23", ",")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_survives_being_typed(value):
    assert parse_number(repr(value)) == value
    assert parse_number(repr(value).replace(".", ",")) == value


@given(st.integers(0, 10**14), st.sampled_from([",.", ".,", " ,", "'."]))
def test_money_survives_every_grouping(cents, marks):
    text = f"{cents // 100:,}.{cents % 100:02}".translate(str.maketrans(",.", marks))
    assert parse_number(text, large=True) == read_number(text, marks[1]).value == cents / 100
