"""What all pages share: fields, sliders, grids, undo, reloading and text that stays text."""

import csv
import io
import json
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.clickable_app import NAMES
from tests.browser.driver import number
from tests.references import binomial_tranche
from tests.servers import ROOT, serve

MEASURES = "Tranche measures"


def mezzanine(lab, column="Expected loss"):
    return number(lab.table(MEASURES)["Mezzanine"][column])


def sample_loss(attach=0.065, detach=0.115, rho=0.1):
    return pytest.approx(binomial_tranche(100, 0.0325, 0.6, rho, attach, detach).expected_loss, rel=0.006, abs=1e-6)


@pytest.mark.exhaustive
def test_a_field_reads_numbers_as_people_type_them(lab):
    lab.open("/tranching")
    assert mezzanine(lab) == sample_loss()
    for text, rho in [("0,45", 0.45), ("30%", 0.3), ("1e-4", 0.0001)]:
        lab.type("Asset correlation ρ", text)
        assert float(lab.field("Asset correlation ρ").input_value()) == rho
        assert mezzanine(lab) == sample_loss(rho=rho)


@pytest.mark.exhaustive
def test_a_bad_entry_is_marked_and_the_results_stay(lab):
    lab.open("/tranching").type("Mezzanine attaches", "7")
    assert "must be from 0% to 100%, not 700%. For 7%" in lab.errors
    assert mezzanine(lab) == sample_loss()
    lab.type("Mezzanine attaches", "12%")
    assert "between 4% and 11.5%" in lab.errors
    lab.type("Mezzanine attaches", "7%")
    assert lab.errors == ""
    assert mezzanine(lab) == sample_loss(attach=0.07)
    assert lab.table(MEASURES)["Junior"]["Detach"] == "7.00%"


def test_a_drag_answers_while_it_moves_and_is_one_step_of_undo(lab):
    lab.open("/tranching").page.evaluate("Date.now = () => 1")  # However slow the machine, the drag has no long pause.
    thumb = lab.page.get_by_role("slider", name="Mezzanine attaches slider").bounding_box()
    x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
    lab.page.mouse.move(x, y)
    lab.page.mouse.down()
    lab.page.mouse.move(x + 20, y, steps=8)
    lab.settle()
    attach = number(lab.field("Mezzanine attaches").input_value())
    assert attach > 0.07
    assert mezzanine(lab) == sample_loss(attach=attach)
    lab.page.mouse.move(x + 150, y, steps=4)
    lab.page.mouse.up()
    expect(lab.field("Mezzanine attaches")).to_have_value("11.4%")
    expect(lab.page.get_by_role("slider", name="Mezzanine attaches slider")).to_have_attribute("aria-valuenow", "0.114")
    assert mezzanine(lab.settle().click("Undo")) == sample_loss()
    assert mezzanine(lab.click("Redo"), "Attach") > 0.07


@pytest.mark.exhaustive
def test_the_deal_is_shared_by_pages_and_survives_a_reload(lab, new_lab):
    lab.open("/collateral").type("Number of names", "1,000").type("Deal name", "Mine")
    lab.go("Tranching").go("Structure").page.reload()
    lab.settle()
    assert lab.field("Deal name").input_value() == "Mine"
    assert lab.page.url.endswith("/tranching?tab=structure")
    assert number(lab.table("The classes")["Mezzanine"]["Expected loss"]) == pytest.approx(
        binomial_tranche(1000, 0.0325, 0.6, 0.1, 0.065, 0.115).expected_loss, rel=0.006
    )
    lab.page.go_back()
    assert "1-in-100" in lab.settle().finding
    assert mezzanine(new_lab().open("/tranching")) == sample_loss()


@pytest.mark.exhaustive
def test_heavy_tails_can_be_turned_on_and_off(lab):
    gaussian = number(lab.open("/tranching").table(MEASURES)["Senior"]["Expected loss"])
    assert (
        number(
            lab.click("Heavy tails")
            .type("Economy's degrees of freedom ν", "4")
            .table(MEASURES)["Senior"]["Expected loss"]
        )
        > 2 * gaussian
    )
    assert mezzanine(lab.type("Economy's degrees of freedom ν", "")) == sample_loss()


