"""One piece of work on a thread of its own, with progress and cancel."""

import logging
import threading
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from engine.core import priority, progress

_log = logging.getLogger(__name__)

SILENCE_SECONDS = 10
"""A job that has given no sign of life for this long is lost."""


class Status(NamedTuple):
    """How a job stands: `lost` if its process has gone. `result` is JSON, and `reason` explains a refusal."""

    state: Literal["running", "done", "cancelled", "lost", "refused"]
    progress: float = 0.0
    waiting: Literal["", "compiling", "queued", "no worker"] = ""
    result: str = ""
    reason: str = ""


class WorkOrder(NamedTuple):
    """All that a worker needs: a `request` in JSON, and the entries of the scratch store that it refers to."""

    request: dict[str, Any]
    entries: tuple[str, ...] = ()


Watcher = Callable[[Status], None]
"""Is told how work is going elsewhere, and may raise `CancelledError` to stop it."""


class Job:
    def __init__(self, work: Callable[[Watcher], str]) -> None:
        self.cancelled = False
        self.finished = threading.Event()
        self._status = Status("running")
        threading.Thread(target=self._run, args=(work,), name="job", daemon=True).start()

    def _run(self, work: Callable[[Watcher], str]) -> None:
        try:
            with priority.job(), progress.listen(lambda done: self._watch(Status("running", float(done)))):
                result = work(self._watch)
            # An exiting process breaks the kernels' pool under the work, which may then report that as its result.
            self._status = Status("done", 1.0, result=result) if threading.main_thread().is_alive() else Status("lost")
        except progress.CancelledError:
            self._status = Status("cancelled")
        except Exception:
            _log.exception("A job failed.")
            self._status = Status("lost")
        finally:
            self.finished.set()

    def _watch(self, status: Status) -> None:
        if self.cancelled:
            raise progress.CancelledError
        self._status = status
        priority.give_way(priority.job_start())

    def status(self) -> Status:
        from engine.kernels.compiling import is_compiling  # numba is slow to import, and a batch may not need it.

        status = self._status
        return status._replace(waiting="compiling") if status.state == "running" and is_compiling() else status
