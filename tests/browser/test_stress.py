"""Expected values are those of “Dynamic Risk of CDOs”, tables 3, 4 and 7."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import number


def paper(value):
    return pytest.approx(value, abs=0.006)


def hit(lab, column="As set"):
    return number(lab.table("Hitting probability over")["Tranche 1"][column])


@pytest.mark.exhaustive
def test_the_start_the_persistence_and_the_lgd_model_move_the_outlook(lab):
    lab.open("/stress", "Credit-cycle")
    starts = [hit(lab, column) for column in ("Bad start", "Neutral", "Good start", "Through the cycle")]
    assert starts == paper([0.4859, 0.2473, 0.0988, 0.2851])
    assert lab.traces("Chance of having been hit")["Bad start"]["y"][2] == paper(0.1807)
    assert hit(lab.type("Starting factor F₀", "1,0")) == paper(0.0988)
    assert hit(lab.click("Loss given default").choose("LGD model", "Random, on the default factor")) == paper(0.1258)
    lab.choose("LGD model", "Fixed").page.get_by_role("switch", name="Through the cycle").click()
    lab.settle().type("Cycle persistence α", "0")
    assert hit(lab) == paper(0.2533)
    lab.type("Cycle persistence α", "1.2")
    assert "from 0 to 1" in lab.errors
    assert hit(lab) == paper(0.2533)


@pytest.mark.exhaustive
def test_the_hazard_rate_against_the_current_factor_stands_beside_a_bbb_bonds(lab):
    lab.open("/stress?tab=profiles", "Credit-cycle").choose("Year", "Year 1")
    traces = lab.traces("Hazard rate of Tranche 1")
    assert traces["Year 1"]["y"][0] > 0.99
    # Φ((Φ⁻¹(0.17%) + 5√0.12)/√0.88)
    assert traces["Baa2 bond, year 1"]["y"][0] == pytest.approx(0.101, abs=0.001)
    lab.choose("Measure", "LGD given a first hit")
    assert number(lab.table("LGD given a first hit in year 1")["Baa2 bond"]["−2"]) == 0.55


def test_a_shock_is_applied_holds_on_other_pages_and_is_cleared(lab):
    lab.open("/stress?tab=shock", "Credit-cycle").type("LGD add-on", "10%")
    row = lab.table("Base and stressed")["Tranche 1"]
    assert [number(row["Hit, base"]), number(row["Hit, stressed"])] == paper([0.4859, 0.66])
    assert hit(lab.go("Outlook")) == paper(0.66)
    assert "LGD +10 points" in lab.go("Tranching").stresses
    assert lab.click("Clear stresses").stresses == ""


@pytest.mark.exhaustive
def test_a_sector_is_shocked_and_its_obligors_default(lab):
    lab.open("/stress?tab=shock", "Two-sector").choose("Shock a sector", "Sector A").type("PD multiplier (1)", "3")
    assert lab.stresses == "Sector A: PD ×3"
    lab.choose("Default now", "Sector B bonds (all 50)")
    # Half the pool at an LGD of 58.2% is far past the senior attachment.
    assert number(lab.table("Base and stressed")["Senior"]["Hit, stressed"]) == 1


@pytest.mark.exhaustive
def test_a_crisis_is_replayed_on_every_tab(lab):
    lab.open("/stress?tab=replays", "Credit-cycle").choose("Replay a crisis", "2008–09: Financial crisis")
    assert lab.finding.startswith("If 2008–09 happens again")
    row = lab.table("Tranche 1 over")["2008–09: Financial crisis"]
    assert lab.go("Paths").traces("The factor")["Pinned"]["y"][1] == -1.9
    assert [hit(lab.go("Outlook")), hit(lab, "Pinned at 0")] == [number(row["Hit, stressed"]), number(row["Hit, base"])]
    assert hit(lab.type("Pinned years", "")) == paper(0.4859)


@pytest.mark.exhaustive
def test_a_reverse_stress_is_run_and_its_answer_applied(lab):
    lab.open("/stress?tab=reverse", "Credit-cycle").choose("Lever", "Starting factor F₀").type("Target", "9.88%")
    assert number(lab.table("Reverse stress")["Tranche 1"]["Starting factor F₀ needed"]) == pytest.approx(1, abs=0.03)
    assert hit(lab.click("Apply the answer").go("Outlook")) == pytest.approx(0.0988, abs=1e-4)


@pytest.mark.exhaustive
def test_a_fit_and_a_case_are_put_in_the_deal(lab):
    lab.open("/stress?tab=fit", "Credit-cycle")
    assert number(lab.table("Plain and corrected")["Asset correlation ρ"]["Plain"]) == pytest.approx(0.077, abs=0.004)
    lab.click("Use α and F₀")
    # To first order the plain 0.44 falls short by (1 + 4α)/n, for 44 years.
    assert float(lab.field("Cycle persistence α").input_value()) == pytest.approx((44 * 0.44 + 1) / 40, abs=0.015)
    lab.type("Starting factor F₀", "0").open("/method?tab=cases")
    assert len(lab.traces("Chance of having been hit")) == 7
    assert hit(lab.click("Case 5")) == paper(0.2937)


@pytest.mark.exhaustive
def test_a_long_job_is_cancelled_and_the_next_one_runs(lab):
    lab.open("/stress?tab=sensitivities", "Credit-cycle")
    lab.cancel_at("Calculating").choose("Precision", "High")
    expect(lab.page.locator("#status")).to_contain_text("ancelled")
    assert "moves most with PD" in lab.choose("Precision", "Quick").finding
    expect(lab.page.locator("#status")).to_be_empty()
