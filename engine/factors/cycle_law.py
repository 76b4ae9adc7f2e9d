"""The joint law of the factor paths. It is Gaussian, so a pinned year or a given current factor is just conditioning.

Fₜ = α·Fₜ₋₁ + √(1−α²)·εₜ drives defaults, Gₜ drives LGD, and each sector has a stationary Wⱼₜ with the same α.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats, Ints
from engine.core.records import Record
from engine.scenario.cycle import LgdModel

ECONOMY, RECOVERY, SECTORS = range(3)

# At exactly 1 the factor can't move, and couldn't be conditioned on having moved.
_HIGHEST_ALPHA = 1 - 1e-13
# How much a factor moves the pool's loss, beside the economy. These only rank the normals, and bias nothing.
_RECOVERY_INFLUENCE = 0.7
_CONTRAST_INFLUENCE = 0.3  # Contrasts between sectors cancel to the first order.
_LEAST_INFLUENCE = 0.05
_NO_MOVE = 1e-7


class CycleModel(Record):
    """A pool in the credit cycle. `f0` is None through the cycle, `path` pins years, and a fixed `lgd` is None."""

    exposures: Exposures
    alpha: float
    f0: float | None
    path: tuple[float, ...]
    normalised: bool
    lgd: LgdModel | None
    fitted: tuple[float, ...] = ()
    """What a macro scenario makes of F in its years. `unexplained` is the deviation of F around that."""
    unexplained: float = 0.0
    sharpe: float = 0.0
    """How far the pricing measure lowers the mean of each unpinned year's news."""
    sectors_start_at_0: bool = False

    @property
    def years(self) -> int:
        return self.exposures.cumulative_pd.shape[1]

    @property
    def keeps_expected_loss(self) -> bool:
        """Whether each name's is its PD times its LGD, as in the single period."""
        return self.f0 is None and not (self.path or self.fitted or self.lgd)


class FactorLaw(NamedTuple):
    """F, G and the sectors' common move are `mean + loadings @ z`, for standard normal z (see `_principal`)."""

    mean: Floats
    """Shape (variants, 3, years). Variants share the draws and differ in the last year's given factor."""
    loadings: Floats
    """Shape (3, years, dimensions)."""
    omega: float
    sector_mix: Floats
    """The unit vector along which the sectors' own factors move the pool's loss most."""
    sector_loadings: Floats
    """Shape (years, components): a stationary AR(1) from standard normals, for each contrast between sectors."""
    order: Ints
    """The normals from most important to least: first come those of `loadings`, then each component's contrasts."""

    @property
    def economy_deviation(self) -> Floats:
        return np.linalg.norm(self.loadings[ECONOMY], axis=1)


def sector_count(cycle: CycleModel) -> int:
    return 1 if cycle.exposures.omega == 1 else int(cycle.exposures.sector.max()) + 1


def factor_law(cycle: CycleModel, year: int | None = None, values: Floats | None = None) -> FactorLaw:
    """The paths to the horizon; or to `year`, given each of `values` as that year's F, in place of any pin there."""
    years, omega = year or cycle.years, cycle.exposures.omega
    own_sectors = _autoregression(cycle.alpha, years, unit_first=not cycle.sectors_start_at_0)[1]
    mean, loadings = _unconditional(cycle, years)
    if omega < 1:
        loadings[SECTORS, :, -years:] = own_sectors
    if cycle.fitted:
        mean, loadings = _under_macro(cycle, mean, loadings)
    pins = {index: np.array([value]) for index, value in enumerate(cycle.path[:years])}
    for index, value in (pins if values is None else pins | {years - 1: values}).items():
        mean, loadings, _ = _given(mean, loadings, index, value)
    pool = cycle.exposures
    shares = np.bincount(pool.sector, pool.weight) if omega < 1 else np.ones(1)
    concentration = float(np.linalg.norm(shares))
    recovery = _RECOVERY_INFLUENCE * cycle.lgd.sigma * np.sqrt(cycle.lgd.weight) if cycle.lgd else 0.0
    influence = np.array([np.sqrt(omega), recovery, np.sqrt(1 - omega) * concentration])
    loadings, importance = _principal(loadings, influence)
    (by_sector,), sector_importance = _principal(own_sectors[None], np.ones(1))
    contrasts = np.repeat(_CONTRAST_INFLUENCE * influence[SECTORS] * sector_importance, len(shares) - 1)
    order = np.argsort(-np.concatenate([importance, contrasts]), kind="stable")
    return FactorLaw(mean, loadings, omega, shares / concentration, by_sector, order)


