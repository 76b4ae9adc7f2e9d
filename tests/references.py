"""Plain SciPy calculations that share no code with the engine."""

from typing import NamedTuple

import numpy as np
from scipy.stats import binom, norm

FACTOR = np.linspace(-9, 9, 3601)
WEIGHT = norm.pdf(FACTOR) / norm.pdf(FACTOR).sum()


class TrancheFigures(NamedTuple):
    hit_probability: float
    expected_loss: float


def pd_given(pd, rho, factor):
    return norm.cdf((norm.ppf(pd) - np.sqrt(rho) * factor) / np.sqrt(1 - rho))


def tranche_figures(losses, probabilities, attach, detach):
    payoff = np.clip((losses - attach) / (detach - attach), 0, 1)
    return TrancheFigures(probabilities @ (losses > attach + 1e-12), probabilities @ payoff)


def binomial_tranche(names, pd, lgd, rho, attach, detach):
    defaults = np.arange(names + 1)
    probabilities = binom.pmf(defaults[:, None], names, np.maximum(pd_given(pd, rho, FACTOR), 1e-200)) @ WEIGHT
    return tranche_figures(defaults * lgd / names, probabilities, attach, detach)


def independent_losses(units, pds):
    """P[loss = k units] of independent names, by the plain recursion. `pds` has the shape (..., names)."""
    probabilities = np.zeros((*pds.shape[:-1], sum(units) + 1))
    probabilities[..., 0] = 1
    for name, size in enumerate(units):
        pd = pds[..., name, None]
        probabilities = (1 - pd) * probabilities + pd * np.roll(probabilities, size, axis=-1)
    return probabilities


def sector_losses(units, pd, rho, sector, omega, step=0.1):
    """P[loss = k units] with sector factors, by nested trapezoid rules."""
    grid = np.arange(-8, 8.001, step)
    weight = norm.pdf(grid) / norm.pdf(grid).sum()
    total = 0
    for economy, chance in zip(grid, weight, strict=True):
        given = np.ones(1)
        for label in set(sector):
            inside = np.asarray(sector) == label
            factor = np.sqrt(omega) * economy + np.sqrt(1 - omega) * grid[:, None]
            given = np.convolve(
                given, weight @ independent_losses(units[inside], pd_given(pd[inside], rho[inside], factor))
            )
        total = total + chance * given
    return total
