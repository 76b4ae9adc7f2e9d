"""The Basel Framework's formulas: CRE20 and CRE31 for the pool, CRE41 and CRE44 for its tranches."""

import math

import numpy as np
from scipy.special import ndtri

from engine.arrays import Floats, Ints
from engine.loss.gaussian import conditional_pd
from engine.scenario.ratings import notch_of

CAPITAL_RATIO = 0.08
FULL_WEIGHT = 12.5
RETAIL_WEIGHT = 0.75

_UNRATED_WEIGHT = 1.0
_CORPORATE_WEIGHT_FROM = {"AAA": 0.2, "A+": 0.5, "BBB+": 0.75, "BB+": 1.0, "B+": 1.5}
_PD_FLOOR = 0.0005
_GRANULAR_NAMES = 25
# Constant, 1/N, K, LGD and maturity: for a senior tranche, then for any other.
_P_COEFFICIENTS = {
    "granular": ((0, 3.56, -1.85, 0.55, 0.07), (0.16, 2.87, -1.03, 0.21, 0.07)),
    "lumpy": ((0.11, 2.61, -2.91, 0.68, 0.07), (0.22, 2.35, -2.46, 0.48, 0.07)),
    "retail": ((0, 0, -7.48, 0.71, 0.24), (0, 0, -5.78, 0.55, 0.27)),
}


def corporate_weight(notches: Ints) -> Floats:
    """Standardised risk weights. A negative notch is an unrated name."""
    band = np.searchsorted([notch_of(rating) for rating in _CORPORATE_WEIGHT_FROM], notches, side="right")
    return np.array([_UNRATED_WEIGHT, *_CORPORATE_WEIGHT_FROM.values()])[band]


def with_delinquency(k_sa: float, delinquent: float) -> float:
    return (1 - delinquent) * k_sa + 0.5 * delinquent


def irb_capital(one_year_pd: Floats, lgd: Floats, maturity: float, *, retail: bool) -> Floats:
    """Capital for unexpected loss plus the expected loss, per unit lent to a corporate or “other retail” borrower."""
    pd = np.maximum(one_year_pd, _PD_FLOOR)
    low, high, decay = (0.03, 0.16, 35) if retail else (0.12, 0.24, 50)
    rho = high + (low - high) * np.expm1(-decay * pd) / math.expm1(-decay)
    unexpected = lgd * (conditional_pd(pd, rho, ndtri(0.001)) - pd)
    slope = 0.0 if retail else (0.11852 - 0.05478 * np.log(pd)) ** 2
    return unexpected * (1 + (maturity - 2.5) * slope) / (1 - 1.5 * slope) + lgd * pd


def irba_p(k: float, names: float, lgd: float, maturity: float, *, senior: bool, retail: bool, stc: bool) -> float:
    pool = "retail" if retail else "granular" if names >= _GRANULAR_NAMES * (1 - 1e-12) else "lumpy"
    p = float(np.dot(_P_COEFFICIENTS[pool][not senior], [1, 1 / names, k, lgd, maturity]))
    return max(0.3, p / 2 if stc else p)


def supervisory_weight(attach: float, detach: float, k: float, p: float) -> float:
    """The simplified supervisory formula's risk weight, before any floor, on a pool whose capital is `k`."""
    if detach <= k:
        return FULL_WEIGHT
    above, decay = max(attach - k, 0), p * k
    beyond = decay * math.exp(-above / decay) * -math.expm1(-(detach - k - above) / decay) if decay > 0 else 0.0
    return FULL_WEIGHT * (max(k - attach, 0) + beyond) / (detach - attach)
