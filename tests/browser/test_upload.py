import openpyxl
import pytest

from tests.browser.driver import number

IMPORT = "/collateral?tab=upload"


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def messy_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active.append(["Quarterly report on a synthetic fund"])
    sheet = book.create_sheet("Loans")
    for row in [
        ["Loans as of 30 June 2022"],
        [],
        [None, "Borrower", "Par", "Held", "Moody's", "S&P", "Recovery (%)", "Industry", "Maturity"],
        [None, "Alpha", 1000, 400, "Ba2 *-", "BB+", 40, "Media", "2030-01-01"],
        [None, "ALPHA", 500, 200, "Ba2", "BB+", 40, "Media", "2031-01-01"],
        [None, "Media total", 1500, 600],
        [None, "<b>Beta</b>", 2200, 300, "Baa2u", "NR", 50, "Retail", "2029-01-01"],
        [None, "Gamma", 800, 100, "WD", "#N/A", 30, "Retail", "2032-01-01"],
        [None, "Total", 4500, 1000],
        [],
        ["Source: made up for this test."],
    ]:
        sheet.append(row)
    book.save(tmp_path / "Fund.xlsx")
    return tmp_path / "Fund.xlsx"


def deal_name(lab):
    return lab.field("Deal name").input_value()


@pytest.mark.exhaustive
def test_a_messy_workbook_is_corrected_and_becomes_the_pool(lab, messy_workbook):
    before = deal_name(lab.open(IMPORT))
    lab.upload("upload.file", messy_workbook)
    assert "Row 8, column “Moody's”: there is no rating (“WD”)" in lab.warning
    lab.choose("Rating for NR, WD and blanks", "B2 / B")
    assert "4 positions in 3 obligors, with a total notional of 4,500." in lab.finding
    lab.choose("Notional", "Held")
    assert "total notional of 1,000." in lab.finding
    assert list(lab.table("largest positions")) == ["Alpha", "<b>Beta</b>", "ALPHA", "Gamma"]
    assert lab.field("As-of date").input_value() == "2022-06-30"
    assert deal_name(lab) == before

    lab.click("Use this pool")
    assert deal_name(lab) == "Fund"
    # Moody's idealised five-year PDs of Ba2, Baa2 and B2.
    expected_loss = 0.6 * 0.0841 * 0.6 + 0.3 * 0.0158 * 0.5 + 0.1 * 0.2071 * 0.7
    assert f"expected loss of {expected_loss:.2%}" in lab.finding
    notes = lab.card("Source and assumptions").inner_text()
    for assumption in ("Read the sheet “Loans”", "Skipped rows 6", "default rating B2", "Grouped 2", "from 2022-06-30"):
        assert assumption in notes
    assert deal_name(lab.click("Undo")) == before


def test_the_page_asks_what_the_dates_leave_open(lab, file):
    lab.open(IMPORT).upload("upload.file", file("book.csv", "Name,Par,PD,LGD,Maturity\nAlpha,100,2%,50%,01/07/2031\n"))
    assert "count from today" in lab.card("Check before you go on").inner_text()
    assert lab.page.get_by_role("button", name="Use this pool").is_disabled()
    lab.type("As-of date", "2030-07-02").choose("Dates are written", "Day first: 31/12/2030")
    assert "expected loss of 1.00%" in lab.click("Use this pool").finding


@pytest.mark.exhaustive
def test_a_bad_file_names_its_cause_and_leaves_the_deal(lab, file):
    before = lab.open("/collateral").finding
    lab.go("Import").upload("upload.file", file("scan.csv", "%PDF-1.7"))
    assert "not a table" in lab.warning
    lab.upload("upload.file", file("book.csv", "Name,Par,PD\nAlpha,100,1%\nBeta,lots,2%\n"))
    assert "Row 3, column “Par”: “lots” is not a number" in lab.warning
    assert lab.page.get_by_role("button", name="Use this pool").count() == 0
    assert "1 position" in lab.type("Rows to skip", "3").finding
    assert lab.click("Cancel").go("Make-up").finding == before


@pytest.mark.exhaustive
def test_a_paste_without_a_header_is_mapped_and_its_unit_corrected(lab):
    lab.open(IMPORT).type("Or paste from Excel", "Alpha\t1.000,50\t0,5\nBeta\t3.001,50\t0,1\n")
    assert "No column was recognised" in lab.warning
    lab.choose("PD", "Column C: 0,5").choose("Notional", "Column B", exact=False)
    assert "2 positions in 2 obligors, with a total notional of 4,002." in lab.finding
    lab.click("Units").choose("Unit of PD", "Percent: 2 is 2%").type("Years that a PD covers", "5")
    assert number(lab.stat("Weighted PD")) == pytest.approx(0.25 * 0.005 + 0.75 * 0.001)


@pytest.mark.exhaustive
def test_a_second_file_supplies_an_internal_scale(lab, file):
    lab.open(IMPORT).upload("upload.file", file("book.csv", "Name,EAD,Grade,LGD\nAlpha,100,1,0.5\nBeta,300,2,0.5\n"))
    assert "second file" in lab.warning
    lab.upload("upload.lookup", file("scale.csv", "Grade,5Y PD\n1,2%\n2,6%\n"))
    assert "expected loss of 2.50%" in lab.click("Use this pool").finding


@pytest.mark.exhaustive
def test_the_template_imports(lab, file):
    name, content = lab.open(IMPORT).download("Download a template")
    lab.upload("upload.file", file(name, content.decode()))
    assert "5 positions in 5 obligors, with a total notional of 18,000,000." in lab.finding
