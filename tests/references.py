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
