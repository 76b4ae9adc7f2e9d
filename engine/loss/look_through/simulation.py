"""Simulating a nest name by name, with importance sampling for its tail.

A pilot run finds the average factors of the outcomes beyond the VaR (the cross-entropy method). The factors are then
drawn from a mixture of normals whose means lie on the line to that point. One of them is not shifted at all, which
bounds the weights and keeps the body of the distribution accurate. The weight depends only on the position along the
line, and that position is stratified.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import ndtri

from engine.collateral.deal_graph import TIE, DealGraph
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.threads import chunks, run_threaded
from engine.loss.look_through.outcomes import Outcome, PathModel
from engine.loss.weighted import WeightedLosses, standard_error
from engine.scenario.cycle import Simulation

Summary = TypeVar("Summary")

BATCHES = 32
FEWEST_PATHS, MOST_PATHS = 2**11, 2**20

# Multiples of the shift, and the share of the paths that each gets.
_SCALES = np.array([0.0, 0.5, 1.0, 1.4])
_SHARES = np.array([0.25, 0.1875, 0.4375, 0.125])
_PILOT_ROUNDS = 3
_WORK = 2**25
_SHORTFALL_ERROR, _MOST_EXTRA = 0.008, 8
_MAIN, _PROFILE, _PILOT = range(3)


class Stretch(NamedTuple):
    """Some consecutive `paths` of one batch."""

    batch: int
    paths: slice


class Simulator:
    """Every stretch of paths has its own seed, so it can be drawn again and the thread count doesn't matter."""

    def __init__(self, graph: DealGraph, confidence: float, settings: Simulation, *, tilted: bool = True) -> None:
        self.model = PathModel(graph)
        self._confidence, self._seed, self._paths_are_set = confidence, settings.seed, bool(settings.paths)
        affordable = max(2 ** round(np.log2(_WORK / self.model.cost)), FEWEST_PATHS)
        wanted = int(np.clip(settings.paths or affordable, FEWEST_PATHS, MOST_PATHS))
        # A multiple of 16, so that each normal of the mixture gets whole strata.
        self._length = -(-wanted // (16 * BATCHES)) * 16
        self._profile_length = min(max(self._length // 2, 32), 4096)
        self._shift = np.zeros(self.model.factor_count)
        if tilted:
            self._aim(paths=min(affordable // 8, 4096))

    def sample(self) -> WeightedLosses:
        """Unless the paths are set, a first sample that leaves the shortfall too uncertain gives way to a larger."""
        with progress.stage(0, 0.5):
            sample = self._sample()
        shortfall = sample.expected_shortfall(self._confidence)
        error, allowed = float(standard_error(shortfall)), _SHORTFALL_ERROR * float(shortfall.mean())
        if self._paths_are_set or error <= allowed:
            return sample
        self._length *= min(2 ** math.ceil(2 * math.log2(error / allowed)), _MOST_EXTRA)
        with progress.stage(0.5, 1):
            return self._sample()

    def _sample(self) -> WeightedLosses:
        loss, weight = self._losses(_MAIN, BATCHES, self._length)
        return WeightedLosses(loss=loss, weight=weight / weight.sum(axis=1, keepdims=True))

    def replay(self, summarise: Callable[[Stretch, Outcome], Summary]) -> Iterator[tuple[Stretch, Summary]]:
        """Go through the paths of `sample` again. That costs less than keeping every name's fate on every path."""

        def work(stretch: Stretch) -> tuple[Stretch, Summary]:
            return stretch, summarise(stretch, self._draw(_MAIN, stretch, self._length)[2])

        return run_threaded(work, self._stretches(BATCHES, self._length))

    def given_economy(self, scores: Floats) -> Floats:
        """Equally likely losses at each normal score of M, with shape (scores, paths). All share their other draws."""
        length = self._profile_length

        def work(task: tuple[float, slice]) -> Floats:
            score, paths = task
            random = np.random.default_rng([self._seed, _PROFILE, 0, paths.start])
            factors = random.standard_normal((paths.stop - paths.start, self.model.factor_count))
            factors[:, 0] = score
            return self.model.outcome(factors, random).loss.copy()

        tasks = [(score, paths) for score in scores for paths in chunks(length, self.model.paths_at_once)]
        return np.concatenate([np.empty(0), *run_threaded(work, tasks)]).reshape(len(scores), length)

    def _stretches(self, batches: int, length: int) -> list[Stretch]:
        return [Stretch(batch, paths) for batch in range(batches) for paths in chunks(length, self.model.paths_at_once)]

    def _losses(self, stream: int, batches: int, length: int) -> tuple[Floats, Floats]:
        def work(stretch: Stretch) -> Floats:
            _, weight, outcome = self._draw(stream, stretch, length)
            return np.array([outcome.loss, weight])

        drawn = np.hstack(list(run_threaded(work, self._stretches(batches, length))))
        return drawn[0].reshape(batches, length), drawn[1].reshape(batches, length)

    def _draw(self, stream: int, stretch: Stretch, length: int) -> tuple[Floats, Floats, Outcome]:
        """The factors, their likelihood ratios and what comes of them."""
        random = np.random.default_rng([self._seed, stream, stretch.batch, stretch.paths.start])
        strata = np.arange(stretch.paths.start, stretch.paths.stop)
        factors = random.standard_normal((len(strata), self.model.factor_count))
        size = float(np.linalg.norm(self._shift))
        weight = np.ones(len(strata))
        if size > 0:
            firsts, means = (np.cumsum(_SHARES) - _SHARES) * length, size * _SCALES
            normal = np.searchsorted(firsts, strata, side="right") - 1
            within = (strata - firsts[normal] + random.random(len(strata))) / (_SHARES[normal] * length)
            along = means[normal] + ndtri(np.clip(within, 1e-16, 1 - 1e-16))
            direction = self._shift / size
            factors += np.outer(along - factors @ direction, direction)
            weight = 1 / (np.exp(np.outer(along, means) - means**2 / 2) @ _SHARES)
        return factors, weight, self.model.outcome(factors, random)

    def _aim(self, paths: int) -> None:
        self._shift[0] = min(ndtri(1 - self._confidence), -1.0)
        for attempt in range(_PILOT_ROUNDS):
            with progress.stage(attempt / _PILOT_ROUNDS, (attempt + 1) / _PILOT_ROUNDS):
                self._shift = self._improved_shift(_PILOT + attempt, paths)

    def _improved_shift(self, stream: int, paths: int) -> Floats:
        def work(stretch: Stretch) -> Floats:
            factors, weight, outcome = self._draw(stream, stretch, paths)
            return np.column_stack([outcome.loss, weight, factors])

        drawn = np.vstack(list(run_threaded(work, self._stretches(1, paths))))
        loss, weight, factors = drawn[:, 0], drawn[:, 1] / drawn[:, 1].sum(), drawn[:, 2:]
        var = WeightedLosses(loss=loss[None], weight=weight[None]).value_at_risk(self._confidence)
        # Until enough paths reach the VaR, aim at the worst that there are.
        bad = (loss >= min(var, np.quantile(loss, 0.95)) * (1 - TIE)) & (loss > 0)
        if not bad.any():
            return 1.3 * self._shift
        share = weight[bad] / weight[bad].sum()
        shift = share @ factors[bad]
        if len(shift) > 3:
            # James–Stein: among many sectors, most of the difference between their shifts is noise.
            spread = shift[1:] - shift[1:].mean()
            shift[1:] -= spread * min((len(spread) - 2) * (share @ share) / (spread @ spread), 1)
        return shift
