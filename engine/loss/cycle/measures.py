"""Tranche measures over the cycle, as jackknife arrays (see `estimate`): by year, and given the year's factor."""

import dataclasses
from collections.abc import Callable
from typing import Literal, TypeVar

import numpy as np
from scipy.special import ndtr, ndtri

from engine.core import progress
from engine.core.arrays import Bools, Floats
from engine.core.cache import cached
from engine.core.estimate import Estimate, as_jackknife, jackknifed, leaving_one_out, ratio
from engine.core.records import Record
from engine.factors.cycle_law import FactorLaw, factor_law, sector_count
from engine.factors.cycle_paths import BOTH_WAYS, REPLICATES, Paths, PathSampler, in_replicates
from engine.loss.cycle.estimators import FIRST_LOSS, HIT, LOSS, Estimator, SingleBonds, best_estimator, simulation_of
from engine.loss.cycle.run import Run
from engine.loss.cycle.smooth_hits import SmoothHits, is_smooth

Chosen = TypeVar("Chosen", bound=Estimator)
Method = Literal["best", "simulation", "smooth", "bonds"]

_ESTIMATORS: dict[Method, Callable[[Run], Estimator]] = {
    "best": best_estimator,
    "simulation": simulation_of,
    "smooth": SmoothHits,
    "bonds": SingleBonds,
}
_BATCH_NANOSECONDS = 4e6
_DEAREST_PATH = 6e5
_BATCH_CELLS = 2**18
_PROFILE_SHARE = 1 / 24
_FAN_BINS = 2048
_SMOOTHING_ERROR = 0.004  # In normal scores: how far smooth hazard rates were found to lie from simulated ones.
_NODES = np.array([-5.0, -4, -3, -2, -1, 0, 2, 5])
# Below these, a difference of probabilities is lost in rounding.
_LEAST_SURVIVAL = 1e-8
_LEAST_HAZARD = 1e-13


class CycleMeasures(Record):
    """Jackknife arrays, by year and lastly by tranche. `loss` is a fraction of the tranche."""

    hit_before: Floats
    """P[Lₜ₋₁ > A]."""
    hit: Floats
    loss: Floats
    first_loss: Floats
    """E[tranche lossₜ; Lₜ₋₁ ≤ A]. NaN after a convolution."""
    paths: int
    trials: int

    @property
    def resolution(self) -> float:
        """The share of one simulated outcome. An event that none of them shows may still be about this likely."""
        return 1 / (self.paths * self.trials) if self.trials else 0.0

    @property
    def hazard_rate(self) -> Floats:
        return np.clip(ratio(self.hit - self.hit_before, 1 - self.hit_before, _LEAST_SURVIVAL), 0, 1)

    @property
    def lgd(self) -> Floats:
        return np.minimum(ratio(self.loss, self.hit), 1)

    @property
    def el_given_survival(self) -> Floats:
        return np.minimum(ratio(self.first_loss, 1 - self.hit_before, _LEAST_SURVIVAL), 1)

    @property
    def first_hit_lgd(self) -> Floats:
        return np.minimum(ratio(self.first_loss, self.hit - self.hit_before, _LEAST_HAZARD), 1)


@cached
def by_year(run: Run, method: Method = "best") -> CycleMeasures:
    """Arrays with the shape (1 + replicates, years, tranches)."""
    estimator, sample = prepared(run, _ESTIMATORS[method])
    with progress.stage(0.1, 1):
        found = sample.average(lambda paths: estimator.measures(paths, run.years))[:, 0].clip(0, 1)
    hit = np.maximum.accumulate(found[..., HIT], axis=1)
    before = np.concatenate([np.zeros_like(hit[:, :1]), hit[:, :-1]], axis=1)
    return _gathered(before, hit, found, sample.paths, estimator)


