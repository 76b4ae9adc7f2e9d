"""The two legs of a tranche swap: quarterly premiums, defaults at mid-quarter, and accrual on default."""

import numpy as np

from engine.arrays import Floats
from engine.scenario import Scenario, Tranche

QUARTER = 0.25


def quarter_ends(horizon: int) -> Floats:
    return np.linspace(QUARTER, horizon, 4 * horizon)


def legs(loss: Floats, rate: float) -> tuple[Floats, Floats]:
    """The protection leg and the annuity, from expected tranche losses whose first axis runs over quarter ends."""
    ends = QUARTER * np.arange(1, len(loss) + 1)
    protection = np.tensordot(np.exp(-rate * (ends - QUARTER / 2)), np.diff(loss, axis=0, prepend=0), 1)
    annuity = QUARTER * (np.tensordot(np.exp(-rate * ends), 1 - loss, 1) + protection / 2)
    return protection, annuity


def coupon_of(tranche: Tranche, scenario: Scenario) -> float:
    """The tranche's running spread, or failing that the standard coupon."""
    return scenario.pricing.coupon if tranche.spread is None else tranche.spread
