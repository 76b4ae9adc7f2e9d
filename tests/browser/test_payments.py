import pytest

from tests.browser.driver import number

pytestmark = pytest.mark.exhaustive


def test_a_deal_without_terms_opens_with_results_and_adopts_a_template(lab):
    lab.open("/").go("Cash flows")
    assert "no cash-flow terms" in lab.warning
    assert lab.page.locator("#pages").evaluate("menu => menu.scrollWidth <= menu.clientWidth")
    lab.click("Adopt “CLO”")
    assert "adopted the template “CLO”" in lab.notice
    assert not lab.warning
    assert "no cash-flow terms" in lab.click("Undo").warning
    lab.page.get_by_role("slider", name="Prepayment rate CPR slider").press("ArrowRight")
    assert "a CPR of 1%" in lab.settle().finding
    assert "adopted the template “Plain sequential”" in lab.notice
    assert lab.click("Edit the notes' terms").page.url.endswith("/tranching?tab=structure")


def test_a_click_on_a_bar_shows_that_dates_waterfall(lab):
    lab.open("/cashflows").click_point("The collateral's cash", 5)
    lines = lab.table("The waterfall at year 1.5")
    assert lines["Total cash in"]["Total"] == lines["Total cash out"]["Total"]
    assert number(lines["Senior fee"]["Total"]) == pytest.approx(0.001 / 4, rel=0.02)
    assert lab.field("Payment date").input_value() == "6: year 1.5"


def test_defaults_by_year_fail_a_test_and_survive_a_change_of_frequency(lab):
    lab.open("/cashflows?tab=coverage").click("Adopt “CLO”")
    assert "every test passes" in lab.finding
    lab.choose("CDR as", "By year").type("CDR by year", "0%; 20")
    assert "CDR in year 2 must be" in lab.errors
    assert "fails first, at year 1.25" in lab.type("CDR by year", "0%; 30%; 1%").finding
    assert "First failure" in lab.traces("Overcollateralisation")
    lab.click("Dates and call").choose("Payments are", "Yearly")
    assert "fails first, at year 2:" in lab.finding
    assert lab.field("CDR by year").input_value() == "0%; 30%; 1%"
    assert "150 PSA" in lab.choose("CPR as", "PSA").type("CPR in PSA", "150").finding
