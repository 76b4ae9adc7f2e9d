"""Running spreads and upfronts, taking the pool's PDs as risk-neutral."""

import math

import numpy as np

from engine import progress
from engine.analyses._legs import coupon_of, legs, quarter_ends
from engine.arrays import Floats
from engine.loss.deal import edges
from engine.loss.single_period import loss_distribution
from engine.records import Record, Result
from engine.scenario import Scenario, exposures_of


class TrancheSpread(Record):
    """Legs and upfronts are fractions of the tranche. `upfront` is the fair one to go with `coupon`.

    `quote_value` is what the quote is worth to the seller of protection: positive if it pays more than the model asks.
    """

    name: str
    attach: float
    detach: float
    par_spread: float
    protection_leg: float
    annuity: float
    coupon: float
    upfront: float
    quoted_spread: float
    """The quote as one running spread, with any upfront spread over the annuity."""
    quote_value: float


class Spreads(Result):
    """`pool_spread` is the par spread of the 0–100% tranche."""

    horizon: int
    pool_spread: float
    tranches: tuple[TrancheSpread, ...]


def spreads(scenario: Scenario) -> Spreads:
    """Par spread = protection leg / annuity, and upfront = protection leg − coupon·annuity."""
    exposures, (attach, detach) = exposures_of(scenario), edges(scenario)

    def loss_by(years: float) -> Floats:
        distribution = loss_distribution(exposures.with_pd(exposures.pd_at(years)))
        return distribution.expected_loss(np.append(attach, 0), np.append(detach, 1))

    losses = np.array(progress.each(loss_by, quarter_ends(scenario.horizon)))
    protections, annuities = (leg.tolist() for leg in legs(losses, scenario.pricing.rate))
    tranches = []
    for tranche, protection, annuity in zip(scenario.tranches, protections, annuities, strict=False):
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
    return Spreads(horizon=scenario.horizon, pool_spread=protections[-1] / annuities[-1], tranches=tuple(tranches))
