"""Under every fault the page says what happened or recovers by itself, and never shows a wrong number."""

import json
import os
import re
import signal

import pytest
from playwright.sync_api import expect

from dashboard.limits import MAX_JOBS_PER_USER
from tests import gated_app
from tests.browser.driver import number
from tests.dash_client import CALLBACK, HttpClient, ask, exchange
from tests.proxy import counting_proxy
from tests.references import binomial_tranche
from tests.servers import eventually, procfile_web, serve

pytestmark = pytest.mark.exhaustive


def shows_the_sample_with(lab, rho):
    shown = number(lab.table("Tranche measures")["Mezzanine"]["Expected loss"])
    return shown == pytest.approx(binomial_tranche(100, 0.0325, 0.6, rho, 0.065, 0.115).expected_loss, rel=0.006)


def status(lab):
    return expect(lab.page.locator("#status"))


def excuse_failed_requests(lab):
    lab.problems[:] = [text for text in lab.problems if "Failed to load resource" not in text]


def test_a_restart_under_an_open_page_loses_neither_the_deal_nor_an_edit_made_meanwhile(new_lab):
    with serve(TRANCHELAB_PASSWORD="secret") as first:
        lab = new_lab(first.url, http_credentials={"username": "", "password": "secret"})
        lab.open("/tranching").type("Deal name", "Mine")
    lab.type("Asset correlation ρ", "0.3", wait=False)
    status(lab).to_contain_text("The server isn't answering")
    expect(lab.page.locator("#view")).to_have_class("stale")
    with serve(port=first.url.rpartition(":")[2], TRANCHELAB_PASSWORD="secret"):
        lab.click("Try again")
        assert shows_the_sample_with(lab, rho=0.3)
        assert lab.field("Deal name").input_value() == "Mine"
        status(lab).to_be_empty()
    excuse_failed_requests(lab)


@pytest.mark.parametrize(("code", "cause"), [(500, "The server failed on this request"), (413, "Its own words.")])
def test_a_request_that_a_live_server_turns_down_ends_in_a_message(lab, code, cause):
    refusal = {"status": code, "body": "Its own words.", "content_type": "text/plain"}
    lab.open("/tranching").page.route(f"**{CALLBACK}*", lambda route: route.fulfill(**refusal))
    lab.type("Asset correlation ρ", "0.3", wait=False)
    status(lab).to_contain_text(cause)
    expect(lab.page.locator("#view")).to_have_class("stale")
    lab.page.unroute_all()
    assert lab.click("Drop the change").field("Asset correlation ρ").input_value() == "0.1"
    assert shows_the_sample_with(lab.settle(), rho=0.1)
    excuse_failed_requests(lab)


def test_text_too_large_to_send_is_refused_on_the_page(lab):
    lab.open("/tranching").page.locator("#app").evaluate("app => app.dataset.maxRequest = 2 ** 20")
    lab.type("Deal name", "é" * 600_000)
    assert "larger than the limit of 1 MB" in lab.notice


def test_the_page_says_so_while_kernels_first_compile(new_lab, tmp_path):
    with serve(NUMBA_CACHE_DIR=tmp_path / "kernels", TRANCHELAB_CACHE_DIR=tmp_path) as server:
        lab = new_lab(server.url)
        lab.page.goto(f"{server.url}/health")  # On any page of the app, the strip would compile them first.
        lab.cancel_at("Compiling the engine").open("/tranching")
        status(lab).to_contain_text("cancelled")


@pytest.fixture(scope="module")
def gunicorn():
    with procfile_web(rigged=True) as server:
        yield server.url


@pytest.fixture
def gate(tmp_path):
    yield gated_app.Gate(tmp_path)
    gated_app.Gate(tmp_path).open()


def open_at_the_gate(lab, gate):
    return lab.open(f"/tranching?tab={gated_app.TAB}").type("Deal name", str(gate.folder), wait=False)


def test_a_job_whose_web_process_is_killed_is_run_again_when_the_user_asks(gunicorn, new_lab, gate):
    lab = open_at_the_gate(new_lab(gunicorn), gate)
    expect(lab.page.get_by_role("progressbar")).to_have_attribute("value", "0.25")
    os.kill(killed := gate.next_process(), signal.SIGKILL)
    gate.open()
    again = lab.page.get_by_role("button", name=re.compile("^(Try|Run) again$"))
    again.click()
    if lab.settle().page.locator("#status").inner_text():  # The request in flight failed first, and now the job has.
        again.click()
    found = json.loads(lab.settle().finding)
    assert found["process"] != killed
    assert found["deal"] == str(gate.folder)
    excuse_failed_requests(lab)


