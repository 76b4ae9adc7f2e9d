"""What changed: the strip against the baseline, the badge of stresses, Compare and the headline links."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import number
from tests.browser.test_deals import share
from tests.dash_client import CALLBACK
from tests.references import binomial_tranche

RHO = "Asset correlation ρ"


def mezzanine(*rhos, attach=0.065, detach=0.115):
    losses = [binomial_tranche(100, 0.0325, 0.6, rho, attach, detach).expected_loss for rho in rhos]
    return pytest.approx(losses, rel=0.006)


def losses(lab):
    return list(lab.against_baseline[0])


@pytest.mark.exhaustive
def test_an_edit_is_read_against_the_baseline_in_the_strip_and_in_compare(lab):
    assert losses(lab.open("/")) == mezzanine(0.1, 0.1)
    assert lab.type(RHO, "0.2").against_baseline[1] == ("Baa3", "Ba1")
    assert losses(lab.go("Method")) == mezzanine(0.1, 0.2)
    assert losses(lab.choose("Tranche in focus", "Junior")) == mezzanine(0.1, 0.2, attach=0.04, detach=0.065)
    row = lab.go("Compare").table("every tranche")["Mezzanine"]
    before, after, difference = (number(row[column]) for column in ("Baseline", "Now", "Difference"))
    assert [before, after] == mezzanine(0.1, 0.2)
    assert difference == pytest.approx(after - before, abs=1e-4)
    assert lab.finding.startswith("The expected loss of Junior goes from")
    expect(lab.card("every tranche")).to_be_in_viewport(ratio=1)


@pytest.mark.exhaustive
def test_a_baseline_that_is_set_outlasts_undo_a_reload_and_another_deal_but_is_not_shared(lab, new_lab):
    assert losses(lab.open("/").type(RHO, "0.2").click("Set as baseline")) == mezzanine(0.2, 0.2)
    assert losses(lab.click("Undo")) == mezzanine(0.2, 0.1)
    lab.page.reload()
    assert losses(lab.settle()) == mezzanine(0.2, 0.1)
    assert losses(new_lab().open(share(lab))) == mezzanine(0.1, 0.1)
    before, after = losses(lab.choose("Open a deal", "Two-sector", exact=False))
    assert before == after
    assert losses(lab.click("Undo")) == mezzanine(0.2, 0.1)


@pytest.mark.exhaustive
def test_an_imported_tape_is_the_baseline(lab, tmp_path):
    (tape := tmp_path / "synthetic.csv").write_text("Name,PD\n" + "".join(f"Loan {n},8%\n" for n in range(40)))
    lab.open("/collateral?tab=upload").upload("upload.file", tape).click("Use this pool")
    before, after = losses(lab)
    assert before == after
    assert losses(lab.go("Overview").type(RHO, "0.4"))[0] == before < losses(lab)[1]


@pytest.mark.exhaustive
def test_the_badge_lists_a_replay_and_a_shock_on_every_page_and_one_click_clears_both(lab):
    lab.open("/stress?tab=scenarios").click("Replay 2008–09").go("Shock").choose("Ready-made shock", "PD up by half")
    normal, replayed = losses(lab.go("Pricing"))
    assert lab.stresses == "PD ×1.5; replay of 2008–09 (Financial crisis)"
    assert normal < binomial_tranche(100, 0.0325, 0.6, 0.1, 0.065, 0.115).expected_loss < replayed
    expect(lab.page.locator("#change")).to_contain_text("the baseline gets 2 average years")
    row = lab.go("Compare").table("every tranche")["Mezzanine"]
    assert [number(row["Baseline"]), number(row["Now"])] == [normal, replayed]
    assert number(row["Difference"]) == pytest.approx(replayed - normal, abs=1e-3)
    assert lab.click("Clear stresses").stresses == ""
    assert losses(lab.choose("Model", "Single period")) == mezzanine(0.1, 0.1)
    assert "replay" in lab.click("Undo").click("Undo").stresses


@pytest.mark.exhaustive
def test_the_view_never_waits_for_the_strip_and_a_late_answer_is_dropped(lab):
    held = []

    def hold_the_first(route):
        is_first = route.request.post_data_json["action"] == "strip" and not held
        held.append(route) if is_first else route.continue_()

    lab.open("/").page.route(f"**{CALLBACK}", hold_the_first)
    finding = lab.finding
    with lab.page.expect_request(lambda request: '"strip"' in (request.post_data or "")):
        lab.type(RHO, "0.2", wait=False)
    assert lab.finding != finding
    expect(lab.page.locator("#change")).to_have_class("stale")
    assert losses(lab.type(RHO, "0.3")) == mezzanine(0.1, 0.3)
    with lab.page.expect_request_finished():
        held[0].continue_()
    assert losses(lab.settle()) == mezzanine(0.1, 0.3)


@pytest.mark.exhaustive
def test_each_headline_chart_is_one_click_away(lab):
    lab.open("/method")
    for link, chart in [("EL profile", "EL profiles"), ("Hazard rate", "Hazard rate"), ("Bond-tranche ratio", "ratio")]:
        lab.page.locator("#headlines").get_by_role("link", name=link).click()
        expect(lab.settle().chart(chart)).to_be_in_viewport()


@pytest.mark.exhaustive
def test_the_hazard_rate_link_brings_the_profile_in_front_of_the_fit(lab):
    profile = lab.open("/stress?tab=profiles").finding
    assert lab.open("/stress?tab=fit").finding != profile
    lab.go("Pricing").page.locator("#headlines").get_by_role("link", name="Hazard rate").click()
    expect(lab.settle().chart("Hazard rate")).to_be_in_viewport()
    assert lab.finding == profile
