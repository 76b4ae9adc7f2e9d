"""The standard errors that a paper's figures have if they come from a plain simulation of so many runs."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from engine.analyses.structuring.equivalents import equivalents
from engine.factors.gaussian import joint_pd
from engine.loss.choice import deal_losses
from engine.scenario import Scenario, Tranche


def frequency_noise(probability: float, runs: int) -> float:
    return math.sqrt(probability * (1 - probability) / runs)


def hit_noise(deal: Scenario, tranche: Tranche, runs: int) -> float:
    return frequency_noise(float(deal_losses(deal).hit_probability(tranche.attach)[0]), runs)


def bond_pd_noise(deal: Scenario, tranche: Tranche, runs: int) -> float:
    """A bond representation's PD is the tranche's mean loss as a share of the most that it can lose."""
    pool = deal_losses(deal)
    most = min(tranche.detach, pool.overall.lattice.max_loss) - tranche.attach
    loss = np.clip((pool.losses - tranche.attach) / most, 0, 1)
    return math.sqrt((pool.probabilities @ loss**2 - (pool.probabilities @ loss) ** 2) / runs)


def distress_rho_noise(deal: Scenario, runs: int) -> float:
    """Of the first tranche, by the delta method: r solves Φ₂(h; r) = J, where h and J are counted in the same runs."""
    tranche = equivalents(deal).tranches[0]
    hit, rho = tranche.hit_probability, tranche.distress_rho
    both, threshold = float(joint_pd(hit, rho)), ndtri(hit)
    by_hit = 2 * ndtr(threshold * math.sqrt((1 - rho) / (1 + rho)))
    by_rho = math.exp(-(threshold**2) / (1 + rho)) / (2 * math.pi * math.sqrt(1 - rho**2))
    chance, effect = np.array([both, 2 * (hit - both)]), np.array([1 - by_hit, -by_hit / 2]) / by_rho
    return math.sqrt((chance @ effect**2 - (chance @ effect) ** 2) / runs)
