import io
import json
import re
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.cli import main
from dashboard.elements import Context
from dashboard.export.names import file_name
from dashboard.export.report import report_html
from dashboard.export.workbook import workbook_bytes
from dashboard.pages.deals._chapters import contents, offered_chapters, usual_chapters
from engine import __version__
from engine.scenario import Scenario, preset
from tests.enumeration import inexact_deals
from tests.references import binomial_tranche

EVERY_KEY = Path(__file__).parents[2] / "kept" / "format-1.json"
AWKWARD = ["=1+1", "<b>x</b>", "</script><script>alert(1)</script>", "<!--<script>", "<r>&</r>", "{=A1}", "007", "P&G"]


def workbook(scenario, *chapters):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(contents(Context(scenario), chapters))))


def embedded(report):
    return json.loads(re.search(rb'id="contents">(.*?)</script>', report)[1])


def row(sheet, first):
    return next(cells for cells in sheet.iter_rows() if cells[0].value == first)


def test_the_workbook_holds_inputs_and_unrounded_results_as_formatted_numbers():
    book = workbook(preset(), "tranching/profiles")
    assert [cell.value for cell in row(book["Pool"], "BBB bonds")][1:] == [100, 1, "BBB", 0.0325, 0.6, 0.1]
    assert [cell.value for cell in row(book["Tranches"], "Mezzanine")][1:] == [0.065, 0.115]
    rate = row(book["Settings"], "Risk-free rate")[1]
    hit, loss = row(book["Tranching EL profiles"], "Mezzanine")[4:6]
    assert rate.value == 0.04
    assert (hit.value, loss.value) == pytest.approx(binomial_tranche(100, 0.0325, 0.6, 0.1, 0.065, 0.115), rel=1e-5)
    assert all(cell.number_format.endswith("%") for cell in (rate, hit, loss))
    assert row(book["Tranching EL profiles"], -5)[2].value == pytest.approx(1, abs=1e-3)
    assert __version__ in book["Summary"]["A2"].value


def test_the_bound_on_a_rounded_loss_is_not_called_a_standard_error():
    book = workbook(inexact_deals()["rounded"], "tranching/distribution", "tranching/drivers")
    labels = {cell.value for sheet in book for cells in sheet.iter_rows() for cell in cells if cell.data_type == "s"}
    assert any(label.endswith(", error") for label in labels)
    assert all("otherwise a bound" in label for label in labels if "standard error" in label)


def test_the_workbook_holds_an_amount_as_a_plain_number():
    sheet = workbook(preset().with_values({"pool.assets.0.notional": 4e6}), "tranching/profiles")[
        "Tranching EL profiles"
    ]
    amount = row(sheet, "Mezzanine")[[cell.value for cell in row(sheet, "Tranche")].index("Amount")]
    assert (amount.value, amount.number_format) == (pytest.approx(20e6), "#,##0")


def test_the_workbook_holds_every_kind_of_input():
    book = workbook(Scenario.load(EVERY_KEY).replace(shock={}), "collateral/makeup")
    assert [cell.value for cell in row(book["Pool"], "By hazards")][-3:] == [0.01, 0.02, 0.03]
    assert [cell.value for cell in row(book["Holdings"], "Inner")][:5] == ["Inner", "Junior", 0.05, 0.15, 4]
    assert row(book["Book"], "A bond")[2].value == 3
    assert [cell.value for cell in row(book["Settings"], "Economy fixed in the first years")][1:3] == [-2, -0.5]


def test_a_column_is_as_wide_as_its_numbers_and_long_text_gets_a_taller_row():
    large = preset().with_values({"pool.assets.0.notional": 1e15 + 0.25, "pool.assets.0.name": "A long name " * 20})
    pool = workbook(large)["Pool"]
    assert pool["C2"].number_format == "#,##0.00"
    assert pool.column_dimensions["C"].width > len("1,000,000,000,000,000.25")
    assert pool.column_dimensions["A"].width < 60
    assert pool.row_dimensions[2].height > 4 * 12


def test_years_are_whole_and_a_tiny_chance_does_not_read_as_none():
    book = workbook(preset("clo"), "tranching/profiles", "stress/outlook", "stress/fit")
    assert row(book["Stress Outlook"], 1)[0].number_format == "#,##0"
    assert row(book["Stress Fit to history"], 2008)[0].number_format == "0"
    profiles = book["Tranching EL profiles"]
    tiny = row(profiles, "Class A")[[cell.value for cell in row(profiles, "Tranche")].index("Loss at 1 in 100")]
    assert 0 < tiny.value < 5e-7
    assert tiny.number_format == '[<0.0000005]"<0.0001%";0.0000%'
    assert profiles.print_area.endswith(f"${row(profiles, -5)[0].row - 6}")


