"""A tranche as a single bond with the same EL profile, after “Systematic Risk of CDOs and CDO Arbitrage”."""

import numpy as np

from engine.collateral.deal import pool_graph
from engine.core.arrays import Floats
from engine.core.errors import NotApplicableError
from engine.core.estimate import Estimate, fields_at, standard_error
from engine.core.records import Record
from engine.factors.gaussian import conditional_pd
from engine.kernels.payoff import tranche_loss
from engine.loss.choice import PROFILE, PROFILE_FACTORS
from engine.loss.distribution import LossDistribution
from engine.loss.simulated import SimulatedLosses
from engine.scenario import Scenario

_NEGLIGIBLE = 1e-15


class Bond(Record):
    """The bond that stands for a tranche. `rho`, its correlation with the economy, is NaN if its fate or that is
    certain.

    `misfit` is the widest gap between `el_profile` and the tranche's own, as a fraction of the tranche.
    """

    pd: float
    pd_error: float
    lgd: float
    rho: float
    rho_error: float
    misfit: float
    misfit_error: float
    el_profile: Floats
    el_profile_error: Floats


def require_gaussian(scenario: Scenario, subject: str) -> None:
    if not pool_graph(scenario).is_gaussian:
        raise NotApplicableError(f"{subject} are defined only for the Gaussian copula, and this deal uses a double t.")


def bond_representations(distribution: LossDistribution, attach: Floats, detach: Floats) -> list[Bond]:
    """A bond for each tranche: LGD is the most it can lose, PD keeps its EL, and ρ best fits its EL profile."""
    lgd = tranche_loss(distribution.overall.lattice.max_loss, attach, detach)
    divisor = np.where(lgd > 0, lgd, 1.0)
    loss = distribution.loss(attach, detach)
    profile, profile_error = distribution.loss_given_factors(attach, detach).at(PROFILE)
    pd = np.minimum(loss.value / divisor, 1.0)
    rho = _best_rho(pd, profile / divisor)
    fitted = lgd * conditional_pd(pd, rho, PROFILE_FACTORS[:, None])
    rho[(pd < _NEGLIGIBLE) | (pd > 1 - 1e-12) | ~(profile.max(axis=0, initial=0) >= _NEGLIGIBLE)] = np.nan
    misfit = np.abs(fitted - profile).max(axis=0, initial=0)
    pd_error, rho_error = loss.error / divisor, np.zeros(len(pd))
    if isinstance(distribution, SimulatedLosses):
        rho_error = standard_error(fits_by_batch(distribution, attach, detach, divisor)[:, 1])
    elif profile_error.any():
        rho_error = _rho_bound(pd, rho, profile_error / divisor)
    fitted_error = np.zeros_like(fitted)
    if pd_error.any():
        for moved_pd, moved_rho in ((pd + pd_error, rho), (pd, rho + rho_error)):
            moved = conditional_pd(np.minimum(moved_pd, 1), np.minimum(moved_rho, 1), PROFILE_FACTORS[:, None])
            fitted_error += np.nan_to_num(np.abs(lgd * moved - fitted))
    figures = {
        "pd": Estimate(pd, pd_error),
        "rho": Estimate(rho, rho_error),
        "misfit": Estimate(misfit, (profile_error + fitted_error).max(axis=0, initial=0)),
        "el_profile": Estimate(fitted, fitted_error),
    }
    return [Bond(**fields_at(figures, np.s_[..., i]), lgd=float(lgd[i])) for i in range(len(pd))]


def fits_by_batch(losses: SimulatedLosses, attach: Floats, detach: Floats, lgd: Floats) -> Floats:
    """PD and ρ from each independent batch of paths, with shape (batches, 2, tranches)."""
    pds = np.minimum(losses.sample.tranche_loss(attach, detach) / lgd, 1.0)
    profiles = losses.given_by_replicate(attach, detach)[:, PROFILE] / lgd
    return np.array([(pd, _best_rho(pd, profile)) for pd, profile in zip(pds, profiles, strict=True)])


def _rho_bound(pd: Floats, rho: Floats, errors: Floats) -> Floats:
    """The most that `errors` in a profile can move its least-squares ρ, to the first order."""
    low, high = np.clip(np.nan_to_num(rho) + np.array([[-1e-3], [1e-3]]), 0, 1)
    above, below = (conditional_pd(pd, side, PROFILE_FACTORS[:, None]) for side in (high, low))
    slope = (above - below) / (high - low)
    return np.minimum((np.abs(slope) * errors).sum(axis=0) / np.maximum((slope**2).sum(axis=0), 1e-300), 1)


def _best_rho(pd: Floats, conditional: Floats) -> Floats:
    """The least-squares ρ. The misfit can have several minima, so the whole range is scanned before closing in."""
    # In the angle arcsin √ρ the profile changes at a steady pace, even near ρ = 0 and ρ = 1.
    best, reach = np.full(len(pd), np.pi / 4), np.pi / 4
    for points in (65, *[9] * 8):
        # Falling, so that a tie goes to the highest: a step is fitted equally well by every ρ close to 1.
        angles = np.clip(best + reach * np.linspace(1, -1, points)[:, None], 0, np.pi / 2)
        fitted = conditional_pd(pd, np.sin(angles[:, None]) ** 2, PROFILE_FACTORS[:, None])
        best = angles[((fitted - conditional) ** 2).sum(axis=1).argmin(axis=0), np.arange(len(pd))]
        reach *= 2 / (points - 1)
    return np.sin(best) ** 2
