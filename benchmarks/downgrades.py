"""The 200-name CLO in the credit cycle, from an empty result cache: its measures, downgrades and hazard profile.

Tranche measures include the EL profiles. Downgrades are those of all six tranches in every year, with today's ratings,
at the lowest precision whose largest standard error is 0.005 or less. The hazard profile is the mezzanine's, as its tab
first draws it; its spread is the widest gap between six seeds, over every year and economy.
"""

import os
import tempfile
from collections.abc import Callable
from functools import partial
from unittest import mock

import numpy as np

from benchmarks.harness import Figure, seconds
from engine import cycle, preset, tranches
from engine.analyses.cycle._rerating import rerated
from engine.scenario import Scenario

_ERROR = 0.005


def _from_empty(work: Callable[[], object], repeats: int = 5) -> float:
    """With the cache off, the steps that an analysis shares between its parts would each be done again."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, TRANCHELAB_CACHE="on"):

        def afresh() -> None:
            os.environ["TRANCHELAB_CACHE_DIR"] = tempfile.mkdtemp(dir=folder)
            work()

        return seconds(afresh, repeats)


def _downgrades(deal: Scenario) -> Figure:
    for precision in ("quick", "standard", "high"):
        work = partial(rerated, deal, precision, profiles=False)
        if (error := max(tranche.fall_probability_error.max() for tranche in work())) <= _ERROR:
            break
    detail = f"error {error:.4f} at {precision} precision"
    return Figure("Downgrade probabilities to 0.005", _from_empty(work, 3), "s", at_most=2, detail=detail)


def measure() -> list[Figure]:
    deal = preset("clo").replace(model="cycle")
    mezzanine = deal.replace(tranches=[deal.tranches[3]])

    def profile(seed: int = 0) -> object:
        seeded = mezzanine.with_values({"simulation.seed": seed})
        return cycle(seeded, precision="quick", profiles="hazard").tranches[0].hazard_profile

    spread = 100 * float(np.ptp([profile(seed) for seed in range(6)], axis=0).max())
    return [
        Figure("Tranche measures in the cycle", _from_empty(partial(tranches, deal)), "s", at_most=0.3),
        _downgrades(deal),
        Figure("A mezzanine's hazard profile", _from_empty(profile), "s", at_most=1),
        Figure("Its spread between seeds", spread, "points", at_most=0.5),
    ]
