"""Yearly default thresholds that keep each obligor's through-the-cycle hazard rates.

Having survived says that the factor has been high, and a persistent factor is then likely to stay high. So a threshold
is above Φ⁻¹(hazard). The survivors' factor density is carried on a grid: each year, solve for the threshold, remove the
defaulters, and step through the AR(1) kernel.
"""

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.roots import rising_root
from engine.core.threads import chunks, run_threaded
from engine.factors.quadrature import normal_grid, normal_weights
from engine.kernels.normal import gaussian_conditional_pd

_REACH = 8.0  # Of the factor's grid, in standard deviations.
_SPACINGS = 0.4 / 2.0 ** np.arange(6)
_SPACING_PER_WIDTH = 0.75
_STEEPEST_RHO = 0.9999  # That the finest grid resolves.
_NEGLIGIBLE = 1e-13  # A hazard this near 0 or 1 keeps its plain threshold.
_TOLERANCE = 1e-7  # In the normal score of the hazard.


@cached
def yearly_thresholds(cumulative_pd: Floats, rho: Floats, alpha: float) -> Floats:
    """The cᵢₜ at which P[asset value < cᵢₜ | alive] is the hazard, with shape (rows, years), whatever ω is."""
    terms = np.ascontiguousarray(np.column_stack([cumulative_pd, rho]))
    as_bytes = terms.view(f"V{terms.strides[0]}").ravel()
    _, distinct, which = np.unique(as_bytes, return_index=True, return_inverse=True)
    cumulative, rho = cumulative_pd[distinct], rho[distinct]
    rise = np.diff(cumulative, prepend=0)
    alive = 1 - (cumulative - rise)
    hazard = np.where(cumulative < 1, np.clip(rise / np.maximum(alive, 1e-300), 0, 1), 1.0)
    found = ndtri(hazard)
    if alpha > 0:
        # The grid must resolve both the rise of the PD with the factor and a year's move of the factor.
        width = np.sqrt((1 - rho) / np.maximum(rho, 1e-9)).clip(max=np.sqrt(1 - alpha**2) or np.inf)
        grid = np.minimum(np.searchsorted(-_SPACINGS, -_SPACING_PER_WIDTH * width), len(_SPACINGS) - 1)
        for index in np.unique(grid):
            rows, survivors = np.flatnonzero(grid == index), _Survivors(float(_SPACINGS[index]), alpha)
            tasks = [(hazard[rows[chunk]], rho[rows[chunk]]) for chunk in chunks(len(rows), 1024)]
            found[rows] = np.concatenate(list(run_threaded(survivors.thresholds, tasks)))
    if alpha == 1:  # A name that is all factor then has one asset value for life.
        found[rho == 1] = ndtri(cumulative[rho == 1])
    return found[which]


class _Survivors:
    """The density of the factor among obligors that are still alive, on a grid of this `spacing`."""

    def __init__(self, spacing: float, alpha: float) -> None:
        self._nodes = nodes = normal_grid(spacing, _REACH)
        self._step = normal_weights(nodes, mean=alpha * nodes, variance=max(1 - alpha**2, 1e-12)).T

    def thresholds(self, task: tuple[Floats, Floats]) -> Floats:
        hazard, rho = task[0], np.minimum(task[1], _STEEPEST_RHO)
        found, highest = ndtri(hazard), ndtri(1 - np.cumprod(1 - hazard, axis=1)).clip(max=_REACH)
        density = normal_weights(self._nodes)[:, None] * np.ones(len(rho))
        for year in range(1, hazard.shape[1]):
            defaults = gaussian_conditional_pd(found[:, year - 1].copy(), rho, self._nodes)
            density = self._step @ (density * (1 - defaults)) + 1e-200
            density /= density.sum(axis=0)
            rows = (rho > 0) & (hazard[:, year] > _NEGLIGIBLE) & (hazard[:, year] < 1 - _NEGLIGIBLE)
            found[rows, year] = self._solve(density[:, rows], rho[rows], found[rows, year], highest[rows, year])
        return found

    def _solve(self, density: Floats, rho: Floats, target: Floats, high: Floats) -> Floats:
        """The thresholds at which the survivors' default rate has the normal score `target`."""

        def gap(threshold: Floats) -> Floats:
            rate = np.einsum("ij,ij->j", density, gaussian_conditional_pd(threshold, rho, self._nodes))
            return ndtri(np.clip(rate, 1e-300, 1 - 1e-16)) - target

        return rising_root(gap, guess=target, low=target, high=high, within=_TOLERANCE)
