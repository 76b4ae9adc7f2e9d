"""Analysts at once against the Procfile's gunicorn line, on loopback, with the load generator on the same machine.

Each has a deal of their own and changes its correlation on /tranching, so no result is cached. A latency runs from the
edit to the finished view. Every answer is checked afterwards against an independent calculation, and any error stops
the run. "Thinking" analysts pause for up to two seconds before each edit; the others never pause.

The last figure is from `tranchelab serve`, with the result cache on. One analyst moves that slider five times a second,
alone and then while another waits for the Stress page of 20,000 distinct loans over 30 years, by turns.
"""

import itertools
import os
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from benchmarks.harness import Figure
from dashboard.store.drafts import save_draft
from engine.core.folders import cache_folder
from engine.scenario import preset
from tests.analysts import Analyst, work_at_once
from tests.dash_client import HttpClient, show
from tests.servers import procfile_web, serve

ANALYSTS = 20
LOANS = 20_000
ROUNDS = 3

_PAUSE_SECONDS = 0.2


def _large_deal(seed: int) -> str:
    """The key of its draft. Each seed gives other loans, so nothing of the stress is cached."""
    rows = np.random.default_rng(seed).uniform([1e5, 0.02, 0.1], [1e6, 0.3, 0.3], (LOANS, 3)).tolist()
    assets = [{"notional": notional, "pd": pd, "lgd": 0.5, "rho": rho} for notional, pd, rho in rows]
    return save_draft(preset().with_values({"pool.assets": assets, "horizon": 30})).key


def _beside_a_stress() -> Figure:
    correlations = (f"{0.1 + step / 10_000:.4f}" for step in itertools.count())
    kernels = os.environ.get("NUMBA_CACHE_DIR") or cache_folder() / "kernels"
    alone: list[float] = []
    beside: list[float] = []

    def move() -> float:
        time.sleep(_PAUSE_SECONDS)
        analyst.rho = float(rho := next(correlations))
        return analyst.look([("pool.rho", rho)], check=False)

    def stress(deal: str) -> float:
        start = time.perf_counter()
        _, view = show(other, "/stress", deal=deal)
        assert view["blocks"], view
        return time.perf_counter() - start

    with (
        tempfile.TemporaryDirectory() as folder,
        serve(TRANCHELAB_CACHE="on", TRANCHELAB_CACHE_DIR=folder, NUMBA_CACHE_DIR=kernels) as server,
        HttpClient(server.url) as client,
        HttpClient(server.url) as other,
        ThreadPoolExecutor(1) as background,
    ):
        analyst = Analyst(client, 0)
        stress(_large_deal(0))  # Loads the kernels.
        undisturbed, disturbed = stress(_large_deal(1)), []
        for seed in range(2, 2 + ROUNDS):
            alone += [move() for _ in range(15)]
            running = background.submit(stress, _large_deal(seed))
            while not running.done():
                beside.append(move())
            disturbed.append(running.result())
    analyst.check()
    base, (median, slow) = np.median(alone), np.quantile(beside, [0.5, 0.95])
    detail = (
        f"median {median * 1e3:.0f} ms against {base * 1e3:.0f} ms, 95%: {slow * 1e3:.0f} ms; "
        f"the stress takes {np.median(disturbed):.1f} s, or {undisturbed:.1f} s alone"
    )
    return Figure("A slider beside a long stress, against alone", float(median / base), "times", None, 3, detail)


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
    return [*figures, _beside_a_stress()]
