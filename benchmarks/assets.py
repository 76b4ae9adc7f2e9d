"""Processor time on the Assets tab, from request to encoded answer, for synthetic pools of 200 and of 200,000 rows.

Each figure is the best of five requests, on a pool that is already open. The ratio is the large pool's time over the
small one's. The last row is a change to a tenth of the large pool, which also checks and stores the new pool.
"""

import itertools
import time
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import Figure, seconds
from dashboard.app import create_server
from dashboard.store.drafts import save_draft
from engine.core.limits import MAX_ROWS
from engine.scenario import Asset, Pool, preset
from tests.dash_client import ended, exchange

_SECTORS = {"filter": "sector", "among": ["Sector 1", "Sector 2"]}
_REQUESTS: dict[str, tuple[str, Any]] = {
    "Sort by name": ("assets", {"sort": "name"}),
    "Filter to two sectors": ("assets", _SECTORS),
    "Search for two ratings": ("assets.search", "Caa B3"),
    "Search for a name": ("assets.search", "loan 17"),
    "Tick all rows": ("assets", {"tick": "all", "on": True}),
}


def _deal(rows: int) -> str:
    random = np.random.default_rng(1)
    sizes, pds = random.lognormal(13, 1, rows).round().tolist(), random.uniform(0.01, 0.4, rows).tolist()
    assets = [
        Asset(name=f"Loan {row}", sector=f"Sector {row % 20}", notional=size, lgd=0.45, rho=0.2, **risk)
        for row, (size, pd) in enumerate(zip(sizes, pds, strict=True))
        for risk in [dict[str, Any](rating="B-") if row % 2 else {"pd": pd}]
    ]
    return save_draft(preset().replace(pool=Pool(assets=tuple(assets)))).key


def measure() -> list[Figure]:
    client, small, large = create_server().test_client(), _deal(200), _deal(MAX_ROWS)

    def request(deal: str, *edits: tuple[str, Any]) -> None:
        place = {"path": "/collateral", "tab": "assets"}
        answer = exchange(client, deal=deal, edits=[place | {"key": k, "value": v} for k, v in edits], **place)
        assert not answer["errors"], answer["errors"]
        assert ended(client, answer["job"])["state"] == "done"

    figures = []
    for name, edit in _REQUESTS.items():
        few, many = (seconds(partial(request, deal, edit), clock=time.process_time) for deal in (small, large))
        detail = f"{many * 1e3:.0f} ms against {few * 1e3:.0f} ms"
        figures.append(Figure(f"{name}, with 1,000 times the rows", many / few, "times", at_most=20, detail=detail))
    amounts = (f"{points}%" for points in itertools.count(1))  # A pool that was stored before would not be written.
    form = ("assets", _SECTORS), ("_assets.change", "=add.lgd")
    taken = seconds(
        lambda: request(large, *form, ("_assets.amount", next(amounts)), ("assets.apply", 1)), 2, time.process_time
    )
    return [*figures, Figure("Add to the LGD of 20,000 of 200,000 rows", taken, "s")]
