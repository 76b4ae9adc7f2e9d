"""Correlations against the attachment point."""

from collections.abc import Callable

import numpy as np

from engine.collateral.deal import edges
from engine.core.arrays import Floats
from engine.core.records import Record
from engine.loss.choice import deal_losses
from engine.loss.dependence.equal_pools import EqualPools
from engine.scenario import Scenario


class CorrelationCurve(Record):
    """NaN where a hit is all but certain or all but impossible, and so says too little about the factors."""

    rho: Floats
    rho_error: Floats


def subordination_points(scenario: Scenario) -> Floats:
    """From nothing to the 1-in-10,000 loss or the highest tranche that can be hit."""
    losses, attach = deal_losses(scenario), edges(scenario)[0]
    attach = attach[losses.unrefined.hit_probability(attach) > 0]
    top, unit = attach.max(initial=losses.value_at_risk(0.9999)), losses.overall.lattice.unit
    # Between two possible losses nothing changes, and points there would draw uneven steps.
    return np.unique(np.rint(np.linspace(0, top, 41) / unit)) * unit


def correlations(
    pair: EqualPools, measure: Callable[[EqualPools, Floats], tuple[Floats, Floats]], points: Floats
) -> CorrelationCurve:
    hit = pair.loss.exceedance(points).mean(axis=0)
    rho, error = np.where((hit > 1e-7) & (hit < 1 - 1e-5), measure(pair, points), np.nan)
    return CorrelationCurve(rho=rho, rho_error=error)
