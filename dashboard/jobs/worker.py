"""A team's worker: Celery on a pool of threads, since the kernels release the GIL and don't survive a fork."""

import secrets
import threading
import time
from contextlib import suppress
from typing import Any

from celery import signals

from dashboard.jobs.batch import tabulate
from dashboard.jobs.broker import TASK_NAME, Broker
from dashboard.jobs.job import SILENCE_SECONDS, Job, WorkOrder
from dashboard.jobs.work_orders import MissingOnWorkerError, unpack_task
from engine.scenario import Scenario

_HEARTBEAT_SECONDS = 0.15


def run_worker(broker: Broker, concurrency: int) -> int:
    """Take jobs until told to stop, and then finish those in hand. Returns the exit status."""
    slots = [secrets.token_hex(8) for _ in range(concurrency)]
    stopping = threading.Event()

    def show_slots() -> None:
        while True:
            last = stopping.is_set()
            with suppress(*broker.FAULTS):
                broker.show_slots(slots, 0 if last else SILENCE_SECONDS)
            if last:
                return
            stopping.wait(1)

    @signals.worker_ready.connect
    def on_ready(**details: Any) -> None:
        threading.Thread(target=show_slots, name="slots", daemon=True).start()
        print(f"TrancheLab's worker is ready for {concurrency} jobs at a time (Ctrl+C stops it)", flush=True)

    @signals.worker_shutting_down.connect
    def on_stop(**details: Any) -> None:
        stopping.set()

    @broker.celery.task(name=TASK_NAME)
    def take(job_id: str) -> None:
        if order := broker.take(job_id):
            _see_through(broker, job_id, Job(lambda watch: _perform(broker, order)))

    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = broker.celery.Worker(pool="threads", concurrency=concurrency, loglevel="WARNING", quiet=True, **alone)
    worker.start()
    return worker.exitcode or 0


def _perform(broker: Broker, order: WorkOrder) -> str:
    if "analysis" in order.request:
        return tabulate(order.request["analysis"], Scenario.from_dict(order.request["scenario"]))
    if not broker.fetch_entries(order):
        raise MissingOnWorkerError
    return unpack_task(order.request).perform()


def _see_through(broker: Broker, job_id: str, job: Job) -> None:
    """The slot is held until the work has really stopped."""
    posted_at = time.monotonic()
    while True:
        last = job.finished.wait(_HEARTBEAT_SECONDS)
        with suppress(*broker.FAULTS):
            job.cancelled |= not broker.post(job_id, job.status())
            posted_at = time.monotonic()
        job.cancelled |= time.monotonic() - posted_at > SILENCE_SECONDS  # The sender has given it up by now.
        if last:
            return
