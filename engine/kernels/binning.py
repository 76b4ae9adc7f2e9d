"""Gathering simulated losses in bins that each keep their mean."""

import math

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel


@kernel
def add_to_bins(sums: Floats, top: float, line: Ints, weight: Floats, path: Ints, loss: Floats, chance: Floats) -> None:
    """Add each outcome's mass, and that times its `loss`, to `sums`, whose shape is (lines, bins, 2).

    An outcome has a `chance` on its `path`, which has a `line` and a `weight`. Bins are finest at small losses, and no
    loss at all has one to itself.
    """
    last = sums.shape[1] - 1
    for outcome in range(len(loss)):
        own, mass = path[outcome], chance[outcome] * weight[path[outcome]]
        place = math.ceil(last * math.sqrt(min(max(loss[outcome] / top, 0.0), 1.0)))
        sums[line[own], place, 0] += mass
        sums[line[own], place, 1] += mass * loss[outcome]