@cached
def given_factor(run: Run, factors: Floats, method: Method = "best") -> CycleMeasures:
    """Arrays given Fₜ, with the shape (1 + replicates, years, values, tranches); `factors` is (years, values).

    Earlier years are drawn from the bridge to each value, so the tails have as many paths as the middle.
    """
    with progress.stage(0, 0.05):
        estimator = _ESTIMATORS[method](run)
    share = min(_PROFILE_SHARE * 100 / factors.shape[1], 1 / 4)
    work = estimator.cost * factors.shape[1] * (run.years + 1) / 2
    count = run.path_count(estimator.quick_paths, work, share)

    def in_year(year: int) -> Floats:
        # Without the names' own noise, what is left grows with the years that lead up to this one.
        paths = in_replicates(count * (2 if year > 0.4 * run.years else 1 / 2)) if method == "smooth" else count
        sample = sampler_for(run, estimator, factor_law(run, year, factors[year - 1]), paths)._replace(tilt=BOTH_WAYS)
        with progress.stage(((year - 1) / run.years) ** 2, (year / run.years) ** 2):
            found = sample.average(lambda paths: estimator.measures(paths, min(year, 2)))
        return found if year > 1 else np.concatenate([np.zeros_like(found), found], axis=2)

    with progress.stage(0.05, 1):
        found = np.stack([in_year(year) for year in range(1, run.years + 1)], axis=1).clip(0, 1)
    before, now = found[:, :, :, 0], found[:, :, :, 1]
    return _gathered(before[..., HIT], now[..., HIT], now, count, estimator)


def hits_given_factor(run: Run, factors: Floats) -> CycleMeasures:
    """`given_factor` for hazard rates, with the same `factors` in each year.

    Where names would be simulated and needn't be, the losses are NaN.
    """
    smooth = is_smooth(run) & bool(best_estimator(run).trials)
    if not smooth.any():
        return given_factor(run, np.tile(factors, (run.years, 1)))

    def part(chosen: Bools) -> Run:
        return run.replace(attach=run.attach[chosen], detach=run.detach[chosen])

    with progress.stage(0, 0.6):
        parts = [_filled_in(given_factor(part(smooth), np.tile(_NODES, (run.years, 1)), "smooth"), factors)]
    with progress.stage(0.6, 1):
        parts += [] if smooth.all() else [given_factor(part(~smooth), np.tile(factors, (run.years, 1)))]
    place = np.argsort(np.argsort(~smooth, kind="stable"))
    arrays = ("hit_before", "hit", "loss", "first_loss")
    joined = {name: np.concatenate([getattr(each, name) for each in parts], axis=-1)[..., place] for name in arrays}
    return CycleMeasures(**joined, paths=parts[-1].paths, trials=parts[-1].trials)


def _filled_in(at_nodes: CycleMeasures, factors: Floats) -> CycleMeasures:
    """As normal scores the chances are nearly straight in the factor, so a cubic through four nodes follows them."""
    first = np.clip(np.searchsorted(_NODES, factors) - 2, 0, len(_NODES) - 4)
    weights = np.zeros((len(factors), len(_NODES)))
    for line, (factor, start) in enumerate(zip(factors, first, strict=True)):
        near = slice(start, start + 4)
        weights[line, near] = np.linalg.inv(np.vander(_NODES[near] - factor))[-1]
    doubt = as_jackknife(Estimate(np.zeros(1), np.full(1, _SMOOTHING_ERROR)), REPLICATES)
    before, hazard = (
        ndtr(weights @ ndtri(np.nan_to_num(chance, nan=1.0).clip(1e-100, 1 - 1e-15)) + doubt[..., None, None])
        for chance in (at_nodes.hit_before, at_nodes.hazard_rate)
    )
    before[:, 0], unknown = 0, np.full(before.shape, np.nan)
    hit = before + (1 - before) * hazard
    return dataclasses.replace(at_nodes, hit_before=before, hit=hit, loss=unknown, first_loss=unknown)


