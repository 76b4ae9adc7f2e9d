"""Running spreads and upfronts, taking the pool's PDs as risk-neutral."""

import math

import numpy as np

from engine.analyses._model import InSinglePeriod
from engine.collateral.bullets import as_bullets
from engine.collateral.deal import edges
from engine.collateral.exposures import Exposures, exposures_of
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import Estimate, exact, fields_at
from engine.core.records import Record
from engine.loss.exact.single_period import loss_distribution
from engine.scenario import Scenario
from engine.valuation.swap_legs import coupon_of, pool_legs, quarter_ends, tranche_legs


class TrancheSpread(Record):
    """Legs and upfronts are fractions of the tranche. `upfront` is the fair one to go with `coupon`.

    `quote_value` is what the quote is worth to the seller of protection: positive if it pays more than the model asks.
    """

    name: str
    attach: float
    detach: float
    par_spread: float
    par_spread_error: float
    protection_leg: float
    protection_leg_error: float
    annuity: float
    annuity_error: float
    coupon: float
    upfront: float
    upfront_error: float
    quoted_spread: float
    """The quote as one running spread, with any upfront spread over the annuity."""
    quoted_spread_error: float
    quote_value: float
    quote_value_error: float


class Spreads(InSinglePeriod):
    """`pool_spread` is the par spread of an index swap on the pool, on which defaulted or repaid par stops paying."""

    horizon: int
    convention: str
    pool_spread: float
    pool_spread_error: float
    tranches: tuple[TrancheSpread, ...]


def spreads(scenario: Scenario) -> Spreads:
    """Each tranche's par spread and upfront.

    Par spread = protection leg / annuity, and upfront = protection leg − coupon·annuity.

    scenario: its pool, tranches, and the `rate`, `coupon` and `convention` of `pricing`.
    Returns: these for each of `tranches`, and the `pool_spread`. Spreads are fractions a year: 0.01 is 100 bp.

    >>> index = Pool(assets=[Asset(count=125, pd=0.0406363, lgd=0.6, rho=0.15)])
    >>> deal = Scenario(pool=index, tranches=[Tranche(attach=0.03, detach=0.06)], pricing=Pricing(rate=0.035))
    >>> round(spreads(deal).tranches[0].par_spread, 4)  # Hull, example 25.2
    0.0348
    """
    exposures, pricing, times = exposures_of(scenario), scenario.pricing, quarter_ends(scenario.horizon)

    def tranche_loss(pool: Exposures, attach: Floats, detach: Floats) -> Floats:
        """By quarter: the estimate, and the same raised by its error."""

        def by(years: float) -> Floats:
            loss, error = loss_distribution(as_bullets(pool, years)).unrefined.loss(attach, detach)
            return np.array([loss, np.minimum(loss + error, 1)])

        return np.array(progress.each(by, times))

    protection, annuity = tranche_legs(tranche_loss, exposures, *edges(scenario), pricing)
    coupon = np.array([coupon_of(tranche, scenario) for tranche in scenario.tranches])
    paid = np.array([(t.upfront or 0) if t.is_quoted else math.nan for t in scenario.tranches]) + coupon * annuity
    figures = {
        "par_spread": protection / annuity,
        "protection_leg": protection,
        "annuity": annuity,
        "upfront": protection - coupon * annuity,
        "quoted_spread": paid / annuity,
        "quote_value": paid - protection,
    }
    estimates = {name: Estimate(value, np.abs(raised - value)) for name, (value, raised) in figures.items()}
    tranches = tuple(
        TrancheSpread(
            **fields_at(estimates, i), name=t.label, attach=t.attach, detach=t.detach, coupon=float(coupon[i])
        )
        for i, t in enumerate(scenario.tranches)
    )
    pool_protection, pool_annuity = pool_legs(exposures, pricing)
    return Spreads(
        horizon=scenario.horizon,
        convention=pricing.convention,
        **exact(float(pool_protection / pool_annuity)).named("pool_spread"),
        tranches=tranches,
    )
