import pytest

from tests.browser.driver import number

pytestmark = pytest.mark.exhaustive


def test_the_quick_form_sets_the_pool(lab):
    lab.open("/collateral").type("Default probability", "4%").type("Loss given default", "0,45")
    assert "expected loss of 1.80%" in lab.finding
    lab.type("Number of sectors", "3")
    assert [row["Names"] for name, row in lab.table("make-up").items() if name.startswith("Sector")] == [
        "34",
        "33",
        "33",
    ]
    lab.type("Number of names", "1e12")
    assert "from 1 to 2,000,000" in lab.errors
    assert lab.finding.startswith("100 names in 3 sectors")


def test_an_unequal_pool_can_be_averaged(lab):
    lab.open("/collateral", preset="Synthetic consumer pool").click("Make the names equal")
    average = (9000 * 0.015 + 7000 * 0.05 + 4000 * 0.14) / 20_000
    assert number(lab.field("Default probability").input_value()) == pytest.approx(average)


def test_the_grid_edits_the_row_that_was_found(lab):
    lab.open("/collateral?tab=assets", preset="Synthetic CLO").click("Next")
    assert lab.cell("assets", 0, "name").inner_text() == "Loan 101"
    lab.type("Find a name, sector or rating", "loan 150").edit_cell("assets", 0, "rating", "Baa2")
    assert lab.cell("assets", 0, "pd").inner_text() == "1.58%"  # Moody's idealised five-year rate.
    lab.edit_cell("assets", 0, "rating", "Excellent")
    assert "Loan 150" in lab.errors
    assert "Excellent" in lab.errors
    lab.edit_cell("assets", 0, "notional", "1,000,000").edit_cell("assets", 0, "pd", "1e-4")
    assert [lab.cell("assets", 0, field).inner_text() for field in ("notional", "pd")] == ["1,000,000", "0.01%"]
    assert lab.tick("Tick row 1").click("Remove ticked").finding.startswith("199 names")
    assert lab.click("Add a row").finding.startswith("200 names")


def test_a_tape_can_be_chosen_or_dropped(lab, tmp_path):
    tape = tmp_path / "chosen.csv"
    tape.write_text("Name,Par,PD\nA,10,1%\nB,30,2%\n")
    with lab.open("/collateral").click("Import a tape").page.expect_file_chooser() as chooser:
        lab.control("upload.file").locator("label").click()
    chooser.value.set_files(tape)
    assert lab.settle().click("Use this pool").stat("Notional") == "40.0"
    dropped = lab.go("Import").page.evaluate_handle(
        "text => { const data = new DataTransfer(); data.items.add(new File([text], 'dropped.csv')); return data; }",
        "Name,Par,PD\nA,500,1%\n",
    )
    lab.control("upload.file").locator("label").dispatch_event("drop", {"dataTransfer": dropped})
    assert lab.settle().click("Use this pool").stat("Notional") == "500"
