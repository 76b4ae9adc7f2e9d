"""Server time for each page's first tab, from request to encoded answer, with warm kernels and an empty cache."""

import os
import tempfile
import time
from unittest import mock

import numpy as np

from benchmarks.harness import Figure
from dashboard.app import create_server
from dashboard.store.drafts import save_draft
from engine.core.cache import cached
from engine.scenario import preset
from tests.dash_client import show

PAPERS_DEALS = ("sample", "sample-500", "cycle", "two-sectors")
PATHS = ("/", "/collateral", "/tranching", "/stress", "/pricing", "/diversification")


def _first_view(client: object, path: str, key: str) -> float:
    """The quickest of five, each with a new cache; the first of six warms the kernels."""
    deal, times = save_draft(preset(key)).key, []
    for _ in range(6):
        with (
            tempfile.TemporaryDirectory() as folder,
            mock.patch.dict(os.environ, TRANCHELAB_CACHE="on", TRANCHELAB_CACHE_DIR=folder),
        ):
            cached(np.zeros)(1)  # Opens the cache, as a running server has done.
            start = time.perf_counter()
            show(client, path, deal=deal)
            times.append(time.perf_counter() - start)
    return min(times[1:])


def measure() -> list[Figure]:
    client, figures = create_server().test_client(), []
    for path in PATHS:
        taken = {key: _first_view(client, path, key) for key in (*PAPERS_DEALS, "clo")}
        slowest = max(taken[key] for key in PAPERS_DEALS)
        detail = f"the 200-name CLO takes {taken['clo'] * 1e3:.0f} ms"
        figures.append(
            Figure(f"{path}, the slowest of the papers' deals", slowest * 1e3, "ms", at_most=100, detail=detail)
        )
    return figures
