"""What each tranche is worth once its exposure to the economy is counted, and who gains if it isn't."""

import math
from itertools import pairwise

from engine.analyses._prices import Pricer, TranchePrices
from engine.records import Record, Result
from engine.scenario import Scenario, Tranche


class PoolPrice(Record):
    """`rho` is the assets' average correlation with the economy, ρ·ω."""

    price: float
    price_error: float
    spread: float
    rho: float


class Prices(Result):
    """`gain` is the arranger's, per 100 of the pool, on selling all but the equity at their rating's price.

    `residual_price` is what the equity then costs the arranger, per 100 of it. It needs one equity tranche, and
    tranches that don't overlap.
    """

    horizon: int
    risk_free_price: float
    pool: PoolPrice
    tranches: tuple[TranchePrices, ...]
    gain: float
    gain_error: float
    """The sum of the tranches' standard errors, which bounds that of the gain. Zero unless they were simulated."""
    residual_price: float


def pricing(scenario: Scenario) -> Prices:
    """Zero-coupon prices per 100: exact, by bond representation, by rating alone, and the cheapest to supply.

    A bond costs 100·e^(−rT)·(1 − LGD·Φ(Φ⁻¹(PD) + √ρ·δ·√T)), with δ the market's Sharpe ratio.
    """
    pricer = Pricer(scenario)
    whole, *tranches = pricer.tranches([Tranche(attach=0, detach=1), *scenario.tranches])
    gain = math.fsum(tranche.gain for tranche in tranches)
    stacked = sorted(tranches, key=lambda tranche: tranche.attach)
    has_residual = stacked and not stacked[0].sold and all(a.detach <= b.attach for a, b in pairwise(stacked))
    return Prices(
        horizon=scenario.horizon,
        risk_free_price=pricer.risk_free_price,
        pool=PoolPrice(
            price=whole.price, price_error=getattr(whole, "price_error", 0.0), spread=whole.spread, rho=pricer.pool_rho
        ),
        tranches=tuple(tranches),
        gain=gain,
        gain_error=math.fsum(getattr(tranche, "gain_error", 0.0) for tranche in tranches),
        residual_price=stacked[0].price - gain / stacked[0].detach if has_residual else math.nan,
    )
