"""Expected values are those of “Dynamic Risk of CDOs”, tables 3, 4 and 7."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import number


def paper(value):
    return pytest.approx(value, abs=0.006)


def hit(lab, column="From today's economy"):
    return number(lab.table("Hitting probability over")["Tranche 1"][column])


@pytest.mark.exhaustive
def test_the_start_the_persistence_and_the_lgd_model_move_the_outlook(lab):
    lab.open("/stress", "Credit-cycle")
    starts = [hit(lab, column) for column in ("Bad start", "Average start", "Good start", "Through the cycle")]
    assert starts == paper([0.4859, 0.2473, 0.0988, 0.2851])
    assert lab.traces("has been hit")["Bad start"]["y"][2] == paper(0.1807)
    assert hit(lab.type("Today's economy", "1,0")) == paper(0.0988)
    assert hit(lab.click("Loss given default").choose("LGD model", "Random, on the default factor")) == paper(0.1258)
    lab.choose("LGD model", "Fixed").page.get_by_role("switch", name="Through the cycle").click()
    lab.settle().type("Cycle persistence α", "0")
    assert hit(lab, "Through the cycle") == paper(0.2533)
    lab.type("Cycle persistence α", "1.2")
    assert "from 0 to 1" in lab.errors
    assert hit(lab, "Through the cycle") == paper(0.2533)


@pytest.mark.exhaustive
def test_the_hazard_rate_against_the_current_factor_stands_beside_a_bbb_bonds(lab):
    lab.open("/stress?tab=profiles", "Credit-cycle").choose("Year", "Year 1")
    traces = lab.traces("Hazard rate of Tranche 1")
    assert traces["Year 1"]["y"][0] > 0.99
    # Φ((Φ⁻¹(0.17%) + 5√0.12)/√0.88)
    assert traces["Baa2 bond, year 1"]["y"][0] == pytest.approx(0.101, abs=0.001)
    lab.choose("Measure", "LGD given a first hit")
    assert number(lab.table("LGD given a first hit in year 1")["Baa2 bond"]["−2"]) == 0.55


@pytest.mark.exhaustive
def test_a_shock_is_applied_holds_on_other_pages_and_is_cleared(lab):
    lab.open("/stress?tab=shock", "Credit-cycle").choose("What (1)", "Add to LGD").choose(
        "On whom (1)", "The whole pool"
    )
    row = lab.table("Base and stressed")["Tranche 1"]
    assert [number(row["Hit, base"]), number(row["Hit, stressed"])] == paper([0.4859, 0.66])
    assert hit(lab.go("Outlook")) == paper(0.66)
    assert "LGD +10 points" in lab.go("Tranching").stresses
    assert lab.click("Clear stresses").stresses == ""


@pytest.mark.exhaustive
def test_two_sectors_are_struck_from_one_open_list_and_lines_are_added_and_removed(lab):
    lab.open("/stress?tab=shock", "Two-sector").choose("What (1)", "Multiply PD by").type("How much (1)", "3")
    lab.field("On whom (1)").click()
    for sector in ("Sector A", "Sector B"):
        lab.page.get_by_role("option", name=sector, exact=True).click()
        lab.settle()
    lab.page.keyboard.press("Escape")
    assert lab.stresses == "Sector A and Sector B: PD ×3"
    lab.click("Add a line").choose("What (2)", "Default now").choose("On whom (2)", "Sector B bonds (all 50)")
    # Half the pool at an LGD of 58.2% is far past the senior attachment.
    assert number(lab.table("Base and stressed")["Senior"]["Hit, stressed"]) == 1
    expect(lab.click("Remove line 1").field("What (1)")).to_have_value("Default now")
    assert lab.click("Remove line 1").finding.startswith("No shock is set")


@pytest.mark.exhaustive
def test_a_ready_made_shock_shows_its_result_and_becomes_lines(lab):
    offered = lab.open("/stress?tab=shock", "Credit-cycle").table("Tranche 1 over")
    assert number(offered["LGD 10 points up"]["Hit, stressed"]) == paper(0.66)
    lab.click_point("under each", len(offered) + list(offered).index("LGD 10 points up"))
    expect(lab.field("How much (1)")).to_have_value("10%")
    assert "20%" in lab.chart("Chance of being hit").locator(".ytick").all_text_contents()
    assert number(lab.table("Base and stressed")["Tranche 1"]["Hit, stressed"]) == paper(0.66)
    expect(lab.choose("Ready-made shock", "Severe").field("What (3)")).to_have_value("Add to correlation")


@pytest.mark.exhaustive
def test_a_named_scenario_is_kept_applied_and_opens_the_report(lab, tmp_path):
    lab.open("/stress?tab=shock", "Credit-cycle").choose("Ready-made shock", "LGD 10 points up")
    lab.type("Keep as a scenario", "<b>Poor</b> recoveries").click("Remove line 1").go("Scenarios")
    row = lab.table("Tranche 1 over")["<b>Poor</b> recoveries"]
    # It starts from the deal's bad year, so its base starts from an average one.
    assert [number(row["Hit, base"]), number(row["Hit, stressed"])] == paper([0.2473, 0.66])
    assert hit(lab.choose("Apply a scenario", "<b>Poor</b> recoveries").go("Outlook")) == paper(0.66)
    (report := tmp_path / "report.html").write_bytes(lab.go("Save & export").download("Download the report")[1])
    lab.url = report.as_uri()
    lab.page.goto(lab.url)
    expect(lab.page.locator(".card h2").first).to_contain_text("Named scenarios against the base")
    losses = {title: cells["Tranche 1"] for title, cells in lab.table("Named scenarios").items()}
    assert losses == {"Base: average start": row["EL, base"], "<b>Poor</b> recoveries": row["EL, stressed"]}


@pytest.mark.exhaustive
def test_a_crisis_is_replayed_with_one_click_on_every_tab(lab):
    lab.open("/stress?tab=scenarios", "Credit-cycle").click("Replay 2008–09")
    assert lab.finding.startswith("If 2008–09 happens again")
    row = lab.table("Tranche 1 over")["2008–09: Financial crisis"]
    assert lab.go("Outlook").traces("Where the economy may go")["Fixed"]["y"][1] == -1.9
    shown = [hit(lab, "With the fixed years"), hit(lab, "With average years")]
    assert shown == [number(row["Hit, stressed"]), number(row["Hit, base"])]
    assert hit(lab.type("Fix the coming years", "")) == paper(0.4859)


@pytest.mark.exhaustive
def test_a_reverse_stress_is_run_and_its_answer_applied(lab):
    lab.open("/stress?tab=reverse", "Credit-cycle").choose("What to move", "Today's economy").type("Target", "9.88%")
    assert number(lab.table("Reverse stress")["Tranche 1"]["Today's economy needed"]) == pytest.approx(1, abs=0.03)
    # The search runs on a share of the Outlook's paths, so they agree to its error: 0.03 of the factor is 0.3 points.
    assert hit(lab.click("Apply the answer").go("Outlook")) == pytest.approx(0.0988, abs=3e-3)


@pytest.mark.exhaustive
def test_a_fit_and_a_case_are_put_in_the_deal(lab):
    lab.open("/stress?tab=fit", "Credit-cycle")
    assert number(lab.table("Plain and corrected")["Asset correlation ρ"]["Plain"]) == pytest.approx(0.077, abs=0.004)
    lab.click("Use the fit")
    assert "hazard rate of Tranche 1" in lab.finding
    # To first order the plain 0.44 falls short by (1 + 4α)/n, for 44 years.
    assert float(lab.field("Cycle persistence α").input_value()) == pytest.approx((44 * 0.44 + 1) / 40, abs=0.015)
    lab.type("Today's economy", "0").open("/method?tab=cases")
    assert len(lab.traces("Chance of having been hit")) == 7
    assert hit(lab.click("Case 5")) == paper(0.2937)


@pytest.mark.exhaustive
def test_a_long_job_is_cancelled_and_the_next_one_runs(lab):
    lab.open("/stress?tab=sensitivities", "Credit-cycle")
    lab.cancel_at("Calculating").choose("Precision", "High")
    expect(lab.page.locator("#status")).to_contain_text("ancelled")
    assert "moves most with PD" in lab.choose("Precision", "Quick").finding
    expect(lab.page.locator("#status")).to_be_empty()


@pytest.mark.exhaustive
def test_a_shocks_line_has_room_for_what_it_does(lab):
    what = lab.open("/stress?tab=shock").field("What (1)")
    expect(what).to_have_value("Downgrade, in notches")
    assert what.evaluate("box => box.scrollWidth <= box.clientWidth")
