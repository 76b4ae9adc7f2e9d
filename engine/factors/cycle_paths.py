"""Paths of the cycle's factors, and averages over them as jackknife arrays, a batch at a time."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.estimate import leaving_one_out
from engine.core.threads import chunks, run_threaded
from engine.factors.cycle_law import ECONOMY, RECOVERY, SECTORS, FactorLaw
from engine.factors.sampler import NO_TILT, Sampler, Tilt, turned

Found = TypeVar("Found")

REPLICATES = 16
TOWARDS_BAD_PATHS = Tilt(means=(-0.5,), spread=1.5)
BOTH_WAYS = Tilt(spread=1.3)

_FURTHEST_RECOVERY = 10.0
_NO_WEIGHTS = np.empty(0)


def in_replicates(paths: float) -> int:
    """Rounded up so that each replicate has as many."""
    return REPLICATES * math.ceil(paths / REPLICATES)


class Paths(NamedTuple):
    """A batch. Its paths run through the variants, within each the points, and within each the replicates."""

    economy: Floats
    recovery: Floats
    sectors: Floats
    """The factor that each sector's names load on, with shape (paths, years, sectors)."""
    keys: Ints
    """Seeds of the names' own draws."""
    weights: Floats
    """Shape (points, replicates)."""
    variants: slice


class PathSampler(NamedTuple):
    law: FactorLaw
    paths: int
    batch: int
    """About how many paths to handle at once, which bounds memory."""
    seed: int
    tilt: Tilt = TOWARDS_BAD_PATHS

    def map(self, work: Callable[[Paths], Found]) -> Iterator[Found]:
        return self.numbered(lambda _, paths: work(paths))

    def numbered(self, work: Callable[[int, Paths], Found]) -> Iterator[Found]:
        """`work` is also told which batch it has."""
        tilt = self.tilt if self.law.loadings.shape[2] else NO_TILT
        sampler = Sampler(self.law.order, REPLICATES, self.seed, tilt)
        # Variants share their draws, so a batch takes as many of them as it can.
        at_once = min(max(self.batch // (REPLICATES * len(self.law.mean)), 1), self.paths // REPLICATES)
        variants = chunks(len(self.law.mean), max(self.batch // (at_once * REPLICATES), 1))
        points = chunks(self.paths // REPLICATES, at_once)

        def batch(task: int) -> Found:
            draws = sampler.draw(points[task // len(variants)])
            return work(
                task, paths_of(self.law, draws.normals, draws.keys, draws.weights, variants[task % len(variants)])
            )

        return run_threaded(batch, range(len(points) * len(variants)))

    def average(self, measure: Callable[[Paths], Floats]) -> Floats:
        """The average of a figure of each path, with shape (1 + replicates, variants, ...)."""

        def summed(paths: Paths) -> tuple[slice, Floats, Floats]:
            figures, variants = measure(paths), paths.variants.stop - paths.variants.start
            flat = figures.reshape(variants, *paths.weights.shape, figures[0].size)
            sums = np.einsum("vprx,pr->rvx", flat, paths.weights).reshape(REPLICATES, variants, *figures.shape[1:])
            return paths.variants, sums, paths.weights.sum(axis=0)

        totals, weights = None, np.zeros((REPLICATES, len(self.law.mean)))
        for variants, sums, weight in self.map(summed):
            totals = np.zeros(weights.shape + sums.shape[2:]) if totals is None else totals
            totals[:, variants] += sums
            weights[:, variants] += weight[:, None]
        assert totals is not None
        return (leaving_one_out(totals).T / leaving_one_out(weights).T).T


def paths_of(
    law: FactorLaw, normals: Floats, keys: Ints, weights: Floats = _NO_WEIGHTS, variants: slice = slice(0, 1)
) -> Paths:
    """From standard normals with the shape (coordinates, paths)."""
    (_, years, dimensions), count = law.loadings.shape, len(keys)
    moves = (normals[:dimensions].T @ law.loadings.reshape(3 * years, dimensions).T).reshape(count, 3, years)
    factors = law.mean[variants, None] + moves
    sectors = np.sqrt(law.omega) * factors[:, :, ECONOMY, :, None]
    if law.omega < 1:
        sectors = sectors + np.sqrt(1 - law.omega) * _own_factors(law, moves[:, SECTORS], normals[dimensions:])
    return Paths(
        economy=factors[:, :, ECONOMY].reshape(-1, years),
        recovery=factors[:, :, RECOVERY].reshape(-1, years).clip(-_FURTHEST_RECOVERY, _FURTHEST_RECOVERY),
        sectors=np.ascontiguousarray(sectors.reshape(-1, years, len(law.sector_mix))),
        keys=np.tile(keys, len(factors)),
        weights=weights.reshape(-1, REPLICATES),
        variants=variants,
    )


def _own_factors(law: FactorLaw, common: Floats, normals: Floats) -> Floats:
    """Independent Wⱼₜ with shape (paths, years, sectors), from their common move and the contrasts' normals."""
    (count, years), components = common.shape, law.sector_loadings.shape[1]
    contrasts = law.sector_loadings @ normals.reshape(components, len(normals) // components * count)
    own = np.concatenate([common.T[:, None], contrasts.reshape(years, len(law.sector_mix) - 1, count)], axis=1)
    return turned(own, law.sector_mix).transpose(2, 0, 1)
