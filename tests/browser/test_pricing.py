import pytest

from tests.browser.driver import number

HULL_BASE = [0.177, 0.284, 0.365, 0.432, 0.605]


@pytest.mark.exhaustive
def test_the_gain_comes_from_the_price_of_the_economys_risk(lab):
    mezzanine = lab.open("/pricing").table("Zero-coupon prices")["Mezzanine"]
    assert (mezzanine["Price: exact"], mezzanine["Price: by rating"]) == ("77.27", "80.33")
    *steps, total = lab.traces("arranger's gain")["Gain"]["y"]
    assert sum(steps) == pytest.approx(total) == pytest.approx(number(lab.stat("Arranger's gain")), abs=1e-3)

    mezzanine = lab.type("Market Sharpe ratio δ", "0").table("Zero-coupon prices")["Mezzanine"]
    assert mezzanine["Price: exact"] == mezzanine["Price: by rating"]


def test_enter_quotes_and_read_the_skew(lab):
    lab.open("/pricing").click("Load Hull's iTraxx quotes")
    assert lab.traces("Correlation skew")["Base"]["y"] == pytest.approx(HULL_BASE, abs=0.003)

    lab.click("Clear the quotes")
    assert "Enter quotes below" in lab.finding
    lab.edit_cell("quotes", 4, "spread", "500 bp").edit_cell("quotes", 4, "upfront", "10,34%")
    lab.edit_cell("quotes", 3, "spread", "41.59")
    assert "type the “bp” too" in lab.errors
    lab.edit_cell("quotes", 3, "spread", "41.59 bp")
    assert "from 17.7% at 3% of the pool to 28.4% at 6%" in lab.finding
    assert lab.traces("Correlation skew")["Compound"]["y"] == pytest.approx([0.177, 0.078], abs=0.001)

    assert "two compound correlations" in lab.edit_cell("quotes", 3, "spread", "120 bp").warning
    assert "no compound correlation" in lab.edit_cell("quotes", 3, "spread", "900 bp").warning


@pytest.mark.exhaustive
def test_premiums_from_an_offering_circular(lab):
    lab.open("/pricing?tab=premiums")
    lab.type("Weighted PD", "6%").type("Diversity score", "21.739").type("Loss given default", "50%")
    lab.edit_cell("quotes", 0, "attach", "15%").edit_cell("quotes", 0, "spread", "35 bp")
    # The lognormal's expected loss from 15% up is 0.0281% of the tranche.
    assert lab.table("Risk premiums")["Senior"]["Relative premium"] == "61.3×"
    assert (
        lab.go("Capital").choose("Show", "Risk transfer").table("beside the market's")["This deal"]["Weighted PD"]
        == "6.00%"
    )


@pytest.mark.exhaustive
def test_basel_weights_are_labelled_indicative(lab):
    lab.open("/pricing?tab=capital").type("Standardised capital", "12%")
    assert lab.finding.startswith("Indicatively")
    assert lab.table("Indicative risk weights")["Mezzanine"]["SEC-SA risk weight"] == "1,250%"


@pytest.mark.exhaustive
def test_a_rating_gives_sec_erba_and_the_senior_tranche_shows_its_cap(lab):
    lab.open("/pricing?tab=capital").choose("Asset class", "Residential mortgages")
    lab.edit_cell("ratings", 0, "rating", "Baa2").type("Tranche maturity in years", "3")
    assert lab.table("Indicative risk weights")["Senior"]["SEC-ERBA risk weight"] == "97.5%"
    erba = lab.card("The senior cap").locator("tbody tr", has_text="SEC-ERBA").locator("td").all_inner_texts()
    assert erba[-3:] == ["97.5%", "35.0%", "35.0%"]


@pytest.mark.exhaustive
def test_the_market_convention_pays_for_more_days(lab):
    lab.open("/pricing?tab=spreads")
    textbook = number(lab.table("Tranche swaps")["Whole pool"]["Par spread"])
    market = number(lab.choose("Convention", "Market").table("Tranche swaps")["Whole pool"]["Par spread"])
    assert market == pytest.approx(textbook * 360 / 365, rel=0.003)
