"""Random LGD: 1/(1 + exp(Y)), with Y = μ + σ(√w·G + √(1−w)·E), drawn in the year of default.

exp(Y) is the odds of recovery against loss: a product of the asset's, the path's and the obligor's own.
"""

import numpy as np
from scipy.special import expit, logit, ndtri

from engine.core.arrays import Floats, Ints
from engine.core.roots import rising_root
from engine.factors.quadrature import normal_grid, normal_weights
from engine.kernels.default_dates import LGD_QUANTILES
from engine.scenario.cycle import LgdModel

_CERTAIN = 1e-15
_SCORES = ndtri((np.arange(LGD_QUANTILES) + 0.5) / LGD_QUANTILES)
_SCORES /= _SCORES.std()
_REACH = 5.5  # In standard deviations.
_TOLERANCE = 1e-12  # In the logit of the mean LGD.
_CERTAIN_MU = 200.0  # Holds an LGD of 0 or 1 there, whatever is drawn.


class RandomLgd:
    def __init__(self, model: LgdModel, lgd: Floats) -> None:
        self._loading, own = model.sigma * np.sqrt(model.weight), model.sigma * np.sqrt(1 - model.weight)
        self.odds = np.exp(location(lgd, model.sigma))
        self.own_odds = np.exp(own * _SCORES)
        nodes, self._weights = _normal_rule(own)
        self._own_at_nodes = np.exp(own * nodes)

    def path_odds(self, factor: Floats) -> Floats:
        return np.exp(self._loading * factor)

    def moments(self, factor: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of each row's LGD given G, on a new last axis."""
        odds = self.path_odds(factor)[..., None] * self.odds
        mean, square = np.zeros_like(odds), np.zeros_like(odds)
        for own, weight in zip(self._own_at_nodes, self._weights, strict=True):
            lgd = 1 / (1 + odds * own)
            mean += weight * lgd
            square += weight * lgd * lgd
        return mean, np.maximum(square - mean**2, 0)

    def average(self, defaults: Ints, factor: Floats, random: np.random.Generator) -> Floats:
        """The mean LGD of so many `defaults`, by path, trial and row, from the beta law with its two exact moments."""
        mean, variance = (moment[:, None] for moment in self.moments(factor))
        size = np.maximum(defaults, 1) * mean * (1 - mean) / np.maximum(variance, _CERTAIN) - 1
        size, share = np.maximum(size, 1e-3), np.clip(mean, _CERTAIN, 1 - _CERTAIN)
        return np.where(variance > _CERTAIN, random.beta(size * share, size * (1 - share)), mean)


def location(lgd: Floats, sigma: float) -> Floats:
    """The μ at which the mean LGD, over standard normal G and E, is `lgd`."""
    distinct, which = np.unique(lgd, return_inverse=True)
    # The law is symmetric, and the smaller of LGD and recovery keeps its digits.
    target = logit(np.maximum(np.minimum(distinct, 1 - distinct), _CERTAIN))
    nodes, weights = _normal_rule(sigma)
    low, high = -target - _REACH * sigma, -target + _REACH * sigma
    mu = rising_root(
        lambda mu: target - logit(expit(-(mu[:, None] + sigma * nodes)) @ weights), -target, low, high, _TOLERANCE
    )
    found = np.where(distinct > 0.5, -mu, mu)
    return np.select([distinct == 0, distinct == 1], [_CERTAIN_MU, -_CERTAIN_MU], found)[which]


def _normal_rule(sigma: float) -> tuple[Floats, Floats]:
    """Evenly spaced normal scores and their weights, close enough to integrate a logistic curve of this steepness."""
    nodes = normal_grid(_REACH / np.ceil(_REACH * max(sigma, 1.0)), _REACH)
    return nodes, normal_weights(nodes)
