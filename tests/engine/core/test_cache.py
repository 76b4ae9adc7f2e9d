import os
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import diskcache
import numpy as np
import pytest

from engine.core import cache
from engine.core.cache.disk import DiskStore
from engine.core.cache.memory import MemoryStore
from engine.core.records import Record


class Squares(Record):
    label: str
    values: np.ndarray


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "results"


@pytest.fixture
def calls():
    return []


@pytest.fixture
def squares(calls):
    """Each call forgets the memory cache first, as a new process would."""

    @cache.cached
    def compute(count):
        calls.append(count)
        return Squares(label="squares", values=np.arange(count) ** 2.0)

    def checked(count):
        cache._stores.cache_clear()
        assert np.array_equal(compute(count).values, np.arange(count) ** 2)

    return checked


def test_a_result_is_computed_once_in_a_private_folder(folder, squares, calls):
    for count in (3, 4, 3):
        squares(count)
    assert calls == [3, 4]
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700


def test_a_step_is_remembered_in_memory_unless_it_is_large_or_the_cache_is_off(folder, calls, monkeypatch):
    @cache.remembered
    def step(count):
        calls.append(count)
        return [Squares(label="squares", values=np.arange(count) ** 2.0)]

    for count in (3, 4, 3, 10**6, 10**6):
        assert len(step(count)[0].values) == count
    monkeypatch.setenv("TRANCHELAB_CACHE", "off")
    step(3)
    assert calls == [3, 4, 10**6, 10**6, 3]
    assert not folder.exists()


@pytest.mark.parametrize("pattern", ["cache.db*", "*.val"])
def test_damage_costs_only_time(folder, squares, calls, pattern):
    squares(50_000)
    cache._stores.cache_clear()
    for file in folder.rglob(pattern):
        content = file.read_bytes()
        file.write_bytes(b"\x07" * len(content) if "db" in pattern else content[:-80] + b"\x07" * 80)
    squares(50_000)
    squares(50_000)
    assert len(calls) in (2, 3)


def test_an_unwritable_folder_costs_only_time(folder, squares, calls):
    folder.parent.write_text("A file stands where the folder should be.")
    squares(3)
    squares(3)
    assert calls == [3, 3]


def test_it_never_unpickles(tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    with diskcache.Cache(tmp_path / "store") as planted:
        planted["key"] = Marker()
    assert DiskStore(tmp_path / "store", 2**20).get("key") is None
    assert not (tmp_path / "unpickled").exists()


def test_the_disk_is_bounded(tmp_path):
    store = DiskStore(tmp_path, size_limit=2**20)
    for index in range(60):
        store.set(str(index), bytes(100_000))
    assert sum(file.stat().st_size for file in tmp_path.rglob("*.val")) < 1.2 * 2**20
    assert store.get("59") == bytes(100_000)


def test_a_deleted_folder_is_made_again(tmp_path):
    store = DiskStore(tmp_path / "store", size_limit=2**20)
    store.set("key", b"old")
    shutil.rmtree(tmp_path / "store")
    with ThreadPoolExecutor(1) as new_connection:
        assert [new_connection.submit(store.set, "key", b"new").result() for _ in range(2)][-1]
    assert DiskStore(tmp_path / "store", size_limit=2**20).get("key") == b"new"


def test_memory_forgets_the_least_recently_used():
    store = MemoryStore(capacity=2)
    store.set("a", 1, size=1)
    store.set("b", 2, size=1)
    store.get("a")
    store.set("c", 3, size=1)
    assert [store.get(key) for key in "abc"] == [1, None, 3]


def test_different_inputs_have_different_keys():
    inputs = [1, 1.5, "1", None, (1,), (1, 2), ((1,), 2), np.ones(2), np.ones((2, 1)), np.ones(2, dtype=int), {"a": 1}]
    assert len({cache.fingerprint(value) for value in inputs}) == len(inputs)


def test_damaged_compiled_kernels_cost_only_time(tmp_path):
    script = "from engine.kernels.normal import _cdf; print(_cdf(0.0))"

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True).stdout

    assert run() == "0.5\n"
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(b"damaged")
    assert run() == "0.5\n"
