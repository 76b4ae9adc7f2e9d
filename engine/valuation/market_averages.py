"""Averages of 167 European CDOs issued from 1997 to 2005, from Franke and Weber's study of their tranching and pricing.

Premiums are from its sections 4.2.2 to 4.2.4, sizes from section 4.1, the regressions from table 7, and the rest from
tables 2 and 4.
"""

import math

from engine.core.records import Record
from engine.ratings.symbols import notch_of


class MarketDeals(Record):
    """Sizes are shares of the pool, and premiums are those of all rated tranches together."""

    first_loss: float
    aaa: float
    sold: float
    super_senior: float
    annual_premium: float
    relative_premium: float
    aaa_relative_premium: float


class MarketPools(Record):
    """`diversity_score` is Moody's."""

    name: str
    wadp: float
    diversity_score: float
    first_loss: float


TRUE_SALE = MarketDeals(
    first_loss=0.087,
    aaa=0.76,
    sold=0.913,
    super_senior=0.0,
    annual_premium=0.0039,
    relative_premium=27.5,
    aaa_relative_premium=47.7,
)
SYNTHETIC = MarketDeals(
    first_loss=0.033,
    aaa=0.045,
    sold=0.097,
    super_senior=0.87,
    annual_premium=0.0102,
    relative_premium=7.8,
    aaa_relative_premium=20.39,
)
POOLS = (
    MarketPools(name="CLO, true sale", wadp=0.072, diversity_score=89, first_loss=0.056),
    MarketPools(name="CLO, synthetic", wadp=0.035, diversity_score=88, first_loss=0.029),
    MarketPools(name="CBO, true sale", wadp=0.14, diversity_score=32, first_loss=0.112),
    MarketPools(name="CBO, synthetic", wadp=0.019, diversity_score=56, first_loss=0.036),
)
MEDIAN_RANGE_AND_GAP = {2: (6, 4), 3: (9, 3), 4: (10, 2), 5: (12, 2), 6: (15, 2)}
"""By the number of differently rated tranches."""
MEAN_ASYMMETRY = 0.087

_PREMIUM_DOWN_TO = {"A3": 7.97, "Baa3": 5.22, "B3": 3.31}


def market_relative_premium(rating: str, size: float) -> float:
    """The rating class's average. A thick Aaa tranche is compared with true sales, a thin one with synthetics."""
    if notch_of(rating) == 0:
        return (TRUE_SALE if size > (TRUE_SALE.aaa + SYNTHETIC.aaa) / 2 else SYNTHETIC).aaa_relative_premium
    return next((p for worst, p in _PREMIUM_DOWN_TO.items() if notch_of(rating) <= notch_of(worst)), math.nan)


def premium_by_structure(yearly_pd: float, first_loss: float, below: int, is_lowest: bool, bbb_spread: float) -> float:
    """Regression 1, for a tranche with so many rated ones `below` it. `yearly_pd` is the WADP over the maturity.

    The paper's rates are all in percent, so here only the constant and the terms of counts are divided by 100.
    """
    rates = 0.253 * yearly_pd - 0.072 * (first_loss - 2.72 * yearly_pd) + 0.754 * bbb_spread
    return rates + (0.0867 - 0.262 * below + 1.067 * is_lowest) / 100


def premium_by_rating(rating: str, is_lowest: bool, bbb_spread: float) -> float:
    """Regression 2, whose ratings run from 1 for Aaa to 16 for B3. No tranche in the sample was rated lower."""
    if notch_of(rating) > notch_of("B3"):
        return math.nan
    return 0.714 * bbb_spread + (-1.008 + 0.117 * (notch_of(rating) + 1) + 0.881 * is_lowest) / 100
