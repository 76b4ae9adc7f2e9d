"""Simulating a graph of deals name by name, with importance sampling for its tail.

A pilot run finds the average factors of the outcomes beyond the VaR (the cross-entropy method). The sampler is then
tilted along the line to that point, by a mixture of normals. One of them is not shifted at all, which bounds the
weights and keeps the body of the distribution accurate.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import ndtri

from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import standard_error
from engine.core.threads import chunks, run_threaded
from engine.factors.sampler import NO_TILT, Sampler, Tilt, turned
from engine.kernels.payoff import TIE
from engine.loss.look_through.outcomes import GraphModel, PathLosses
from engine.loss.weighted import WeightedLosses
from engine.scenario.cycle import Simulation

Found = TypeVar("Found")

REPLICATES = 32
FEWEST_PATHS, MOST_PATHS = 2**11, 2**20

# Multiples of the shift, and the share of the paths that each gets, in sixteenths.
_SCALES, _SHARES = (0.0, 0.5, 1.0, 1.4), (0.25, 0.1875, 0.4375, 0.125)
_PILOT_ROUNDS, _MOST_PILOT_PATHS = 3, 4096
_FEWEST_PROFILE_PATHS, _MOST_PROFILE_PATHS = 32, 4096
_WORK = 2**25  # In single names.
_SHORTFALL_ERROR, _MOST_EXTRA = 0.008, 8
_MAIN, _PROFILE, _PILOT = range(3)


class Batch(NamedTuple):
    """Some consecutive `paths` of one replicate, with their factors, weights and losses."""

    replicate: int
    paths: slice
    factors: Floats
    weights: Floats
    losses: PathLosses


class Simulator:
    def __init__(self, model: GraphModel, confidence: float, settings: Simulation, *, tilted: bool = True) -> None:
        self.model = model
        self._confidence, self._seed, self._paths_are_set = confidence, settings.seed, bool(settings.paths)
        affordable = max(2 ** round(np.log2(_WORK / self.model.cost)), FEWEST_PATHS)
        wanted = int(np.clip(settings.paths or affordable, FEWEST_PATHS, MOST_PATHS))
        # A multiple of 16, so that each normal of the mixture gets its exact share.
        self._length = -(-wanted // (16 * REPLICATES)) * 16
        self._profile_length = int(np.clip(self._length // 2, _FEWEST_PROFILE_PATHS, _MOST_PROFILE_PATHS))
        self._shift = np.zeros(self.model.factor_count)
        if tilted:
            self._aim(paths=min(affordable // 8, _MOST_PILOT_PATHS))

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

    def replay(self, summarise: Callable[[Batch], Found]) -> Iterator[Found]:
        """Go through the paths of `sample` again. That costs less than keeping every name's fate on every path."""
        return self._map(summarise, _MAIN, REPLICATES, self._length)

    def given_economy(self, scores: Floats) -> Floats:
        """Equally likely losses at each normal score of M, with shape (scores, replicates, paths).

        All share their other draws.
        """
        sampler, points = self._sampler(_PROFILE, NO_TILT), -(-self._profile_length // REPLICATES)

        def work(task: tuple[float, slice]) -> Floats:
            factors, _, keys = sampler.draw(task[1])
            factors[0] = task[0]
            return self.model.losses(factors, keys).top.copy()

        tasks = list(product(scores, chunks(points, max(self.model.paths_at_once // REPLICATES, 1))))
        losses = np.concatenate([np.empty(0), *run_threaded(work, tasks)])
        return losses.reshape(len(scores), points, REPLICATES).swapaxes(1, 2)

    def _sample(self) -> WeightedLosses:
        drawn = np.hstack(list(self.replay(lambda batch: np.array([batch.losses.top, batch.weights]))))
        loss, weight = drawn.reshape(2, REPLICATES, self._length)
        return WeightedLosses(loss=loss, weight=weight / weight.sum(axis=1, keepdims=True))

    def _sampler(self, stream: int, tilt: Tilt) -> Sampler:
        return Sampler(np.arange(self.model.factor_count), REPLICATES, self._seed, tilt, stream)

    def _map(self, work: Callable[[Batch], Found], stream: int, replicates: int, length: int) -> Iterator[Found]:
        # The direction is taken with its M rising, as `turned` needs.
        size = math.copysign(float(np.linalg.norm(self._shift)), self._shift[0])
        sampler = self._sampler(stream, Tilt(tuple(size * s for s in _SCALES), 1.0, _SHARES) if size else NO_TILT)

        def draw(task: tuple[int, slice]) -> Found:
            normals, weights, keys = sampler.draw(task[1], task[0])
            factors = turned(normals, self._shift / size) if size else normals
            return work(Batch(*task, factors, weights, self.model.losses(factors, keys)))

        return run_threaded(draw, list(product(range(replicates), chunks(length, self.model.paths_at_once))))

    def _aim(self, paths: int) -> None:
        self._shift[0] = min(ndtri(1 - self._confidence), -1.0)
        for attempt in range(_PILOT_ROUNDS):
            with progress.stage(attempt / _PILOT_ROUNDS, (attempt + 1) / _PILOT_ROUNDS):
                self._shift = self._improved_shift(_PILOT + attempt, paths)

    def _improved_shift(self, stream: int, paths: int) -> Floats:
        batches = self._map(lambda batch: np.vstack([batch.losses.top, batch.weights, batch.factors]), stream, 1, paths)
        drawn = np.hstack(list(batches))
        loss, weight, factors = drawn[0], drawn[1] / drawn[1].sum(), drawn[2:].T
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
