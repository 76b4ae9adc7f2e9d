"""Shocks that need no typing."""

from typing import NamedTuple

import numpy as np

from engine.collateral.exposures import own_exposures
from engine.scenario import Scenario, Shock
from engine.scenario.shock import SectorShock


class ReadyShock(NamedTuple):
    title: str
    shock: Shock


FOR_ANY_POOL = {
    "downgrade": ReadyShock("Two notches down", Shock(downgrade=2)),
    "pd": ReadyShock("PD up by half", Shock(pd_multiplier=1.5)),
    "lgd": ReadyShock("LGD 10 points up", Shock(lgd_add=0.1)),
    "rho": ReadyShock("Correlation 0.1 up", Shock(rho_add=0.1)),
    "severe": ReadyShock("Severe", Shock(pd_multiplier=2, lgd_add=0.1, rho_add=0.1)),
}


def ready_shocks(scenario: Scenario) -> dict[str, ReadyShock]:
    """Those for any pool, then one on this pool's largest sector and one on its largest obligor, if it has them."""
    pool, found = scenario.pool, dict(FOR_ANY_POOL)
    if pool.holdings:
        return found
    own = own_exposures(pool, scenario.horizon, Shock())
    if len(pool.sectors) > 1:
        move = SectorShock(sectors=(pool.sectors[np.bincount(own.sector, own.weight).argmax()],), downgrade=3)
        found["sector"] = ReadyShock("Largest sector downgraded", Shock(by_sector=(move,)))
    largest = pool.assets[own.lead_rows[own.obligor_notional.argmax()]]
    if largest.borrower and largest.count == 1:
        found["name"] = ReadyShock("Largest name defaults", Shock(defaults=(largest.borrower,)))
    return found
