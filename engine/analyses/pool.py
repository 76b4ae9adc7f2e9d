"""The pool as a whole: its size, quality and tail."""

from typing import Any

import numpy as np

from engine.analyses.composition import Summary, composition
from engine.arrays import Floats
from engine.loss.deal import deal_losses
from engine.loss.nest_losses import SimulatedLosses, paths_of, shortfall_errors
from engine.loss.nest_sample import standard_error
from engine.records import Result, scalars
from engine.scenario import Scenario

_MOST_BARS = 160
_TAIL_SHOWN = 1e-6


class PoolMeasures(Summary):
    var: float
    es: float


class SimulatedMeasures(PoolMeasures):
    """With standard errors."""

    var_error: float
    es_error: float


class PoolResult(Result):
    """Losses are fractions of the pool, at the horizon; `var` and `es` are at `confidence`.

    `probability[i]` is that of a loss above `loss[i] − step` and at most `loss[i]`. The list stops in the far tail.
    Only a pool that holds tranches may need `paths`; otherwise there is no `probability_error`.
    """

    horizon: int
    confidence: float
    pool: PoolMeasures
    step: float
    loss: Floats
    probability: Floats
    probability_error: Floats | None
    paths: int

    def rows(self) -> list[dict[str, Any]]:
        return [scalars(self.pool)]


def pool(scenario: Scenario) -> PoolResult:
    """Expected loss, VaR, expected shortfall, weighted PD, WARF, effective number of names and loss distribution."""
    distribution = deal_losses(scenario)
    lattice = distribution.overall.lattice
    points = int(np.ceil(distribution.value_at_risk(1 - _TAIL_SHOWN) / lattice.unit))
    units_per_bar = max(-(-points // _MOST_BARS), 1)
    step = units_per_bar * lattice.unit
    loss = step * np.arange(-(-points // units_per_bar) + 1, dtype=np.float64)
    measures = PoolMeasures(
        **composition(scenario).pool.fields(),
        var=distribution.value_at_risk(scenario.confidence),
        es=distribution.expected_shortfall(scenario.confidence),
    )
    probability_error = None
    if isinstance(distribution, SimulatedLosses):
        var_error, es_error = shortfall_errors(distribution, scenario.confidence)
        measures = SimulatedMeasures(**measures.fields(), var_error=var_error, es_error=es_error)
        probability_error = standard_error(np.diff(distribution.sample.exceedance(loss), prepend=1.0))
    return PoolResult(
        horizon=scenario.horizon,
        confidence=scenario.confidence,
        pool=measures,
        step=step,
        loss=loss,
        probability=np.maximum(-np.diff(distribution.hit_probability(loss), prepend=1.0), 0),
        probability_error=probability_error,
        paths=paths_of(distribution),
    )
