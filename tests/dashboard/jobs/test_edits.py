"""Edits as jobs: followed, cancelled, and made once however often they are sent."""

import json
import secrets
import shutil
import threading
import time

import pytest

from dashboard.jobs import runner
from dashboard.pages.collateral import upload_state
from dashboard.shell import sync
from dashboard.store.drafts import load_draft, save_draft
from dashboard.store.files import store_file
from engine.core import progress
from engine.core.folders import data_folder
from tests import gated_app
from tests.servers import PATIENCE_SECONDS, eventually


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(sync, "EDITS_WAIT_SECONDS", 0)


def ask(**fields):
    return sync.exchange(sync.Request(**fields), "analyst")


def end(job):
    return eventually(lambda: (status := ask(action="follow", job=job["id"]))["state"] != "running" and status)


def editing(key, value=1, path="/tranching", tab=gated_app.BUTTON_TAB, **more):
    edit = {"key": key, "value": value, "path": path, "tab": tab}
    return {"path": path, "tab": tab, "edits": [edit], "ticket": secrets.token_hex(16)} | more


def pressing(gate):
    return editing("held.press", deal=save_draft(gate.context().scenario).key)


def test_a_quick_edit_and_its_view_are_one_request(gate, monkeypatch):
    for wait in ("EDITS_WAIT_SECONDS", "VIEW_WAIT_SECONDS"):
        monkeypatch.setattr(sync, wait, PATIENCE_SECONDS)
    answer = json.loads(ask(**editing("horizon", "7"))["result"])
    assert load_draft(answer["deal"]).horizon == 7
    assert json.loads(answer["job"]["result"])["finding"] == "Drawn"


def test_a_change_sent_again_is_made_once_whenever_and_wherever_it_arrives(gate, monkeypatch):
    request = pressing(gate)
    first = ask(**request)
    gate.next_process()
    monkeypatch.setattr(runner, "_jobs", {})  # As in another web process.
    assert ask(**request)["state"] == "running"
    gate.open()
    answer = end(first)["result"]
    eventually(lambda: not list((data_folder() / "jobs").glob("*.running")))
    shutil.rmtree(data_folder() / "jobs")  # As after the status files have been swept.
    assert ask(**request)["result"] == answer
    assert (gate.presses(), load_draft(json.loads(answer)["deal"]).horizon) == (1, 6)
    end(ask(**pressing(gate)))
    assert gate.presses() == 2


def test_a_ticket_gives_another_user_nothing(gate):
    request = editing("header.name", "Private")
    end(ask(**request))
    theirs = end(sync.exchange(sync.Request(ticket=request["ticket"], path="/deals", tab="saved"), "another"))
    assert "Private" not in theirs["result"]


def test_cancelling_stops_the_action(gate):
    job = ask(**pressing(gate))
    gate.next_process()
    ask(action="cancel", job=job["id"])
    assert (end(job)["state"], gate.presses()) == ("cancelled", 0)


def test_a_tape_is_read_outside_the_request_and_can_be_cancelled(gate, monkeypatch):
    def endless(*arguments):
        reading.set()
        while True:
            progress.report(0.5)
            time.sleep(0.01)

    reading = threading.Event()
    monkeypatch.setattr(upload_state, "preview_tape", endless)
    job = ask(**editing("upload.file", store_file("tape.csv", b"PD").key, "/collateral", "upload"))
    reading.wait(PATIENCE_SECONDS)
    eventually(lambda: ask(action="follow", job=job["id"])["progress"] == 0.5)
    ask(action="cancel", job=job["id"])
    assert end(job)["state"] == "cancelled"
