"""Damaged stores under a running server cost time or a notice, and never give a wrong number."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from dashboard.app import create_server
from dashboard.store import drafts, scratch
from engine.core import cache
from engine.core.cache.memory import MemoryStore
from tests.analysts import Analyst
from tests.dash_client import exchange
from tests.servers import ROOT


def overwritten(folder):
    for file in folder.rglob("cache.db*"):
        with file.open("r+b") as opened:
            opened.write(b"\xa5" * file.stat().st_size)


def emptied(folder):
    checkpoint(folder)
    (folder / "cache.db").write_bytes(b"")


def checkpoint(folder):
    with closing(sqlite3.connect(folder / "cache.db")) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def one_bit_flipped_in_each_value(folder):
    def flipped(value):
        return value[:-9] + bytes([value[-9] ^ 1]) + value[-8:]

    for file in folder.rglob("*.val"):
        file.write_bytes(flipped(file.read_bytes()))
    with closing(sqlite3.connect(folder / "cache.db")) as database, database:
        database.create_function("flipped", 1, flipped)
        database.execute("UPDATE Cache SET value = flipped(value) WHERE value IS NOT NULL")


@pytest.fixture(params=[overwritten, emptied, one_bit_flipped_in_each_value, shutil.rmtree], ids=lambda f: f.__name__)
def damage(request, tmp_path, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path))
    return request.param


def test_damaged_results_and_drafts(damage, tmp_path, monkeypatch):
    def forget():
        monkeypatch.setattr(cache._stores(tmp_path, cache.os.getpid())[0], "get", lambda key: None)
        for memory in ("_outlines", "_pools"):
            monkeypatch.setattr(drafts, memory, MemoryStore(10**6))

    analyst = Analyst(create_server().test_client(), 1)
    analyst.move()
    damage(tmp_path / "results")
    forget()
    analyst.look()

    damage(tmp_path / "scratch")
    forget()
    answer = exchange(analyst.client, path="/tranching", deal=analyst.deal)
    assert "no longer on this server" in answer["notice"] or answer["deal"] == analyst.deal

    again = Analyst(analyst.client, 1)
    again.move()
    forget()
    again.look()


@pytest.mark.exhaustive
def test_processes_share_one_scratch_store_again_after_damage(damage, tmp_path):
    scratch.write("before", b"old")
    damage(tmp_path / "scratch")
    theirs = "from dashboard.store import scratch; assert scratch.write('theirs', b'new')"
    subprocess.run([sys.executable, "-c", theirs], check=True, cwd=ROOT)
    assert scratch.read("before") in (None, b"old")
    assert scratch.write("ours", b"new")
    ours = "from dashboard.store import scratch; assert scratch.read('ours') == b'new'"
    subprocess.run([sys.executable, "-c", ours], check=True, cwd=ROOT)
