"""Files from the first release still open, and mean what they meant."""

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from dashboard.store.database import database_path
from dashboard.store.deals import Deals
from dashboard.store.links import open_link
from dashboard.store.owners import personal
from engine.scenario import Scenario

HERE = Path(__file__).parent


def assert_within(kept, now, place="the file"):
    """Later releases may add keys."""
    if isinstance(kept, dict):
        for key, value in kept.items():
            assert_within(value, now[key], f"{place}.{key}")
    elif isinstance(kept, list):
        for index, pair in enumerate(zip(kept, now, strict=True)):
            assert_within(*pair, f"{place}[{index}]")
    else:
        assert kept == now, place


def test_every_key_of_format_1_is_read_and_written_back():
    scenario = Scenario.load(HERE / "format-1.json")
    assert_within(json.loads((HERE / "format-1.json").read_bytes()), scenario.model_dump(mode="json"))
    assert Scenario.from_json(scenario.to_json()).model_dump() == scenario.model_dump()


def test_the_defaults_of_format_1_stay():
    smallest = Scenario.from_json('{"format": 1, "pool": {"assets": [{"pd": 0.05, "lgd": 0.6, "rho": 0.2}]}}')
    assert_within(json.loads((HERE / "format-1-defaults.json").read_bytes()), smallest.model_dump(mode="json"))


def test_the_manual_lists_every_key():
    parts = Scenario.model_json_schema()
    keys = {key for part in (parts, *parts["$defs"].values()) for key in part["properties"]}
    quoted = re.findall(r"`([\w.\[\]]+)`", (HERE.parents[1] / "docs" / "files.md").read_text("utf-8"))
    assert keys - {key for path in quoted for key in re.findall(r"\w+", path)} == set()


def test_a_database_of_schema_1_opens_with_its_deal_and_its_link(tmp_path, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path))
    with closing(sqlite3.connect(database_path())) as database:
        database.executescript((HERE / "deals-schema-1.sql").read_text("utf-8"))
    (saved,) = Deals("kept").library.deals()
    assert (saved.scenario().name, saved.scenario().pool.assets[0].pd) == ("Kept", 0.05)
    assert Deals(personal("another")).library.deals() == [saved]
    snapshot = open_link("CeDjbouTuygzu8fjqH2npbnZFQlH6fh7")
    assert (snapshot.scenario.name, snapshot.path, snapshot.tab) == ("Linked", "/compare", "risk")
    assert Deals("another").find(snapshot.options["compare.deals"][1]).name == "Kept"
