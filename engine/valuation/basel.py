"""The Basel Framework's formulas: CRE20 and CRE31 for the pool, CRE40 to CRE44 for its tranches."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from engine.core.arrays import Floats, Ints
from engine.factors.gaussian import conditional_pd
from engine.ratings.symbols import SP_SYMBOLS, notch_of
from engine.ratings.tables import agency_table
from engine.scenario.structuring import AssetClass, Treatment

CAPITAL_RATIO = 0.08
FULL_WEIGHT = 12.5
DEFAULTED_WEIGHT = 1.5
# A mortgage's weight follows its loan-to-value ratio, which a pool doesn't give: 30% up to 80%, and 40% up to 90%.
RETAIL_WEIGHTS = {"mortgage": 0.35, "revolving": 0.75, "other_retail": 0.75}
SA_P = {"standard": 1.0, "stc": 0.5, "resecuritisation": 1.5}

_UNRATED_WEIGHT = 1.0
_CORPORATE_WEIGHT_FROM = {"AAA": 0.2, "A+": 0.5, "BBB+": 0.75, "BB+": 1.0, "B+": 1.5}
_PD_FLOOR = 0.0005
# The correlation at a high PD and at a low one, and how fast it goes from the second to the first.
_CORRELATIONS = {
    "corporate": (0.12, 0.24, 50),
    "mortgage": (0.15, 0.15, 1),
    "revolving": (0.04, 0.04, 1),
    "other_retail": (0.03, 0.16, 35),
}
_CONFIDENCE_TAIL = 0.001
_LEAST_P = 0.3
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


def held_maturity(years: ArrayLike) -> Floats:
    """The maturity that the formulas take: between one and five years."""
    return np.clip(np.asarray(years, dtype=float), 1, 5)


def with_delinquency(k_sa: float, delinquent: float) -> float:
    """K_A = (1 − W)·K_SA + 0.5·W, for a delinquent share W."""
    return (1 - delinquent) * k_sa + 0.5 * delinquent


def irb_capital(one_year_pd: Floats, lgd: Floats, maturity: Floats | float, asset_class: AssetClass) -> Floats:
    """Capital for unexpected loss plus the expected loss, per unit lent. Only a corporate's grows with maturity."""
    pd = np.maximum(one_year_pd, _PD_FLOOR)
    low, high, decay = _CORRELATIONS[asset_class]
    rho = high + (low - high) * np.expm1(-decay * pd) / math.expm1(-decay)
    unexpected = lgd * (conditional_pd(pd, rho, ndtri(_CONFIDENCE_TAIL)) - pd)
    # CRE31's maturity adjustment.
    slope = (0.11852 - 0.05478 * np.log(pd)) ** 2 if asset_class == "corporate" else 0.0
    return unexpected * (1 + (maturity - 2.5) * slope) / (1 - 1.5 * slope) + lgd * pd


def irba_p(k: float, names: float, lgd: float, maturity: float, *, senior: bool, retail: bool, stc: bool) -> float:
    """SEC-IRBA's p = A + B/N + C·K + D·LGD + E·maturity, halved for an STC deal."""
    pool = "retail" if retail else "granular" if names >= _GRANULAR_NAMES * (1 - 1e-12) else "lumpy"
    p = float(np.dot(_P_COEFFICIENTS[pool][not senior], [1, 1 / names, k, lgd, maturity]))
    return max(_LEAST_P, p / 2 if stc else p)


def supervisory_weight(attach: float, detach: float, k: float, p: float) -> float:
    """The supervisory formula's risk weight before any floor: 12.5·min(1, e^(−(x − K)/(p·K))), averaged over x."""
    if detach <= k:
        return FULL_WEIGHT
    above, decay = max(attach - k, 0), p * k
    beyond = decay * math.exp(-above / decay) * -math.expm1(-(detach - k - above) / decay) if decay > 0 else 0.0
    return FULL_WEIGHT * (max(k - attach, 0) + beyond) / (detach - attach)


def ratings_based_weight(rating: str, maturity: float, thickness: float, *, senior: bool, stc: bool) -> float:
    """SEC-ERBA's risk weight, before the floor."""
    table, symbol = agency_table("sec_erba_pct"), SP_SYMBOLS[notch_of(rating)]
    row = next((row for label, row in table.items() if symbol in label.split("/")), table["below_CCC-"])
    # Columns run through STC or not, within that senior or not, and within that one and five years.
    weights = np.reshape(row, (2, 2, 2))[int(stc)] / 100
    if_senior, otherwise = (float(np.interp(maturity, [1, 5], ends)) for ends in weights)
    return if_senior if senior else max(otherwise * (1 - min(thickness, 0.5)), 0.0 if stc else if_senior)


def weight_floor(treatment: Treatment, *, senior: bool) -> float:
    """The least risk weight: 100% for a resecuritisation, 10% for a senior STC tranche, and otherwise 15%."""
    return 1.0 if treatment == "resecuritisation" else 0.1 if treatment == "stc" and senior else 0.15
