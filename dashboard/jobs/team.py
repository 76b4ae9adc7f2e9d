"""Handing work to a team's workers. Whenever they can't do it, the caller is told to do it itself."""

import logging
import os
import time
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from dashboard.jobs.job import Status, Watcher, WorkOrder
from engine.core.errors import InputError

if TYPE_CHECKING:
    from dashboard.jobs.broker import Broker

RESEND_SECONDS = 5

_ATTEMPTS = 2
_WARNING_SECONDS = 300
_log = logging.getLogger(__name__)


def configured_broker() -> "Broker | None":
    """The team's job queue. None if no Redis is set, and then Celery needn't be installed."""
    url = os.environ.get("TRANCHELAB_REDIS_URL")
    return _broker_at(url, os.getpid()) if url else None


@cache
def _broker_at(url: str, process_id: int) -> "Broker":
    try:
        from dashboard.jobs.broker import Broker
    except ImportError:
        raise InputError("TRANCHELAB_REDIS_URL is set, but Celery is not installed: add the `team` extra.") from None
    return Broker(url)


def capacity() -> int:
    """How many jobs the live workers can run at once."""
    if (broker := configured_broker()) is None:
        return 0
    try:
        if slots := broker.slots():
            return slots
        _warn("No worker of this version of TrancheLab is running")
    except broker.FAULTS as fault:
        _warn(_unusable(fault))
    return 0


def delegate(order: WorkOrder, watch: Watcher, patience: float) -> str | None:
    """A worker's result, or None if none took the job within `patience` seconds or Redis failed."""
    broker = configured_broker()
    for _ in range(_ATTEMPTS):
        if broker is None or not capacity():
            return None
        try:
            status = _attempt(broker, order, watch, patience)
        except broker.FAULTS as fault:
            _warn(_unusable(fault))
            return None
        if status.state != "lost":
            return status.result if status.state == "done" else None
        _log.warning("A worker stopped in the middle of a job.")
    # What brings down two workers shouldn't be tried on the web server next.
    raise InputError("Two workers in turn stopped during this calculation. It may need more memory than they have.")


def _attempt(broker: "Broker", order: WorkOrder, watch: Watcher, patience: float) -> Status:
    started = sent = time.monotonic()
    with broker.offer(order) as job_id:
        while (status := broker.follow(job_id)).state == "running":
            watch(status)
            now = time.monotonic()
            if status.waiting == "queued":
                if now - started > patience or not capacity():
                    return Status("refused")
                if now - sent > RESEND_SECONDS:  # The message may be with a worker that is busy, or has died.
                    broker.announce(job_id)
                    sent = now
            time.sleep(min(0.01 + (now - started) / 20, 0.1))
    return status


def _unusable(fault: Exception) -> str:
    return f"Redis isn't answering at TRANCHELAB_REDIS_URL, or turns this process away ({fault})"


def _warn(cause: str) -> None:
    _warn_once(cause, time.monotonic() // _WARNING_SECONDS)


@lru_cache(maxsize=16)
def _warn_once(cause: str, period: float) -> None:
    _log.warning("%s, so the work is done in this process.", cause)
