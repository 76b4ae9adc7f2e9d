"""The Assets tab on the synthetic CLO. Expected figures are sums over its rows."""

import pytest

from engine.scenario import preset
from tests.browser.driver import number

LOANS = preset("clo").pool.assets


def cells(lab, field, rows):
    return [lab.cell("assets", row, field).inner_text() for row in rows]


def subtotal(lab, field):
    return lab.cell("assets", "subtotal", field).inner_text()


def mean_lgd(loans):
    return sum(loan.notional * loan.lgd for loan in loans) / sum(loan.notional for loan in loans)


@pytest.mark.exhaustive
def test_two_sectors_are_downgraded_and_one_has_its_lgd_raised(lab):
    lab.open("/collateral?tab=assets", preset="Synthetic CLO")
    lab.click("Filter by Sector").tick("Energy").tick("Software").click("Apply")
    both = [loan for loan in LOANS if loan.sector in ("Energy", "Software")]
    assert subtotal(lab, "name") == f"{len(both)} rows"
    assert "Energy and Software: 1 notch down" in lab.notice
    worse = {"Ba2": "Ba3", "Ba3": "B1", "B1": "B2", "B2": "B3", "B3": "Caa1", "Caa1": "Caa2", "Caa2": "Caa3"}
    assert cells(lab, "shocked_rating", range(5)) == [worse[loan.rating] for loan in both[:5]]

    lab.go("Make-up").click_point("By sector", 0)
    software = [loan for loan in LOANS if loan.sector == "Software"]
    assert subtotal(lab, "name") == f"{len(software)} rows"
    lab.choose("Change", "Edit: add to LGD").click("Apply")
    assert number(subtotal(lab, "lgd")) == pytest.approx(mean_lgd(software) + 0.1, abs=5e-4)
    assert number(subtotal(lab.click("Undo"), "lgd")) == pytest.approx(mean_lgd(software), abs=5e-4)


@pytest.mark.exhaustive
def test_rows_are_sorted_filtered_ticked_and_removed(lab):
    lab.open("/collateral?tab=assets", preset="Synthetic CLO").click("Sort by Notional each").click("Filter by LGD")
    lab.type("At least", "50").click("Filter")
    assert "type the “%” too" in lab.errors
    lab.click("Filter by LGD").type("At least", "50%").click("Filter")
    found = sorted((loan for loan in LOANS if loan.lgd >= 0.5), key=lambda loan: -loan.notional)
    assert (lab.errors, cells(lab, "name", range(6))) == ("", [loan.name for loan in found[:6]])
    lab.tick("Tick row 2").tick("Tick row 4", modifiers=["Shift"])
    assert lab.click("Remove ticked").finding.startswith("197 names")
    assert cells(lab, "name", range(2)) == [found[0].name, found[4].name]
    lab.click("Undo").tick("Tick all rows shown").tick("Tick row 1").click("Remove ticked")
    assert lab.finding.startswith(f"{201 - len(found)} names")
    assert subtotal(lab, "name") == "1 row"


@pytest.mark.exhaustive
def test_the_keyboard_sorts_filters_and_ticks(lab):
    def press(*keys):
        for key in keys:
            lab.page.keyboard.press(key)
            lab.settle()

    lab.open("/collateral?tab=assets", preset="Synthetic CLO").cell("assets", 0, "name").click()
    press("ArrowLeft", "Space")
    assert "1 row ticked" in lab.page.inner_text("#editors")
    press("ArrowRight", "ArrowUp", "ArrowUp", "Enter", "Enter")
    assert cells(lab, "name", [0]) == ["Loan 200"]
    press("Alt+ArrowDown", "0", "0", "7", "Enter")
    assert (subtotal(lab, "name"), cells(lab, "name", [0])) == ("1 row", ["Loan 007"])


@pytest.mark.exhaustive
def test_a_pasted_block_is_one_step_and_a_bad_one_changes_nothing(lab):
    lab.open("/collateral?tab=assets", preset="Synthetic CLO")
    before = cells(lab, "rating", range(3))
    lab.paste(lab.cell("assets", 1, "notional"), "2m\tCCC\t\r\n3,000,000\t\t27%\r\n")
    assert cells(lab, "notional", (1, 2)) == ["2,000,000", "3,000,000"]
    assert cells(lab, "rating", range(3)) == [before[0], "Caa2", "B3 (implied)"]
    lab.click("Undo").paste(lab.cell("assets", 0, "rating"), "Aaa\r\nExcellent\r\n")
    assert "Loan 002" in lab.errors
    assert cells(lab, "rating", range(3)) == before


@pytest.mark.exhaustive
def test_a_drivers_bar_opens_its_name(lab):
    first = next(iter(lab.open("/tranching?tab=drivers", preset="Synthetic CLO").table("by name")))
    lab.click_point("By name", 0)
    assert (subtotal(lab, "name"), cells(lab, "name", [0])) == ("1 row", [first])
    assert subtotal(lab.click("Show all"), "name") == "200 rows"
