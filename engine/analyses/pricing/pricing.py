"""What each tranche is worth once its exposure to the economy is counted, and who gains if it isn't."""

import math
from itertools import pairwise

from engine.core.estimate import Estimate, exact, total
from engine.core.records import Record, Result
from engine.scenario import Scenario, Tranche
from engine.valuation.capm import Pricer, TranchePrices, total_gain


class PoolPrice(Record):
    """`rho` is the assets' average correlation with the economy, ρ·ω."""

    price: float
    price_error: float
    spread: float
    spread_error: float
    rho: float


class Prices(Result):
    """`gain` is the arranger's, per 100 of the pool, on selling all but the equity at their rating's price.

    `residual_price` is what the equity then costs the arranger, per 100 of it. It needs one equity tranche, and
    tranches that don't overlap.
    """

    horizon: int
    model: str
    risk_free_price: float
    pool: PoolPrice
    tranches: tuple[TranchePrices, ...]
    gain: float
    gain_error: float
    residual_price: float
    residual_price_error: float


def pricing(scenario: Scenario) -> Prices:
    """Zero-coupon prices per 100: exact, by bond representation, by rating alone, and the cheapest to supply.

    A bond costs 100·e^(−rT)·(1 − LGD·Φ(Φ⁻¹(PD) + √ρ·δ·√T)), with δ the market's Sharpe ratio.

    scenario: its pool, tranches, `pricing.rate` (yearly, continuous) and `pricing.sharpe`.
    Returns: `price`, `price_bond`, `price_rating` and `price_floor` for each of `tranches`, and the arranger's `gain`.

    >>> round(pricing(preset("sample")).tranches[3].price_bond, 1)  # Published: 81.843
    81.8
    """
    pricer = Pricer(scenario)
    whole, *tranches = pricer.tranches([Tranche(attach=0, detach=1), *scenario.tranches])
    gain = total_gain(tranches)
    stacked = sorted(tranches, key=lambda tranche: tranche.attach)
    has_residual = stacked and not stacked[0].sold and all(a.detach <= b.attach for a, b in pairwise(stacked))
    residual = exact(math.nan)
    if has_residual:
        residual = total(Estimate(stacked[0].price, stacked[0].price_error), gain.times(-1 / stacked[0].detach))
    return Prices(
        horizon=scenario.horizon,
        model=scenario.model,
        risk_free_price=pricer.risk_free_price,
        pool=PoolPrice(
            price=whole.price,
            price_error=whole.price_error,
            spread=whole.spread,
            spread_error=whole.spread_error,
            rho=pricer.pool_rho,
        ),
        tranches=tuple(tranches),
        **gain.named("gain"),
        **residual.named("residual_price"),
    )
