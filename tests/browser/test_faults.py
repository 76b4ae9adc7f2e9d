"""Under every fault the page says what happened or recovers by itself, and never shows a wrong number."""

import json
import os
import signal

import pytest
from playwright.sync_api import expect

from dashboard.limits import MAX_JOBS_PER_USER
from tests import rig
from tests.browser.driver import number
from tests.dash_client import CALLBACK, HttpClient, exchange
from tests.references import binomial_tranche
from tests.servers import eventually, procfile_web, serve


def shows_the_sample_with(lab, rho):
    shown = number(lab.table("Tranche measures")["Mezzanine"]["Expected loss"])
    return shown == pytest.approx(binomial_tranche(100, 0.0325, 0.6, rho, 0.065, 0.115).expected_loss, rel=0.006)


def status(lab):
    return expect(lab.page.locator("#status"))


def excuse_failed_requests(lab):
    lab.problems[:] = [
        text for text in lab.problems if "Failed to load resource" not in text and "Callback" not in text
    ]


def test_a_restart_under_an_open_page_loses_neither_the_deal_nor_an_edit_made_meanwhile(new_lab):
    with serve(TRANCHELAB_PASSWORD="secret") as first:
        lab = new_lab(first.url, http_credentials={"username": "", "password": "secret"})
        lab.open("/tranching").type("Deal name", "Mine")
    lab.type("Asset correlation ρ", "0.3", wait=False)
    status(lab).to_contain_text("The server isn't answering")
    expect(lab.page.locator("#view")).to_have_class("stale")
    with serve(port=first.url.rpartition(":")[2], TRANCHELAB_PASSWORD="secret"):
        lab.settle()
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
    status(lab).to_contain_text("Your last change was not made")
    expect(lab.page.locator("#view")).to_be_empty()
    lab.page.unroute_all()
    with lab.page.expect_navigation():
        lab.click("Reload", wait=False)
    assert shows_the_sample_with(lab.settle(), rho=0.1)
    excuse_failed_requests(lab)


def test_text_too_large_to_send_is_refused_on_the_page(lab):
    lab.open("/tranching").page.locator("#app").evaluate("app => app.dataset.maxRequest = 2 ** 20")
    lab.type("Deal name", "é" * 600_000, wait=False)
    expect(lab.page.locator("#notice")).to_contain_text("larger than the limit of 1 MB")


def test_the_page_says_so_while_kernels_first_compile(new_lab, tmp_path):
    with serve(NUMBA_CACHE_DIR=tmp_path / "kernels", TRANCHELAB_CACHE_DIR=tmp_path, TRANCHELAB_WARM_UP="on") as server:
        lab = new_lab(server.url)
        lab.page.goto(f"{server.url}/tranching")
        status(lab).to_contain_text("Compiling the engine")
        lab.click("Cancel")
        status(lab).to_contain_text("cancelled")


@pytest.fixture(scope="module")
def gunicorn():
    with procfile_web(rigged=True) as server:
        yield server.url


@pytest.fixture
def gate(tmp_path):
    yield rig.Gate(tmp_path)
    rig.Gate(tmp_path).open()


def open_at_the_gate(lab, gate):
    return lab.open(f"/tranching?tab={rig.TAB}").type("Deal name", str(gate.folder), wait=False)


def test_a_job_whose_web_process_is_killed_is_run_again(gunicorn, new_lab, gate):
    lab = open_at_the_gate(new_lab(gunicorn), gate)
    expect(lab.page.get_by_role("progressbar")).to_have_attribute("value", "0.25")
    os.kill(killed := gate.next_process(), signal.SIGKILL)
    gate.open()
    found = json.loads(lab.settle().finding)
    assert found["process"] != killed
    assert found["deal"] == str(gate.folder)
    excuse_failed_requests(lab)


def test_a_job_can_be_cancelled_refused_at_the_limit_and_stopped_by_leaving(gunicorn, new_lab, gate):
    lab = open_at_the_gate(new_lab(gunicorn), gate)
    lab.click("Cancel")
    status(lab).to_contain_text("The calculation was cancelled")
    eventually(lambda: not gate.waiting())

    other_tabs = HttpClient(gunicorn)
    other_tabs.cookies.update({cookie["name"]: cookie["value"] for cookie in lab.page.context.cookies()})
    rename = {"key": "header.name", "value": str(gate.folder), "path": "/tranching"}
    jobs = [exchange(other_tabs, path="/tranching", tab=rig.TAB, edits=[rename]) for _ in range(MAX_JOBS_PER_USER)]
    lab.click("Run again")
    status(lab).to_contain_text(f"You have {MAX_JOBS_PER_USER} calculations running")
    for answer in jobs:
        exchange(other_tabs, action="cancel", job=answer["job"]["id"])
    eventually(lambda: not gate.waiting())

    lab.click("Run again", wait=False)
    status(lab).to_contain_text("Calculating")
    lab.page.goto(f"{gunicorn}/health")
    eventually(lambda: not gate.waiting())
