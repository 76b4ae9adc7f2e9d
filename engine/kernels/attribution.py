"""Putting a portfolio's simulated losses down to the names below its tranches."""

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel


@kernel
def attribute_losses(
    line_loss: Floats,
    starts: Ints,
    holding_starts: Ints,
    held: Ints,
    pool_loss: Floats,
    holding_loss: Floats,
    weights: Floats,
) -> Floats:
    """Each line's contribution to the last pool's loss, summed over paths with each row of `weights`.

    On a path, a tranche's loss is shared among the losses in its pool in proportion to their size. The layout is that
    of `pass_losses_up`.
    """
    contributions = np.zeros((len(weights), line_loss.shape[1]))
    passed_on = np.empty(len(starts) - 1)
    for path in range(len(line_loss)):
        passed_on[:] = 0.0
        passed_on[-1] = 1.0
        for pool in range(len(starts) - 2, -1, -1):
            for index in range(holding_starts[pool], holding_starts[pool + 1]):
                if holding_loss[path, index] > 0:
                    share = holding_loss[path, index] / pool_loss[path, held[index]]
                    passed_on[held[index]] += passed_on[pool] * share
            for row in range(len(weights)):
                scale = weights[row, path] * passed_on[pool]
                if scale != 0:
                    for line in range(uint64(starts[pool]), uint64(starts[pool + 1])):
                        contributions[row, line] += scale * line_loss[path, line]
    return contributions
