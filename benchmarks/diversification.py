"""Concentration, overlap and loss drivers, on the synthetic CLO and on synthetic pools of unequal names.

Sizes and PDs are lognormal, in 20 sectors. Each time includes the pool's own loss distribution, and is also given as a
multiple of that distribution's time alone.
"""

from functools import partial

import numpy as np

from benchmarks.harness import Figure, seconds
from engine.analyses import find_analysis
from engine.loss.choice import deal_losses
from engine.scenario import Asset, Pool, Scenario, preset


def _deal(names: int) -> Scenario:
    random = np.random.default_rng(1)
    terms = zip(random.lognormal(0, 1.2, names), np.minimum(random.lognormal(-3.3, 1, names), 1), strict=True)
    assets = tuple(
        Asset(notional=float(size), pd=float(pd), lgd=0.45, rho=0.2, sector=f"Sector {row % 20}")
        for row, (size, pd) in enumerate(terms)
    )
    return preset().replace(pool=Pool(assets=assets, omega=0.5))


def measure() -> list[Figure]:
    figures = [Figure("The parameter study", seconds(partial(find_analysis("study"), preset())) * 1e3, "ms")]
    for title, deal in ("200", preset("clo")), ("3,000", _deal(3000)), ("100,000", _deal(100_000)):
        alone = seconds(partial(deal_losses, deal), repeats=1)
        for name in "concentration", "overlap", "drivers":
            taken = seconds(partial(find_analysis(name), deal), repeats=1)
            detail = f"{taken / alone:.1f} times the loss distribution"
            figures.append(Figure(f"{name}, {title} names", taken, "s", detail=detail))
    return figures
