"""Sector factors: Mⱼ = √ω·M + √(1−ω)·Wⱼ, with M the economy's and Wⱼ the sector's own."""

import numpy as np

from engine.collateral.exposures import Exposures

_SINGLE_FACTOR_OMEGA = 0.9999
LARGE_POOL_OMEGA = 0.999
"""The large-pool limit is only a comparison, so it gives up its sectors sooner."""


def resolved_omega(omega: float, highest: float = _SINGLE_FACTOR_OMEGA) -> float:
    """ω, or 1 where it is so near that no affordable resolution tells the sector factors from the economy's."""
    return 1.0 if omega > highest else omega


def without_idle_sectors(exposures: Exposures) -> Exposures:
    """The same pool on a single factor, if that is all that its sectors amount to.

    They do when ω is 1, and when there is only one sector, whose factor is normal like the economy's.
    """
    if exposures.omega == 1 or (not exposures.sector.any() and exposures.factor_df is None):
        return exposures.replace(omega=1.0, sector=np.zeros_like(exposures.sector))
    return exposures
