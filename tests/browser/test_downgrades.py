"""The deal's model and its downgrades, in Chromium."""

import pytest

from tests.browser.driver import number

pytestmark = pytest.mark.exhaustive


def test_the_switch_gives_every_page_the_cycle_s_figures(lab):
    lab.open("/stress?tab=downgrades")
    assert "the deal is in the single period" in lab.finding
    both = lab.table("The two models")["Junior"]
    assert (both["Single period: rating"], both["Credit cycle: rating"]) == ("Ba3", "B1")
    # An independent nested calculation gives 2.39%.
    assert number(lab.table("Chance that each tranche")["Mezzanine"]["6 notches or more"]) == pytest.approx(
        0.0239, abs=0.004
    )

    lab.click("Use the credit cycle everywhere")
    assert "This view needs" not in lab.finding
    assert lab.field("Model").input_value() == "Credit cycle"
    junior = lab.go("Tranching").table("Tranche measures")["Junior"]
    assert (junior["Implied rating"], number(junior["Expected loss"])) == ("B1", number(both["Credit cycle: EL"]))
    assert lab.choose("Model", "Single period").table("Tranche measures")["Junior"]["Implied rating"] == "Ba3"


def test_a_pool_of_tranches_goes_through_a_macro_scenario(lab):
    lab.open("/stress?tab=scenarios", preset="Synthetic ABS CDO")
    ways = lab.table("at each year's end")["Fed severely adverse, 2025"]
    assert ways["Lowest"] != ways["Today"]
    lab.choose("Show", "Macro scenario").choose("Scenario in force", "Fed severely adverse, 2025")
    assert "severely adverse" in lab.stresses
    (baseline, adverse), _ = lab.go("Overview").against_baseline
    assert adverse > 3 * baseline