def test_a_job_can_be_cancelled_refused_at_the_limit_and_stopped_by_leaving(gunicorn, new_lab, gate):
    lab = open_at_the_gate(new_lab(gunicorn), gate)
    gate.next_process()
    status(lab).to_contain_text("Calculating")
    lab.click("Cancel")
    status(lab).to_contain_text("The calculation was cancelled")
    eventually(lambda: not gate.waiting())

    other_tabs = HttpClient(gunicorn)
    other_tabs.cookies.update({cookie["name"]: cookie["value"] for cookie in lab.page.context.cookies()})
    rename = {"key": "header.name", "value": str(gate.folder), "path": "/tranching"}
    jobs = [
        exchange(other_tabs, path="/tranching", tab=gated_app.TAB, edits=[rename]) for _ in range(MAX_JOBS_PER_USER)
    ]
    lab.click("Run again")
    status(lab).to_contain_text(f"You have {MAX_JOBS_PER_USER} calculations running")
    for answer in jobs:
        ask(other_tabs, action="cancel", job=answer["job"]["id"])
    eventually(lambda: not gate.waiting())

    lab.click("Run again", wait=False)
    status(lab).to_contain_text("Calculating")
    lab.page.goto(f"{gunicorn}/health")
    eventually(lambda: not gate.waiting())


def open_the_held_button(lab, gate):
    return lab.open(f"/tranching?tab={gated_app.BUTTON_TAB}").type("Deal name", str(gate.folder))


def test_a_button_outlasts_any_number_of_calls_and_edits_wait_behind_it(gunicorn, new_lab, gate):
    with counting_proxy(gunicorn) as proxy:
        lab = open_the_held_button(new_lab(proxy.url), gate).click("Add a year", wait=False)
        status(lab).to_contain_text("Working on “Add a year”")
        expect(lab.page.get_by_role("progressbar")).to_have_attribute("value", "0.25")
        lab.click("Add a year", wait=False)  # Out of impatience.
        lab.type("Confidence", "0.99", wait=False)
        calls = proxy.calls
        eventually(lambda: proxy.calls > calls + 3)  # No call waits for the work, so no proxy's time limit can end it.
        with lab.page.expect_download() as download:
            gate.open()
        assert download.value.suggested_filename == "pressed.txt"
        assert [lab.settle().field(name).input_value() for name in ("Horizon", "Confidence")] == ["6", "0.99"]
        assert gate.presses() == 1


def test_cancelling_a_button_keeps_the_results_and_the_edits_around_it(gunicorn, new_lab, gate):
    lab = open_the_held_button(new_lab(gunicorn), gate).click("Add a year", wait=False)
    gate.next_process()
    lab.click("Cancel")
    assert lab.notice == "Cancelled. The deal is as it was."
    status(lab).to_be_empty()
    assert lab.finding == "Drawn"
    eventually(lambda: not gate.waiting())

    lab.type("Horizon", "7", wait=False).click("Add a year", wait=False).type("Confidence", "0.99", wait=False)
    status(lab).to_contain_text("Add a year")
    lab.click("Cancel")
    assert [lab.field(name).input_value() for name in ("Horizon", "Confidence")] == ["7", "0.99"]
    assert gate.presses() == 0


@pytest.mark.parametrize("still_running", [False, True])
def test_a_change_whose_answer_is_lost_waits_for_the_user_and_is_made_once(gunicorn, new_lab, gate, still_running):
    with counting_proxy(gunicorn) as proxy:
        lab = open_the_held_button(new_lab(proxy.url), gate)
        if not still_running:
            gate.open()
        proxy.loses_answers, calls = True, proxy.calls
        lab.click("Add a year", wait=False)
        status(lab).to_contain_text("The server isn't answering. Your last change is kept")
        proxy.loses_answers = False
        lab.type("Confidence", "0.99", wait=False).page.wait_for_function("() => watched.nothingScheduled()")
        assert proxy.calls == calls + 1
        lab.click("Try again", wait=False)
        gate.open()
        assert [lab.settle().field(name).input_value() for name in ("Horizon", "Confidence")] == ["6", "0.99"]
        assert gate.presses() == 1
    excuse_failed_requests(lab)


def test_files_come_and_go_on_a_disk_that_cannot_be_written(new_lab, tmp_path):
    (tmp_path / "a file").touch()
    (tape := tmp_path / "tape.csv").write_text("Name,Notional,PD\nÅland,100,2%\nBeta,300,1%\n", encoding="utf-8")
    with serve(TRANCHELAB_DATA_DIR=tmp_path / "a file" / "data") as server:
        lab = new_lab(server.url).open("/collateral?tab=upload").upload("upload.file", tape).click("Use this pool")
        assert "Download the scenario file" in lab.notice
    with serve(port=server.url.rpartition(":")[2], TRANCHELAB_DATA_DIR=tmp_path / "a file" / "data"):
        name, content = lab.go("Save & export").download(
            "Download the scenario file"
        )  # From a process new to the deal.
        assert name.endswith(".json")
        assert {row["name"] for row in json.loads(content)["pool"]["assets"]} == {"Åland", "Beta"}
        assert lab.download("Download the workbook")[1].startswith(b"PK")
