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
from engine.loss.approximate.given_factors import BUDGET, effort
from engine.loss.exact.single_period import economy_nodes
from engine.scenario.cycle import Simulation

FEWEST_DRAWS = 2**12

_REPLICATES = 8
_CHUNK = 256
_LEAD_MEAN, _LEAD_WIDTH = -1.5, 2.0
_MOST_VALUES = 2**24


class Draws(Record):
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


def with_error(estimate: Callable[..., Floats], totals: Floats) -> tuple[Floats, Floats]:
    """`estimate` of the means over replicates of `totals[:, 0]`, `totals[:, 1]`, ..., and its jackknife error."""
    count, mean = len(totals), totals.mean(axis=0)
    if count == 1:
        value = estimate(*mean)
        return value, 0 * np.abs(value)
    samples = np.concatenate([mean[None], (count * mean - totals) / (count - 1)])
    values = estimate(*np.moveaxis(np.maximum(samples, 0), 1, 0))
    return values[0], values[1:].std(axis=0) * np.sqrt(count - 1)


def factor_draws(exposures: Exposures, simulation: Simulation) -> Draws:
    """For a pool that has been through `without_idle_sectors`. A pool that is quick to convolve gets more draws."""
    if exposures.omega == 1:
        nodes, weights = economy_nodes(exposures)
        scores = factor_score(nodes, exposures.factor_df)
        return Draws(economy=scores, own=np.zeros((len(nodes), 1)), weights=weights, replicates=1)
    affordable = int(np.clip(BUDGET / 2 / max(effort(exposures), 1), FEWEST_DRAWS, 2**15))
    return sample_factors(
        sector_sensitivity(exposures), exposures.omega, simulation.paths or affordable, simulation.seed
    )


def sector_sensitivity(exposures: Exposures) -> Floats:
    """How much each sector's loss rises in a bad economy."""
    stressed = ndtr(ndtri(exposures.pd) + 2 * np.sqrt(exposures.rho))
    rise = exposures.count * exposures.loss * np.maximum(stressed - exposures.pd, 0)
    return np.bincount(exposures.sector, rise).astype(float)


def sample_factors(sensitivity: Floats, omega: float, draws: int, seed: int) -> Draws:
    """`draws` is rounded down to a number that fills the space evenly and fits in memory."""
    sectors = len(sensitivity)
    length = min(draws, _MOST_VALUES // (sectors + 1)) // _REPLICATES
    uniform = [_even_points(sectors + 1, length, np.random.default_rng([seed, i])) for i in range(_REPLICATES)]
    standard = ndtri(np.clip(np.concatenate(uniform), 1e-10, 1 - 1e-10))
    # One sector alone can sink a senior tranche, so the other directions are widened as far as their number allows.
    scores = standard * np.append(np.full(sectors, 1 + 1.2 / max(sectors - 1, 1)), 1)
    scores[:, 0] = _LEAD_MEAN + _LEAD_WIDTH * standard[:, 0]
    weights = np.exp((standard**2 - scores**2).sum(axis=1) / 2).reshape(_REPLICATES, -1)
    weights /= weights.sum(axis=1, keepdims=True)
    factors = scores @ _axes(sensitivity, omega).T
    return Draws(economy=factors[:, 0], own=factors[:, 1:], weights=weights.ravel(), replicates=_REPLICATES)


def _even_points(dimensions: int, length: int, random: np.random.Generator) -> Floats:
    if dimensions > 3:
        from scipy.stats import qmc  # Slow to import, and few pools need it.

        return qmc.Sobol(dimensions, seed=random).random_base2(int(np.log2(length)))
    # Two sectors span a plane, which a shifted Fibonacci lattice covers far more accurately.
    step, points = 1, 2
    while step + points <= length:
        step, points = points, step + points
    strides = np.array([1 / points, step / points, np.sqrt(2)])[:dimensions]
    return (np.outer(np.arange(points), strides) + random.random(dimensions)) % 1


def _axes(sensitivity: Floats, omega: float) -> Floats:
    """Orthonormal directions in (M, W). The last trades M against all the W, which moves no Gaussian sector factor."""
    pull = sensitivity + 1e-30
    lead = np.append(np.sqrt(omega) * pull.sum(), np.sqrt(1 - omega) * pull)
    idle = np.append(np.sqrt(1 - omega), np.full(len(pull), -np.sqrt(omega)))
    sectors = np.eye(len(lead))[:, 1 + np.argsort(-pull, kind="stable")]
    axes, _ = np.linalg.qr(np.column_stack([idle, lead, sectors]))
    axes[:, 1] *= np.sign(axes[:, 1] @ lead)
    return np.roll(axes, -1, axis=1)
