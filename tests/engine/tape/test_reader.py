"""What a tape's rows and columns are taken to mean. In the tapes here, ¶ ends a line."""

import math

import pytest

from engine.core.errors import InputError
from engine.scenario import Scenario
from engine.scenario.names import PLACEHOLDERS
from engine.tape import TEMPLATE_CSV
from tests.engine.tape.tapes import column, read


@pytest.mark.parametrize(
    "text",
    [
        "Name,Market value,Par,Rating¶A,99,100,BB¶B,240,250,B",
        "Name,Market value,Ending Prin Bal,Rating¶A,99,100,BB¶B,240,250,B",
        "Name,Original balance,Current balance,Rating¶A,120,100,BB¶B,300,250,B",
        "Name,Par (local),Par (EUR),Rating¶A,9,100,BB¶B,8,250,B",
        "Name,Par,Rating¶Energy,,¶A,100,BB¶Retail,,¶B,250,B¶,350,",
        "Name,Par,Rating¶Total,350,¶A,100,BB¶B,250,B",
        "Name,Par,Rating¶A,100,BB¶Name,Par,Rating¶B,250,B",
        "Name,Par,Rating¶A,100,BB¶B,250,B¶C,0,NR¶D,-,B",
        "Name,Par,PD¶A,100,1%¶B,250,2%¶Total,350,1.7%¶Average,175,1.5%",
        "Name,Par,Rating¶A,100,BB¶B,250,B¶¶Rating,PD¶BB,0.01¶B,0.05",
        "Name;Par;Rating¶A;CHF 100.-;BB¶B;CHF 250.-;B",
        "Name,Loan value,Rating¶A,100,BB¶B,250,B",
        '"name" "ead" "pd"¶"1" "A" 100 0.01¶"2" "B" 250 0.02',
        "Name,Par,PD¶,EUR,%¶A,100,0.5¶B,250,0.25",
        "Loan,Exposure,Probability of,Loss given¶name,EUR,default,default¶A,100,0.01,0.4¶B,250,0.02,0.4",
    ],
)
def test_only_positions_count_and_at_their_current_par(text):
    tape = read(text)
    assert (column(tape, "name"), column(tape, "notional")) == (["A", "B"], [100, 250])


def test_the_notes_reconcile_and_list_what_was_left_out():
    notes = read("Name,Par,Rating,Maturity¶A,1000.5,BB,2030¶B,250,B,2031¶Total,1250.5,,").notes
    assert notes[0].startswith("Read 2 positions in 2 obligors, with a total notional of 1,250.50")
    assert "Skipped row 4 (“Total”): a total of other rows." in notes
    assert "Maturities are ignored: every position is at risk for the whole horizon." in notes


def test_a_company_called_total_is_a_position():
    assert read("Name,Par,Rating¶A,100,BB¶B,250,B¶Total,120,AA-").notional == 470
    assert read("Name,Par,PD¶A,100,1%¶B,100,2%¶Total SA,200,1%¶C,50,1%").notional == 450


def test_a_table_beside_the_positions_is_left_out():
    tape = read("Name,Par,Rating,,Rating,PD¶A,100,BB,,AAA,0.0001¶B,250,B,,AA,0.0002¶,,,,A,0.001")
    assert (column(tape, "rating"), column(tape, "pd")) == (["BB", "B"], [None, None])


def test_an_outlines_sectors_go_for_the_rows_below():
    tape = read("Sector,Name,Par,Rating¶Oil,A,100,BB¶,B,250,B¶Oil Total,,350,¶Food,C,12,B¶,D,1,B¶Food Total,,13,")
    assert column(tape, "sector") == ["Oil", "Oil", "Food", "Food"]


def test_a_file_without_a_header_is_mapped_by_letters():
    tape = read("A,100,0.01¶B,250,0.02", columns={"name": "A", "notional": "B", "pd": "C"})
    assert (column(tape, "notional"), column(tape, "pd")) == ([100, 250], [0.01, 0.02])


@pytest.mark.parametrize(
    ("header", "cell", "options", "pd"),
    [
        ("PD", "0.02", {}, 1 - 0.98**5),
        ("PD", "0.02", {"pd_years": 2}, 1 - 0.98**2.5),
        ("5Y PD", "0.02", {}, 0.02),
        ("PD (bp)", "200", {}, 1 - 0.98**5),
        ("PD", "0.5", {"units": {"pd": "percent"}}, 1 - 0.995**5),
        ("Hazard rate", "2%", {}, 1 - math.exp(-0.1)),
        ("CDS spread", "120", {}, 1 - math.exp(-5 * 0.012 / 0.4)),
        ("Spread", "0.012", {}, 1 - math.exp(-5 * 0.012 / 0.4)),
    ],
)
def test_default_risk_is_restated_to_the_horizon(header, cell, options, pd):
    assert column(read(f"Name,{header},Recovery¶A,{cell},60", horizon=5, **options), "pd") == [pytest.approx(pd)]


