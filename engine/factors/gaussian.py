"""Closed forms of the one-factor Gaussian model. All broadcast over their arguments."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, owens_t

from engine.core.arrays import Floats


def conditional_pd(pd: ArrayLike, rho: ArrayLike, factor: ArrayLike) -> Floats:
    """Φ((Φ⁻¹(PD) − √ρ·factor)/√(1−ρ)). A low factor is a bad economy."""
    return ndtr((ndtri(pd) - np.sqrt(rho) * np.asarray(factor)) / np.sqrt(np.maximum(1 - np.asarray(rho), 1e-200)))


def joint_pd(pd: ArrayLike, rho: ArrayLike) -> Floats:
    """Φ₂(PD; ρ): the probability that two names with this PD and asset correlation both default."""
    correlation = np.asarray(rho)
    return np.asarray(pd) - 2 * owens_t(ndtri(pd), np.sqrt((1 - correlation) / (1 + correlation)))


def default_covariance(pd: ArrayLike, rho: ArrayLike) -> Floats:
    """Φ₂(PD; ρ) − PD²: the covariance of two names' defaults, and the variance of their conditional PD."""
    rarer = np.minimum(pd, 1 - np.asarray(pd))
    return np.maximum(joint_pd(rarer, rho) - rarer**2, 0) * (np.asarray(rho) > 0)


def joint_probability(pd: ArrayLike, other_pd: ArrayLike, correlation: ArrayLike) -> Floats:
    """Φ₂(h, k; r), the chance that two names with thresholds h and k both default, by Owen's T function."""
    r = np.clip(correlation, -1 + 1e-16, 1 - 1e-16)
    # The formula divides by each threshold, and has the right limit at zero.
    h, k = (np.where(score == 0, 1e-100, np.clip(score, -40, 40)) for score in (ndtri(pd), ndtri(other_pd)))
    spread = np.sqrt((1 - r) * (1 + r))
    wedges = owens_t(h, (k - r * h) / (h * spread)) + owens_t(k, (h - r * k) / (k * spread))
    return np.clip((ndtr(h) + ndtr(k) - (h * k < 0)) / 2 - wedges, 0, np.minimum(pd, other_pd))


def implied_correlation(pd: ArrayLike, other_pd: ArrayLike, joint: ArrayLike) -> Floats:
    """The asset correlation at which two names default together with probability `joint`; NaN if a PD is 0 or 1."""
    first, second, both = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in (pd, other_pd, joint)))
    # By halving, to 1e-12: `joint` can be all but flat in the correlation, and SciPy's solver takes twice as long.
    angle, step = np.zeros(both.shape), np.pi / 4
    for _ in range(40):
        angle += np.where(joint_probability(first, second, np.sin(angle)) < both, step, -step)
        step /= 2
    correlation = np.where(both >= np.minimum(first, second) * (1 - 1e-12), 1.0, np.sin(angle).round(11) + 0.0)
    # Nearer to certain than this, rounding has swallowed the difference between the probabilities.
    defined = (np.minimum(first, second) > 0) & (np.maximum(first, second) < 1 - 1e-10) & np.isfinite(both)
    return np.where(defined, correlation, np.nan)
