import pytest

from engine.core.errors import InputError
from engine.ratings.symbols import DEFAULTED_NOTCH, MOODYS_SYMBOLS, SP_SYMBOLS, notch_of, symbol_of


@pytest.mark.parametrize(
    ("moodys", "sp", "notch"),
    [
        ("Aaa", "AAA", 0),
        ("A1", "A+", 4),
        ("Baa3", "BBB-", 9),
        ("Ba1", "BB+", 10),
        ("B2", "B", 14),
        ("Caa3", "CCC-", 18),
    ],
)
def test_the_agencies_scales_line_up(moodys, sp, notch):
    assert notch_of(moodys) == notch_of(sp) == notch


def test_every_symbol_is_its_own_bare_form():
    assert [symbol_of(symbol) for symbol in MOODYS_SYMBOLS + SP_SYMBOLS] == [*MOODYS_SYMBOLS, *SP_SYMBOLS]


@pytest.mark.parametrize(
    ("written", "symbol"),
    [
        ("baa3", "Baa3"),
        ("Baa3u", "Baa3"),
        ("(P)Ba1", "Ba1"),
        ("B2 *-", "B2"),
        ("B *-", "B"),
        ("BB+ /*+", "BB+"),
        ("B1-PD", "B1"),
        ("Aa2 (sf)", "Aa2"),
        ("AAAsf", "AAA"),
        ("BBB–", "BBB-"),
        ("BB (-)", "BB"),
        ("A-/Stable", "A-"),
        ("BBB+ (CW Negative)", "BBB+"),
        ("BB- RWN", "BB-"),
        ("BBB (low)", "BBB-"),
        ("BB1", "BB+"),
        ("CCC2", "CCC"),
    ],
)
def test_flags_and_suffixes_leave_the_rating_as_it_is(written, symbol):
    assert symbol_of(written) == symbol


@pytest.mark.parametrize("rating", ["Ca", "CC", "C", "D", "SD", "RD"])
def test_the_lowest_ratings_count_as_defaulted(rating):
    assert notch_of(rating) >= DEFAULTED_NOTCH


@pytest.mark.parametrize("text", ["", "NR", "WD", "AAA+", "Baa4", "ABC", "A-1", "P-1", "7", "Bad", "B" * 500])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="is not a Moody's, S&P or Fitch rating"):
        notch_of(text)
