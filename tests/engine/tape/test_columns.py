"""Which column holds which field, by its header and by its values."""

import pytest

from engine.core.errors import InputError
from tests.engine.tape.tapes import column, read

B2 = {"rating": "B2"}
ISINS = ("XS0000000017", "XS0000000025")  # Synthetic, with the check digit of ISO 6166.


@pytest.mark.parametrize(
    ("header", "cells", "holds"),
    [
        ("RecoveryAmt", (0, 0, 0), "amounts of money"),
        ("Recovery ($)", (0, 35, 80), "amounts of money"),
        ("Net recovery", (0, 1500, 820), "numbers too large"),
        ("Post charge off recovery", (0, 0, 0), "only zeros"),
        ("LGD amount", (45, 12, 80), "amounts of money"),
        ("LGD grade", (2, 3, 5), "whole numbers"),
        ("Days PD", (0, 30, 60), "whole numbers"),
        ("PD", ("#REF!", "#REF!", "#REF!"), "only formula errors"),
        ("PD review", (20260131, 20251231, 20260331), "dates"),
        ("Sector weight", (0.25, 0.5, 0.25), "weights or amounts"),
        ("Industry", ("BBB", "AA-", "BB+"), "ratings"),
        ("Fitch rating", ("AA(ind)", "A+(ind)", "AAA(ind)"), "ratings on a national scale"),
        ("Obligor ID", (0, 0, 0), "only zeros"),
        ("Issuer ID", (*ISINS, ISINS[0]), "codes of securities"),
        ("Borrower", ("Yes", "No", "Yes"), "yes and no"),
        ("Issuer", ("Term Loan B", "Bond", "Bond"), "kinds of instrument"),
    ],
)
def test_a_column_that_its_values_belie_changes_nothing_and_is_a_warning(header, cells, holds):
    rows = ["Ardle,100,Ba2", "Brisk,250,B1", "Corran,70,B3"]
    tape = read(f"Name,Par,Moody's,{header}" + "".join(f"¶{r},{c}" for r, c in zip(rows, cells, strict=True)))
    assert tape.pool == read("¶".join(["Name,Par,Moody's", *rows])).pool
    assert f"“{header}”, which holds {holds}" in " ".join(tape.warnings)


def test_a_column_that_you_choose_is_taken():
    assert column(read("Name,PD,Recovery amount¶A,1%,30", columns={"recovery": "C"}), "lgd") == [0.7]


@pytest.mark.parametrize(
    ("text", "notional"),
    [
        ("Name,Quantity,Market value¶A,500,5020¶B,25000,2490", [5020, 2490]),
        ("Name,Quantity,Exposure/Market Value(Rs.Lakh)¶A,500,5020¶B,250,2490", [5020, 2490]),
        ("Name,Quantity,Market value¶A,5000,5020¶B,2500,2490", [5000, 2500]),
        ("Name,Quantity,Market value¶A,5000,99.5¶B,2500,101¶C,900,87", [5000, 2500, 900]),
        ("Name,Amt outstanding,Position,Mkt Val¶A,9000000,500,490¶B,3000000,900,910", [500, 900]),
        ("Position,Name,Weight¶1,A,50¶2,B,30¶3,C,20", [50, 30, 20]),
        ("Name,Balance,Original balance¶A,202104,900¶B,202111,700", [900, 700]),
        ("id_loan,dt_first_pi,orig_upb,cnt_borr¶F1,202104,184000,2¶F2,202105,96000,1", [184000, 96000]),
        ("LOAN_ID,ORIG_UPB,CURRENT_UPB,LAST_UPB¶1,900,800,¶2,700,0,650¶3,500,400,", [800, 400]),
        ("Loan Identifier,Total Principal Current,Current Actual UPB,Number of Borrowers¶7,4,800,2", [800]),
    ],
)
def test_the_notional_is_the_amount_held(text, notional):
    assert column(read(text, defaults=B2), "notional") == notional


@pytest.mark.parametrize(
    "header", ["Company/Issuer/Instrument Name", "Name of the Instrument", "Issuer Long Name", "Description"]
)
@pytest.mark.parametrize("code", ["ISIN", "Security"])
def test_a_name_comes_before_a_code_of_securities(header, code):
    tape = read(f"{code},{header},Rating¶{ISINS[0]},Ardle,BB¶{ISINS[1]},Ardle,BB")
    assert column(tape, "name") == ["Ardle"]


def test_a_name_that_never_changes_is_the_funds():
    tape = read("Name,Security name,Rating" + "".join(f"¶Ardle Fund,Firm {number},BB" for number in range(10)))
    assert tape.obligors == 10


@pytest.mark.parametrize(
    ("cells", "field", "read_as"), [(("BB", "B"), "rating", ["BB", "B"]), (("Oil", "Food"), "sector", ["Oil", "Food"])]
)
def test_the_values_decide_between_industry_and_rating(cells, field, read_as):
    assert column(read(f"Name,Industry/Rating¶A,{cells[0]}¶B,{cells[1]}", defaults=B2), field) == read_as


@pytest.mark.parametrize(
    ("header", "no", "yes"),
    [
        ("Default Obligation", "No", "Yes"),
        ("Defaulted (Y/N)", "N", "Y"),
        ("DEFAULT_IND", "0", "1"),
        ("is_default", "FALSE", "TRUE"),
        ("Default", "", "X"),
        ("Defaulted Collateral Debt Obligation?", "No", "Yes"),
        ("NPL flag", "0.0", "1.0"),
        ("loan_status", "Late (31-120 days)", "Charged Off"),
        ("Status", "Performing", "Defaulted"),
        ("RREL69", "ARRE", "DFLT"),
    ],
)
def test_a_default_flag_or_status(header, no, yes):
    assert column(read(f"Name,PD,{header}¶A,1%,{no}¶B,2%,{yes}"), "pd") == [0.01, 1]


