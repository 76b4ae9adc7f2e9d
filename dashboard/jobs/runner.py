"""The jobs of a web process. Any web process can follow or cancel a job, through its status file."""

import hashlib
import re
import secrets
import threading
import time
from collections.abc import Callable
from functools import partial
from weakref import WeakValueDictionary

from dashboard.elements import View
from dashboard.jobs import status_files, team
from dashboard.jobs.job import SILENCE_SECONDS, Job, Status, Watcher
from dashboard.jobs.task import Task
from dashboard.jobs.work_orders import pack_task
from dashboard.limits import MAX_JOBS_PER_USER
from dashboard.store import scratch
from engine.core import progress
from engine.core.errors import InputError

HEARTBEAT_SECONDS = 0.15
ABANDONED_SECONDS = 120
QUEUE_SECONDS = 30
UNSHARED_WAIT_SECONDS = 20
"""Edits are waited for this long, within a proxy's patience, if a full disk hides their job from other processes."""

Work = Callable[[Watcher], str]

_ID = re.compile(r"[0-9a-f]{48}")
_USER_LENGTH = 16
_TOO_MANY = (
    f"You have {MAX_JOBS_PER_USER} calculations running in other tabs, which is the limit. "
    "Wait for one of them, or cancel it."
)


class _Followed(Job):
    asked_at = 0.0


_jobs: dict[str, _Followed] = {}
_turns: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()


def start(task: Task, wait: float) -> tuple[str, Status]:
    """Begin a view and wait a moment for it. Returns the job's id and status."""
    job_id = _job_id("view", task.context.deals.owner)
    status_files.post(
        job_id, "running", Status("running")
    )  # Before counting, so that two requests at once see each other.
    if sum(map(_is_wanted, status_files.running(job_id[:_USER_LENGTH]))) > MAX_JOBS_PER_USER:
        status_files.remove(job_id, "running")
        return job_id, Status("refused", reason=_TOO_MANY)
    return _launch(job_id, partial(_draw, lambda: task), wait)


def start_aside(make: Callable[[], Task], owner: str, wait: float) -> tuple[str, Status]:
    """As `start`, for a task that takes its own turns and so never stands in the way of a view."""
    return _launch(_job_id("aside", owner), lambda watch: _draw(make, watch), wait)


def start_edits(work: Work, owner: str, ticket: str, wait: float) -> tuple[str, Status]:
    """As `start`, but work that comes again with the same `ticket` is not done again: it gets the first job."""
    job_id = _job_id("edits", owner, ticket)

    def keeping_the_result(watch: Watcher) -> str:
        result = work(watch)
        scratch.write(f"result/{job_id}", result.encode())  # Unlike a status file, this outlasts a lunch break.
        return result

    if ticket:
        if job_id in _jobs or status_files.read(job_id, "running") or _posted(job_id).state != "lost":
            return job_id, follow(job_id, wait)
        status_files.post(job_id, "running", Status("running"))
    return _launch(job_id, keeping_the_result if ticket else work, wait, UNSHARED_WAIT_SECONDS)


def _job_id(kind: str, owner: str, ticket: str = "") -> str:
    """Its start names the user. Each kind takes its own turns, so that edits are made while views are refused."""
    return hashlib.sha256(f"{kind}/{owner}".encode()).hexdigest()[:_USER_LENGTH] + (ticket or secrets.token_hex(16))


def _launch(job_id: str, work: Work, wait: float, unshared_wait: float = 0) -> tuple[str, Status]:
    turns = _turns.setdefault(job_id[:_USER_LENGTH], threading.Semaphore(MAX_JOBS_PER_USER))
    job = _Followed(partial(_in_turn, turns, work))
    if not job.finished.wait(wait) and not status_files.post(job_id, "running", Status("running")):
        job.finished.wait(unshared_wait)
    if job.finished.is_set():
        status_files.remove(job_id, "running")
    else:
        job.asked_at = time.monotonic()
        _jobs[job_id] = job
        threading.Thread(target=_keep_posting, args=(job_id, job), name="heartbeat", daemon=True).start()
    return job_id, job.status()


def follow(job_id: str, wait: float) -> Status:
    """The job's status as soon as it ends, or after `wait` seconds."""
    if job := _jobs.get(job_id):
        job.asked_at = time.monotonic()
        job.finished.wait(wait)
        return job.status()
    if not _ID.fullmatch(job_id):
        return Status("lost")
    deadline = time.monotonic() + wait
    while (status := _posted(job_id)).state == "running" and time.monotonic() < deadline:
        time.sleep(0.04)
    if status.state == "running":
        status_files.post(job_id, "asked")
    elif status.state == "lost":
        cancel(job_id)  # It may only have stalled, and nobody will ask for it again.
    return status


def cancel(job_id: str) -> None:
    if job := _jobs.get(job_id):
        job.cancelled = True
    if _ID.fullmatch(job_id) and status_files.read(job_id, "running"):
        status_files.post(job_id, "cancel")


def _in_turn(turns: threading.Semaphore, work: Work, watch: Watcher) -> str:
    """A cancelled job runs on until it next reports progress. It isn't held against the user, but it can't pile up."""
    while not turns.acquire(timeout=0.05):
        watch(Status("running"))
    try:
        return work(watch)
    finally:
        turns.release()


def perform(task: Task, watch: Watcher) -> str:
    """Does a task: on the team's workers if it is large and they can take it, and otherwise here."""
    if not (team.configured_broker() and task.is_large):
        return task.perform()
    if team.capacity() and (result := team.delegate(pack_task(task), watch, patience=QUEUE_SECONDS)) is not None:
        return result
    with progress.listen(lambda done: watch(Status("running", float(done), "no worker"))):
        progress.report(0)
        return task.perform()


def _draw(make: Callable[[], Task], watch: Watcher) -> str:
    try:
        return perform(make(), watch)
    except InputError as error:
        return View("", warning=str(error)).to_json()


def _keep_posting(job_id: str, job: _Followed) -> None:
    while not job.finished.is_set():
        if (status := job.status()).state == "running":
            status_files.post(job_id, "running", status)
        idle = min(time.monotonic() - job.asked_at, status_files.age(job_id, "asked"))
        if idle > ABANDONED_SECONDS or _is_cancelled(job_id):
            job.cancelled = True
        job.finished.wait(HEARTBEAT_SECONDS)
    status_files.post(job_id, "ended", job.status())
    status_files.remove(job_id, "running")
    status_files.sweep()
    time.sleep(SILENCE_SECONDS)  # If the disk is full, only this process can hand over the result.
    _jobs.pop(job_id, None)


def _posted(job_id: str) -> Status:
    # In this order, because a job posts that it has ended before it takes back that it is running.
    running = status_files.read(job_id, "running") if _is_alive(job_id) else None
    return status_files.read(job_id, "ended") or running or _kept(job_id)


def _kept(job_id: str) -> Status:
    result = scratch.read(f"result/{job_id}")
    return Status("lost") if result is None else Status("done", 1.0, result=result.decode())


def _is_alive(job_id: str) -> bool:
    return status_files.age(job_id, "running") < SILENCE_SECONDS


def _is_cancelled(job_id: str) -> bool:
    return status_files.age(job_id, "cancel") < ABANDONED_SECONDS


def _is_wanted(job_id: str) -> bool:
    return _is_alive(job_id) and not _is_cancelled(job_id)
