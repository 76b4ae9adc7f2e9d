"""The pool as a whole: its size, quality and tail."""

from typing import Any

import numpy as np

from engine.analyses.single_period.composition import Summary, composition
from engine.core.arrays import Floats
from engine.core.records import Result, scalars
from engine.loss.choice import cycle_of, deal_losses
from engine.scenario import Scenario

_MOST_BARS = 160
_TAIL_SHOWN = 1e-6


class PoolMeasures(Summary):
    var: float
    var_error: float
    es: float
    es_error: float


class PoolResult(Result):
    """Losses are fractions of the pool, at the horizon; `var` and `es` are at `confidence`.

    `probability[i]` is that of a loss above `loss[i] − step` and at most `loss[i]`. The list stops in the far tail.
    `paths` counts the simulated outcomes, if there are any.
    """

    horizon: int
    model: str
    confidence: float
    pool: PoolMeasures
    step: float
    loss: Floats
    probability: Floats
    probability_error: Floats
    paths: int

    def rows(self) -> list[dict[str, Any]]:
        return [scalars(self.pool)]


def pool(scenario: Scenario) -> PoolResult:
    """Expected loss, VaR, expected shortfall, weighted PD, WARF, effective number of names and loss distribution.

    scenario: its pool, `model`, `horizon` in years, and the `confidence` of VaR and ES.
    Returns: the figures in `pool`, and the `probability` of each `loss`. Losses are fractions of the pool.

    >>> round(pool(preset("sample")).pool.expected_loss, 6)  # PD 3.25% × LGD 60%
    0.0195
    """
    distribution = deal_losses(scenario)
    lattice = distribution.overall.lattice
    points = int(np.ceil(distribution.value_at_risk(1 - _TAIL_SHOWN) / lattice.unit))
    units_per_bar = max(-(-points // _MOST_BARS), 1)
    step = units_per_bar * lattice.unit
    loss = step * np.arange(-(-points // units_per_bar) + 1, dtype=np.float64)
    var_error, es_error = distribution.tail_errors(scenario.confidence)
    summary, cycle = composition(scenario).pool.fields(), cycle_of(scenario)
    if cycle and not cycle.keeps_expected_loss:
        summary |= distribution.loss(0, 1).at(0).named("expected_loss")
    measures = PoolMeasures(
        **summary,
        var=distribution.value_at_risk(scenario.confidence),
        var_error=var_error,
        es=distribution.expected_shortfall(scenario.confidence),
        es_error=es_error,
    )
    return PoolResult(
        horizon=scenario.horizon,
        model=scenario.model,
        confidence=scenario.confidence,
        pool=measures,
        step=step,
        loss=loss,
        **distribution.between(loss).named("probability"),
        paths=distribution.paths,
    )
