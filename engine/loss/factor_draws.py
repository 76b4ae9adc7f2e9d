"""Values of all the sector factors at once, with weights, for measures that are not linear in the loss distribution.

One factor is integrated by quadrature. Several are sampled from scrambled Sobol sequences, with the direction in which
the pool loses most taken first and stretched, so that a senior tranche gets as many draws as a junior one.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Floats
from engine.loss.copula import factor_value
from engine.loss.single_period import economy_nodes
from engine.records import Record
from engine.scenario import Exposures

REPLICATES = 8

_LEAD_MEAN, _LEAD_WIDTH = -1.5, 2.0


class Draws(Record):
    """Equally long, independent replicates, one after the other. Quadrature has only one."""

    economy: Floats
    """Normal scores of M."""
    own: Floats
    """The sectors' own factors W, with shape (draws, sectors)."""
    weights: Floats

    def sector_factors(self, exposures: Exposures) -> Floats:
        economy = factor_value(self.economy, exposures.factor_df)[:, None]
        return np.sqrt(exposures.omega) * economy + np.sqrt(1 - exposures.omega) * self.own


def factor_draws(exposures: Exposures, draws: int) -> tuple[Floats, Floats]:
    """Sector factors with shape (replicates, draws, sectors), and weights that add up to 1 in each replicate."""
    sectors = int(exposures.sector.max()) + 1
    if exposures.omega == 1 or (sectors == 1 and exposures.factor_df is None):
        nodes, weights = economy_nodes(exposures.replace(omega=1.0))
        return np.broadcast_to(nodes[None, :, None], (1, len(nodes), sectors)), weights[None, :]
    sampled = sample_factors(sector_sensitivity(exposures), exposures.omega, draws)
    return sampled.sector_factors(exposures).reshape(REPLICATES, -1, sectors), sampled.weights.reshape(REPLICATES, -1)


def sector_sensitivity(exposures: Exposures) -> Floats:
    """How much each sector's loss rises in a bad year."""
    stressed = ndtr(ndtri(exposures.pd) + 2 * np.sqrt(exposures.rho))
    return np.bincount(exposures.sector, exposures.count * exposures.loss * np.maximum(stressed - exposures.pd, 0))


def sample_factors(sensitivity: Floats, omega: float, draws: int) -> Draws:
    """`draws` is a power of two."""
    from scipy.stats import qmc  # Slow to import, and a single factor doesn't need it.

    dimensions = len(sensitivity) + 1
    lead = np.append(np.sqrt(omega) * sensitivity.sum(), np.sqrt(1 - omega) * sensitivity) + 1e-30
    axes, _ = np.linalg.qr(np.column_stack([lead, np.eye(dimensions)[:, 1 + np.argsort(-sensitivity)]]))
    axes[:, 0] = lead / np.linalg.norm(lead)
    uniform = [qmc.Sobol(dimensions, seed=seed).random(draws // REPLICATES) for seed in range(REPLICATES)]
    standard = ndtri(np.concatenate(uniform) + 2.0**-31)
    # One sector alone can sink a senior tranche, so the other directions are widened as far as their number allows.
    scores = standard * (1 + 0.5 / np.sqrt(dimensions))
    scores[:, 0] = _LEAD_MEAN + _LEAD_WIDTH * standard[:, 0]
    weights = np.exp((standard**2 - scores**2).sum(axis=1) / 2).reshape(REPLICATES, -1)
    factors = scores @ axes.T
    return Draws(economy=factors[:, 0], own=factors[:, 1:], weights=(weights / weights.sum(axis=1)[:, None]).ravel())
