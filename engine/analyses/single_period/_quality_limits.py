"""Which limits the quality tests are held to, and the verdicts."""

import math

import numpy as np

from engine.analyses.single_period._sp_measures import MOST_CLO_OBLIGORS
from engine.collateral.exposures import own_exposures
from engine.collateral.notches import own_notches
from engine.core.records import Record
from engine.ratings.symbols import notch_of
from engine.scenario import Scenario, Shock
from engine.scenario.quality import LIMIT_KEYS

_USUAL = {
    "warf": 3200.0,
    "diversity_score": 50.0,
    "wal": 8.0,
    "was": 0.03,
    "recovery": 0.43,
    "ccc_share": 0.075,
    "largest_obligor": 0.025,
    "largest_sector": 0.15,
}
_FEWEST_CLO_OBLIGORS, _FEWEST_CLO_SECTORS = 50, 5
_ROUNDING = 1e-9  # A figure that misses its limit by no larger a share of it meets it.


class QualityTest(Record):
    """The figure `name` must be at least or at most its `limit`, as `is_minimum` says. `cushion` is the room left.

    Without a value or a limit, the cushion is undefined and `passes` is None.
    """

    name: str
    value: float
    limit: float
    cushion: float
    passes: bool | None
    is_minimum: bool


def judged(name: str, value: float, limit: float = math.nan) -> QualityTest:
    is_minimum = LIMIT_KEYS[name].startswith("min_")
    room = value - limit if is_minimum else limit - value
    cushion = 0.0 if abs(room) <= _ROUNDING * limit else room
    passes = None if math.isnan(cushion) else cushion >= 0
    return QualityTest(name=name, value=value, limit=limit, cushion=cushion, passes=passes, is_minimum=is_minimum)


def limits_in_force(scenario: Scenario) -> dict[str, float]:
    """By the figure that each one limits: the deal's own, over any usual ones."""
    own = {name: getattr(scenario.quality, key) for name, key in LIMIT_KEYS.items()}
    usual = _usual_limits(scenario) if has_usual_limits(scenario) else {}
    return usual | {name: limit for name, limit in own.items() if limit is not None}


def has_usual_limits(scenario: Scenario) -> bool:
    chosen = scenario.quality.usual_limits
    return _looks_like_a_clo(scenario) if chosen is None else chosen


def _usual_limits(scenario: Scenario) -> dict[str, float]:
    """The largest obligors' default should leave the top class whole."""
    subordination = max((tranche.attach for tranche in scenario.tranches if tranche.detach == 1), default=0.0)
    return _USUAL | ({"sp_obligor_loss_aaa": subordination} if subordination else {})


def _looks_like_a_clo(scenario: Scenario) -> bool:
    """Some hundreds of obligors in several sectors, mostly in bullets below investment grade, before any shock."""
    pool = scenario.pool
    if not any(asset.notional for asset in pool.assets):
        return False
    own = own_exposures(pool, scenario.horizon, Shock(), scenario.cashflows)
    if not _FEWEST_CLO_OBLIGORS <= own.names <= MOST_CLO_OBLIGORS or len(np.unique(own.sector)) < _FEWEST_CLO_SECTORS:
        return False
    typical = own_notches(pool, own, own) >= notch_of("Ba1")
    if own.schedule:
        typical &= ~own.schedule.amortises
    par = own.total_notional + sum(held.notional for held in pool.holdings)
    return bool(own.total_notional * (own.weight @ typical) > par / 2)