def test_tight_spreads_are_basis_points():
    tape = read("Name,CDS,LGD¶A,8,50%¶B,12,50%¶C,14,50%¶D,35,50%¶E,45,50%")
    assert column(tape, "pd")[0] == pytest.approx(1 - math.exp(-0.0008 / 0.5))
    assert "basis points" in " ".join(tape.warnings)


def test_the_spread_nearest_the_horizon_counts():
    tape = read("Ticker,3Y,5Y,10Y,Recovery¶A,30,60,90,0.4", horizon=5)
    assert column(tape, "pd") == [pytest.approx(1 - math.exp(-5 * 0.006 / 0.6))]


def test_risk_comes_from_a_pd_else_a_rating_else_a_spread_else_the_default():
    text = "Name,PD,Rating,Spread,LGD¶A,1%,B,300,50%¶B,,BB,300,50%¶C,,,300,50%¶D,,NR,300,50%¶E,,,,50%"
    tape = read(text, defaults={"rating": "B3"})
    assert column(tape, "pd") == [0.01, None, pytest.approx(1 - math.exp(-0.06)), None, None]
    assert column(tape, "rating") == ["B", "BB", None, "B3", "B3"]


@pytest.mark.parametrize(
    ("rule", "ratings"),
    [("second-best", ["BB", "B1", "B-"]), ("worst", ["B+", "B1", "B-"]), ("best", ["Ba1", "BB", "B-"])],
)
def test_several_agencies_follow_the_rule(rule, ratings):
    tape = read("Name,Moody's,S&P,Fitch¶A,Ba1 *-,BB,B+¶B,B1u,NR,BB¶C,WR,,B-", agency_rule=rule)
    assert column(tape, "rating") == ratings


def test_an_obligors_positions_merge_and_keep_their_expected_loss():
    tape = read("Name,Par,PD,LGD¶Acme Inc.,100,1%,40%¶Other,7,1%,40%¶ACME INC,300,3%,80%")
    acme = tape.pool.assets[0]
    assert (tape.positions, tape.obligors, acme.notional, acme.lgd) == (3, 2, 400, pytest.approx(0.7))
    assert acme.notional * acme.pd * acme.lgd == pytest.approx(100 * 0.01 * 0.4 + 300 * 0.03 * 0.8)


@pytest.mark.parametrize("name", sorted(PLACEHOLDERS))
def test_rows_under_a_placeholder_are_different_obligors(name):
    assert read(f"Name,Par,PD¶{name.title()},5,3%¶{name.title()},7,2%¶Acme,9,4%").obligors == 3


def test_who_is_one_obligor():
    assert read("Customer ID,Name,PD¶1,J Smith,1%¶2,J Smith,1%").obligors == 2
    assert column(read("Loan ID,Borrower ID,PD¶L1,B1,1%¶L2,B1,1%"), "name") == ["B1"]
    assert column(read("Name,Rating¶ACME 4 ⅜ 05/15/31,BB¶ACME 2.5 01/02/29,BB"), "name") == ["ACME"]
    assert read("Name,PD¶A,1%¶A,1%", merge=False).obligors == 2


def test_a_description_of_the_kind_of_loan_names_no_obligor():
    rows = "".join(f"¶L{number},{'Term loan' if number % 3 else 'Revolver'},1%" for number in range(12))
    assert column(read(f"Loan ID,Description,PD{rows}"), "name") == [f"L{number}" for number in range(12)]


@pytest.mark.parametrize("header", ["LGD_DT", "DLGD", "ELGD", "Downturn LGD"])
def test_a_banks_names_for_lgd(header):
    assert column(read(f"Name,PD,{header}¶A,1%,35%"), "lgd") == [0.35]


def test_short_positions_are_skipped_or_netted():
    text = "Name,Par,Rating¶A,100,BB¶A,(30),BB¶B,250,B"
    assert (read(text, shorts="skip").notional, read(text, shorts="net").notional) == (350, 320)


def test_a_row_can_stand_for_many_obligors():
    tape = read("Rating,Number of loans,Balance¶BB,50,1000¶B,100,2500")
    assert (column(tape, "count"), column(tape, "notional")) == ([50, 100], [20, 25])


def test_thousands_marks_in_a_pasted_column():
    assert column(read("Name\tPar\tRating¶A\t1,250\tBB¶B\t750\tB"), "notional") == [1250, 750]


def test_a_second_file_gives_ratings_and_sectors():
    tape = read("Issuer,Par¶Alpha,100¶Beta,250", "Name;Rating;Industry¶BETA;B;Food¶Gamma;A;Oil¶alpha;BB;Oil")
    assert (column(tape, "rating"), column(tape, "sector")) == (["BB", "B"], ["Oil", "Food"])


@pytest.mark.parametrize("scale", ["Grade,PD¶1,1%¶2,4%", "Grade,1,2,3¶1,1%,2%,3%¶2,4%,8%,12%"])
def test_a_second_file_gives_an_internal_scale(scale):
    assert column(read("No,Name,Par,Grade¶1,A,100,2¶2,B,250,1", scale), "pd") == [0.04, 0.01]


