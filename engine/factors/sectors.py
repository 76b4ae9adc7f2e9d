"""Sector factors: Mⱼ = √ω·M + √(1−ω)·Wⱼ, with M the economy's and Wⱼ the sector's own."""

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats

_SINGLE_FACTOR_OMEGA = 0.9999


def resolved_omega(omega: float) -> float:
    """Very near 1, sector factors can't be told from the economy's at any affordable resolution."""
    return 1.0 if omega > _SINGLE_FACTOR_OMEGA else omega


def without_idle_sectors(exposures: Exposures) -> Exposures:
    """The same pool on a single factor, if that is all that its sectors amount to.

    They do when ω counts as 1, and when there is only one sector, whose factor is normal like the economy's.
    """
    if resolved_omega(exposures.omega) == 1 or (not exposures.sector.any() and exposures.factor_df is None):
        return exposures.replace(omega=1.0, sector=np.zeros_like(exposures.sector))
    return exposures


def sector_factor_weights(nodes: Floats, widths: Floats, economy: Floats, omega: float) -> Floats:
    """The probability of each of a sector factor's `nodes` given each value of the `economy`."""
    exponent = -((nodes - np.sqrt(omega) * economy[:, None]) ** 2) / (2 * (1 - omega))
    # The floor keeps products away from denormal numbers, which are very slow.
    weights = widths * np.exp(np.maximum(exponent - exponent.max(axis=1, keepdims=True), -100))
    return weights / weights.sum(axis=1, keepdims=True)