def given_economy(law: FactorLaw, scores: Floats) -> FactorLaw | None:
    """A variant for each of `scores` as the economy M, the standardised sum of F over the years; None if it's fixed."""
    own = law.loadings[ECONOMY].sum(axis=0)
    if (deviation := np.linalg.norm(own)) < _NO_MOVE:
        return None
    gain = law.loadings @ own / deviation
    return law._replace(
        mean=law.mean + scores[:, None, None] * gain, loadings=law.loadings - gain[:, :, None] * own / deviation
    )


def economy_shift(cycle: CycleModel) -> float:
    """How far the cycle's `sharpe` lowers the economy M, in its own deviations; 0 if every year is pinned."""
    real, priced = factor_law(dataclasses.replace(cycle, sharpe=0.0)), factor_law(cycle)
    deviation = float(np.linalg.norm(real.loadings[ECONOMY].sum(axis=0)))
    return float((real.mean - priced.mean)[0, ECONOMY].sum()) / deviation if deviation >= _NO_MOVE else 0.0


def _given(mean: Floats, loadings: Floats, index: int, values: Floats) -> tuple[Floats, Floats, Floats]:
    """The law given each of `values` as one year's F; and how far each factor moves with that F."""
    own = loadings[ECONOMY, index]
    gain = loadings @ own / (own @ own)
    return mean + (values - mean[:, ECONOMY, index])[:, None, None] * gain, loadings - gain[:, :, None] * own, gain


def _under_macro(cycle: CycleModel, mean: Floats, loadings: Floats) -> tuple[Floats, Floats]:
    """The scenario's years are pinned to values that are themselves uncertain: the fit, and a stationary AR(1)."""
    years = min(len(cycle.fitted), mean.shape[2])
    residuals = cycle.unexplained * _autoregression(cycle.alpha, years, unit_first=True)[1]
    news = cycle.unexplained * _autoregression(cycle.alpha, years, unit_first=False)[1].sum(axis=1)
    on_residuals = np.zeros((*loadings.shape[:2], years))
    for index in range(years):
        value = np.array([cycle.fitted[index] - cycle.sharpe * news[index]])
        mean, loadings, gain = _given(mean, loadings, index, value)
        on_residuals += gain[:, :, None] * (residuals[index] - on_residuals[ECONOMY, index])
    return mean, np.concatenate([loadings, on_residuals], axis=2)


def _autoregression(alpha: float, years: int, *, unit_first: bool) -> tuple[Floats, Floats]:
    """How each year depends on the start, and on each year's innovation."""
    alpha, year = min(alpha, _HIGHEST_ALPHA), np.arange(years)
    size = np.where((year == 0) & unit_first, 1.0, np.sqrt(1 - alpha**2))
    return alpha ** (year + 1.0), np.tril(alpha ** np.abs(year[:, None] - year)) * size


def _unconditional(cycle: CycleModel, years: int) -> tuple[Floats, Floats]:
    """Loadings are on F₀, then F's innovations, G's own and the sectors'."""
    mean, loadings = np.zeros((1, 3, years)), np.zeros((3, years, 1 + 3 * years))
    # Through the cycle the variance is 1 already, and there is nothing to normalise.
    normalised = cycle.normalised and cycle.f0 is not None

    def describe(factor: int, alpha: float, start: float | None, correlation: float) -> None:
        decay, innovations = _autoregression(alpha, years, unit_first=normalised)
        if start is None:
            loadings[factor, :, 0] = decay
        else:
            mean[0, factor] = start * decay
        loadings[factor, :, 1 : 1 + years] = correlation * innovations
        loadings[factor, :, 1 + years : 1 + 2 * years] = np.sqrt(1 - correlation**2) * innovations

    describe(ECONOMY, cycle.alpha, cycle.f0, 1.0)
    if cycle.lgd and cycle.lgd.model == "separate":
        describe(RECOVERY, cycle.lgd.alpha, cycle.f0 if cycle.lgd.g0 is None else cycle.lgd.g0, cycle.lgd.correlation)
    elif cycle.lgd:
        describe(RECOVERY, cycle.alpha, cycle.f0, 1.0)
    priced = slice(1 + len(cycle.fitted or cycle.path), 1 + years)
    return mean - cycle.sharpe * loadings[:, :, priced].sum(axis=2), loadings


def _principal(loadings: Floats, influence: Floats) -> tuple[Floats, Floats]:
    """Rotate to the principal components of the cumulative loss, so that Sobol's best dimensions carry the most.

    A low first component is a bad path. Components that move nothing are dropped. Their sizes are returned too.
    """
    running = np.cumsum(loadings, axis=1)
    loss = np.tensordot(influence, running, 1)
    _, sizes, directions = np.linalg.svd(np.vstack([loss, *(_LEAST_INFLUENCE * running)]), full_matrices=False)
    directions = directions[sizes > _NO_MOVE]
    return loadings @ (directions.T * np.where(directions @ loss[-1] < 0, -1.0, 1.0)), sizes[: len(directions)]