@cached
def factor_given_hit(run: Run) -> Floats:
    """E[Fₜ | hit by the horizon], with the shape (1 + replicates, years, tranches)."""
    estimator, sample = prepared(run, best_estimator)

    def weighted_factor(paths: Paths) -> Floats:
        hit = estimator.measures(paths, 1)[..., HIT]
        return np.concatenate([hit, hit * paths.economy[:, :, None]], axis=1)

    found = sample.average(weighted_factor)[:, 0]
    return ratio(found[:, 1:], found[:, :1])


@cached
def loss_quantiles(run: Run, levels: Floats) -> tuple[Floats, Floats]:
    """The cumulative pool loss at each of `levels`, and its standard error, with the shape (years, levels)."""
    estimator, sample = prepared(run, simulation_of)
    shape = (REPLICATES, run.years, _FAN_BINS)
    lines = _FAN_BINS * np.arange(REPLICATES * run.years).reshape(REPLICATES, run.years, 1)
    scale = max(run.exposures.expected_loss, 1e-12)

    def binned(paths: Paths) -> Floats:
        losses = np.cumsum(estimator.losses(paths), axis=1).reshape(*paths.weights.shape, run.years, -1)
        # Bins are finest around the expected loss, and each remembers its mean, so an atom comes out exactly.
        bins = (lines + (_FAN_BINS * losses / (losses + scale)).astype(np.int64).clip(max=_FAN_BINS - 1)).ravel()
        weights = np.broadcast_to(paths.weights[:, :, None, None], losses.shape)
        return np.array([np.bincount(bins, (weights * losses**power).ravel(), np.prod(shape)) for power in range(3)])

    mass, *moments = (leaving_one_out(sums.reshape(shape)) for sums in np.asarray(sum(sample.map(binned))))
    mean, square = (np.nan_to_num(ratio(moment[0], mass[0]))[:, None] for moment in moments)
    below = jackknifed(np.cumsum(mass, axis=2) / mass.sum(axis=2, keepdims=True))
    gap = below.value[:, None] - levels[:, None]
    value = np.take_along_axis(mean, (gap < 0).sum(axis=2, keepdims=True), 2)
    # The jackknife misses a quantile's jumps. The error of the share below each bin gives the chance that the
    # quantile lies in that bin, and so how far off it may be.
    reached = np.maximum.accumulate(ndtr(gap / np.maximum(below.error[:, None], 1e-15)), axis=2)
    distance = np.maximum(square - mean**2, 0) + (mean - value) ** 2
    error = np.sqrt((np.diff(reached, axis=2, prepend=0) * distance).sum(axis=2))
    return value[..., 0], np.where(error < 1e-6 * value[..., 0], 0.0, error)


def prepared(run: Run, choose: Callable[[Run], Chosen]) -> tuple[Chosen, PathSampler]:
    with progress.stage(0, 0.1):
        estimator = choose(run)
    # However dear a path is, a headline figure needs a few hundred.
    cost = min(estimator.cost, _DEAREST_PATH)
    # A whole quick run gives the deal's own figures, which every page shows, so it gets more paths than a share of one.
    paths = run.path_count(estimator.headline_paths if run.effort == 1 else estimator.quick_paths, cost)
    return estimator, sampler_for(run, estimator, factor_law(run), paths)


def sampler_for(run: Run, estimator: Estimator, law: FactorLaw, paths: int) -> PathSampler:
    # The draws depend on the batch, and so it mustn't depend on the tranches.
    cells = run.years * max(sector_count(run), estimator.trials, 32)
    batch = min(_BATCH_NANOSECONDS / estimator.cost, _BATCH_CELLS / cells)
    return PathSampler(law, paths, 2 ** int(np.log2(max(batch, 1))), run.seed)


def _gathered(before: Floats, hit: Floats, found: Floats, paths: int, estimator: Estimator) -> CycleMeasures:
    loss, first = np.minimum(found[..., LOSS], hit), found[..., FIRST_LOSS]
    return CycleMeasures(hit_before=before, hit=hit, loss=loss, first_loss=first, paths=paths, trials=estimator.trials)
