"""Default probabilities given a factor, in the Gaussian and the double-t model.

In the double-t model the economy's factor M and the obligor's own U are Student-t with unit variance. The sectors' own
factors stay Gaussian.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from engine.arrays import Floats
from engine.kernels.normal import gaussian_conditional_pd
from engine.scenario import Exposures

_SCORES = np.linspace(-8.5, 8.5, 341)
_MOST_SOLVED = 48


def factor_value(score: ArrayLike, df: float | None) -> Floats:
    """The value of a unit-variance factor that is as rare as the standard normal `score`."""
    normal = np.asarray(score, dtype=float)
    if df is None:
        return normal
    return -np.sign(normal) * stdtrit(df, ndtr(-np.abs(normal))) * np.sqrt(1 - 2 / df)


def factor_score(value: ArrayLike, df: float | None) -> Floats:
    """The inverse of `factor_value`."""
    heavy = np.asarray(value, dtype=float)
    if df is None:
        return heavy
    return -np.sign(heavy) * ndtri(stdtr(df, -np.abs(heavy) / np.sqrt(1 - 2 / df)))


@lru_cache(maxsize=8)
def _score_table(df: float) -> tuple[Floats, Floats]:
    stretched = np.linspace(-22, 22, 44_001)
    return stretched, np.clip(factor_score(np.sinh(stretched), df), -40, 40)


def _own_cdf(value: Floats, df: float | None) -> Floats:
    # Interpolating the normal score is twenty times quicker than the t distribution itself.
    return ndtr(value if df is None else np.interp(np.arcsinh(value), *_score_table(df), left=-40, right=40))


def pd_given_factor(threshold: Floats, rho: Floats, factors: Floats, idiosyncratic_df: float | None) -> Floats:
    """Each row's PD at each value of the factor that it loads on, with shape (factors, rows)."""
    if idiosyncratic_df is None:
        return gaussian_conditional_pd(np.array(threshold), np.array(rho), np.array(factors, dtype=float))
    distance = threshold - np.sqrt(rho) * factors[:, None]
    return _own_cdf(distance / np.sqrt(np.maximum(1 - rho, 1e-200)), idiosyncratic_df)


def thresholds(exposures: Exposures) -> Floats:
    """The asset value below which each row's obligors default, such that their PD is kept."""
    if exposures.is_gaussian:
        return ndtri(exposures.pd)
    found = ndtri(exposures.pd)
    uncertain = np.isfinite(found)
    scores, rho = found[uncertain], exposures.rho[uncertain]
    if not len(rho):
        return found
    # Solve for each distinct correlation, or on a grid of them if there are many, and interpolate.
    angles = np.unique(np.arcsin(np.sqrt(rho)))
    if len(angles) > _MOST_SOLVED:
        angles = np.linspace(angles[0], angles[-1], _MOST_SOLVED)
    position = np.interp(np.arcsin(np.sqrt(rho)), angles, np.arange(len(angles)))
    stretched = np.zeros(len(rho))
    for index, angle in enumerate(angles):
        share = np.maximum(1 - np.abs(position - index), 0)
        curve = _quantile_curve(np.sin(angle) ** 2, exposures.omega, exposures.factor_df, exposures.idiosyncratic_df)
        stretched += share * np.interp(np.abs(scores), *curve)
    found[uncertain] = np.sign(scores) * np.sinh(stretched)
    return found


@lru_cache(maxsize=256)
def _quantile_curve(rho: float, omega: float, factor_df: float | None, own_df: float | None) -> tuple[Floats, Floats]:
    """Normal scores from 0 up, and the arcsinh of the asset value's quantile at each. The law is symmetric."""
    from scipy.interpolate import CubicSpline  # Slow to import, and only this model needs it.

    terms = sorted([(rho * omega, factor_df), (rho * (1 - omega), None), (1 - rho, own_df)], key=lambda term: -term[0])
    values = np.sinh(np.linspace(0, 14, 141) ** 1.5 / 14**0.5)
    tail = _sum_cdf(-values, [(np.sqrt(variance), df) for variance, df in terms if variance > 1e-12])
    usable = tail > 1e-14
    scores = np.linspace(0, -ndtri(tail[usable][-1]), 8001)
    return scores, CubicSpline(-ndtri(tail[usable]), np.arcsinh(values[usable]))(scores)


def _sum_cdf(values: Floats, terms: list[tuple[float, float | None]]) -> Floats:
    """P[Σ scale·X < value] for independent unit-variance X, integrating out all but the widest term."""
    (scale, df), *others = terms
    shifts, weights = np.zeros(1), np.ones(1)
    for position, (other_scale, other_df) in enumerate(sorted(others, key=lambda term: term[1] is None)):
        scores = _SCORES if position == 0 else _SCORES[::10]
        density = np.exp(-(scores**2) / 2)
        shifts = np.add.outer(shifts, other_scale * factor_value(scores, other_df)).ravel()
        weights = np.outer(weights, density / density.sum()).ravel()
    return _own_cdf((values[:, None] - shifts) / scale, df) @ weights
