"""The thread pool that runs kernels.

Kernels release the GIL and run in fixed chunks, so results don't depend on the number of threads. numba's own
`parallel=True` is avoided: it aborts when two server threads call it at once, and breaks in forked workers.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from engine.core import priority, progress

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_THREAD_NAME = "kernel"


def thread_count() -> int:
    """`TRANCHELAB_THREADS`, or the cores that this process may use."""
    chosen = os.environ.get("TRANCHELAB_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(threads: int, process_id: int, for_long_jobs: bool) -> ThreadPoolExecutor:
    # Keyed by process because threads don't survive a fork. Long jobs have their own, out of short ones' way.
    return ThreadPoolExecutor(threads, thread_name_prefix=_THREAD_NAME)


def run_threaded(work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> Iterator[Outcome]:
    """Yield `work(task)` in the order of `tasks`, reporting progress.

    Only a few tasks are queued at a time, which bounds memory, lets other users' work in, and makes cancelling quick.
    """
    threads = thread_count()
    if threads == 1 or len(tasks) == 1 or threading.current_thread().name.startswith(_THREAD_NAME):
        for index, task in enumerate(tasks):
            progress.report(index / len(tasks))
            yield work(task)
        return
    start, ahead = priority.job_start(), 3 * threads

    def in_turn(task: Task) -> Outcome:
        priority.give_way(start)
        return work(task)

    def submit(task: Task) -> Future[Outcome]:
        is_long = priority.is_long(start)  # Waiting in the other pool would hold up the very jobs that it waits for.
        return _pool(threads, os.getpid(), is_long).submit(in_turn if is_long else work, task)

    queued = deque(map(submit, tasks[:ahead]))
    try:
        for index in range(len(tasks)):
            progress.report(index / len(tasks))
            outcome = queued.popleft().result()
            if index + ahead < len(tasks):
                queued.append(submit(tasks[index + ahead]))
            yield outcome
    finally:
        for future in queued:
            future.cancel()


def chunks(length: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover `range(length)`."""
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]
