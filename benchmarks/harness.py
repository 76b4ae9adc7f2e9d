"""What the benchmarks share. They run with the result cache off, unless one turns it on for itself."""

import time
import tracemalloc
from collections.abc import Callable
from typing import NamedTuple


class Figure(NamedTuple):
    """One measurement. It has a target if `at_least` or `at_most` is given."""

    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""


def seconds(work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.perf_counter) -> float:
    """The quickest of `repeats` runs, after one that warms the kernels."""
    work()
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def peak_mebibytes(work: Callable[[], object]) -> float:
    """The most memory that Python and NumPy held at once during `work`, beyond what they held before."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
