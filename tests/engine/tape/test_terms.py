"""Maturities, amortisation, interest and prices."""

import csv
import io
import random
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError
from engine.tape import TEMPLATE_CSV, TapeFile, TapeOptions, preview_tape, read_tape
from tests.engine.tape.tapes import column, read

AS_OF = date(2026, 1, 15)


def years_to(*days):
    return pytest.approx([(date.fromisoformat(day) - AS_OF).days / 365.25 for day in days])


def text_with(header, *rows):
    return "¶".join([f"Name|Par|Rating|LGD|{header}", *(f"N{n}|{1000 + n}|B|50%|{row}" for n, row in enumerate(rows))])


def loans(header, *rows, **options):
    return read(text_with(header, *rows), **{"as_of": AS_OF} | options)


def warned(tape):
    return " ".join(tape.warnings)


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("Feb 01, 2046", "2046-02-01"),
        ("2031-09-17T00:00:00", "2031-09-17"),
        ("2031-09-17 00:00:00+01:00", "2031-09-17"),
        ("29/09/2028", "2028-09-29"),
        ("5/23/2029", "2029-05-23"),
        ("5/23/29 12:00 AM", "2029-05-23"),
        ("09-Jul-2031", "2031-07-09"),
        ("09JUL2031", "2031-07-09"),
        ("9-Jul-75", "2075-07-09"),
        ("Wednesday, July 9th, 2031", "2031-07-09"),
        ("9. März 2031", "2031-03-09"),
        ("09.07.2031", "2031-07-09"),
        ("2031/07/09", "2031-07-09"),
        ("20310709", "2031-07-09"),
        ("203505", "2035-05-01"),
        ("052035", "2035-05-01"),
        ("05/2035", "2035-05-01"),
        ("47484", "2030-01-01"),
    ],
)
def test_a_date_in_any_form(cell, day):
    tape = loans("Maturity", cell)
    assert (column(tape, "maturity"), tape.warnings, tape.pool.as_of) == (years_to(day), (), AS_OF)


@pytest.mark.parametrize(
    ("header", "rows", "options", "first", "warning"),
    [
        ("Maturity", ["03/07/2029", "15/01/2030"], {}, "2029-07-03", ""),
        ("Maturity", ["03/07/2029", "01/15/2030"], {}, "2029-03-07", ""),
        ("Maturity|Issued", ["03/07/2029|25/06/2022"], {}, "2029-07-03", ""),
        ("Maturity", ["03/07/2029"], {"date_order": "day-first"}, "2029-07-03", ""),
        ("Maturity", ["03/07/2029", "04/08/2030"], {}, "2029-03-07", "no date in the file settles"),
        ("Maturity", ["03/07/2029", "15/01/2030", "16/01/2030", "01/17/2030"], {}, "2029-07-03", "the other way"),
        ("Maturity", ["2031", "2033"], {}, "2031-12-31", "“2031” is read as 2031-12-31"),
    ],
)
def test_the_file_settles_a_date_or_there_is_a_warning(header, rows, options, first, warning):
    tape = loans(header, *rows, **options)
    assert column(tape, "maturity")[:1] == years_to(first)
    assert warning in warned(tape) if warning else not tape.warnings


def test_gaps_and_cells_that_are_no_dates_leave_a_bullet_to_the_horizon():
    cells = ["2030-01-15", "2031-01-15", "2032-01-15", "-", "ND5", "Perpetual", "2030-02-30", "1900-01-01"]
    tape = loans("Maturity", *cells, defaults={"amortisation": "linear"})
    assert column(tape, "maturity")[3:] == [None] * 5
    assert column(tape, "amortisation") == ["linear"] * 3 + ["bullet"] * 5
    assert "“Perpetual” is no date. Such cells count as blank, in rows 7, 8 and 9." in warned(tape)
    assert "whole horizon: rows 5, 6, 7, 8 and 9." in warned(tape)


def test_par_that_is_past_due_is_due_at_once():
    tape = loans("Maturity", "2025-12-31", "9999-12-31")
    assert column(tape, "maturity") == [0, 100]
    assert "Par of 1,000, or 49.98% of the pool, is at or past its maturity" in warned(tape)


