"""What a few years of a persistent factor show of its persistence and variance, found by simulating such histories.

They stay near their own mean, so both look smaller than they are. How much depends only on α and the number of years.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.core import progress
from engine.core.arrays import Floats

# Closest near ±1, where the bias changes fastest.
_ALPHAS = np.sin(np.linspace(-1.56, 1.56, 81))
_MOST_DRAWS, _FEWEST_DRAWS = 4000, 400
_YEARS_DRAWN = 400_000


class Drawn(NamedTuple):
    """Sample statistics of stationary AR(1) histories with mean 0 and variance 1. The last axis is the history."""

    autocorrelation: Floats
    variance: Floats
    mean: Floats
    last: Floats


class ShortHistory(NamedTuple):
    years: int
    drawn: Drawn
    """With a line for each of `_ALPHAS`, all from the same news."""

    def corrected(self, autocorrelation: ArrayLike, variance: ArrayLike) -> tuple[Floats, Floats]:
        """The α whose histories show this autocorrelation on average, and the factor's variance that goes with it."""
        seen = np.asarray(autocorrelation, dtype=float)
        # A history can't show a cycle that outlasts it, and at α = 1 the economy would never move again.
        limit = 1 - 1 / self.years
        alpha = np.interp(seen, self.drawn.autocorrelation.mean(axis=1), _ALPHAS).clip(-limit, limit)
        # The variance that a history hides grows steeply with α, so taking it at the corrected α would overshoot on
        # average about as much as taking it at the plain one falls short.
        shown = np.interp((alpha + seen) / 2, _ALPHAS, self.drawn.variance.mean(axis=1))
        return alpha, np.asarray(variance) / shown

    def compatible(self, autocorrelation: float, variance: float) -> tuple[Floats, Floats]:
        """For each history's news, the α and variance that would have shown just these statistics.

        Their quantiles are confidence limits, exact for α and approximate for the variance.
        """
        rising = np.maximum.accumulate(self.drawn.autocorrelation, axis=0)
        history, above = np.arange(rising.shape[1]), (rising < autocorrelation).sum(axis=0).clip(1, len(_ALPHAS) - 1)
        low, high = rising[above - 1, history], rising[above, history]
        share = np.clip((autocorrelation - low) / np.maximum(high - low, 1e-12), 0, 1)
        shown = self.drawn.variance[above - 1, history] ** (1 - share) * self.drawn.variance[above, history] ** share
        return _ALPHAS[above - 1] * (1 - share) + _ALPHAS[above] * share, variance / shown

    def drawn_with(self, alpha: ArrayLike) -> Drawn:
        nearest = np.abs(_ALPHAS - np.asarray(alpha)).argmin()
        return Drawn(*(statistic[nearest] for statistic in self.drawn))


@lru_cache(maxsize=2)
def short_history(years: int) -> ShortHistory:
    random, alpha = np.random.default_rng(0), _ALPHAS[:, None]
    draws = min(max(_YEARS_DRAWN // years, _FEWEST_DRAWS), _MOST_DRAWS)
    first = last = np.tile(random.standard_normal(draws), (len(alpha), 1))
    total, squares, products = first.copy(), first**2, np.zeros_like(first)
    for year in range(1, years):
        progress.report(year / years)
        before, last = last, alpha * last + np.sqrt(1 - alpha**2) * random.standard_normal(draws)
        total += last
        squares += last**2
        products += before * last
    mean = total / years
    spread = squares - total * mean
    lagged = products - mean * (2 * total - first - last) + (years - 1) * mean**2
    return ShortHistory(years, Drawn(lagged / spread, spread / (years - 1), mean, last))
