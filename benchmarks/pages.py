"""Server time for each page's first tab, from request to encoded answer, with warm kernels and no cached result."""

import time
from functools import partial

from benchmarks.harness import Figure, seconds
from dashboard.app import create_server
from dashboard.store.drafts import save_draft
from engine.scenario import preset
from tests.dash_client import exchange

PAPERS_DEALS = ("sample", "sample-500", "cycle", "two-sectors")
PATHS = ("/collateral", "/tranching", "/stress", "/pricing", "/diversification")


def _show(client: object, path: str, deal: str) -> None:
    job = exchange(client, path=path, deal=deal)["job"]
    while job["state"] == "running":
        time.sleep(0.001)
        job = exchange(client, action="follow", job=job["id"])["job"]


def measure() -> list[Figure]:
    client, figures = create_server().test_client(), []
    for path in PATHS:
        taken = {
            key: seconds(partial(_show, client, path, save_draft(preset(key)).key)) for key in (*PAPERS_DEALS, "clo")
        }
        slowest = max(taken[key] for key in PAPERS_DEALS)
        detail = f"the 200-name CLO takes {taken['clo'] * 1e3:.0f} ms"
        figures.append(
            Figure(f"{path}, the slowest of the papers' deals", slowest * 1e3, "ms", at_most=100, detail=detail)
        )
    return figures
