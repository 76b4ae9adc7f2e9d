"""Averaging over factor paths, a batch at a time, with standard errors.

An *estimate* is an array whose first axis holds the average over all replicates, then the averages that leave out one
replicate each. Any arithmetic on estimates gives an estimate, and `with_error` reads off its jackknife error. Two runs
with one seed share their draws, so the error of their difference is right too.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Floats, Ints
from engine.core.estimate import Estimate
from engine.core.threads import chunks, run_threaded
from engine.kernels.sobol import DIMENSIONS, scrambled_sobol
from engine.loss.cycle.factors import ECONOMY, RECOVERY, SECTORS, FactorLaw
from engine.loss.cycle.run import REPLICATES

Outcome = TypeVar("Outcome")

_FURTHEST_RECOVERY = 10.0


class Tilt(NamedTuple):
    """The first component is drawn from a wider normal and weighted back, which puts more paths in the tails."""

    shift: float
    spread: float


TOWARDS_BAD_PATHS = Tilt(-0.5, 1.5)
BOTH_WAYS = Tilt(0.0, 1.3)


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

    def map(self, work: Callable[[Paths], Outcome]) -> Iterator[Outcome]:
        keys = np.random.default_rng(self.seed).integers(2**63, size=(DIMENSIONS, REPLICATES, 4))
        keys = np.ascontiguousarray(keys[: len(self.law.order)].swapaxes(0, 1))
        points = min(max(self.batch // REPLICATES, 1), self.paths // REPLICATES)
        variants = chunks(len(self.law.mean), max(self.batch // (points * REPLICATES), 1))
        firsts = range(0, self.paths // REPLICATES, points)

        def batch(task: int) -> Outcome:
            first = firsts[task // len(variants)]
            count = min(points, firsts.stop - first)
            return work(self._draw(keys, first, count, variants[task % len(variants)]))

        return run_threaded(batch, range(len(firsts) * len(variants)))

    def average(self, tally: Callable[[Paths], Floats]) -> Floats:
        """The estimate of a figure of each path, with shape (1 + replicates, variants, ...)."""

        def summed(paths: Paths) -> tuple[slice, Floats, Floats]:
            figures, variants = tally(paths), paths.variants.stop - paths.variants.start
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

    def _draw(self, sobol_keys: Ints, first: int, points: int, variants: slice) -> Paths:
        law, count, random = self.law, points * REPLICATES, np.random.default_rng([self.seed, first + 1])
        _, years, dimensions = law.loadings.shape
        keys = random.integers(2**62, size=count)
        normals = np.empty((len(law.order), count))
        leading = ndtri(scrambled_sobol(sobol_keys, first, points)).reshape(count, sobol_keys.shape[1])
        if len(normals) > DIMENSIONS:
            random.standard_normal(out=normals)
        normals[law.order[:DIMENSIONS]] = leading.T
        weights = np.ones(count)
        if dimensions:
            tilted = self.tilt.shift + self.tilt.spread * normals[0]
            weights, normals[0] = np.exp((normals[0] ** 2 - tilted**2) / 2), tilted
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
            weights=weights.reshape(points, REPLICATES),
            variants=variants,
        )


def _own_factors(law: FactorLaw, common: Floats, normals: Floats) -> Floats:
    """Independent Wⱼₜ with shape (paths, years, sectors), from their common move and the contrasts' normals."""
    (count, years), components = common.shape, law.sector_loadings.shape[1]
    contrasts = law.sector_loadings @ normals.reshape(components, len(normals) // components * count)
    own = np.concatenate([-common.T[:, None], contrasts.reshape(years, len(law.sector_mix) - 1, count)], axis=1)
    # A reflection takes the first axis to the sectors' mix, and keeps normals independent.
    mirror = law.sector_mix + (np.arange(len(law.sector_mix)) == 0)
    own -= (mirror / mirror[0])[:, None] * (mirror @ own)[:, None]
    return own.transpose(2, 0, 1)


def leaving_one_out(sums: Floats) -> Floats:
    """From each replicate's sum: the total, then the totals without each replicate."""
    # Adding the others, rather than subtracting the one, leaves an exact zero where only that one saw anything.
    return np.tensordot(np.vstack([np.ones(REPLICATES), 1 - np.eye(REPLICATES)]), sums, 1)


def ratio(numerator: Floats, denominator: Floats, least: float = 0.0) -> Floats:
    """NaN where the denominator is `least` or less."""
    return numerator / np.where(denominator > least, denominator, np.nan)


def as_replicates(estimate: Estimate[Floats]) -> Floats:
    """Another model's figures, laid out so that `with_error` gives back their values and errors."""
    sides = np.append(0, (-1.0) ** np.arange(REPLICATES)) / np.sqrt(REPLICATES - 1)
    return estimate.value + np.outer(sides, estimate.error)


def with_error(name: str, estimate: Floats, resolution: float = 0.0) -> dict[str, Any]:
    """A result's fields `name` and `name_error`. A ratio that rests on a single replicate is undefined.

    Replicates that all agree are exact, unless they were simulated: the error is then that of `Tallies.resolution`.
    """
    error = np.sqrt((REPLICATES - 1) * np.var(estimate[1:], axis=0))
    value, error = np.where(np.isnan(error), np.nan, estimate[0]), np.where(error < 1e-14, resolution, error)
    return {name: value if value.ndim else float(value), f"{name}_error": error if error.ndim else float(error)}
