"""The exchange between browser and server, without a browser."""

from base64 import b64decode

import pytest

from dashboard.shell.sync import Request, respond
from dashboard.store import drafts, scratch
from engine.core.cache.memory import MemoryStore
from engine.scenario import Scenario, preset


def send(*edits, deal="", path="/tranching", tab="", **more):
    listed = [{"key": key, "value": value, "path": path, "tab": tab} for key, value in edits]
    return respond(Request(path=path, tab=tab, deal=deal, edits=listed, **more), owner="test")


def test_a_bad_edit_loses_neither_the_deal_nor_the_edits_around_it():
    answer = send(("header.name", "Mine"), ("confidence", "200%"), ("tranches.2.attach", "7%"))
    deal = drafts.load_draft(answer["deal"])
    assert list(answer["errors"]) == ["confidence"]
    assert (deal.name, deal.confidence, deal.tranches[1].detach, deal.tranches[2].attach) == ("Mine", 0.999, 0.07, 0.07)


def test_a_cell_edit_does_not_land_on_a_row_that_has_taken_its_place():
    late = {"row": 2, "field": "spread", "text": "10%", "seen": {"name": "Junior"}}
    answer = send(("tranches", {"row": 1}), ("tranches", late), tab="structure")
    assert "rows had moved" in answer["errors"]["tranches"]
    assert [tranche.spread for tranche in drafts.load_draft(answer["deal"]).tranches] == [None] * 3


def test_controls_are_redrawn_only_when_their_shape_changes():
    first = send()
    shapes = {name: region["shape"] for name, region in first["regions"].items()}
    moved = send(("tranches.2.attach", 0.07), deal=first["deal"], shapes=shapes)
    assert [region["children"] for region in moved["regions"].values()] == [None] * 4
    assert send(deal=first["deal"], shapes=shapes, tab="drivers")["regions"]["sidebar"]["children"]


def test_a_lost_deal_and_an_edit_without_a_control_are_reported():
    assert "no longer on this server" in send(deal="unknown")["notice"]
    assert "was not made" in send(("nothing", 1))["notice"]


def test_a_full_disk_is_reported_and_the_edit_still_works(monkeypatch):
    monkeypatch.setattr(scratch, "write", lambda key, content: False)
    answer = send(("header.name", "On a full disk"))
    assert "can't write to its disk" in answer["notice"]
    assert drafts.load_draft(answer["deal"]).name == "On a full disk"


def test_on_a_full_disk_any_process_sends_the_scenario_file(monkeypatch):
    monkeypatch.setattr(scratch, "write", lambda key, content: False)
    edited = send(("header.open", "=preset:abs-cdo"), ("header.name", "Never on the disk"))
    deal = drafts.load_draft(edited["deal"])
    for memory in ("_outlines", "_pools"):
        monkeypatch.setattr(drafts, memory, MemoryStore(10**6))
    answer = send(("deals.download", 1), path="/deals", deal=edited["deal"], carried=edited["carried"])
    assert answer["deal"] == edited["deal"]
    assert Scenario.from_json(b64decode(answer["download"]["base64"])).to_dict() == deal.to_dict()


@pytest.mark.parametrize("name", ["cycle", "clo", "abs-cdo"])
def test_another_process_reads_a_draft_whole(name, monkeypatch):
    key = drafts.save_draft(preset(name)).key
    for memory in ("_outlines", "_pools"):
        monkeypatch.setattr(drafts, memory, MemoryStore(10**6))
    assert drafts.load_draft(key).to_dict() == preset(name).to_dict()
