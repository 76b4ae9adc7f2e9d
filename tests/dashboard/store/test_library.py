"""Saved deals: whose they are, and that nothing loses them."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from dashboard.store import database, library
from dashboard.store.database import database_path
from dashboard.store.deals import Deals
from dashboard.store.library import Library
from engine.core.errors import InputError
from engine.scenario import preset

MINE, THEIRS = Library("my cookie"), Library("their cookie")
PRELUDE = """
import sys, threading
from dashboard.store import library
from engine.core.errors import InputError
from engine.scenario import preset
mine = library.Library("my cookie")
def large(name):
    rows = [{"name": f"{row:0250}", "pd": 0.01, "lgd": 0.5, "rho": 0.1} for row in range(12_000)]
    return preset().replace(name=name, pool={"assets": rows})
"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path / "data"))


def deal(name, horizon=5):
    return preset().replace(name=name, horizon=horizon)


def names(of=MINE):
    return [saved.name for saved in of.deals()]


def process(script, *arguments):
    return subprocess.Popen([sys.executable, "-c", PRELUDE + script, *arguments], stdout=subprocess.PIPE, text=True)


def query(sql):
    with closing(sqlite3.connect(database_path(), isolation_level=None)) as connection:
        return connection.execute(sql).fetchall()


def test_save_rename_duplicate_and_delete():
    saved = MINE.save(deal("First"))
    assert (saved.names, saved.tranches, saved.horizon) == (100, 4, 5)
    assert MINE.duplicate(saved.id).scenario().to_dict() == deal("First (2)").to_dict()
    assert MINE.rename(saved.id, "'; DROP TABLE deals; --").scenario().name == "'; DROP TABLE deals; --"
    with pytest.raises(InputError, match="already have a saved deal named “First \\(2\\)”"):
        MINE.rename(saved.id, "First (2)")
    MINE.delete(saved.id)
    assert names() == ["First (2)"]
    assert query("SELECT count(*) FROM files") == [(1,)]


def test_saving_replaces_only_the_version_that_was_opened():
    opened = MINE.save(deal("Deal"))
    assert MINE.save(deal("Deal")).id == opened.id
    assert MINE.save(deal("Deal", 6), replacing=opened.digest).id == opened.id
    assert MINE.save(deal("Deal", 7), replacing=opened.digest).name == "Deal (2)"
    assert {saved.name: saved.scenario().horizon for saved in MINE.deals()} == {"Deal": 6, "Deal (2)": 7}


def test_a_browser_can_neither_see_nor_change_anothers_deals():
    saved = MINE.save(deal("Private"))
    assert names(THEIRS) == []
    for attempt in (THEIRS.duplicate, lambda key: THEIRS.rename(key, "x"), lambda key: Deals("").find(f"saved:{key}")):
        with pytest.raises(InputError, match="no longer there"):
            attempt(saved.id)
    THEIRS.delete(saved.id)
    THEIRS.delete(THEIRS.save(deal("Private")).id)
    assert query("SELECT count(*) FROM files") == [(1,)]
    assert Deals("my cookie").choices()[f"saved:{saved.id}"] == "Private (saved)"
    assert b"my cookie" not in database_path().read_bytes()


def test_past_a_limit_a_new_deal_is_refused_and_none_is_evicted(monkeypatch):
    first = MINE.save(deal("First"))
    monkeypatch.setattr(library, "MAX_SAVED_DEALS", 1)
    with pytest.raises(InputError, match="which is the limit"):
        MINE.save(deal("Second"))
    MINE.save(deal("First", 9), replacing=first.digest)
    monkeypatch.setattr(database, "MAX_OWNER_BYTES", 2000)
    with pytest.raises(InputError, match="would pass the limit"):
        THEIRS.save(preset("clo"))
    assert (names(), names(THEIRS)) == (["First"], [])


@pytest.mark.exhaustive
def test_a_kill_in_mid_write_loses_nothing():
    saved = MINE.save(deal("Deal"))
    before = database_path().stat().st_size
    pause = "library.check_room = lambda *_: (print(flush=True), threading.Event().wait())\n"
    with process(pause + "mine.save(large('Deal'), replacing=sys.argv[1])", saved.digest) as writer:
        writer.stdout.readline()
        writer.kill()
    assert database_path().stat().st_size > before + 2**20, "The kill should find the file half written."
    assert MINE.deals() == [saved]
    assert query("SELECT content FROM files") == [(deal("Deal").to_json().encode(),)]
    assert query("PRAGMA integrity_check") == [("ok",)]
    assert MINE.save(deal("After")).name == "After"


@pytest.mark.exhaustive
def test_every_save_that_was_reported_survives_a_kill_among_several_writers():
    script = """
for step in range(60):
    print(mine.save(preset().replace(name="Deal", confidence=float(sys.argv[1]) + step / 1e3)).name, flush=True)
"""
    writers = [process(script, str(start)) for start in (0.6, 0.7, 0.8)]
    reported = [writer.stdout.readline() for writer in writers for _ in range(3)]
    for writer in writers:
        with writer:
            writer.kill()
            reported += writer.stdout.readlines()
    assert len(set(reported)) == len(reported)
    assert {line.strip() for line in reported} <= {saved.scenario().name for saved in MINE.deals()}
    assert query("PRAGMA integrity_check") == [("ok",)]


@pytest.mark.exhaustive
def test_a_full_disk_is_explained_and_loses_nothing():
    saved = MINE.save(deal("Deal"))
    script = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
try:
    mine.save(large("Deal"), replacing=sys.argv[1])
except InputError as error:
    print(error, mine.deals()[0].scenario().pool.assets[0].name)
"""
    with process(script, saved.digest) as writer:
        said = writer.stdout.read()
    assert "its disk may be full" in said
    assert said.endswith("BBB bonds\n")
    assert MINE.deals() == [saved]
    assert query("PRAGMA integrity_check") == [("ok",)]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda: query("PRAGMA user_version = 2"), "later TrancheLab"),
        (lambda: database_path().write_bytes(os.urandom(8192)), "damaged"),
    ],
)
def test_a_database_that_cannot_be_used_is_left_alone_and_the_presets_still_open(spoil, message):
    MINE.save(deal("Deal"))
    spoil()
    before = database_path().read_bytes()
    for attempt in (MINE.deals, lambda: MINE.save(deal("Another"))):
        with pytest.raises(InputError, match=message):
            attempt()
    assert database_path().read_bytes() == before
    assert "preset:clo" in Deals("my cookie").choices()


def test_a_changed_digit_is_not_read_as_another_deal():
    saved = MINE.save(deal("To be damaged"))
    database_path().write_bytes(database_path().read_bytes().replace(b"0.0325", b"0.0925"))
    with pytest.raises(InputError, match="damaged"):
        saved.scenario()
