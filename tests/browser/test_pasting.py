import pytest

pytestmark = pytest.mark.exhaustive


def test_a_block_pasted_on_a_cell_or_into_its_editor_is_one_step(lab):
    def amounts():
        return [lab.cell("holdings", row, "notional").inner_text() for row in range(3)]

    lab.open("/collateral?tab=holdings", preset="Synthetic ABS CDO")
    lab.paste(lab.cell("holdings", 0, "notional"), "1m\r\n2m\r\n")
    assert amounts() == ["1,000,000", "2,000,000", "10,000,000"]
    lab.cell("holdings", 1, "notional").dblclick()
    lab.paste(lab.cell("holdings", 1, "notional").locator("input"), "3m\r\n4m\r\n")
    assert amounts() == ["1,000,000", "3,000,000", "4,000,000"]
    assert lab.click("Undo").cell("holdings", 2, "notional").inner_text() == "10,000,000"
    assert amounts() == ["1,000,000", "2,000,000", "10,000,000"]
