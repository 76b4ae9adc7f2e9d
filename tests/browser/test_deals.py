"""From an analyst's workbook to a committee's report, by way of a saved deal, a link and a comparison."""

import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect

from dashboard.elements import PERCENT, Context
from dashboard.export.report import report_html
from dashboard.pages.deals._chapters import contents
from engine.scenario import preset
from tests.browser.driver import number
from tests.servers import serve

MEASURES = "Tranche measures"
TOO_WIDE = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1).length"
NAME = "</script><b>x</b> =1+1"


@pytest.fixture
def tape(tmp_path):
    """Held, not Par, is the amount. By it, the pool's expected loss is 0.25 × 2% × 60% + 0.75 × 6% × 50%."""
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [["A synthetic fund's loans"], [], [None, "Borrower", "Par", "Held", "5Y PD (%)", "Recovery (%)"]]:
        sheet.append(row)
    for loan in range(30):
        sheet.append([None, f"<b>Loan {loan}</b>", 500, *((100, 2, 40) if loan % 2 else (300, 6, 50))])
    for row in [[None, "Total", 15_000, 6000], [], ["Source: made up for this test."]]:
        sheet.append(row)
    book.save(tmp_path / "Fund.xlsx")
    return tmp_path / "Fund.xlsx"


def share(lab):
    address = lab.click("Share link").field("Link").input_value()
    lab.click("Copy link")
    expect(lab.page.get_by_role("button", name="Copied")).to_be_visible()
    lab.click("Close")
    return address.removeprefix(lab.url)


def deal_name(lab):
    return lab.field("Deal name").input_value()


def test_from_a_messy_workbook_to_a_committees_files(new_lab, tape, tmp_path):
    analyst = new_lab().open("/collateral?tab=upload").upload("upload.file", tape)
    analyst.choose("Notional", "Held").click("Use this pool").type("Deal name", NAME).click("Save")
    analyst.type("Deal name", "Private").click("Save").choose("Open a deal", "Two-sector", exact=False)
    analyst.go("Compare").choose("Deals", f"{NAME} (saved)")
    compared = analyst.table("Side by side")
    assert number(compared[NAME]["Pool's expected loss"]) == pytest.approx(0.25 * 0.02 * 0.6 + 0.75 * 0.06 * 0.5)
    assert list(analyst.table("Inputs that differ")["Names"].values()) == ["Names", "100", "30"]

    colleague = new_lab().open(share(analyst))
    assert colleague.page.url == f"{colleague.url}/compare"
    assert colleague.table("Side by side") == compared
    assert len(colleague.traces("given the economy")) == 2
    assert "Private" not in colleague.page.content()
    assert "no saved deals" in colleague.go("Save & export").go("Saved deals and links").finding

    colleague.choose("Open a deal", f"{NAME} (from a link)").go("Tranching")
    on_page, finding = colleague.table(MEASURES), colleague.finding
    colleague.go("Save & export")
    name, content = colleague.download("Download the workbook")
    assert name == "script b x b 1 1 report.xlsx"
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert book["Summary"]["A1"].value == NAME
    assert sum(cell.value for cell in book["Pool"]["C"][1:]) == 6000
    rows = {row[0]: row for row in book["Tranching EL profiles"].iter_rows(values_only=True)}
    for tranche, shown in on_page.items():
        for column in ("Attach", "Hitting probability", "Expected loss", "Loss at 1 in 100"):
            assert PERCENT.show(rows[tranche][rows["Tranche"].index(column)]) == shown[column]

    name, content = colleague.download("Download the report")
    (tmp_path / name).write_bytes(content)
    reader = new_lab(url=(tmp_path / name).as_uri(), offline=True).open("")
    assert reader.page.locator("h1").inner_text() == NAME
    assert finding in reader.page.get_by_role("navigation").inner_text()
    assert reader.table(MEASURES) == on_page
    assert "<b>Loan 0</b>" in reader.table("before any shock")
    assert reader.page.locator("main b").count() == 0
    profiles = reader.card("EL profiles")
    profiles.get_by_role("button", name="Log scale").click()
    assert profiles.locator(".content").evaluate("chart => chart.layout.yaxis.type") == "log"
    assert reader.download(profiles.get_by_role("button", name="PNG"))[1].startswith(b"\x89PNG")

    reader.page.emulate_media(media="print")
    reader.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert reader.page.locator(".card .content").evaluate_all(TOO_WIDE) == 0
    expect(profiles.get_by_role("button", name="PNG")).to_be_hidden()