def test_without_an_as_of_date_dates_are_not_used():
    text = "As of 30 June 2026¶Name,Par,Rating,Maturity,Original term¶A,10,B,2027-01-15,60¶A,30,B,2028-01-15,60"
    tape = read(text)
    assert tape.pool == read("Name,Par,Rating¶A,40,B").pool
    assert "--as-of YYYY-MM-DD, or as_of in Python; the file states 2026-06-30." in warned(tape)
    assert "though the file is as of 2026-06-30" in warned(read(text, as_of="2026-01-15"))


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("Holdings as of June 30, 2026 (unaudited)¶Name;Rating;Maturity¶A;B;2030-01-01", date(2026, 6, 30)),
        ("Report date:;03/07/2026¶¶Name;Rating;Maturity¶A;B;15/01/2030", date(2026, 7, 3)),
        ("Report date:;03/07/2026¶¶Name;Rating;Maturity¶A;B;2030-01-01", AS_OF),
        ("RREL5;RREL6;RREL24;PD¶A;2026-03-31;2040-01-01;1%", date(2026, 3, 31)),
        ("Name;Rating;Maturity;Monthly reporting period¶A;B;204001;202602", date(2026, 2, 28)),
        ("Name;Rating;Maturity¶A;B;2030-01-01", AS_OF),
        ("Name;Rating;Maturity;Remaining term¶A;B;2030-01-01;48", None),
    ],
)
def test_a_preview_counts_from_the_files_date_or_else_from_today(text, day):
    file = TapeFile("tape.csv", text.replace("¶", "\n").encode())
    assert preview_tape(file, None, TapeOptions(), today=AS_OF).tape.pool.as_of == day


@pytest.mark.parametrize("day", [AS_OF, "2026-01-15", "15 Jan 2026", datetime(2026, 1, 15, 9)])
def test_the_as_of_date_stays_with_the_deal(day):
    assert loans("Maturity", "2030-01-15", as_of=day).scenario().to_dict()["pool"]["as_of"] == "2026-01-15"


@pytest.mark.parametrize("day", ["03/07/2026", "2026-02-30", "2026-01", "soon", 5])
def test_a_doubtful_as_of_date_is_refused(day):
    with pytest.raises(InputError, match="YYYY-MM-DD"):
        loans("Maturity", "2030-01-15", as_of=day)


@pytest.mark.parametrize(
    ("header", "rows", "years", "warning"),
    [
        ("Maturity", ["36 months", "5Y", "2y 6m", "1,461 days"], [3, 5, 2.5, 4], ""),
        ("Maturity", ["360", "180"], [30, 15], ""),
        ("Maturity", ["365", "365"], [365 / 365.25] * 2, ""),
        ("Maturity", ["5.35", "4"], [5.35, 4], ""),
        ("Remaining term (months)", ["6", "9"], [0.5, 0.75], ""),
        ("days_to_maturity", ["2000"], [2000 / 365.25], ""),
        ("Maturity", ["3", "5"], [3, 5], "as years"),
        ("Maturity", ["57", "21"], [4.75, 1.75], "as months"),
        ("Maturity", ["30", "90"], [30 / 365.25, 90 / 365.25], "as days"),
        ("Original term|Remaining term", ["60|48"], [4], ""),
        ("Term|Maturity date", ["60|2030-01-15"], [4], ""),
        ("Term", ["36", "60"], [3, 5], "original term"),
        ("WAL", ["4"], [4], "average life"),
        ("Yield to maturity", ["4.5"], [None], "not taken from"),
        ("Term", ["Long"], [None], "not taken from"),
    ],
)
def test_a_term_is_read_in_its_unit(header, rows, years, warning):
    tape = loans(header, *rows)
    assert column(tape, "maturity") == pytest.approx(years)
    assert warning in warned(tape) if warning else not tape.warnings


