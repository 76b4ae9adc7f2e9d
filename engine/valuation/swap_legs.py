"""The two legs of a tranche swap: quarterly premiums, defaults at mid-quarter, and accrual on default."""

from collections.abc import Callable

import numpy as np

from engine.collateral.bullets import as_bullets
from engine.collateral.exposures import Exposures
from engine.core import progress
from engine.core.arrays import Floats
from engine.scenario import Scenario, Tranche
from engine.scenario.structuring import Pricing

QUARTER = 0.25


def quarter_ends(horizon: int) -> Floats:
    return np.linspace(QUARTER, horizon, 4 * horizon)


def accrual(pricing: Pricing) -> float:
    """What a spread of 1 pays in a year."""
    return 365 / 360 if pricing.convention == "market" else 1.0


def legs(loss: Floats, written_down: Floats, pricing: Pricing) -> tuple[Floats, Floats]:
    """The protection leg and the annuity, from expected shares of notional whose first axis runs over quarter ends."""
    ends = QUARTER * np.arange(1, len(loss) + 1)

    def paid_on_default(cumulative: Floats) -> Floats:
        return np.tensordot(np.exp(-pricing.rate * (ends - QUARTER / 2)), np.diff(cumulative, axis=0, prepend=0), 1)

    quarters = np.tensordot(np.exp(-pricing.rate * ends), 1 - written_down, 1) + paid_on_default(written_down) / 2
    return paid_on_default(loss), accrual(pricing) * QUARTER * quarters


def pool_legs(pool: Exposures, pricing: Pricing) -> tuple[Floats, Floats]:
    """The two legs of an index swap on the pool, which pays on the par that is neither defaulted nor repaid."""
    ends, schedule = quarter_ends(pool.years), pool.schedule
    by_date = (as_bullets(pool, years) for years in ends.tolist())
    loss, defaulted = np.transpose([(bullets.expected_loss, bullets.weight @ bullets.pd) for bullets in by_date])
    protection, annuity = legs(loss, defaulted, pricing)
    if schedule:
        period = ((ends - QUARTER / 2) * schedule.frequency).astype(np.int64)
        owed = schedule.balance(period[-1])[:, period]
        repaid = 1 - defaulted - pool.weight @ (owed * (1 - pool.pd_at(ends[None])))
        annuity = annuity - accrual(pricing) * QUARTER * np.exp(-pricing.rate * ends) @ repaid
    return protection, annuity


def tranche_legs(
    tranche_loss: Callable[[Exposures, Floats, Floats], Floats],
    pool: Exposures,
    attach: Floats,
    detach: Floats,
    pricing: Pricing,
) -> tuple[Floats, Floats]:
    """Each tranche's two legs, given the `tranche_loss` of any pool at each quarter end."""
    recoveries = pool.replace(lgd=1 - pool.lgd)
    amortises = pricing.convention == "market" and (1 - detach < recoveries.max_loss).any()
    with progress.stage(0, 0.5 if amortises else 1):
        loss = tranche_loss(pool, attach, detach)
    if not amortises:
        return legs(loss, loss, pricing)
    # Recoveries eat the stack from the top as losses do from the bottom, and the two never overlap.
    with progress.stage(0.5, 1):
        recovered = tranche_loss(recoveries, 1 - detach, 1 - attach)
    return legs(loss, np.minimum(loss + recovered, 1), pricing)


def coupon_of(tranche: Tranche, scenario: Scenario) -> float:
    """The tranche's running spread, or failing that the standard coupon."""
    return scenario.pricing.coupon if tranche.spread is None else tranche.spread
