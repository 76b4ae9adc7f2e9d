"""Jobs as threads of the web process.

A job that outlives its first request posts its status on a board, where any web process can read it or cancel it.
"""

import os
import secrets
import threading
import time
from functools import cache
from pathlib import Path

import orjson

from dashboard.jobs.task import Status, Task
from engine import progress
from engine.cache.disk import DiskStore
from engine.folders import data_folder
from engine.kernels.compiling import is_compiling

HEARTBEAT_SECONDS = 0.15
SILENCE_SECONDS = 10
ABANDONED_SECONDS = 120


@cache
def _board_at(folder: Path, process_id: int) -> DiskStore:
    return DiskStore(folder / "jobs", size_limit=64 * 2**20)


def _board() -> DiskStore:
    return _board_at(data_folder(), os.getpid())


class _Job:
    def __init__(self, task: Task) -> None:
        self.id = secrets.token_urlsafe(16)
        self.status = Status("running")
        self.cancelled = False
        self.finished = threading.Event()
        self.asked_at = time.monotonic()
        threading.Thread(target=self._run, args=(task,), name="job", daemon=True).start()

    def _run(self, task: Task) -> None:
        try:
            with progress.listen(self._on_progress):
                self.status = Status("done", 1.0, view=task.perform())
        except progress.CancelledError:
            self.status = Status("cancelled")
        finally:
            self.finished.set()

    def _on_progress(self, done: float) -> None:
        if self.cancelled:
            raise progress.CancelledError
        self.status = Status("running", done)

    def current(self) -> Status:
        return self.status._replace(compiling=self.status.state == "running" and is_compiling())

    def keep_posting(self) -> None:
        while True:
            last = self.finished.is_set()
            posted = _board().set(self.id, orjson.dumps([time.time(), *self.current()]))
            if last:
                break
            asked_elsewhere = float(_board().get(f"{self.id}/asked") or 0)
            idle = min(time.monotonic() - self.asked_at, time.time() - asked_elsewhere)
            if idle > ABANDONED_SECONDS or _board().has(f"{self.id}/cancel"):
                self.cancelled = True
            self.finished.wait(HEARTBEAT_SECONDS)
        if not posted:
            time.sleep(SILENCE_SECONDS)  # With no board, only this process can hand over the result.
        del _running[self.id]


_running: dict[str, _Job] = {}


def start(task: Task, wait: float) -> tuple[str, Status]:
    """Begin `task` and wait a moment for it. Returns the job's id and status."""
    job = _Job(task)
    if job.finished.wait(wait):
        return job.id, job.status
    _running[job.id] = job
    _board().set(job.id, orjson.dumps([time.time(), *Status("running")]))
    threading.Thread(target=job.keep_posting, name="heartbeat", daemon=True).start()
    return job.id, job.current()


def follow(job_id: str, wait: float) -> Status:
    if job := _running.get(job_id):
        job.asked_at = time.monotonic()
        job.finished.wait(wait)
        return job.current()
    _board().set(f"{job_id}/asked", str(time.time()).encode())
    deadline = time.monotonic() + wait
    while (status := _posted(job_id)).state == "running" and time.monotonic() < deadline:
        time.sleep(0.04)
    return status


def cancel(job_id: str) -> None:
    if job := _running.get(job_id):
        job.cancelled = True
    else:
        _board().set(f"{job_id}/cancel", b"1")


def _posted(job_id: str) -> Status:
    try:
        posted_at, *fields = orjson.loads(_board().get(job_id) or b"")
    except ValueError:
        return Status("lost")
    status = Status(*fields)
    return Status("lost") if status.state == "running" and time.time() - posted_at > SILENCE_SECONDS else status
