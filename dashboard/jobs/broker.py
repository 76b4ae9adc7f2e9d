"""What passes through Redis. It is all JSON or plain bytes, and it all expires.

Celery's message holds only a job's id. A job's `order` waits under a key of its own until one worker takes it, so a
message may be sent twice. The sender keeps renewing `wanted` and the worker `status`: each sees when the other is gone.
"""

import secrets
import ssl
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import orjson
import redis
from celery import Celery
from kombu.exceptions import OperationalError
from redis.backoff import NoBackoff
from redis.retry import Retry

from dashboard.jobs.job import SILENCE_SECONDS, Status, WorkOrder
from dashboard.jobs.redis_url import checked_url
from dashboard.store import scratch
from engine.core.cache import fingerprint, source_version

TASK_NAME = "tranchelab.job"

_TIMEOUTS: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 5}
_WANTED_SECONDS = 60
_ENTRY_SECONDS = 600
_REST_SECONDS = 60


def code_version() -> str:
    return fingerprint(source_version(), source_version(Path(__file__).parent.parent))[:16]


class Broker:
    """The job queue in Redis. Its keys are named after the source, so that no worker answers for another version."""

    FAULTS = (redis.RedisError, OperationalError, OSError)

    def __init__(self, url: str) -> None:
        url = checked_url(url)
        self._redis: Any = redis.Redis.from_url(url, retry=Retry(NoBackoff(), 1), **_TIMEOUTS)
        self._name = f"tranchelab:{code_version()}"
        self._resting_until = 0.0
        self.celery = Celery("tranchelab", set_as_current=False)
        self.celery.conf.update(
            broker_read_url=url,
            broker_write_url=url,
            broker_use_ssl={"ssl_cert_reqs": ssl.CERT_REQUIRED} if url.startswith("rediss:") else None,
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            accept_content=["json"],
            task_serializer="json",
            task_default_queue=self._name,
            task_ignore_result=True,
            worker_enable_remote_control=False,
            worker_prefetch_multiplier=1,
            worker_redirect_stdouts=False,
        )

    def _key(self, kind: str, name: str = "") -> str:
        return f"{self._name}:{kind}:{name}"

    def slots(self) -> int:
        """Counts the live workers' slots. A Redis that has hung is left alone for a while, or all jobs would wait."""
        if time.monotonic() < self._resting_until:
            raise redis.TimeoutError("It timed out a moment ago.")
        try:
            return self._redis.zcount(self._key("slots"), self._now(), "+inf")
        except redis.TimeoutError:
            self._resting_until = time.monotonic() + _REST_SECONDS
            raise

    def show_slots(self, names: Sequence[str], seconds: float) -> None:
        """Count a worker's slots for the next `seconds`."""
        key, now = self._key("slots"), self._now()
        update = self._redis.pipeline().zadd(key, dict.fromkeys(names, now + seconds)).zremrangebyscore(key, 0, now)
        update.expire(key, _WANTED_SECONDS).execute()

    def _now(self) -> float:
        """By Redis's clock, as the machines' own may differ."""
        seconds, microseconds = self._redis.time()
        return seconds + microseconds / 1e6

    @contextmanager
    def offer(self, order: WorkOrder) -> Iterator[str]:
        """Queue a job and yield its id. Leaving the block withdraws or cancels it."""
        job_id = secrets.token_hex(16)
        for entry in order.entries:
            key = self._key("entry", entry)
            if not self._redis.expire(key, _ENTRY_SECONDS) and (content := scratch.read(entry)) is not None:
                self._redis.set(key, content, ex=_ENTRY_SECONDS)
        try:
            self._redis.set(self._key("wanted", job_id), 1, ex=_WANTED_SECONDS)
            self._redis.set(self._key("order", job_id), orjson.dumps([*order]), ex=_WANTED_SECONDS)
            self.announce(job_id)
            yield job_id
        finally:
            with suppress(*self.FAULTS):
                self._redis.delete(*(self._key(kind, job_id) for kind in ("wanted", "order", "status")))

    def announce(self, job_id: str) -> None:
        with self.celery.connection_for_write(transport_options=_TIMEOUTS | {"max_retries": 0}) as connection:
            self.celery.send_task(TASK_NAME, [job_id], connection=connection, retry=False, ignore_result=True)

    def follow(self, job_id: str) -> Status:
        asking = self._redis.pipeline().expire(self._key("wanted", job_id), _WANTED_SECONDS)
        asking.expire(self._key("order", job_id), _WANTED_SECONDS).get(self._key("status", job_id))
        _, queued, status = asking.execute()
        if queued:
            return Status("running", waiting="queued")
        return Status(*orjson.loads(status)) if status else Status("lost")

    def take(self, job_id: str) -> WorkOrder | None:
        """Claims a job's work order. None if the job was withdrawn, or another worker has it."""
        key = self._key("order", job_id)
        taking = self._redis.pipeline().get(key).delete(key)
        taking.set(self._key("status", job_id), orjson.dumps([*Status("running")]), ex=SILENCE_SECONDS, nx=True)
        order, _, _ = taking.execute()
        return WorkOrder(*orjson.loads(order)) if order else None

    def fetch_entries(self, order: WorkOrder) -> bool:
        """Copies the order's entries to this machine's scratch store. Returns whether all are now there."""

        def fetch(entry: str) -> bool:
            content = self._redis.get(self._key("entry", entry))
            return content is not None and scratch.write(entry, content)

        return all(scratch.has(entry) or fetch(entry) for entry in order.entries)

    def post(self, job_id: str, status: Status) -> bool:
        """Publishes a job's status. Returns whether the job is still wanted."""
        seconds = SILENCE_SECONDS if status.state == "running" else _WANTED_SECONDS
        posting = self._redis.pipeline().set(self._key("status", job_id), orjson.dumps([*status]), ex=seconds)
        return bool(posting.exists(self._key("wanted", job_id)).execute()[1])
