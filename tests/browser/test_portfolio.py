import pytest

from tests.browser.driver import number


@pytest.mark.exhaustive
def test_the_portfolio_opens_on_a_labelled_sample_that_can_be_cleared(lab):
    lab.open("/portfolio").go("Risk")
    assert "synthetic sample book" in lab.warning
    totals = {held: number(row["Expected shortfall 99.9%"]) for held, row in lab.table("Loss, of the book").items()}
    assert totals["The book"] > 3 * totals["As bonds of the same ratings"]
    assert len(lab.traces("Correlation")["Correlation"]["z"]) == 20
    assert "Software" in lab.go("Contributions").choose("Chart by", "Sector").chart("Sectors that").text_content()
    lab.click("Clear the book")
    assert "The book is empty" in lab.page.locator("#view").inner_text()


def test_build_a_portfolio_and_read_its_contributions(lab):
    lab.open("/portfolio?tab=contributions").click("Add the tranche")
    lab.choose("From the deal", "Two-sector deal", exact=False).choose("Tranche to add", "Senior", exact=False)
    lab.type("Notional to add", "10,000,000").click("Add the tranche")
    lab.click("Add a bond").type("Issuer", "Acme <b>Ltd</b>").choose("Bond rating", "Ba2").click("Add the bond")
    rows = lab.table("Contributions")
    whole, mezzanine = rows.pop("Whole book"), rows["Sample deal: 100 BBB bonds, Mezzanine"]
    assert sorted(number(row["Notional"]) for row in rows.values()) == [0.25, 0.25, 0.5]
    for column in ("Expected loss", "VaR 99.9%", "ES 99.9%"):
        assert sum(number(row[column]) for row in rows.values()) == pytest.approx(number(whole[column]), rel=0.01)
    # A quarter of the book, at Moody's five-year PD of 8.41% and an LGD of 55%.
    assert number(rows["Acme <b>Ltd</b>"]["Expected loss"]) == pytest.approx(0.25 * 0.0841 * 0.55, rel=0.005)
    assert number(mezzanine["ES 99.9%"]) > number(mezzanine["ES as bonds"])

    lab.go("Positions").edit_cell("positions", 1, "notional", "30,000,000")
    lab.page.reload()
    assert "40,000,000" in lab.settle().finding


@pytest.mark.exhaustive
def test_the_abs_cdo_looks_far_safer_by_its_ratings_than_looked_through(lab):
    lab.open("/collateral?tab=holdings", preset="ABS CDO")
    ways = {way: number(row["VaR 99.9%"]) for way, row in lab.table("The pool's loss, each way").items()}
    assert ways["Looked through"] > 4 * ways["As bonds of their ratings"]
    assert ways["As loan equivalents"] == pytest.approx(ways["Looked through"], rel=0.05)
    senior = lab.table("This deal's tranches")["Senior"]
    assert senior["Rating as bonds"] == "Aaa" != senior["Rating"]
    assert senior["Rating"] in lab.go("Tranching").table("")["Senior"].values()


@pytest.mark.exhaustive
def test_a_pool_takes_another_deals_tranche_but_not_its_own(lab):
    lab.open("/collateral?tab=holdings")
    assert "shows an example" in lab.warning
    lab.choose("From the deal", "100 BBB bonds", exact=False).click("Add the tranche")
    assert "can't contain itself" in lab.errors
    lab.choose("From the deal", "500 BBB bonds", exact=False).click("Add the tranche")
    lab.edit_cell("holdings", 0, "notional", "25")
    assert lab.table("Each holding")["Sample deal: 500 BBB bonds, Mezzanine"]["Share of the pool"] == "20.0%"