def test_the_settings_sheet_is_narrow_in_plain_words_and_holds_a_long_list_whole():
    rates = [year / 1000 for year in range(1, 44)]
    history = {"name": "own", "first_year": 1981, "rates": rates}
    sheet = workbook(preset().with_values({"cycle.history": history, "confidence": 0.999999}))["Settings"]
    assert sheet.max_column == 6
    assert not [cell.value for cell in sheet["A"] if re.search(r"[._\[]", cell.value or "")]
    assert row(sheet, "Default history: first year")[1].number_format == "0"
    assert row(sheet, "Confidence level")[1].number_format == "0.0000%"
    start = row(sheet, "Default history: yearly default rates")[0].row
    listed = sheet.iter_rows(start, start + 8, min_col=2, values_only=True)
    assert [rate for line in listed for rate in line if rate] == rates


@pytest.mark.parametrize("text", AWKWARD)
def test_a_users_text_stays_text(text):
    changes = {"name": text, "notes": [text], "tranches.2.name": text, "pool.assets.0.name": text}
    scenario = preset().with_values(changes | {"pool.assets.0.sector": text})
    book = workbook(scenario, "tranching/profiles", "collateral/makeup")
    assert {cell.data_type for sheet in book for cells in sheet.iter_rows() for cell in cells} <= {"s", "n"}
    assert {book["Summary"]["A1"].value.strip(), book["Pool"]["A2"].value.strip()} == {text}
    report = report_html(contents(Context(scenario), ["tranching/profiles"]))
    assert embedded(report)["name"] == text
    assert "<" not in text or text.encode() not in report


@given(
    st.text("aé東 ./\\:*?<>|=+@-()\0\n\u202e")
    | st.sampled_from([*AWKWARD, "../../etc/passwd", "CON", "-rf", ".", "東" * 300])
)
def test_any_name_makes_a_harmless_file_name(title):
    name = file_name(title, "xlsx")
    assert re.fullmatch(r"[\w(][\w() -]*\.xlsx|\)[\w() -]*\.xlsx", name)
    assert len(name.encode()) < 200
    assert name.upper() != "CON.XLSX"


def test_both_files_open_with_the_named_scenarios_against_the_base():
    whole = {"name": "Whole", "attach": 0, "detach": 1}
    deal = preset().replace(tranches=[whole], stresses=[{"name": "=Doubled", "shock": {"pd_multiplier": 2}}])
    report = embedded(report_html(contents(Context(deal), ["stress/scenarios"])))
    table, book = report["cover"]["blocks"][0], workbook(deal, "stress/scenarios")
    expected = pytest.approx([0.0325 * 0.6, 0.065 * 0.6], rel=0.01)
    assert [cells[0] for cells in table["rows"]] == ["Base", "=Doubled"]
    assert [cells[1] for cells in table["csv"][1:]] == expected
    assert [row(book["Summary"], name)[1].value for name in ("Base", "=Doubled")] == expected
    assert table["title"] not in [block["title"] for block in report["chapters"][0]["view"]["blocks"]]
    assert row(book["Settings"], "Scenario 1: assumes")[1].value == "PD ×2"


def test_the_report_warns_of_a_replay_as_of_a_shock():
    deal = preset().with_values({"cycle.path": [-0.18, -1.9]})
    assert "replay of 2008–09" in embedded(report_html(contents(Context(deal), [])))["stress"]


def test_a_part_that_does_not_apply_says_so():
    double_t = preset().with_values({"pool.copula.factor_df": 4})
    (part,) = embedded(report_html(contents(Context(double_t), ["method/experiments"])))["chapters"]
    assert re.match("This part doesn't apply.*only for the Gaussian", part["view"]["finding"])


def test_the_usual_parts_exist_and_follow_the_deal():
    plain, full = usual_chapters(preset()), usual_chapters(Scenario.load(EVERY_KEY))
    assert set(full) - set(plain) == {"collateral/holdings", "stress/shock", "portfolio/tail"}
    assert set(full) <= set(offered_chapters())


def test_any_tab_can_be_a_sheet():
    assert len(workbook(preset(), *offered_chapters()).sheetnames) == len(offered_chapters()) + 4


@pytest.fixture
def report(tmp_path):
    (tmp_path / "deal.json").write_text(preset().replace(name="../Q3: <b>x</b>").to_json(), encoding="utf-8")
    return lambda *options: main(["report", str(tmp_path / "deal.json"), "--out", str(tmp_path / "out"), *options])


def test_the_command_writes_both_files(report, tmp_path, capfd):
    assert report("--tranche", "Junior") == 0
    page, book = (Path(line) for line in capfd.readouterr().out.splitlines())
    assert sorted((tmp_path / "out").iterdir()) == [page, book]
    assert page.name == "Q3 b x b report.html"
    assert "Junior loses" in embedded(page.read_bytes())["chapters"][0]["view"]["finding"]
    assert "Pricing Prices" in openpyxl.load_workbook(book).sheetnames


def test_the_command_names_what_is_wrong(report, tmp_path, capfd):
    assert (report("--tranche", "Class Z"), report("--part", "nowhere")) == (2, 2)
    (tmp_path / "out").write_text("A file is in the way.")
    assert report() == 2
    assert re.search("Class Z.*Mezzanine.*\n.*nowhere.*pricing/prices.*\n.*Can't write to", capfd.readouterr().err)
