"""Sums over loss distributions that are stored as windows (see `convolution`)."""

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel


@kernel
def add_weighted(starts: Ints, offsets: Ints, values: Floats, weights: Floats, total: Floats) -> None:
    """Add each window, times its weight, to the dense distribution `total`."""
    for case in range(len(starts)):
        target, source, weight = uint64(starts[case]), uint64(offsets[case]), weights[case]
        for i in range(uint64(offsets[case + 1] - offsets[case])):
            total[target + i] += weight * values[source + i]


@kernel
def upper_tails(starts: Ints, offsets: Ints, values: Floats, points: Ints) -> Floats:
    """P[K ≥ k], P[K = k] and E[(K − k)⁺] for each window and each of the rising lattice `points` k.

    The shape is (3, windows, points). Summing from the top keeps the relative accuracy of thin tails.
    """
    tails = np.empty((3, len(starts), len(points)))
    for case in range(len(starts)):
        start, length = starts[case], offsets[case + 1] - offsets[case]
        mass, excess, summed_from, previous = 0.0, 0.0, length, start + length
        for index in range(len(points) - 1, -1, -1):
            position = points[index] - start
            first = min(max(position, 0), length)
            excess += mass * (previous - points[index])
            for i in range(first, summed_from):
                probability = values[uint64(offsets[case] + i)]
                mass += probability
                excess += probability * (i - position)
            summed_from, previous = first, points[index]
            tails[0, case, index] = mass
            tails[1, case, index] = values[offsets[case] + position] if 0 <= position < length else 0.0
            tails[2, case, index] = excess
    return tails
