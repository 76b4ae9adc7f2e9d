"""Default probabilities given a factor, in the Gaussian and the double-t model.

An obligor defaults when its asset value √ρ·Mⱼ + √(1−ρ)·U is below its threshold. In the double-t model the economy's
factor M and the obligor's own U are Student-t with unit variance. The sectors' own factors stay Gaussian.
"""

from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.factors.gaussian import conditional_pd
from engine.kernels.normal import gaussian_conditional_pd

_SCORES = np.linspace(0, 9, 9001)  # Normal scores at which a law's quantiles are held.
_KNOTS = _SCORES[:8501:50]  # Those at which the quantiles of a sum are worked out.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(80)
_MOST_SOLVED = 128  # Distinct correlations.
_CERTAIN = 40  # A normal score whose tail is 0 in floating point.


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
    """The normal score of a unit-variance t at sinh(x)·√(1 − 2/df), for x evenly spaced."""
    stretched = np.linspace(-22, 22, 44_001)
    return stretched, np.clip(factor_score(np.sinh(stretched) * np.sqrt(1 - 2 / df), df), -_CERTAIN, _CERTAIN)


def pd_given_factor(threshold: Floats, rho: Floats, factors: Floats, idiosyncratic_df: float | None) -> Floats:
    """Each row's PD given its factor, P[U < (threshold − √ρ·factor)/√(1−ρ)], with shape (factors, rows)."""
    if idiosyncratic_df is None:
        return gaussian_conditional_pd(np.array(threshold), np.array(rho), np.array(factors, dtype=float))
    scale = np.sqrt(np.maximum(1 - rho, 1e-200) * (1 - 2 / idiosyncratic_df))
    stretched = np.arcsinh((threshold - np.sqrt(rho) * factors[:, None]) / scale)
    # Interpolating the normal score is twenty times quicker than the t distribution itself.
    return ndtr(np.interp(stretched, *_score_table(idiosyncratic_df), left=-_CERTAIN, right=_CERTAIN))


def thresholds(exposures: Exposures) -> Floats:
    """The asset value below which each row's obligors default, such that their PD is kept."""
    assert exposures.schedule is None, "A pool with terms comes here as bullets."
    found = ndtri(exposures.pd)
    uncertain = np.isfinite(found)
    if exposures.is_gaussian or not uncertain.any():
        return found
    scores, own_angles = found[uncertain], np.arcsin(np.sqrt(exposures.rho[uncertain]))
    # Solve for each distinct correlation, or on a grid of them if there are many, and interpolate.
    angles = np.unique(own_angles)
    if len(angles) > _MOST_SOLVED:
        angles = np.linspace(angles[0], angles[-1], _MOST_SOLVED)
    position = np.interp(own_angles, angles, np.arange(len(angles)))
    distance = np.zeros(len(scores))
    for index, angle in enumerate(angles):
        near = np.abs(position - index) < 1
        law = _asset_law(np.sin(angle) ** 2, exposures.omega, exposures.factor_df, exposures.idiosyncratic_df)
        distance[near] += (1 - np.abs(position[near] - index)) * law.value(np.abs(scores[near]))
    found[uncertain] = np.sign(scores) * distance
    return found


class _Law(NamedTuple):
    """A symmetric distribution, held as its quantiles at `_SCORES`."""

    quantiles: Floats

    def value(self, score: Floats) -> Floats:
        return np.sign(score) * np.interp(np.abs(score), _SCORES, self.quantiles)

    def score(self, value: Floats) -> Floats:
        return np.sign(value) * np.interp(np.abs(value), self.quantiles, _SCORES, right=_CERTAIN)


@lru_cache(maxsize=8)
def _unit_quantiles(df: float | None) -> Floats:
    return factor_value(_SCORES, df)


@lru_cache(maxsize=2 * _MOST_SOLVED)
def _asset_law(rho: float, omega: float, factor_df: float | None, own_df: float | None) -> _Law:
    """The law of √(ρω)·M + √(ρ(1−ω))·W + √(1−ρ)·U."""
    terms = [(rho * omega, factor_df), (rho * (1 - omega), None), (1 - rho, own_df)]
    return reduce(
        _sum_law, [_Law(np.sqrt(variance) * _unit_quantiles(df)) for variance, df in terms if variance > 1e-14]
    )


def _sum_law(first: _Law, second: _Law) -> _Law:
    """The law of X + Y, for independent X and Y.

    The sum is below v if both are below v/2, or if one is above v/2 and the other makes up for it. Integrating over
    the milder of the two keeps the integrand smooth however heavy the tails are.
    """
    from scipy.interpolate import PchipInterpolator  # Slow to import, and only this model needs it.

    values = np.hypot(first.value(_KNOTS[1:]), second.value(_KNOTS[1:]))
    below = ndtr(first.score(-values / 2)) * ndtr(second.score(-values / 2))
    for mild, other in ((first, second), (second, first)):
        start = np.maximum(mild.score(-values / 2), -_SCORES[-1])[:, None]
        half = (_SCORES[-1] - start) / 2
        scores = start + half * (1 + _NODES)
        density = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
        below += (half * density * ndtr(other.score(-values[:, None] - mild.value(scores)))) @ _WEIGHTS
    usable, scale = below > 1e-16, values[len(values) // 8]
    curve = PchipInterpolator(np.append(0, -ndtri(below[usable])), np.append(0, np.arcsinh(values[usable] / scale)))
    # Past the last knot the curve goes on straight.
    known = np.minimum(_SCORES, curve.x[-1])
    return _Law(scale * np.sinh(curve(known) + curve(known, 1) * (_SCORES - known)))


def bond_pd_given_economy(pool: Exposures, pd: Floats, factors: Floats) -> Floats:
    """PDs given M, with shape (factors, bonds), of bonds that have the pool's average correlation and its copula."""
    rho, omega = np.full(len(pd), pool.average_rho), pool.omega
    if pool.is_gaussian:
        return conditional_pd(pd, rho * omega, factors[:, None])
    threshold = thresholds(pool.without_terms().with_pd(pd).replace(rho=rho))
    own, weights = np.polynomial.hermite_e.hermegauss(48)
    sector = (np.sqrt(omega) * factors + np.sqrt(1 - omega) * own[:, None]).ravel()
    given = pd_given_factor(threshold, rho, sector, pool.idiosyncratic_df).reshape(len(own), len(factors), len(pd))
    return np.average(given, axis=0, weights=weights)