@pytest.mark.parametrize(
    ("header", "rows", "paid", "warning"),
    [
        ("Coupon", ["4.9"], [(0.049, 0, None)], ""),
        ("Interest rate", ["0.0475"], [(0.0475, 0, None)], ""),
        ("Margin", ["525"], [(None, 0.0525, None)], ""),
        ("Coupon", ["10.04% PIK"], [(0.1004, 0, None)], "PIK"),
        ("Coupon", ["8% cash + 2% PIK"], [(0.1, 0, None)], "PIK"),
        ("Spread", ["SOFR + 5.00%", "3M EURIBOR+3.25"], [(None, 0.05, None), (None, 0.0325, None)], ""),
        ("Coupon", ["S+475 (0.75% floor)", "7.5"], [(None, 0.0475, 0.0075), (0.075, 0, None)], ""),
        ("Margin", ["Prime - 0.5%", "6% fixed"], [(None, -0.005, None), (0.06, 0, None)], ""),
        ("Coupon|Margin|Floor", ["9|4|0.5", "7|0|0"], [(None, 0.04, 0.005), (0.07, 0, None)], ""),
        ("Coupon|Margin|Rate type", ["6|2|Fixed", "7|3|FLOAT"], [(0.06, 0, None), (None, 0.03, None)], ""),
        ("Spread|Floor", ["350|100"], [(None, 0.035, 0.01)], ""),
        ("Spread|Maturity", ["350|5Y"], [(None, 0.035, None)], "taken for the margin"),
        ("Spread", ["350"], [(None, 0, None)], ""),
        ("OAS|Coupon|Maturity", ["350|5|5Y"], [(0.05, 0, None)], ""),
        ("Base rate", ["4.3"], [(None, 0, None)], ""),
        ("RREL42|RREL43|RREL46", ["FLIF|8.7|0"], [(0.087, 0, None)], "kept at the current rate"),
        ("RREL46|RREL49", ["2|3.5"], [(None, 0.02, 0.015)], "under the whole rate"),
        ("Coupon", ["5", "Variable"], [(0.05, 0, None), (None, 0, None)], "“Variable” is no rate"),
        ("Coupon (%)", ["0.05"], [(0.05, 0, None)], "change the unit"),
        ("Coupon", ["0.5"], [(0.005, 0, None)], "change the unit"),
        ("Rate", ["1.08"], [(0.0108, 0, None)], "taken for the coupon"),
        ("Coupon", ["0.05", "0.06", "7"], [(None, 0, None)] * 3, "Coupon is left out. Row 4"),
        ("Coupon", ["5", "6", "0.07"], [(0.05, 0, None), (0.06, 0, None), (0.0007, 0, None)], "far below"),
    ],
)
def test_an_asset_pays_a_coupon_or_a_margin_over_its_floor(header, rows, paid, warning):
    tape = loans(header, *rows)
    assert [(asset.coupon, asset.margin, asset.floor) for asset in tape.pool.assets] == paid
    assert warning in warned(tape) if warning else not tape.warnings


def test_a_fault_in_a_chosen_column_is_refused():
    with pytest.raises(InputError, match="Row 4, column “Yld”"):
        loans("Yld", "0.05", "0.06", "7", columns={"coupon": "Yld"})


def test_a_margin_gives_a_pd_only_when_nothing_else_can():
    text = "Name,Par,LGD,Spread¶A,10,50%,SOFR + 5%"
    assert column(read(text), "pd") == pytest.approx([0.0951626])  # 1 − exp(−0.1)
    assert "A margin is what a loan pays" in warned(read(text))
    assert read(text, columns={"spread": "Spread"}).pool == read(text).pool
    assert column(read(text, defaults={"pd": 0.02}), "pd") == [0.02]


@pytest.mark.parametrize(
    ("text", "prices"),
    [
        ("Par,Price¶1000,99.5¶2000,0", [0.995, None]),
        ("Par,Price¶1000,0.995¶2000,1.01", [0.995, 1.01]),
        ("Par,Market Value¶1000,99.5¶2000,91", [0.995, 0.91]),
        ("Par,Market Value¶1000,995¶2000,1820", [None, None]),
        ("Par,Market Value¶100,99.5¶95,91", [None, None]),
        ("Par;Price¶1000;99,125¶2000;101,375", [0.99125, 1.01375]),
        ("Par;Price¶1000;150,000¶2000;182,500", [None, None]),
        ("Par,Price¶1000,250000¶2000,310000", [None, None]),
    ],
)
def test_a_price_is_a_fraction_of_par(text, prices):
    assert column(read(text, defaults={"pd": 0.01}), "price") == prices


