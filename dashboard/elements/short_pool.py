"""A pool that is repaid well before the horizon, to which its tranches are still rated."""

import numpy as np

from dashboard.elements.units import NUMBER, years
from engine.collateral.exposures import exposures_of
from engine.scenario import Scenario

_MUCH_SHORTER = 0.7


def short_life(scenario: Scenario, share: float) -> float | None:
    """The pool's average life, with each asset's cut off at the horizon, if that is below a `share` of the horizon."""
    if scenario.pool.holdings or (pool := exposures_of(scenario)).schedule is None:
        return None
    life = float(pool.weight @ np.minimum(pool.schedule.average_life, scenario.horizon))
    return life if life < share * scenario.horizon * (1 - 1e-9) else None


def short_pool_notes(scenario: Scenario) -> list[str]:
    if (life := short_life(scenario, _MUCH_SHORTER)) is None:
        return []
    return [
        f"This pool's par is at risk for about {NUMBER.show(life)} years on average, while implied ratings and rated "
        f"bonds run to the horizon of {years(scenario.horizon)}. That flatters a tranche that is repaid early."
    ]
