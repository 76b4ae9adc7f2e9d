"""New loss distributions from old, case by case. All are stored as windows (see `convolution`)."""

import math

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel

Windows = tuple[Ints, Ints, Floats]
"""Each window's first lattice point, the windows' offsets in the values, and the values."""


@kernel
def _offsets(lengths: Ints) -> Ints:
    offsets = np.zeros(len(lengths) + 1, dtype=np.int64)
    for case in range(len(lengths)):
        offsets[case + 1] = offsets[case] + lengths[case]
    return offsets


@kernel
def sum_windows(first: Windows, second: Windows) -> Windows:
    """The sum of two independent losses. It is quicker with the sparser one `second`."""
    (starts, offsets, values), (tap_starts, tap_offsets, taps) = first, second
    cases = len(starts)
    sum_starts, lengths = np.empty(cases, dtype=np.int64), np.empty(cases, dtype=np.int64)
    for case in range(cases):
        sum_starts[case] = starts[case] + tap_starts[case]
        lengths[case] = offsets[case + 1] - offsets[case] + tap_offsets[case + 1] - tap_offsets[case] - 1
    sum_offsets = _offsets(lengths)
    sums = np.zeros(sum_offsets[cases])
    for case in range(cases):
        for shift in range(tap_offsets[case + 1] - tap_offsets[case]):
            tap = taps[tap_offsets[case] + shift]
            source, target = uint64(offsets[case]), uint64(sum_offsets[case] + shift)
            if tap != 0.0:
                for i in range(uint64(offsets[case + 1] - offsets[case])):
                    sums[target + i] += tap * values[source + i]
    return sum_starts, sum_offsets, sums


@kernel
def smaller_of_two(offsets: Ints, values: Floats) -> Floats:
    """The window values of the smaller of two independent draws of each loss: P[k]·(P[k] + 2·P[K > k])."""
    smaller = np.empty(len(values))
    for case in range(len(offsets) - 1):
        above = 0.0
        for i in range(offsets[case + 1] - 1, offsets[case] - 1, -1):
            smaller[i] = values[i] * (values[i] + 2 * above)
            above += values[i]
    return smaller


@kernel
def binomial_windows(count: Ints, pd: Floats, size: Floats) -> Windows:
    """The loss of `count` equal names that lose `size` units each, split between lattice points to keep its mean."""
    cases = len(count)
    fewest, most = np.empty(cases, dtype=np.int64), np.empty(cases, dtype=np.int64)
    starts, lengths = np.empty(cases, dtype=np.int64), np.empty(cases, dtype=np.int64)
    for case in range(cases):
        mean = count[case] * pd[case]
        reach = 7 * math.sqrt(mean * (1 - pd[case])) + 9  # Seven deviations, and room for the skew of few defaults.
        fewest[case], most[case] = max(int(mean - reach), 0), min(int(mean + reach), count[case])
        starts[case] = int(fewest[case] * size[case])
        lengths[case] = int(most[case] * size[case]) - starts[case] + 2
    offsets = _offsets(lengths)
    values = np.zeros(offsets[cases])
    for case in range(cases):
        names, chance = count[case], min(max(pd[case], 1e-20), 1 - 1e-15)
        term = math.lgamma(names + 1.0) - math.lgamma(fewest[case] + 1.0) - math.lgamma(names - fewest[case] + 1.0)
        term = math.exp(term + fewest[case] * math.log(chance) + (names - fewest[case]) * math.log1p(-chance))
        for defaults in range(fewest[case], most[case] + 1):
            loss = defaults * size[case]
            point, upper = offsets[case] + int(loss) - starts[case], term * (loss - int(loss))
            values[point] += term - upper
            values[point + 1] += upper
            term *= chance / (1 - chance) * ((names - defaults) / (defaults + 1))
    return starts, offsets, values
