"""How much of a tranche's risk is decided by the factors: the normalised variance of its conditional expected loss.

σ̃ = Var(E[loss | all sector factors]) / (LGD*·EL − EL²), where LGD* is the most that the tranche can lose. See Hamerle
and Plank, "Is Diversification Possible with CDOs?", section 2.2 and appendix B.
"""

import numpy as np

from engine.collateral.bullets import as_bullets
from engine.collateral.exposures import Exposures
from engine.collateral.rows import distinct_rows
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.estimate import of_means
from engine.factors.gaussian import default_covariance
from engine.factors.sectors import without_idle_sectors
from engine.kernels.payoff import tranche_loss
from engine.loss.approximate.given_factors import GivenFactors, as_table, effort, lattice_for
from engine.loss.dependence.draws import SectorDraws, factor_draws
from engine.loss.exact.single_period import loss_distribution
from engine.scenario.cycle import Simulation

# Conditional probabilities much smaller than this are dropped in the convolution.
_NEGLIGIBLE = 1e-12
_WANTED_ERROR = 0.001
_MOST_REFINED_EFFORT = 150


def largest_loss(exposures: Exposures, attach: Floats, detach: Floats) -> Floats:
    """LGD*, as a fraction of each tranche."""
    return tranche_loss(as_bullets(exposures).max_loss, attach, detach)


@cached
def conditional_loss_moments(exposures: Exposures, attach: Floats, detach: Floats, simulation: Simulation) -> Floats:
    """The mean and mean square of E[loss | all sector factors]/LGD*, with shape (replicates, 2, tranches)."""
    pool, _ = distinct_rows(without_idle_sectors(as_bullets(exposures)))
    draws = factor_draws(pool, simulation)
    with progress.stage(0, 0.5):
        moments = _moments(pool, draws, attach, detach)
    error = np.nan_to_num(of_means(normalised_variance, moments)[1]).max()
    if simulation.paths or error <= _WANTED_ERROR or effort(pool) > _MOST_REFINED_EFFORT:
        return moments
    # Nearly independent sectors of highly correlated names are the hardest to sample.
    paths = int(len(draws) * min(2 * (error / _WANTED_ERROR) ** 2, 16))
    with progress.stage(0.5, 1):
        return _moments(pool, factor_draws(pool, simulation.replace(paths=paths)), attach, detach)


def _moments(pool: Exposures, draws: SectorDraws, attach: Floats, detach: Floats) -> Floats:
    lattice = lattice_for(pool, len(draws))
    names, most = GivenFactors(pool, lattice, len(draws)), largest_loss(pool, attach, detach)

    def work(chunk: slice) -> Floats:
        loss = as_table(lattice, *names.windows(draws.sector_factors(pool, chunk))).tranche_loss(attach, detach)
        share = np.minimum(loss / np.maximum(most, 1e-100), 1)
        return draws.weights[chunk] @ np.array([share, share**2])

    return draws.totals(work)


def normalised_variance(mean: Floats, mean_square: Floats) -> Floats:
    """σ̃ from `conditional_loss_moments`. It is NaN for a tranche whose fate is certain."""
    uncertain = (mean > _NEGLIGIBLE) & (mean < 1 - 1e-9)
    return np.clip((mean_square - mean**2) / np.where(uncertain, mean - mean**2, np.nan), 0, 1)


def bond_variances(pool: Exposures, pd: Floats) -> tuple[Floats, Floats]:
    """σ̃ of bonds with these PDs and the pool's average ρ, and of pools of such bonds in the pool's sectors."""
    rho = pool.average_rho
    if pool.is_gaussian:
        within, across = default_covariance(pd, rho), default_covariance(pd, rho * pool.omega)
    else:
        within, across = (np.array([_both_default(pool, p, apart) for p in pd]) - pd**2 for apart in (False, True))
    same_sector = float((np.bincount(pool.sector, pool.weight) ** 2).sum())
    mixed = same_sector * within + (1 - same_sector) * across
    return normalised_variance(pd, pd**2 + within), normalised_variance(pd, pd**2 + mixed)


def _both_default(pool: Exposures, pd: float, apart: bool) -> float:
    ones, rho = np.ones(2), np.full(2, pool.average_rho)
    pair = pool.without_terms().with_pd(pd * ones)
    pair = pair.replace(count=np.ones(2, dtype=np.int64), notional=ones, lgd=ones, rho=rho, sector=np.arange(2) * apart)
    return float(loss_distribution(pair).hit_probability(0.5)[0])
