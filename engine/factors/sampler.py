"""The one sampler of factors: standard normals with importance weights, in independent replicates.

The most important coordinates are Sobol points, scrambled afresh for each replicate, and the others are pseudo-random.
A caller turns its factors so that the first coordinate is the direction in which its pool loses most. That one is drawn
from a `Tilt`, which puts more points in the tail, and weighted back by φ(x)/q(x).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.core.arrays import Floats, Ints
from engine.kernels.sobol import DIMENSIONS, scrambled_sobol


class Tilt(NamedTuple):
    """The law q: a mixture of normals with these `means` and `shares`, each of deviation `spread`."""

    means: tuple[float, ...] = (0.0,)
    spread: float = 1.0
    shares: tuple[float, ...] = (1.0,)

    def apply(self, normal: Floats) -> tuple[Floats, Floats]:
        """Draws from q and their weights, up to a constant. Evenly spread normals give evenly spread draws."""
        means, shares = np.array(self.means), np.array(self.shares)
        if len(means) == 1:
            drawn = means[0] + self.spread * normal
            return drawn, np.exp((normal**2 - drawn**2) / 2)
        firsts, uniform = np.cumsum(shares) - shares, ndtr(normal)
        which = np.searchsorted(firsts, uniform, side="right") - 1
        drawn = means[which] + self.spread * ndtri(np.clip((uniform - firsts[which]) / shares[which], 1e-16, 1 - 1e-16))
        scores = (drawn[:, None] - means) / self.spread
        return drawn, 1 / (np.exp((drawn[:, None] ** 2 - scores**2) / 2) @ shares)


NO_TILT = Tilt()


class Draws(NamedTuple):
    """Some consecutive points, and within each point its replicates."""

    normals: Floats
    """Shape (coordinates, draws)."""
    weights: Floats
    keys: Ints
    """Seeds of the names' own draws."""


class Sampler:
    """Any points can be drawn at any time, so results don't depend on the threads, and can be drawn again.

    `order` lists the coordinates from most important to least. Samplers of different `stream`s are independent.
    """

    def __init__(self, order: Ints, replicates: int, seed: int, tilt: Tilt = NO_TILT, stream: int = 0) -> None:
        self._order, self._seed, self._tilt, self._stream = order, seed, tilt, stream
        keys = np.random.default_rng([seed, 0, 0, stream]).integers(2**63, size=(DIMENSIONS, replicates, 4))
        self._scramblings = np.ascontiguousarray(keys[: len(order)].swapaxes(0, 1))

    def draw(self, points: slice, replicate: int | None = None) -> Draws:
        """Of one replicate, or by default of all."""
        scramblings = self._scramblings if replicate is None else self._scramblings[replicate : replicate + 1]
        count = (points.stop - points.start) * len(scramblings)
        random = np.random.default_rng([self._seed, points.start + 1, replicate or 0, self._stream])
        keys, normals = random.integers(2**62, size=count), np.empty((len(self._order), count))
        if len(normals) > DIMENSIONS:
            random.standard_normal(out=normals)
        uniform = scrambled_sobol(scramblings, points.start, points.stop - points.start)
        normals[self._order[:DIMENSIONS]] = ndtri(uniform).reshape(count, scramblings.shape[1]).T
        return self._tilted(normals, keys)

    def draw_plane(self, most: int, replicate: int) -> Draws:
        """For two coordinates that matter and a third that hardly does: a whole replicate of at most `most` points.

        They lie on a shifted Fibonacci lattice, which integrates a smooth function far more accurately.
        """
        step, count = 1, 2
        while step + count <= most:
            step, count = count, step + count
        random = np.random.default_rng([self._seed, replicate])
        strides = np.array([1 / count, step / count, np.sqrt(2)])[: len(self._order)]
        uniform = (np.outer(strides, np.arange(count)) + random.random((len(strides), 1))) % 1
        return self._tilted(ndtri(np.clip(uniform, 1e-10, 1 - 1e-10)), random.integers(2**62, size=count))

    def _tilted(self, normals: Floats, keys: Ints) -> Draws:
        weights = np.ones(len(keys))
        if self._tilt != NO_TILT:
            normals[0], weights = self._tilt.apply(normals[0])
        return Draws(normals, weights, keys)


def turned(normals: Floats, direction: Floats) -> Floats:
    """Reflect the axis before last, so that its first coordinate lies along the unit vector `direction`.

    Independent normals stay so. The direction's own first coordinate must not be negative.
    """
    is_first = np.arange(len(direction)) == 0
    mirror, flipped = direction + is_first, normals * np.where(is_first, -1.0, 1.0)[:, None]
    return flipped - (mirror / mirror[0])[:, None] * (mirror @ flipped)[..., None, :]
