"""No amount is lost in silence, and the positions are held against the file's own total."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.tape.tapes import read

TOP = "Name,Sector,Coupon,Par¶Ardle,Oil,5,1210¶Brisk,Food,6,835¶Corran,Oil,7,1575"  # 3,620 in all.


def read_rated(text, **options):
    return read(text, defaults={"rating": "B2"}, **options)


def amount_warnings(tape):
    return " ".join(
        warning for warning in tape.warnings if not warning.startswith(("Your", "The tape", "One of", "Without a"))
    )


@pytest.mark.parametrize(
    "rest",
    [
        "Subtotal,,,3620¶Paper,,,¶Dunmere,Banks,,470¶Elsworth,Banks,,245¶Subtotal,,,715¶Total,,,4335",
        "Total,,,3620¶Dunmere,,,470¶Elsworth,,,245¶Total,,,715",
        "Total,,,3620¶,Banks,,470¶,Banks,,245¶Total,,,715¶Grand total,,,4335",
        "Total bonds,,,3620¶¶Dunmere,Banks,,470¶Elsworth,Banks,,245¶Grand total,,,4335",
        "Zero coupon bonds,,,Nil¶Subtotal,,Nil,Nil¶Dunmere,Banks,,470¶Elsworth,Banks,,245",
    ],
)
def test_positions_after_a_total_are_no_footer(rest):
    tape = read_rated(f"{TOP}¶{rest}")
    assert (tape.positions, tape.notional, amount_warnings(tape)) == (5, 4335, "")


@pytest.mark.parametrize(
    ("rest", "warning"),
    [
        ("Total,,,3620¶Dunmere,,,470", "Left out 470 in row 6 (“Dunmere”)"),
        ("Cash,,,80¶Net assets,,,3700", "Left out 80 in row 5 (“Cash”)"),
        ("Total,,,3620¶Grand total,,,4000", "Row 6 gives a total of 4,000"),
        ("Summe,,,3700", "Row 5 gives a total of 3,700, but the positions add up to 3,620: 80 less"),
        ("¶Rating,Par,,¶BB,,,3000", "Another table starts"),
    ],
)
def test_an_amount_that_is_left_out_or_missing_is_a_warning(rest, warning):
    tape = read_rated(f"{TOP}¶{rest}")
    assert tape.notional == 3620
    assert warning in amount_warnings(tape)


def test_a_small_position_that_is_missing_shows_in_the_total():
    tape = read("Name,Par,Rating¶A,61000000,B¶B,39000000,B¶Total,100005000,")
    assert "5,000 less" in amount_warnings(tape)


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (f"{TOP}¶Total,,,3620", {}, "The positions add up to the file's own total of 3,620 in row 5."),
        (f"{TOP}¶Total,,,3621", {}, "total of 3,621 in row 5, but for rounding."),
        (f"Total par:,3620¶¶{TOP}", {}, "own total of 3,620 in row 1."),
        (f"{TOP}¶Total,,,3620", {"skip_rows": "3"}, "With the rows that are left out, the positions add up"),
    ],
)
def test_a_total_that_agrees_is_noted(text, options, note):
    tape = read_rated(text, **options)
    assert note in " ".join(tape.assumptions)
    assert not amount_warnings(tape)


def test_a_total_in_the_title_counts_only_if_it_is_of_the_notional():
    assert "380 less" in amount_warnings(read_rated(f"Total par: 4000¶¶{TOP}"))
    assert not amount_warnings(read_rated(f"Total net assets: 4000¶¶{TOP}"))


def test_positions_above_the_header_are_a_warning():
    assert "amounts in row 1" in amount_warnings(read_rated(f"Dunmere,Banks,4,470¶{TOP}"))


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_a_report_in_sections_keeps_every_position(seed):
    style, rows, amounts = random.Random(seed), ["Issuer,Coupon,Sector,Par"], []
    subtotal = style.choice(["Subtotal", "Total", "Total section {}", "", None])
    for section in range(style.randint(1, 4)):
        rows += style.choice([[], [f"Section {section},,,"], ["", f"Section {section},,,"]])
        coupon = style.choice(["", "5.5"]) if section else "5.5"
        held = [style.randint(10**6, 10**7) for _ in range(style.randint(2, 5))]
        rows += [f"Firm {section}{number},{coupon},Oil,{par}" for number, par in enumerate(held)]
        rows += [] if subtotal is None else [f"{subtotal.format(section)},,,{sum(held)}"]
        amounts += held
    rows += style.choice([[], [f"Grand total,,,{sum(amounts)}"]])
    tape = read_rated("¶".join(rows))
    assert (tape.positions, tape.notional, amount_warnings(tape)) == (len(amounts), sum(amounts), "")


@pytest.mark.parametrize("lots", [(1, 2, 3) * 2, (1, 2, 3) * 5 + (1,), (3, 1, 2) * 4, (1.25, 2.5, 3.75) * 3])
def test_lots_that_go_round_are_no_subtotals(lots):
    tape = read_rated("¶".join(["Issuer,Par", *(f"Firm {row},{lot * 1e6:.0f}" for row, lot in enumerate(lots))]))
    assert tape.positions == len(lots)
    assert "subtotal" not in " ".join(tape.warnings)


def test_round_amounts_that_add_up_without_going_round_are_a_warning():
    assert "Skip any subtotal" in " ".join(read_rated("Issuer,Par¶A,100¶B,200¶Oil,300¶C,400¶D,500¶Food,900").warnings)
