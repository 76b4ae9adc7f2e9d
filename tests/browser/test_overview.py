"""The first page, its tour, and the method."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import number
from tests.references import binomial_tranche, pd_given


def test_the_first_page_answers_above_the_fold_and_leads_on(lab):
    lab.open("/")
    assert "In a 1-in-100 economy Mezzanine loses" in lab.finding
    assert number(lab.stat("Expected loss")) == pytest.approx(0.0325 * 0.6)
    hit = binomial_tranche(100, 0.0325, 0.6, 0.1, 0.065, 0.115).hit_probability
    assert f"is {hit:.2%}." in lab.card("How likely").inner_text()
    expect(lab.card("What should it pay")).to_be_in_viewport(ratio=1)
    assert "Mezzanine is worth" in lab.go("See the prices").finding


@pytest.mark.exhaustive
def test_the_tour_runs_to_its_end_and_leaves_the_deal_alone(lab):
    lab.open("/").type("Deal name", "Mine").click("Take the tour")
    expect(lab.page.get_by_role("button", name="Back")).to_be_disabled()
    lab.type("State of the economy (left is worse)", "-3")
    # A Baa3 bond has a five-year PD of 3.05% and an LGD of 55%.
    assert number(lab.stat("The bond loses")) == pytest.approx(0.55 * pd_given(0.0305, 0.1, -3), rel=0.005)
    assert "1-in-741" in lab.click("Next").click("Back").finding
    assert lab.choose("Open a deal", "Credit-cycle", exact=False).finding.startswith("Tranche 1 has an implied rating")
    for step, title in enumerate(["Same rating", "The cycle", "The price", "Holding many"], 1):
        expect(lab.page.locator("#editors h2")).to_contain_text(f"Step {step} of 4: {title}")
        expect(lab.page.locator(".card.chart")).to_be_in_viewport(ratio=1)
        before = lab.finding
        lab.page.get_by_role("slider").press("End")
        assert lab.settle().finding != before
        assert lab.warning == ""
        lab.click("Next" if step < 4 else "Finish")
    assert lab.page.url == f"{lab.url}/"
    assert "Tranche 1 loses" in lab.finding
    expect(lab.page.get_by_role("button", name="Undo")).to_have_attribute("aria-disabled", "false")
    assert lab.click("Undo").field("Deal name").input_value() == "Mine"


@pytest.mark.exhaustive
def test_the_method_sets_its_formulas_and_computes_the_published_figures(lab):
    lab.open("/method")
    assert lab.page.locator(".formulas dd sub").count() > 20
    assert not {"{", "}", "_", "^"} & set(lab.page.locator("#view").inner_text())
    lab.go("Published figures")
    equity = lab.card("table 1").locator("tbody tr", has_text="Equity").locator("td").all_inner_texts()
    assert number(equity[2]) == pytest.approx(0.8545)
    assert number(equity[3]) == pytest.approx(binomial_tranche(100, 0.0325, 0.6, 0.1, 0, 0.04)[0], abs=2e-6)
    assert "factor grid" in lab.card("Figures that differ").inner_text()
