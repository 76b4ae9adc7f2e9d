"""Running spreads and upfronts, taking the pool's PDs as risk-neutral."""

import math

import numpy as np

from engine import progress
from engine.analyses._legs import coupon_of, legs, quarter_ends, tranche_legs
from engine.arrays import Floats
from engine.loss.deal import edges
from engine.loss.single_period import loss_distribution
from engine.records import Record, Result
from engine.scenario import Exposures, Scenario, exposures_of


class TrancheSpread(Record):
    """Legs and upfronts are fractions of the tranche. `upfront` is the fair one to go with `coupon`.

    `quote_value` is what the quote is worth to the seller of protection: positive if it pays more than the model asks.
    Only pools of ordinary assets have spreads, so nothing is simulated and the errors are 0.
    """

    name: str
    attach: float
    detach: float
    par_spread: float
    par_spread_error: float = 0.0
    protection_leg: float
    protection_leg_error: float = 0.0
    annuity: float
    annuity_error: float = 0.0
    coupon: float
    upfront: float
    upfront_error: float = 0.0
    quoted_spread: float
    """The quote as one running spread, with any upfront spread over the annuity."""
    quoted_spread_error: float = 0.0
    quote_value: float
    quote_value_error: float = 0.0


class Spreads(Result):
    """`pool_spread` is the par spread of an index swap on the pool, on which a defaulted name stops paying."""

    horizon: int
    convention: str
    pool_spread: float
    pool_spread_error: float = 0.0
    tranches: tuple[TrancheSpread, ...]


def spreads(scenario: Scenario) -> Spreads:
    """Par spread = protection leg / annuity, and upfront = protection leg − coupon·annuity."""
    exposures, pricing, times = exposures_of(scenario), scenario.pricing, quarter_ends(scenario.horizon)

    def tranche_loss(pool: Exposures, attach: Floats, detach: Floats) -> Floats:
        def by(years: float) -> Floats:
            return loss_distribution(pool.with_pd(pool.pd_at(years))).expected_loss(attach, detach)

        return np.array(progress.each(by, times))

    protections, annuities = (leg.tolist() for leg in tranche_legs(tranche_loss, exposures, *edges(scenario), pricing))
    tranches = []
    for tranche, protection, annuity in zip(scenario.tranches, protections, annuities, strict=True):
        coupon = coupon_of(tranche, scenario)
        paid = (tranche.upfront or 0) + coupon * annuity if tranche.is_quoted else math.nan
        tranches.append(
            TrancheSpread(
                name=tranche.label,
                attach=tranche.attach,
                detach=tranche.detach,
                par_spread=protection / annuity,
                protection_leg=protection,
                annuity=annuity,
                coupon=coupon,
                upfront=protection - coupon * annuity,
                quoted_spread=paid / annuity,
                quote_value=paid - protection,
            )
        )
    defaulted = np.array([exposures.weight * exposures.pd_at(years) for years in times])
    pool_protection, pool_annuity = legs(defaulted @ exposures.lgd, defaulted.sum(axis=1), pricing)
    return Spreads(
        horizon=scenario.horizon,
        convention=pricing.convention,
        pool_spread=float(pool_protection / pool_annuity),
        tranches=tuple(tranches),
    )
