"""Solving a stack and a base-correlation curve for 125 names, from the scenario, with the result cache off.

Each is timed on three pools: equal names, names with their own PDs, and names with their own PDs, sizes and LGDs. The
stack has five rating targets on expected loss. The curve has the five iTraxx tranches, quoted at the pool's own par
spreads, and its time includes the compound correlations.
"""

from benchmarks.harness import Figure, seconds
from engine.analyses.pricing.correlations import correlations
from engine.analyses.pricing.spreads import spreads
from engine.analyses.structuring.structure import structure
from engine.scenario import Asset, Scenario
from engine.scenario.itraxx import itraxx_example

_POOLS = {
    "equal names": [Asset(count=125, pd=0.03, lgd=0.6, rho=0.25)],
    "own PDs": [Asset(pd=0.005 + 0.0004 * i, lgd=0.6, rho=0.25) for i in range(125)],
    "own PDs, sizes and LGDs": [
        Asset(pd=0.005 + 0.0004 * i, notional=1 + (7 * i % 125) ** 0.5, lgd=0.4 + i % 5 / 10, rho=0.25)
        for i in range(125)
    ],
}


def _deal(assets: list[Asset]) -> Scenario:
    deal = itraxx_example().with_values({"pool.assets": assets, "targets.values": ["Aaa", "A2", "Baa3", "Ba3", "B3"]})
    fair = zip(deal.tranches, spreads(deal).tranches, strict=True)
    return deal.replace(tranches=[tranche.replace(spread=found.par_spread, upfront=None) for tranche, found in fair])


def _figures(title: str, deal: Scenario) -> list[Figure]:
    error = max(abs(tranche.base - 0.25) for tranche in correlations(deal).tranches)
    return [
        Figure(f"Stack solved, {title}", seconds(lambda: structure(deal)), "s", at_most=0.2),
        Figure(
            f"Base-correlation curve, {title}",
            seconds(lambda: correlations(deal), repeats=2),
            "s",
            at_most=2,
            detail=f"recovers ρ = 0.25 to within {error:.0e}",
        ),
    ]


def measure() -> list[Figure]:
    return [figure for title, assets in _POOLS.items() for figure in _figures(title, _deal(assets))]
