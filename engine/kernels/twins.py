"""The smaller of two equal pools' losses, from windows (see `convolution`)."""

import numpy as np
from numpy import uint64

from engine.arrays import Floats, Ints
from engine.kernels.compiling import kernel


@kernel
def twin_losses(
    own: tuple[Ints, Ints, Floats], shared: tuple[Ints, Ints, Floats], weights: Floats, points: int
) -> Floats:
    """Weighted sums of the distributions of S + X and of S + min(X, X′), with shape (2, points).

    Each case has a window of the `shared` names' loss S, and one of each pool's `own` loss, X or X′.
    """
    own_starts, own_offsets, own_values = own
    shared_starts, shared_offsets, shared_values = shared
    one, both, smaller = np.zeros(points), np.zeros(points), np.empty(points)
    for case in range(len(weights)):
        first, length = own_offsets[case], own_offsets[case + 1] - own_offsets[case]
        above = 0.0
        for i in range(length - 1, -1, -1):
            smaller[i] = own_values[first + i] * (own_values[first + i] + 2 * above)
            above += own_values[first + i]
        for j in range(shared_offsets[case + 1] - shared_offsets[case]):
            weight = weights[case] * shared_values[shared_offsets[case] + j]
            target, source = uint64(own_starts[case] + shared_starts[case] + j), uint64(first)
            for k in range(uint64(length)):
                one[target + k] += weight * own_values[source + k]
                both[target + k] += weight * smaller[k]
    return np.stack((one, both))