@pytest.mark.exhaustive
def test_in_print_no_figure_is_broken_and_a_wide_table_goes_on_below(new_lab, tmp_path):
    assets = [{"name": "W" * 300, "notional": 464_421e9, "hazards": [0.0123] * 30, "lgd": 0.5, "rho": 0.2}]
    deal = preset().replace(horizon=30, pool={"assets": assets})
    (tmp_path / "report.html").write_bytes(report_html(contents(Context(deal), ["collateral/makeup"])))
    reader = new_lab(url=(tmp_path / "report.html").as_uri()).open("")
    headers = reader.card("before any shock").locator("th:visible")
    on_screen = headers.all_inner_texts()
    reader.page.emulate_media(media="print")
    reader.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert reader.page.locator(".card .content, .stat").evaluate_all(TOO_WIDE) == 0
    assert [text for text in headers.all_inner_texts() if text != "Name"] == on_screen[1:]
    assert reader.stat("Notional") == "464,421,000,000,000"
    assert len(set(reader.page.locator(".stat .value").evaluate_all("all => all.map(box => box.offsetHeight)"))) == 1
    reader.page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert headers.all_inner_texts() == on_screen


@pytest.mark.exhaustive
def test_saved_deals_can_be_renamed_duplicated_deleted_and_opened(lab):
    lab.open("/deals?tab=saved").click("Save the current deal").type("Rename it", "Q3").click("Duplicate")
    assert list(lab.table("Saved deals")) == ["Q3 (2)", "Q3"]
    assert deal_name(lab) == "Q3"
    assert len(lab.click("Delete").click("Keep it").table("Saved deals")) == 2
    assert list(lab.click("Delete").click("Delete for good").table("Saved deals")) == ["Q3"]
    assert deal_name(lab.open("/deals?tab=saved", preset="Credit-cycle").click("Open")) == "Q3"


@pytest.mark.exhaustive
def test_undoing_back_to_a_namesake_does_not_overwrite_the_saved_deal(lab):
    lab.open("/tranching").type("Deal name", "Twin").click("Save").choose("Open a deal", "Two-sector", exact=False)
    lab.type("Deal name", "Twin").choose("Open a deal", "Twin (saved)").click("Undo").click("Save")
    assert list(lab.go("Save & export").go("Saved deals and links").table("Saved deals")) == ["Twin (2)", "Twin"]


@pytest.mark.exhaustive
def test_a_scenario_file_goes_out_and_comes_back_as_windows_saves_it(lab, tmp_path):
    name, content = lab.open("/deals?tab=saved").download("Download the scenario file")
    edited = json.loads(content) | {"name": "Édité"}
    (tmp_path / name).write_text(json.dumps(edited | {"horizn": 3}), encoding="utf-8")
    assert "Did you mean horizon?" in lab.upload("deals.upload", tmp_path / name).errors
    (tmp_path / name).write_text(json.dumps(edited, indent=2, ensure_ascii=False), encoding="utf-16", newline="\r\n")
    assert deal_name(lab.upload("deals.upload", tmp_path / name)) == "Édité"
    assert json.loads(lab.download("Download the scenario file")[1]) == edited


@pytest.mark.exhaustive
def test_a_link_opens_its_tab_over_ones_own_deal_until_it_is_withdrawn(new_lab):
    sender = new_lab().open("/tranching?tab=equivalents").choose("Tranche in focus", "Junior")
    link, finding = share(sender), sender.finding
    receiver = new_lab().open("/tranching").type("Deal name", "My own").open(link)
    assert receiver.finding == finding
    assert deal_name(receiver.click("Undo")) == "My own"
    sender.go("Save & export").go("Saved deals and links").click("Withdraw").click("Withdraw for good")
    assert "was withdrawn" in receiver.open(link).notice
    assert deal_name(receiver) == "My own"


@pytest.mark.exhaustive
def test_a_recovery_key_brings_deals_to_another_browser_beside_its_own(new_lab):
    old = new_lab().open("/deals?tab=saved").type("Deal name", "Old").click("Save").click("Recovery key")
    key = old.field("Your recovery key").input_value()
    new = new_lab().open("/deals?tab=saved").type("Deal name", "New").click("Save").click("Recovery key")
    assert "not a recovery key" in new.type("Enter a recovery key", key[:-1]).errors
    assert list(new.type("Enter a recovery key", key).table("Saved deals")) == ["New", "Old"]
    expect(new.field("Enter a recovery key")).to_have_value("")
    assert list(old.open("/deals?tab=saved").table("Saved deals")) == ["New", "Old"]


@pytest.mark.exhaustive
def test_a_personal_server_has_the_same_deals_under_either_of_its_names(new_lab, tmp_path):
    with serve(TRANCHELAB_DATA_DIR=tmp_path) as server:
        new_lab(server.url).open("/deals?tab=saved").type("Deal name", "Mine").click("Save")
        lab = new_lab(server.url.replace("127.0.0.1", "localhost")).open("/deals?tab=saved")
        assert list(lab.table("Saved deals")) == ["Mine"]
        assert "Recovery key" not in lab.page.content()
