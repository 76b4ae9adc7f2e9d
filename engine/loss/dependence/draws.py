"""Values of all the sector factors at once, with weights, for measures that are not linear in the loss distribution.

One factor is integrated by quadrature. Several are sampled by randomised quasi-Monte Carlo, with the direction in
which the pool loses most taken first and stretched, so that senior tranches get as many draws as junior ones.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.core.records import Record
from engine.core.threads import chunks, run_threaded
from engine.factors.copula import factor_score, factor_value
from engine.factors.sampler import Sampler, Tilt
from engine.loss.approximate.given_factors import BUDGET, effort
from engine.loss.exact.single_period import economy_nodes
from engine.scenario.cycle import Simulation

FEWEST_DRAWS = 2**12

_REPLICATES = 8
_CHUNK = 256
_TOWARDS_LOSSES = Tilt(means=(-1.5,), spread=2.0)
_WIDENING = 1.2
_MOST_VALUES = 2**24


class SectorDraws(Record):
    """Equally long, independent replicates, one after the other. Quadrature has only one."""

    economy: Floats
    """Normal scores of M."""
    own: Floats
    """The sectors' own factors W, with shape (draws, sectors)."""
    weights: Floats
    """They add up to 1 in each replicate."""
    replicates: int

    def __len__(self) -> int:
        return len(self.weights)

    def sector_factors(self, exposures: Exposures, chunk: slice) -> Floats:
        economy = factor_value(self.economy[chunk], exposures.factor_df)[:, None]
        return np.sqrt(exposures.omega) * economy + np.sqrt(1 - exposures.omega) * self.own[chunk]

    def totals(self, work: Callable[[slice], Floats]) -> Floats:
        """`work` on each chunk of the draws, added up within each replicate. The replicate is the first axis."""
        length = len(self) // self.replicates
        parts = chunks(length, _CHUNK if self.replicates > 1 else _CHUNK // 8)
        tasks = [slice(first + p.start, first + p.stop) for first in range(0, len(self), length) for p in parts]
        totals: list[Floats] = []
        for index, outcome in enumerate(run_threaded(work, tasks)):
            totals.append(totals.pop() + outcome if index % len(parts) else outcome)
        return np.array(totals)


def factor_draws(exposures: Exposures, simulation: Simulation) -> SectorDraws:
    """For a pool that has been through `without_idle_sectors`. A pool that is quick to convolve gets more draws."""
    if exposures.omega == 1:
        nodes, weights = economy_nodes(exposures)
        scores = factor_score(nodes, exposures.factor_df)
        return SectorDraws(economy=scores, own=np.zeros((len(nodes), 1)), weights=weights, replicates=1)
    affordable = int(np.clip(BUDGET / 2 / max(effort(exposures), 1), FEWEST_DRAWS, 2**15))
    return sample_factors(
        sector_sensitivity(exposures), exposures.omega, simulation.paths or affordable, simulation.seed
    )


def sector_sensitivity(exposures: Exposures) -> Floats:
    """How much each sector's loss rises in a bad economy."""
    stressed = ndtr(ndtri(exposures.pd) + 2 * np.sqrt(exposures.rho))
    rise = exposures.count * exposures.loss * np.maximum(stressed - exposures.pd, 0)
    return np.bincount(exposures.sector, rise).astype(float)


def sample_factors(sensitivity: Floats, omega: float, draws: int, seed: int) -> SectorDraws:
    """`draws` is rounded down to a number that fills the space evenly and fits in memory."""
    sectors = len(sensitivity)
    length = min(draws, _MOST_VALUES // (sectors + 1)) // _REPLICATES
    sampler = Sampler(np.arange(sectors + 1), _REPLICATES, seed, _TOWARDS_LOSSES)
    points = slice(0, 2 ** int(np.log2(length)))
    drawn = [sampler.draw(points, i) if sectors > 2 else sampler.draw_plane(length, i) for i in range(_REPLICATES)]
    standard, weights = np.hstack([each.normals for each in drawn]).T, np.array([each.weights for each in drawn])
    # One sector alone can sink a senior tranche, so the other directions are widened as far as their number allows.
    scores = standard * np.concatenate([[1], np.full(sectors - 1, 1 + _WIDENING / max(sectors - 1, 1)), [1]])
    weights *= np.exp((standard**2 - scores**2).sum(axis=1) / 2).reshape(_REPLICATES, -1)
    weights /= weights.sum(axis=1, keepdims=True)
    factors = scores @ _axes(sensitivity, omega).T
    return SectorDraws(economy=factors[:, 0], own=factors[:, 1:], weights=weights.ravel(), replicates=_REPLICATES)


def _axes(sensitivity: Floats, omega: float) -> Floats:
    """Orthonormal directions in (M, W). The last trades M against all the W, which moves no Gaussian sector factor."""
    pull = sensitivity + 1e-30
    lead = np.append(np.sqrt(omega) * pull.sum(), np.sqrt(1 - omega) * pull)
    idle = np.append(np.sqrt(1 - omega), np.full(len(pull), -np.sqrt(omega)))
    sectors = np.eye(len(lead))[:, 1 + np.argsort(-pull, kind="stable")]
    axes, _ = np.linalg.qr(np.column_stack([idle, lead, sectors]))
    axes[:, 1] *= np.sign(axes[:, 1] @ lead)
    return np.roll(axes, -1, axis=1)
