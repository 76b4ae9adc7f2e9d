"""The Quality tests tab, without a browser."""

import io
import json
import zipfile

import pytest

from dashboard.elements import Context
from dashboard.export.sheets import Workbook
from dashboard.pages.collateral.quality import PANEL
from dashboard.pages.deals._chapters import usual_chapters
from engine import preset
from tests.engine.analyses.test_quality import LOANS, pool_of
from tests.views import Shown

LIMITS = {"max_warf": 2600, "min_was": 0.03, "max_ccc_share": 0.1}


def table(scenario, title):
    blocks = json.loads(PANEL.view(Context(scenario)).to_json())["blocks"]
    return {row[0]: row[1:] for row in next(block for block in blocks if title in block["title"])["rows"]}


def test_each_test_is_shown_in_its_own_unit_with_a_verdict_in_words():
    scenario = pool_of(*LOANS, quality=LIMITS)
    rows = table(scenario, "The tests")
    assert rows["Average rating factor (WARF)"] == ["✗ Fail", "2,659", "at most", "2,600", "−59", "Your own"]
    assert rows["Average floating margin (WAS)"][2:5] == ["at least", "3.00%", "0.875%"]
    assert rows["Average floating margin (WAS)"][0] == "✓ Pass"
    assert rows["Average fixed coupon (WAC)"] == ["No limit", "9.00%", "", "", "", ""]
    assert PANEL.view(Context(scenario)).finding == (
        "The pool fails 2 of 3 tests: the CCC share and WARF. "
        "Furthest out is the CCC share, at 20.0% against a maximum of 10.0%."
    )


def test_the_workbook_keeps_each_figure_as_a_number_in_its_own_format():
    book = Workbook("Deal", "")
    book.sheet("Tests").table(PANEL.view(Context(pool_of(*LOANS, quality=LIMITS))).blocks[0])
    with zipfile.ZipFile(io.BytesIO(book.to_bytes())) as file:
        assert b"<v>0.03875</v>" in file.read("xl/worksheets/sheet1.xml")
        assert b'formatCode="0.000%"' in file.read("xl/styles.xml")


def test_the_ladder_and_the_run_off_are_drawn():
    shown = Shown("collateral/quality", pool_of(*LOANS, cashflows={"frequency": 1}))
    third = 0.4 / 3
    shown.draws("final maturity", x=range(1, 7), y=[0, 0, 0.7, 0.2, 0, 0.1])
    shown.draws("Principal due", y=[third, third, 0.3 + third, 0.2, 0, 0.1])
    shown.draws("Scheduled", x=range(7), y=[1, 1 - third, 1 - 2 * third, 0.3, 0.1, 0.1, 0])


def test_the_run_off_after_defaults_is_the_chance_of_surviving():
    loans = pool_of({"count": 10, "pd": 0.19, "maturity": 3}, horizon=2, cashflows={"frequency": 1})
    Shown("collateral/quality", loans).draws("After expected defaults", x=[0, 1, 2], y=[1, 0.9, 0.81])


def test_the_largest_sectors_and_obligors_have_their_own_shares():
    shown = Shown("collateral/quality", pool_of(*LOANS))
    shown.lists({"sector": ["Y", "X"], "share": [0.6, 0.4], "CCC": [1 / 3, 0]}, "sectors")
    shown.lists({"obligor": ["A", "B", "C, each of 4"], "par": [40, 20, 10], "share": [0.4, 0.2, 0.1]}, "obligors")


def test_each_ratings_largest_obligor_loss_is_set_against_the_classes():
    classes = [{"name": "Senior", "attach": 0.076, "detach": 1}, {"name": "Junior", "attach": 0.04, "detach": 0.076}]
    rows = table(pool_of({"count": 100, "rating": "B"}, tranches=classes, quality={"usual_limits": True}), "by rating")
    assert [rows[rating] for rating in ("AAA", "AA", "BBB")] == [
        ["The 10 largest rated B+ or lower", "9.50%", "None"],
        ["The 8 largest rated B+ or lower", "7.60%", "Senior"],
        ["The 4 largest rated B+ or lower", "3.80%", "Junior"],
    ]


def test_a_pool_unlike_a_clos_fails_nothing_and_says_what_it_lacks():
    assert "No limit applies" in PANEL.view(Context(preset("sample"))).finding
    results = {row[0] for row in table(preset("sample"), "The tests").values()}
    assert results == {
        "No limit",
        *(f"No {what} given" for what in ("maturities", "margins", "fixed rates", "sectors")),
    }


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (preset("abs-cdo"), "80.0% of this pool is tranches"),
        (pool_of(*LOANS, shock={"defaults": ["B"]}), "20.0% of par is in default"),
        (pool_of(*LOANS, {"notional": 25, "pd": 0.1, "margin": 0.02}), "20.0% of par has no maturity"),
        (pool_of(*LOANS, {"notional": 25, "pd": 0.1, "maturity": 2}), "20.0% of par has no coupon or margin"),
    ],
)
def test_it_warns_of_what_would_make_a_figure_mislead(scenario, words):
    assert PANEL.view(Context(scenario)).warning.startswith(words)


def test_the_report_has_it_where_there_are_terms_or_limits():
    deals = preset("sample"), pool_of(*LOANS), preset("sample").replace(quality=LIMITS)
    assert ["collateral/quality" in usual_chapters(scenario) for scenario in deals] == [False, True, True]
