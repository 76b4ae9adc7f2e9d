import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from engine.core import priority
from engine.core.threads import run_threaded
from tests.servers import PATIENCE_SECONDS


class Clock(threading.Condition):
    """Its time passes only when a test says so, or a job waits."""

    now = 0.0

    def wait(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(priority, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(priority, "_ended", clock)
    monkeypatch.setattr(priority, "_starts", [])
    return clock


def test_a_job_that_is_alone_or_young_never_waits(clock):
    with priority.job():
        with priority.job():
            priority.give_way(0.0)
            assert clock.now == 0
        clock.now = 1.0
        priority.give_way(0.0)
        assert clock.now == 1


def test_a_long_job_waits_until_the_other_is_long_too(clock):
    with priority.job():
        clock.now = 1.0
        with priority.job():
            priority.give_way(None)
            assert clock.now == 1
            priority.give_way(0.0)
            assert clock.now == 2


def test_a_stream_of_young_jobs_leaves_a_long_one_a_quarter_of_the_time(clock):
    worked = 0.0
    with priority.job():
        clock.now = 1.0
        while clock.now < 21:
            priority._starts.append(100.0)  # As if one were always just starting.
            priority.give_way(0.0)
            clock.now, worked = clock.now + 0.125, worked + 0.125
    assert worked == 5


def test_a_young_job_doesnt_queue_behind_the_tasks_of_a_long_one(clock, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_THREADS", "2")
    busy, release = threading.Semaphore(0), threading.Event()

    def held(task):
        busy.release()
        return release.wait(PATIENCE_SECONDS)

    def long_job():
        with priority.job():
            clock.now = 1.0
            return list(run_threaded(held, range(8)))

    with ThreadPoolExecutor(1) as background:
        long = background.submit(long_job)
        assert all(busy.acquire(timeout=PATIENCE_SECONDS) for _ in range(2))
        with priority.job():
            assert list(run_threaded(abs, [-1, -2, -3])) == [1, 2, 3]
        release.set()
        assert long.result() == [True] * 8
