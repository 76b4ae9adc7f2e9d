from datetime import date

import pytest

from engine import InputError, read_macro

HEADER = (
    "Scenario Name,Date,Real GDP growth,Unemployment rate,3-month Treasury rate,"
    "5-year Treasury yield,10-year Treasury yield,BBB corporate yield"
)
RATES = ["-8.9,5.6,1.8,0.6,1.4,5.2", "-6.7,6.8,0.1,0.5,1.0,5.7", "-8.0,8.1,0.1,0.6,1.0,6.0", "-5.9,9.2,0.1,0.8,1.1,6.0"]
READ = ((0.056, 0.068, 0.081, 0.092), (0.038, 0.047, 0.05, 0.049), (0.018, 0.001, 0.001, 0.001))


def rows(year=2025, name="Adverse", form="{year} Q{q}"):
    dates = (form.format(year=year, q=q, first=3 * q - 2, last=3 * q) for q in (1, 2, 3, 4))
    return [f"{name},{day},{rates}" for day, rates in zip(dates, RATES, strict=True)]


def text(*lines, header=HEADER):
    return "\n".join([header, *lines])


FILE = text(*rows())
FORMS = ["Q{q} {year}", "{year}q{q}", "{q}Q25", "{year}-{last:02}-30", "01/{first:02}/{year}", "{first}/1/{year}"]


@pytest.mark.parametrize(
    "content",
    [
        FILE.encode("utf-16"),
        FILE.replace(",", ";").replace(".", ",").encode(),
        f"Table 4.A: domestic variables\n\n{FILE}\n\nSource: the Board".encode(),
        text(*rows()[::-1]).encode(),
        *(text(*rows(form=form)).encode() for form in FORMS),
        text(*rows(form="{year},{q}"), header=HEADER.replace("Date", "Year,Quarter")).encode(),
        text(
            *(f"{10_000 * s:.0f}\t{b:.1%}\t{u:.1%}\tQ{q} 2025" for q, u, s, b in zip("1234", *READ, strict=True)),
            header="BBB spread (bp)\tT-bill 3M\tUNEMPLOYMENT_RATE\tperiod",
        ).encode(),
    ],
)
def test_the_same_scenario_is_read_however_it_is_written(content):
    read = read_macro(content)
    assert (read.macro.quarters, read.warnings) == (READ, ())


def test_a_workbook_has_dates_and_percentages_of_its_own(workbook):
    cells = [
        [(date(2025, 3 * q, 30), "yyyy-mm-dd"), (READ[0][q - 1], "0.0%"), 100 * READ[1][q - 1]] for q in (1, 2, 3, 4)
    ]
    table = [["Date", "Unemployment", "BBB spread"], *cells]
    assert read_macro(workbook(Notes=[["Read me"]], Adverse=table)).macro.quarters == (*READ[:2], ())
    with pytest.raises(InputError, match="“Base” and “Adverse” each hold a table"):
        read_macro(workbook(Base=table, Adverse=table))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (text(*rows(2026)), "starts in 2026, and is taken to start in 2025"),
        (text(*rows(2024, "Actual"), *rows()), "4 rows of history went unread"),
        (text(rows(2024)[-1], *rows()), "1 quarter before 2025 went unread"),
        (text(*rows(), header=HEADER + ",Prime rate"), "Cells are missing from rows 2, 3, 4 and 5"),
        (
            text(
                *(f"2025 Q{q},{u},{s},{b}" for q, u, s, b in zip("1234", *READ, strict=True)),
                header="Date,Unemployment,Spread,Short rate",
            ),
            "In “Unemployment”, 0.092 is read as 9.2%",
        ),
    ],
)
def test_an_assumption_is_stated(content, warning):
    read = read_macro(content.encode())
    assert read.macro.quarters == READ
    assert warning in read.warnings[0]


def test_a_short_rate_that_stays_near_0_is_in_percent_like_the_rest():
    assert read_macro(FILE.replace("1.8", "0.1").encode()).macro.base_rate == (0.001,) * 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(*rows()[:2], *rows()[3:], *rows(2026)), "2025 Q3 is missing"),
        (text(*rows(), rows()[1]), "Rows 3 and 6 are both 2025 Q2"),
        (text(*rows(), *rows(name="Baseline")), "the scenarios “Adverse” and “Baseline”"),
        (text(*rows()[1:], *rows(2026)), "starts in 2025 Q2"),
        (text(*rows()[:3]), "has 3 quarters"),
        (text(*rows(2024, "Actual")), "This is the history"),
        (text(*(row for year in range(2010, 2025) for row in rows(year, ""))), "This is the history"),
        ("Scenario Name,Date,Euro area real GDP growth\nAdverse,2025 Q1,-4.2", "international table"),
        (FILE.replace("6.8", ""), "Row 3, “Unemployment rate”: the cell is blank"),
        (FILE.replace("6.8", "n/a"), "“n/a” is not a number"),
        (FILE.replace("6.8", "0.068"), "Row 3, “Unemployment rate”: 0.068% is outside"),
        (FILE.replace("6.8", "6,8"), "Row 3 has more cells than the header"),
        (FILE.replace("2025 Q4", "2025"), "Row 5 has “2025” for its quarter"),
        (FILE.replace("10-year", "30-year"), "No column was found for “10-year Treasury yield”"),
        (FILE.replace("Real GDP growth", "Jobless rate"), "Columns C .* and D .* same thing"),
        (HEADER, "no quarters"),
    ],
)
def test_what_could_be_misread_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_macro(content.encode())
