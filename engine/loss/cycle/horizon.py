"""The pool's loss at the horizon under the cycle, for the analyses that follow the deal's model.

It comes from the paths and trials of `by_year`, so a tranche has one figure wherever it is shown. It doesn't depend on
the tranches, so moving an attachment point finds it in the cache.
"""

import dataclasses
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.core.cache import cached
from engine.core.estimate import Estimate
from engine.core.records import Record
from engine.factors.cycle_law import factor_law, given_economy
from engine.factors.cycle_paths import REPLICATES, Paths, PathSampler
from engine.factors.sampler import NO_TILT
from engine.kernels.binning import add_to_bins
from engine.kernels.payoff import hit_level, tranche_loss
from engine.loss.cycle.estimators import Outcomes, PoolEstimator, best_estimator
from engine.loss.cycle.measures import prepared, sampler_for
from engine.loss.cycle.run import Run
from engine.loss.distribution import LossTable
from engine.loss.lattice import Lattice, choose_lattice
from engine.loss.look_through.lattice import POINTS, outer_lattice
from engine.loss.simulated import SimulatedLosses, table_of
from engine.loss.weighted import PooledLosses

# Outcomes are gathered in bins that each keep their mean, so memory doesn't grow with the paths and an atom stays put.
_BINS, _PROFILE_BINS = 2**14, 2**8
_PROFILE_PATHS, _PROFILE_TRIALS = 128, 8
_PROFILE_COST = 2.5  # Against an average path, since more names default in the bad economies.
_FEWEST_FACTORS_PAID_FOR = 8


class _Overall(Record):
    sample: PooledLosses
    table: LossTable
    outcomes: int
    resolution: float


class _Given(Record):
    """With the shape (factors, replicates, outcomes)."""

    loss: Floats
    weight: Floats
    resolution: float


class CycleLosses(SimulatedLosses):
    """The `factors` are values of the economy M. They are simulated when first asked for, a block at a time."""

    run: Run
    known_today: Run
    blocks: tuple[Floats, ...]
    outcomes: int
    resolution: float

    @property
    def paths(self) -> int:
        return self.outcomes

    @property
    def as_rated(self) -> "CycleLosses":
        return self if self.known_today is self.run else cycle_losses(self.known_today, ())

    def hit(self, attach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return self._unseen(super().hit(attach), attach)

    def loss(self, attach: ArrayLike, detach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return self._unseen(super().loss(attach, detach), attach)

    def _unseen(self, figure: Estimate[Floats], attach: ArrayLike) -> Estimate[Floats]:
        """What no outcome shows may still be about as likely as one of them."""
        reachable = hit_level(np.asarray(attach)) < self.overall.lattice.max_loss
        return Estimate(figure.value.clip(0, 1), np.where(figure.error > 0, figure.error, self.resolution * reachable))

    @cached_property
    def _given(self) -> list[_Given]:
        return progress.each(lambda block: _given(self.run, block), [block for block in self.blocks if len(block)])

    @property
    def given_resolution(self) -> Floats:
        return np.concatenate([np.empty(0), *(np.full(len(part.loss), part.resolution) for part in self._given)])

    def given_by_replicate(self, attach: Floats, detach: Floats) -> Floats:
        """NaN if every year is pinned, which leaves no economy to vary."""
        found = np.empty((len(attach), len(self.factors), REPLICATES))
        for index, edge in enumerate(zip(attach, detach, strict=True) if len(self.factors) else ()):
            found[index] = np.vstack([(tranche_loss(g.loss, *edge) * g.weight).sum(axis=2) for g in self._given])
        return found.T.clip(0, 1)


def cycle_losses(run: Run, blocks: tuple[Floats, ...], known_today: Run | None = None) -> CycleLosses:
    """`known_today` is the same cycle without its foresight, if it has any."""
    run = run.without_tranches()
    overall = _overall(run)
    return CycleLosses(
        overall=overall.table,
        factors=np.concatenate([np.empty(0), *blocks]),
        given=LossTable.joined(overall.table.lattice, []),
        sample=overall.sample,
        run=run,
        known_today=known_today or run,
        blocks=blocks,
        outcomes=overall.outcomes,
        resolution=overall.resolution,
    )


@cached
def _overall(run: Run) -> _Overall:
    (estimator, sampler), lattice = prepared(run, best_estimator), _lattice(run)
    with progress.stage(0.1, 1):
        (loss,), (weight,) = _gathered(sampler, estimator, _BINS, lattice.max_loss)
    sample, outcomes = PooledLosses(loss=loss, weight=weight), sampler.paths * max(estimator.trials, 1)
    return _Overall(
        sample=sample, table=table_of(sample, lattice), outcomes=outcomes, resolution=bool(estimator.trials) / outcomes
    )


@cached
def _given(run: Run, factors: Floats) -> _Given:
    if (law := given_economy(factor_law(run), factors)) is None:
        undefined = np.full((len(factors), REPLICATES, 1), np.nan)
        return _Given(loss=undefined, weight=undefined, resolution=np.nan)
    estimator = best_estimator(run.replace(most_trials=_PROFILE_TRIALS))
    wanted = _PROFILE_PATHS * min(100 / len(factors), 8) / estimator.quick_paths
    cost = _PROFILE_COST * estimator.horizon_cost * max(len(factors), _FEWEST_FACTORS_PAID_FOR)
    paths = run.path_count(estimator.quick_paths, cost, wanted, fewest=REPLICATES)
    sampler = sampler_for(run, estimator, law, paths)._replace(tilt=NO_TILT)
    loss, weight = _gathered(sampler, estimator, _PROFILE_BINS, _lattice(run).max_loss)
    return _Given(loss=loss, weight=weight, resolution=1 / (paths * estimator.trials) if estimator.trials else 0.0)


def _gathered(sampler: PathSampler, estimator: PoolEstimator, bins: int, top: float) -> tuple[Floats, Floats]:
    """Losses and their weights, with the shape (variants, replicates, outcomes). A variant's weights average 1."""

    def placed(paths: Paths) -> tuple[Ints, Floats, Outcomes]:
        variant, place = np.divmod(np.arange(len(paths.keys)), paths.weights.size)
        line = (paths.variants.start + variant) * REPLICATES + place % REPLICATES
        return line, paths.weights.ravel()[place], estimator.outcomes(paths)

    variants = len(sampler.law.mean)
    sums = np.zeros((variants * REPLICATES, bins, 2))
    for line, weight, outcomes in sampler.map(placed):
        add_to_bins(sums, max(top, 1e-300), line, weight, *outcomes)
    mass, moment = sums.reshape(-1, 2).T
    used = np.flatnonzero(mass > 0)
    line = used // bins
    place = np.arange(len(used)) - np.searchsorted(line, np.arange(variants * REPLICATES))[line]
    loss, weight = np.zeros((2, variants * REPLICATES, place.max() + 1))
    loss[line, place], weight[line, place] = moment[used] / mass[used], mass[used]
    loss, weight = (each.reshape(variants, REPLICATES, -1) for each in (loss, weight))
    return loss, weight * (REPLICATES / weight.sum(axis=(1, 2), keepdims=True))


def _lattice(run: Run) -> Lattice:
    if run.lgd is None:
        pool = run.exposures
        return outer_lattice(run.graph) if run.graph else choose_lattice(pool, exact_points=POINTS, points=POINTS)
    top = float(run.max_losses[-1])
    smooth = Lattice(unit=top / POINTS, smooth=True, smallest_loss=float(np.finfo(float).tiny), max_loss=top)
    return smooth if top else dataclasses.replace(smooth, unit=1.0)
