import pytest

from tests.browser.driver import number
from tests.references import binomial_tranche

STRUCTURE = "/tranching?tab=structure"
TAPE = "Name,Notional,PD,LGD\n" + "".join(f"Loan {row},4000000,3%,50%\n" for row in range(100))
TERM_SHEET = (
    "Class\tSize ($m)\tRating\tCoupon\r\nA\t248\tAAA\tS+140\r\nB\t56\tAA\tS+185\r\nC\t60\tBBB-\tS+310\r\n"
    "Sub\t41.5\tNR\t\r\nTotal\t405.5\t\t\r\n"
)


def column(lab, field):
    return [lab.cell("tranches", row, field).inner_text() for row in range(4)]


@pytest.fixture
def imported(lab, tmp_path):
    (tmp_path / "tape.csv").write_text(TAPE)
    lab.open("/collateral?tab=upload").upload("upload.file", tmp_path / "tape.csv")
    return lab.click("Use this pool").click("Enter the classes")


@pytest.mark.exhaustive
def test_a_term_sheet_is_one_paste_and_its_amounts_outlive_a_change_of_the_pool(imported):
    lab = imported.paste(imported.field("Paste a term sheet"), TERM_SHEET)
    assert "5.50m more than the pool. As the remainder, Sub is 36.0m and not 41.5m." in lab.notice
    assert column(lab, "attach") == ["38%", "24%", "9%", "0%"]
    assert column(lab, "spread") == ["140 bp", "185 bp", "310 bp", ""]
    assert lab.field("Paste a term sheet").input_value() == ""

    lab.click("Undo").paste(lab.cell("tranches", 2, "attach"), TERM_SHEET)
    assert column(lab, "name") == ["A", "B", "C", "Sub"]

    lab.go("Collateral").go("Assets").edit_cell("assets", 0, "notional", "14m")
    assert "The pool went from 400m to 410m" in lab.notice
    lab.click("Keep the former amounts").go("Tranching").go("Structure")
    assert column(lab, "amount") == ["248,000,000", "56,000,000", "60,000,000", "46,000,000"]


@pytest.mark.exhaustive
def test_typing_downwards_leaves_a_tiled_stack(imported):
    lab, names = imported, column(imported, "name")
    lab.cell("tranches", 0, "amount").click()
    for amount in ("248m", "56m", "60m"):
        lab.page.keyboard.type(amount)
        lab.page.keyboard.press("Enter")
    lab.settle()
    assert (column(lab, "name"), lab.errors, lab.warning) == (names, "", "")
    assert column(lab, "attach") == ["38%", "24%", "9%", "0%"]
    assert column(lab, "detach") == ["100%", "38%", "24%", "9%"]

    # The answer to one cell changes the next, which is by then half typed.
    lab.cell("tranches", 0, "attach").click()
    lab.page.keyboard.type("19%\n1")
    lab.settle().page.keyboard.type("5%\n")
    assert column(lab.settle(), "attach") == ["19%", "15%", "4.5%", "0%"]


@pytest.mark.exhaustive
def test_note_terms_are_columns_of_the_editor(lab):
    lab.open(STRUCTURE, preset="cash-flow CLO").choose("Columns", "Note terms")
    trigger = lab.cell("tranches.terms", 3, "oc_trigger")
    lab.edit_cell("tranches.terms", 3, "oc_trigger", "95%")
    assert "Class C: OC trigger must be above 100%" in lab.errors
    assert trigger.inner_text() == "114%"
    lab.edit_cell("tranches.terms", 3, "oc_trigger", "112.5%")
    assert (trigger.inner_text(), lab.errors) == ("112.5%", "")
    lab.choose("Columns", "Sizes").click("Remove row 2")
    assert "Class B-2 no longer ranks equally" in lab.notice
    assert lab.choose("Columns", "Note terms").cell("tranches.terms", 1, "pari_passu").inner_text() == "No"


@pytest.mark.exhaustive
def test_bad_entries_gaps_and_rows(lab):
    lab.open(STRUCTURE).edit_cell("tranches", 1, "attach", "0,05")
    assert (column(lab, "attach")[1], column(lab, "detach")[2]) == ("5%", "5%")
    expected = binomial_tranche(100, 0.0325, 0.6, 0.1, 0.05, 0.115).expected_loss
    assert number(lab.table("The classes")["Mezzanine"]["Expected loss"]) == pytest.approx(expected, rel=0.006)
    for _ in range(2):
        lab.edit_cell("tranches", 1, "detach", "much")
        assert "Mezzanine: “much” is not a number" in lab.errors
        assert column(lab, "detach")[1] == "11.5%"
    lab.click("Move the neighbours").click("Remove row 3")
    assert lab.warning == "There is a gap in the stack from 4% to 5%."
    assert "Tranche 4" in lab.click("Add a class").table("The classes")
    assert lab.warning == ""