@pytest.mark.exhaustive
def test_a_preset_can_be_opened_and_undone(lab):
    lab.open("/tranching", preset="Synthetic CLO")
    assert "Class A" in lab.table(MEASURES)
    assert mezzanine(lab.click("Undo")) == sample_loss()


@pytest.mark.exhaustive
def test_zoom_survives_an_update_and_tails_have_a_log_scale(lab):
    lab.open("/tranching")
    chart = lab.chart("EL profiles")
    box = chart.bounding_box()
    lab.page.mouse.move(box["x"] + 200, box["y"] + 100)
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + 400, box["y"] + 250, steps=4)
    lab.page.mouse.up()
    lab.settle()
    zoomed = chart.evaluate("chart => chart._fullLayout.xaxis.range")
    assert zoomed[0] > -5
    for attach in ("7%", "8%"):
        lab.type("Mezzanine attaches", attach)
        assert chart.evaluate("chart => chart._fullLayout.xaxis.range") == zoomed
    lab.click("Switch theme")
    assert chart.evaluate("chart => chart._fullLayout.xaxis.range") == zoomed
    lab.click("Log scale")
    assert chart.evaluate("chart => chart._fullLayout.yaxis.type") == "log"


@pytest.mark.exhaustive
def test_a_click_on_a_bar_or_a_point_is_an_edit(new_lab):
    with serve(command=(sys.executable, "-m", "tests.browser.clickable_app"), cwd=ROOT) as server:
        lab = new_lab(server.url).open("/tranching?tab=clicks")
        expect(lab.page.locator("#sidebar")).to_be_hidden()
        for title, index in [("Bars", 0), ("Plain", 1), ("Points", 2), ("Bars", 0), ("Points", 3), ("Bars", 1)]:
            lab.click_point(title, index)
        lab.go("EL profiles").go("Clicks")  # Drawing the charts again repeats no click.
        assert json.loads(lab.finding) == [NAMES[0], 0, NAMES[0], ["a", 1], NAMES[1]]


@pytest.mark.exhaustive
def test_a_chart_follows_the_width_of_its_card(lab):
    chart = lab.open("/tranching").chart("EL profiles")
    for width in (700, 1500):
        lab.page.set_viewport_size({"width": width, "height": 768})
        box = lab.settle().card("EL profiles").locator(".content").bounding_box()
        assert chart.locator(".main-svg").first.bounding_box() == pytest.approx(box, abs=1)


@pytest.mark.exhaustive
def test_a_redrawn_sidebar_keeps_the_focus_and_its_open_sections(lab):
    lab.open("/tranching").click("Heavy tails").choose("Open a deal", "Two-sector", exact=False)
    expect(lab.field("Economy's degrees of freedom ν")).to_be_visible()
    lab.open("/stress?tab=reverse").choose("Measure", "Implied rating")
    expect(lab.field("Falls to")).to_be_visible()
    expect(lab.field("Measure")).to_be_focused()


@pytest.mark.parametrize("name", ["<b>x</b><img src=x>", "=1+1"])
@pytest.mark.exhaustive
def test_a_name_stays_text_on_the_page_in_charts_and_in_files(lab, name):
    lab.open("/tranching?tab=structure").edit_cell("tranches", 1, "name", name).go("EL profiles")
    assert name in lab.finding
    assert name in lab.card("EL profiles").locator(".legendtext").all_text_contents()
    _, content = lab.download("CSV file of the table")
    row = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))[1]
    assert row["Tranche"] == ("'=1+1" if name == "=1+1" else name)
    assert float(row["Expected loss"]) == sample_loss()
    assert lab.download("PNG image of the chart")[1].startswith(b"\x89PNG")


@pytest.mark.exhaustive
def test_the_theme_reaches_the_charts_and_is_remembered(lab):
    def background():
        return lab.chart("EL profiles").evaluate("chart => chart._fullLayout.paper_bgcolor")

    lab.open("/tranching")
    light = background()
    lab.click("Switch theme")
    dark = background()
    lab.page.reload()
    lab.settle()
    assert background() == dark != light
    assert lab.page.locator("html").get_attribute("data-mantine-color-scheme") == "dark"