@pytest.mark.parametrize("header", ["Status", "Cross default", "Prior default", "Default amount", "Ever defaulted"])
def test_other_flags_default_nobody(header):
    assert column(read(f"Name,PD,{header}¶A,1%,0¶B,2%,1"), "pd") == [0.01, 0.02]


@pytest.mark.parametrize(
    "header",
    [
        "SP_LT_local_currency_issuer_credit_rating",
        "RTG_SP_LT_FC_ISSUER_CREDIT",
        "S&P_Rating",
        "Standard & Poor's Long-Term Foreign Currency Issuer Credit Rating",
        "Fitch LT Issuer Default",
        "S&P Rating-4",
    ],
)
def test_an_agencys_long_header(header):
    assert column(read(f"Name,Moody's,{header}¶A,Ba1,B+"), "rating") == ["B+"]


@pytest.mark.parametrize(
    "header", ["S&P short-term rating", "S&P previous rating", "S&P recovery rating", "S&P category"]
)
def test_an_agencys_other_ratings_do_not_count(header):
    assert column(read(f"Name,Moody's,{header}¶A,Ba1,B"), "rating") == ["Ba1"]


@pytest.mark.parametrize("header", ["Moody's Default Probability Rating-18", "Moodys DP Rating", "Moody's PDR"])
def test_the_default_probability_rating_comes_first_and_others_fill_its_gaps(header):
    text = f"Name,Moody's Rating,{header},S&P¶A,Ba3,B1,B-¶B,NR,NR,B"
    assert column(read(text), "rating") == ["B1", "B"]
    assert column(read(text, agency_rule="worst"), "rating") == ["B-", "B"]


@pytest.mark.parametrize(
    "codes",  # The loan, its obligor, the original and the current balance, from Regulation (EU) 2020/1225.
    [
        "RREL2,RREL4,RREL29,RREL30",
        "CREL4,CREL2,CREL24,CREL23",
        "CRPL3,CRPL5,CRPL38,CRPL39",
        "AUTL2,AUTL5,AUTL29,AUTL30",
        "cmrl2,cmrl5,cmrl27,cmrl28",
        "CCDL2,CCDL5,CCDL23,CCDL22",
        "LESL2,LESL5,LESL27,LESL28",
        "ESTL2,ESTL5,ESTL27,ESTL28",
        "RREL3_loan,RREL5_party,RREL29_then,RREL30_now",
        "RREL3,RREL5,RREL29,RREL30¶Loan ID,Obligor ID,Original balance,Current balance",
        "Loan ID,Obligor ID,Original balance,Current balance¶RREL3,RREL5,RREL29,RREL30",
    ],
)
def test_the_field_codes_of_esmas_templates(codes):
    tape = read(f"{codes}¶L1,O1,900,800¶L2,O2,500,400¶L3,O2,ND5,50", defaults=B2)
    assert (column(tape, "name"), column(tape, "notional")) == (["O1", "O2"], [800, 450])


@pytest.mark.parametrize("grades", ["A B C D E F G", "A1 A4 B3 C2", "AA A B C HR", "A B B"])
@pytest.mark.parametrize("defaults", [{}, B2])
def test_a_lenders_grades_are_no_agencys(grades, defaults):
    with pytest.raises(InputError, match="look like an internal scale"):
        read("¶".join(["grade", *grades.split()]), defaults=defaults)


def test_a_lenders_grades_with_their_scale():
    assert column(read("balance,grade¶70,C¶20,G", "grade,PD¶A,1%¶C,5%¶G,20%"), "pd") == [0.05, 0.2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Name,Par,Rating,X_Par¶A,0,B,15¶B,0,B,22", "Every notional in column “Par” is zero. The column “X_Par” may"),
        ("Name,Par,Rating¶A,#REF!,B¶B,#REF!,B", "“Par”, which holds only formula errors such as “#REF!”"),
        ("Name,Par,PD¶A,1,#NAME?¶B,2,#NAME?", "“PD”, which holds only formula errors such as “#NAME\\?”"),
        ("Name,Par,PD¶A,1,¶B,2,", "no values in column “PD”"),
        ("Name,First,Sum lent,Rating¶A,202104,184000,B¶B,202105,96000,B", "notional. The column “Sum lent” may"),
        ("Name,Market value,Rating¶A,99.5,B¶B,101,B¶C,87,B", "“Market value”, which holds prices"),
    ],
)
def test_a_refusal_names_the_column_at_fault(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Name,Spread¶A,13.2¶B,25.1¶C,27.9", "If they are in percent"),
        ("Name,PD,Recovery¶A,1%,0¶B,1%,0", "Every Recovery rate in column “Recovery” is zero"),
        ("Name,Quantity,Rating¶A,500,BB", "if it counts units"),
        (f"ISIN,Rating¶{ISINS[0]},BB¶{ISINS[1]},BB", "Each security in column “ISIN” counts as an obligor"),
        ("Name,Rating¶X,A¶Y,B", "none lies between A and B"),
        ("Name,Par,Market value,Rating¶A,900000,6000,BB¶B,500,490,BB", "out of proportion"),
    ],
)
def test_values_that_leave_a_doubt_are_a_warning(text, warning):
    assert warning in " ".join(read(text).warnings)
