import io
import json
import re
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.cli import main
from dashboard.export.names import file_name
from dashboard.export.report import report_html
from dashboard.export.workbook import workbook_bytes
from dashboard.kit import Context
from dashboard.pages.deals._chapters import contents, offered_chapters, usual_chapters
from engine import __version__
from engine.scenario import Scenario, preset
from tests.references import binomial_tranche

EVERY_KEY = Path(__file__).parents[2] / "kept" / "format-1.json"
AWKWARD = ["=1+1", "<b>x</b>", "</script><script>alert(1)</script>", "<!--<script>", "<r>&</r>", "{=A1}", "007"]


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
    rate = row(book["Settings"], "Risk-free rate")[2]
    hit, loss = row(book["Tranching EL profiles"], "Mezzanine")[4:6]
    assert rate.value == 0.04
    assert (hit.value, loss.value) == pytest.approx(binomial_tranche(100, 0.0325, 0.6, 0.1, 0.065, 0.115), rel=1e-5)
    assert all(cell.number_format.endswith("%") for cell in (rate, hit, loss))
    assert row(book["Tranching EL profiles"], -5)[2].value == pytest.approx(1, abs=1e-3)
    assert __version__ in book["Summary"]["A2"].value


def test_the_workbook_holds_every_kind_of_input():
    book = workbook(Scenario.load(EVERY_KEY).replace(shock={}), "collateral/makeup")
    assert [cell.value for cell in row(book["Pool"], "By hazards")][-3:] == [0.01, 0.02, 0.03]
    assert [cell.value for cell in row(book["Holdings"], "Inner")][:5] == ["Inner", "Junior", 0.05, 0.15, 4]
    assert row(book["Book"], "A bond")[2].value == 3
    assert [cell.value for cell in row(book["Settings"], "Pinned path of the economy")][2:4] == [-2, -0.5]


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


def test_a_part_that_does_not_apply_says_so():
    double_t = preset().with_values({"pool.copula.factor_df": 4})
    (prices,) = embedded(report_html(contents(Context(double_t), ["pricing/prices"])))["chapters"]
    assert re.match("This part doesn't apply.*only for the Gaussian", prices["view"]["finding"])


def test_the_usual_parts_exist_and_follow_the_deal():
    plain, full = usual_chapters(preset()), usual_chapters(Scenario.load(EVERY_KEY))
    assert set(full) - set(plain) == {"collateral/holdings", "stress/shock", "pricing/spreads", "portfolio/tail"}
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