@pytest.mark.parametrize(
    ("text", "kinds", "is_warned"),
    [
        ("Amortisation,Maturity¶FRXX,5Y¶Straight-line,5Y¶Interest only,5Y", "annuity linear bullet", False),
        ("FICO,Note rate,Maturity,Interest only flag¶700,4,30Y,N¶650,5,30Y,Y", "annuity bullet", False),
        ("Rating,Coupon,Maturity¶B,6,60 months", "bullet", False),
        ("Rating,Amortisation,Maturity¶B,Linear,5Y¶B,Custom,5Y", "linear bullet", True),
        ("Coupon,Maturity¶9,36 months", "annuity", True),
        ("Coupon,Maturity¶9,3 years", "bullet", True),
        ("Amortisation,Coupon¶Annuity,5", "bullet", False),
    ],
)
def test_amortisation_is_the_tapes_or_else_the_usual_one(text, kinds, is_warned):
    tape = read(text, defaults={"pd": 0.01})
    assert (column(tape, "amortisation"), "amorti" in warned(tape)) == (kinds.split(), is_warned)


def test_the_terms_can_be_mapped_and_given_defaults():
    defaults = {"maturity": "18 months", "amortisation": "linear", "margin": "3%", "floor": "50bp", "price": "98"}
    options = {"columns": {"maturity": "X", "coupon": "Y"}, "units": {"maturity": "months"}, "defaults": defaults}
    assets = loans("X|Y", "6|5", "|", **options).pool.assets
    assert [(a.maturity, a.amortisation, a.coupon, a.margin, a.floor, a.price) for a in assets] == [
        (0.5, "linear", 0.05, 0, None, 0.98),
        (1.5, "linear", None, 0.03, 0.005, 0.98),
    ]


def test_with_its_terms_left_out_a_tape_reads_as_one_without_them():
    columns = dict.fromkeys(["maturity", "amortisation", "coupon"], "")
    tape = read("Name,Par,Rating,Maturity,Amortisation,Coupon¶A,1,B,2Y,Linear,5¶A,2,B,3Y,Linear,6", columns=columns)
    plain = read("Name,Par,Rating¶A,3,B")
    assert (tape.pool, tape.warnings) == (plain.pool, plain.warnings)


def test_terms_can_come_from_a_second_file():
    tape = read("Name,Par¶A,1¶B,2", "Name,Rating,Life¶B,B,2.5¶A,BB,4.5", columns={"maturity": "Life"})
    assert column(tape, "maturity") == [4.5, 2.5]


def test_facilities_keep_their_terms_and_share_their_obligor():
    tape = read(
        "Borrower,Par,Rating,LGD,Sector,Maturity¶Acme - Term Loan B,30,B,0.4,Oil,4Y¶Brill,20,BB,0.5,Food,3Y"
        "¶Acme - Second Lien,10,,0.8,,6Y"
    )
    assert (tape.positions, tape.obligors) == (3, 2)
    assert [(a.name, a.obligor, a.notional, a.rating, a.lgd, a.sector, a.maturity) for a in tape.pool.assets] == [
        ("Acme - Term Loan B", "Acme", 30, "B", 0.4, "Oil", 4),
        ("Brill", None, 20, "BB", 0.5, "Food", 3),
        ("Acme - Second Lien", "Acme", 10, "B", 0.8, "Oil", 6),
    ]


def test_two_ids_under_one_name_stay_two_obligors():
    tape = read("Obligor ID,Name,Rating,Maturity¶1,Smith,B,1Y¶1,Smith,B,2Y¶2,Smith,B,3Y¶2,Smith,B,4Y")
    assert column(tape, "obligor") == ["Smith", "Smith", "Smith (2)", "Smith (2)"]


def test_a_short_position_reduces_its_obligors_facilities_in_proportion():
    tape = read("Name,Par,Rating,Maturity¶A,30,B,1Y¶A,10,B,2Y¶A,-20,B,3Y¶B,5,B,1Y¶B,-5,B,1Y", shorts="net")
    assert (column(tape, "notional"), column(tape, "maturity")) == ([15, 5], [1, 2])


def test_a_row_with_a_count_has_no_obligor():
    tape = read("Name,Count,Rating,Maturity¶A,50,B,1Y¶A,70,B,2Y")
    assert (column(tape, "obligor"), tape.obligors) == ([None, None], 120)


