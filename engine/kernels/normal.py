"""Default probabilities given the factor, in the Gaussian model."""

import math

import numpy as np

from engine.core.arrays import Floats
from engine.kernels.compiling import kernel

_STEPS_PER_UNIT = 256
_REACH = 9  # Φ(−9) is 1e-19, and counts as 0.


def _tail_cubics() -> Floats:
    """Hermite cubics of Φ(−x) on each step of x: several times quicker than erfc, and within 1e-8 of it, relatively."""
    x = np.arange(_REACH * _STEPS_PER_UNIT + 1) / _STEPS_PER_UNIT
    value = np.array([0.5 * math.erfc(point / math.sqrt(2)) for point in x])
    slope = -np.exp(-x * x / 2) / math.sqrt(2 * math.pi) / _STEPS_PER_UNIT
    rise, first, second = np.diff(value), slope[:-1], slope[1:]
    cubics = np.column_stack([value[:-1], first, 3 * rise - 2 * first - second, first + second - 2 * rise])
    return np.vstack([cubics, np.zeros(4)])


_CUBICS = _tail_cubics()


@kernel
def _cdf(x: float) -> float:
    position = min(abs(x), float(_REACH)) * _STEPS_PER_UNIT
    step = np.uint64(position)
    t = position - step
    tail = _CUBICS[step, 0] + t * (_CUBICS[step, 1] + t * (_CUBICS[step, 2] + t * _CUBICS[step, 3]))
    return tail if x < 0 else 1.0 - tail


@kernel
def gaussian_conditional_pd(threshold: Floats, rho: Floats, factors: Floats) -> Floats:
    """Φ((threshold − √ρ·factor)/√(1−ρ)), with shape (factors, rows)."""
    loading = np.empty(len(rho))
    steepness = np.empty(len(rho))
    for row in range(len(rho)):
        loading[row] = math.sqrt(rho[row])
        steepness[row] = 1.0 / math.sqrt(max(1.0 - rho[row], 1e-200))
    pd = np.empty((len(factors), len(rho)))
    for node in range(len(factors)):
        for row in range(len(rho)):
            pd[node, row] = _cdf((threshold[row] - loading[row] * factors[node]) * steepness[row])
    return pd