def test_a_second_file_turns_grades_into_ratings():
    tape = read("Name,Internal rating¶A,2¶B,1", "Internal rating,S&P equivalent¶1,AA¶2,BB")
    assert column(tape, "rating") == ["BB", "AA"]


@pytest.mark.parametrize(
    ("text", "lookup", "cause"),
    [
        ("Name,Rating¶A,BB¶B,NR", None, "Row 3, column “Rating”: there is no rating"),
        ("Name,Rating¶A,BB¶B,B¶C,AGY", None, "Row 4, column “Rating”: “AGY” is not"),
        ("Name,Grade¶A,A¶B,C¶C,D", None, "look like an internal scale"),
        ("Name,PD¶A,0.01¶B,0.02¶C,2.5", None, "Row 4, column “PD”: “2.5” is above 1"),
        ("Name,PD¶A,1%¶B,0.5", None, "Row 3, column “PD”: “0.5” has no % or bp sign"),
        ("Name,PD,LGD¶A,1%,40¶B,1%,0.45¶C,1%,60", None, "Row 3, column “LGD”: “0.45” looks like a fraction"),
        ("Name,PD %,LGD %¶A,0.05,0.45¶B,0.02,0.45", None, "Choose the unit of PD"),
        ("Name,PD,Rating¶A,0.06,A¶B,0.2,BBB", None, "far too high for their ratings"),
        ("Name,Lifetime PD¶A,0.1", None, "over how many years"),
        ("Name;Par;Rating¶A;1.234;BB¶B;2500;B", None, "Row 2, column “Par”: in “1.234” the point may mark"),
        ("Name,Par,PD¶A,1,250,0.01¶B,500,0.02", None, "Row 2 has 4 cells"),
        ("Name,Sector,Par,PD,LGD¶A,X,12,0.01,0.4¶B,25,0.02,0.4¶C,Y,1,0.01,0.5", None, "Row 3, column “Sector”"),
        ("Name,PD,LGD¶A,0.1,0.4¶Name,LGD,PD¶B,0.4,0.1", None, "Row 3, column “PD”: the header comes again"),
        ("Name,Par,Rating¶A,100,BB¶B,-5,B", None, "Row 3, column “Par”: the position is short"),
        ("Name,Par,Par,Rating¶A,100,90,BB", None, "could each be the Notional"),
        ("Name,Engagement,Rating¶A,1500000,BB", None, "column “Engagement” may hold amounts"),
        ("Name,Par¶A,1", "Name,Rating¶A,BB¶A,B", "is also in row 2, with other values"),
        ("Name,Rating¶A,BB", "Name,Colour¶A,red", "No PD, rating, LGD or sector was recognised"),
        ("Name,Par¶A,1", "Name,Rating¶Z,BB", "No column of .* matches"),
    ],
)
def test_doubt_is_a_refusal_that_names_the_place(text, lookup, cause):
    with pytest.raises(InputError, match=cause):
        read(text, lookup)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Name,Market value,Rating¶A,100,BB", "the notional is column “Market value”"),
        ("Name,Par,Rating¶A,100,BB¶B,250,B¶Total,900,", "gives a total of 900"),
        ("Name,Par,Ccy,Rating¶A,100,EUR,BB¶B,250,USD,B", "several currencies (EUR and USD)"),
        ("Name,ISIN,Par,Rating¶A,X1,100,BB¶A,X1,100,BB", "cell for cell, in row 3"),
        ("Report date,Name,Par,PD¶2026-01-31,A,100,1%¶2026-02-28,A,99,1%", "2 dates in column “Report date”"),
        ("Name,Rating¶Acme,BB¶Acme Ltd,BB", "“Acme” and “Acme Ltd” count as two obligors"),
        ("Name,Type,Rating¶A,Bond,BB¶B,CDS,BB", "swaps make up 1 position"),
        ("Name,PD,LGD¶A,0.05,45¶B,0.2,45", "If they are in percent too"),
        ("Name,1Y,5Y¶A,0.01,0.05¶B,0.02,0.1", "If it holds PDs and not spreads"),
        ("Name,Rating¶A,D¶B,BB", "certain to default: row 2"),
    ],
)
def test_what_could_change_the_results_is_a_warning(text, warning):
    assert warning in " ".join(read(text).warnings)


def test_the_template_makes_a_deal_with_a_full_stack():
    deal = read(TEMPLATE_CSV, horizon=5).scenario()
    assert sum(asset.notional for asset in deal.pool.assets) == 18_000_000
    assert [tranche.attach for tranche in deal.tranches] + [1] == [0] + [tranche.detach for tranche in deal.tranches]
    assert Scenario.from_json(deal.to_json()).notes == deal.notes


def test_a_deal_keeps_its_terms_on_a_new_pool():
    deal = read(TEMPLATE_CSV).scenario().with_values({"cycle.alpha": 0.3})
    changed = read("Name,PD¶A,1%").scenario(deal)
    assert (changed.tranches, changed.cycle, column(changed, "name")) == (deal.tranches, deal.cycle, ["A"])
