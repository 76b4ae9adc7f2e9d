"""Tranches to start from, for a pool that comes without any."""

from math import ceil, floor, log10, sqrt
from statistics import NormalDist

import numpy as np

from engine.collateral.exposures import exposures_of
from engine.scenario import Scenario, Shock, Tranche
from engine.scenario.presets import stack

_CLASSES = ("Equity", "Junior", "Mezzanine", "Senior")
_CONFIDENCES = (0.85, 0.97, 0.998)


def starting_stack(deal: Scenario) -> tuple[Tranche, ...]:
    """Four classes cut at round numbers near the pool's loss quantiles.

    The quantiles are Vasicek's for a large pool of the average name, at the average correlation between two names.
    """
    exposures = exposures_of(deal.replace(shock=Shock()))
    ceiling = exposures.max_loss
    pd = exposures.expected_loss / ceiling if ceiling else 0.0
    if not 0 < pd < 1:
        return stack(_CLASSES, (0.03, 0.07, 0.15))
    concentration = 1 / exposures.effective_names
    same_sector = float((np.bincount(exposures.sector, exposures.weight) ** 2).sum())
    systematic = exposures.average_rho * (same_sector + (1 - same_sector) * exposures.omega)
    rho = min(systematic + (1 - systematic) * concentration, 0.6)
    normal = NormalDist()
    points = [0.0]
    for confidence in _CONFIDENCES:
        loss = ceiling * normal.cdf((normal.inv_cdf(pd) + sqrt(rho) * normal.inv_cdf(confidence)) / sqrt(1 - rho))
        loss = max(loss, 0.001)
        step = 10.0 ** floor(log10(loss)) / (10 if loss >= 0.1 else 2)
        points.append(round(max(ceil(loss / step - 1e-9) * step, points[-1] + step), 6))
    return stack(_CLASSES, points[1:] if points[-1] < 1 else (0.7, 0.8, 0.9))
