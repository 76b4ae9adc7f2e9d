"""The chances of listed outcomes, for many cases at once."""

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel


@kernel
def combine(first: Floats, second: Floats, pairs: Ints, outcomes: int) -> Floats:
    """The sum of two independent losses, whose chances have the shape (outcomes, cases).

    Each line of `pairs` holds an outcome of the first, one of the second, and the outcome that they add up to.
    """
    chances = np.zeros((outcomes, first.shape[1]))
    for pair in range(len(pairs)):
        left, right, total = first[pairs[pair, 0]], second[pairs[pair, 1]], chances[pairs[pair, 2]]
        for case in range(len(total)):
            total[case] += left[case] * right[case]
    return chances
