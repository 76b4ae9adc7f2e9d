"""The chance of a hit along a path without drawing the names, for attachments that take many unlike defaults to reach.

Given the path the names are independent, and their loss near such a point is close to the shifted gamma law with its
first three cumulants. A hazard rate is a small difference between two such chances, so it gains most from losing the
names' own noise.
"""

import numpy as np
from scipy.special import ndtr

from engine.core.arrays import Bools, Floats
from engine.core.threads import chunks
from engine.factors.cycle_law import sector_count
from engine.factors.cycle_paths import Paths
from engine.kernels.payoff import hit_level
from engine.loss.cycle.costs import Costs, by_obligor, default_costs
from engine.loss.cycle.run import Run

_FEWEST_DEFAULTS = 15
_LEAST_DECAY = 6.0  # In the logarithm of the characteristic function.
_SIZES_TRIED, _WAVES_TRIED = 512, 1024
_CELLS_AT_ONCE = 2**16


def is_smooth(run: Run) -> Bools:
    """Whether each tranche's attachment is such a point."""
    pool = run.exposures
    if run.graph or not pool.expected_loss or (pool.pd != pool.pd[pool.lead_rows][pool.obligors]).any():
        return np.zeros(len(run.attach), dtype=bool)
    rows, cost = by_obligor(pool, default_costs(pool))
    chance = pool.count[rows, None, None] * np.diff(pool.cumulative_pd[rows], prepend=0)[:, :, None] * (cost > 0)
    order = np.argsort(cost, axis=None)
    sizes, reached = cost.ravel()[order], np.cumsum(chance.ravel()[order])
    sizes = sizes[np.searchsorted(reached, reached[-1] * (np.arange(_SIZES_TRIED) + 0.5) / _SIZES_TRIED)]
    typical, largest = (sizes**2).sum() / sizes.sum(), cost.max()
    # Sizes that share a unit leave steps in the distribution, which show as a return of its characteristic function.
    waves = np.linspace(1 / 4, 16, _WAVES_TRIED) * 2 * np.pi / sizes.mean()
    _, second, _ = Costs(run, rows, cost).lgd_multiples(np.zeros(())) if run.lgd else np.ones(3)
    blur = np.exp(-max(second - 1, 0) * np.outer(waves, sizes) ** 2 / 2)
    decay = run.attach / sizes.mean() * (1 - (np.cos(np.outer(waves, sizes)) * blur).mean(axis=1)).min()
    room = np.minimum(run.attach, pool.max_loss - run.attach)
    return (room > _FEWEST_DEFAULTS * typical) & (largest**2 < room * typical) & (decay > _LEAST_DECAY)


class SmoothHits:
    """It finds only the chance of having been hit."""

    quick_paths, headline_paths, trials = 8192, 8192, 0

    def __init__(self, run: Run) -> None:
        rows, cost = by_obligor(run.exposures, default_costs(run.exposures))
        self._costs, self._count, self._attach = Costs(run, rows, cost), run.exposures.count[rows], run.attach
        self.cost = 0.3 * (run.years * (4.0 * len(rows) + 10 * sector_count(run)) + 500)

    def measures(self, paths: Paths, last_years: int) -> Floats:
        count, years, _ = paths.sectors.shape
        parts = chunks(count, max(_CELLS_AT_ONCE // (years * len(self._count)), 1))
        cumulants = [
            self._costs.cumulants(0, self._count, paths.sectors[x], paths.recovery[x], last_years) for x in parts
        ]
        mean, variance, third = np.moveaxis(np.concatenate(cumulants), 2, 0)[..., None]
        deviation = np.sqrt(np.maximum(variance, 1e-40))
        score, skew = (hit_level(self._attach) - mean) / deviation, (third / deviation**3).clip(-2, 2)
        # Wilson and Hilferty's normal score of a gamma law, in a form that holds as the skew goes to 0.
        root = np.cbrt(1 + skew * score / 2)
        found = np.full((*score.shape, 3), np.nan)
        found[..., 0] = ndtr(-3 * score / (1 + root + root**2) - skew / 6)
        return found
