"""Analysts at once against the Procfile's gunicorn line, on loopback, with the load generator on the same machine.

Each has a deal of their own and changes its correlation on /tranching, so no result is cached. A latency runs from the
edit to the finished view. Every answer is checked afterwards against an independent calculation, and any error stops
the run. "Thinking" analysts pause for up to two seconds before each edit; the others never pause.
"""

import random
from functools import partial

import numpy as np

from benchmarks.harness import Figure
from tests.analysts import work_at_once
from tests.servers import procfile_web

ANALYSTS = 20


def measure() -> list[Figure]:
    with procfile_web() as server:
        work_at_once(server.url, range(ANALYSTS), moves=1)  # Warms every process.
        alone = work_at_once(server.url, [0], moves=40)
        loads = {
            "thinking": work_at_once(server.url, range(ANALYSTS), 10, partial(random.Random(0).uniform, 0, 2)),
            "never pausing": work_at_once(server.url, range(ANALYSTS), 10),
        }
    base = float(np.median(alone))
    figures = [Figure("One analyst, median", base * 1e3, "ms", detail=f"95%: {np.quantile(alone, 0.95) * 1e3:.0f} ms")]
    for pace, seconds in loads.items():
        median, slow = np.quantile(seconds, [0.5, 0.95])
        detail = f"median {median * 1e3:.0f} ms, 95%: {slow * 1e3:.0f} ms, {len(seconds)} edits, no error"
        figures.append(Figure(f"{ANALYSTS} analysts, {pace}, against one", median / base, "times", detail=detail))
    return figures
