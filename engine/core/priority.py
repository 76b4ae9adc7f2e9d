"""Short work goes first: a job that has run for long waits at its progress points while a young one is running.

Nothing says beforehand how long a job will take, so each is taken for short until it has proved otherwise.
"""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

YOUNG_SECONDS = 1.0
ROUND_SECONDS = 2.0
OWN_SECONDS = 0.5
"""For this much of each round of its life a long job waits for nobody, so it can't be starved."""

_start: ContextVar[float | None] = ContextVar("job's start", default=None)
_starts: list[float] = []
_ended = threading.Condition()


def share_the_interpreter() -> None:
    """For a server. A short job drops the GIL at every file and kernel, and would wait 5 ms for it each time."""
    sys.setswitchinterval(0.0005)


@contextmanager
def job() -> Iterator[None]:
    """Count the work in this block as one job. Work outside any neither waits nor is waited for."""
    start = time.monotonic()
    token = _start.set(start)
    with _ended:
        _starts.append(start)
    try:
        yield
    finally:
        _start.reset(token)
        with _ended:
            _starts.remove(start)
            _ended.notify_all()


def job_start() -> float | None:
    """Of the calling thread's job, for the threads that work for it."""
    return _start.get()


def is_long(start: float | None) -> bool:
    return start is not None and time.monotonic() - start >= YOUNG_SECONDS


def give_way(start: float | None) -> None:
    """If the job that began at `start` is long, wait until no young one is running or its own time comes."""
    if start is not None and is_long(start):
        with _ended:
            while (seconds := _seconds_to_wait(start)) > 0:
                _ended.wait(seconds)


def _seconds_to_wait(start: float) -> float:
    now = time.monotonic()
    until_none_is_young = max(_starts, default=start) + YOUNG_SECONDS - now
    until_its_own_time = ROUND_SECONDS - OWN_SECONDS - (now - start - YOUNG_SECONDS) % ROUND_SECONDS
    return min(until_none_is_young, until_its_own_time)