def test_a_space_after_each_comma_is_no_separator():
    tape = read("Name, Rating, Maturity Date, Coupon¶Alder Mills, B, 2030-01-15, 5", as_of=AS_OF)
    assert (column(tape, "name"), column(tape, "maturity")) == (["Alder Mills"], [4])


def test_the_template_shows_every_term():
    tape = read_tape(TEMPLATE_CSV.encode())
    assert column(tape, "maturity") == [6.5, 4, 5, 3, 7]
    assert column(tape, "amortisation") == ["bullet", "bullet", "annuity", "linear", "bullet"]
    assert [asset.rate(0.0) for asset in tape.pool.assets] == pytest.approx([0.0375, 0.055, 0.075, 0.0825, 0.065])
    assert column(tape, "price") == [0.995, 0.9725, 1, 0.98, 1.015]


DATE_FORMS = ["%b %d, %Y", "%Y-%m-%dT00:00:00", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%d.%m.%y", "%Y%m%d", "%d %B %Y"]
KINDS = {"bullet": ["Bullet", "BLLE"], "linear": ["linear", "Straight line"], "annuity": ["ANNUITY", "Level pay"]}


@settings(max_examples=150)
@given(st.integers(0, 2**32), st.booleans())
def test_one_pool_in_any_dialect_of_dates_and_rates(workbook, seed, is_workbook):
    dice = random.Random(seed)
    days = [date(2031, 7, 23), *(AS_OF + timedelta(dice.randint(1, 11_000)) for _ in range(5))]
    rates = [dice.randint(16, 72) / 800 for _ in days]
    floors = [dice.choice([0.005, 0.0075, 0.01]) for _ in days]
    prices = [dice.randint(640, 840) / 800 for _ in days]
    kinds = [dice.choice(list(KINDS)) for _ in days]
    mark, form = dice.choice(".,"), dice.choice([*DATE_FORMS, "serial", *["cell"] * 3 * is_workbook])

    def dated(day):
        return (day - date(1899, 12, 30)).days if form == "serial" else day if form == "cell" else day.strftime(form)

    def style(*more):
        scale, pattern = dice.choice([(1, "{}"), (100, "{}"), (100, "{}%"), *more])
        return lambda value: pattern.format(f"{round(value * scale, 8):g}".replace(".", mark))

    in_bp = [(10_000, "{}"), (10_000, "{} bps")]
    coupon, floor, price = style(*in_bp, (100, "{}% PIK")), style(*in_bp), style()
    margin = style(*in_bp, (100, "SOFR + {}%"), (10_000, "L+{}"))
    headers = [
        dice.choice(names)
        for names in (
            ["Maturity", "maturity_date", "Final Maturity", "Fälligkeit", "Mty"],
            ["Coupon", "Interest Rate", "NoteRate", "Zinssatz"],
            ["Margin", "Spread", "Coupon Spread"],
            ["Floor", "SOFR Floor"],
            ["Price", "Market Price", "Kurs"],
            ["Amortization Type", "Repayment method"],
        )
    ]
    gap = dice.choice(["", "-", "ND5", "n/a"])
    rows = [["Borrower", "Par", "Rating", *headers]]
    for row, day in enumerate(days):
        pays = [gap, margin(rates[row]), floor(floors[row])] if row % 2 else [coupon(rates[row]), gap, gap]
        terms = [dated(day), *pays, price(prices[row]), dice.choice(KINDS[kinds[row]])]
        rows.append([f"Firm {row // 2}", 10_000 + row, "B2", *terms])
    order = dice.sample(range(9), 9)
    rows = [[row[place] for place in order] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=dice.choice(",;\t")).writerows(rows)

    tape = read_tape(workbook(Loans=rows) if is_workbook else text.getvalue().encode(), as_of=AS_OF)
    assert column(tape, "obligor") == [f"Firm {row // 2}" for row in range(6)]
    assert column(tape, "maturity") == years_to(*map(str, days))
    assert column(tape, "amortisation") == kinds
    assert column(tape, "coupon") == [None if row % 2 else rate for row, rate in enumerate(rates)]
    assert column(tape, "margin") == [rate if row % 2 else 0 for row, rate in enumerate(rates)]
    assert column(tape, "floor") == [value if row % 2 else None for row, value in enumerate(floors)]
    assert column(tape, "price") == prices
