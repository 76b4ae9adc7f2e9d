"""Closed forms of the one-factor Gaussian model. All broadcast over their arguments."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, owens_t

from engine.arrays import Floats


def conditional_pd(pd: ArrayLike, rho: ArrayLike, factor: ArrayLike) -> Floats:
    """Φ((Φ⁻¹(PD) − √ρ·factor)/√(1−ρ)). A low factor is a bad economy."""
    return ndtr((ndtri(pd) - np.sqrt(rho) * np.asarray(factor)) / np.sqrt(np.maximum(1 - np.asarray(rho), 1e-200)))


def joint_pd(pd: ArrayLike, rho: ArrayLike) -> Floats:
    """Φ₂(PD; ρ): the probability that two names with this PD and asset correlation both default."""
    correlation = np.asarray(rho)
    return np.asarray(pd) - 2 * owens_t(ndtri(pd), np.sqrt((1 - correlation) / (1 + correlation)))
