"""Tail sums of a small pool's loss, for thousands of sets of PDs at once.

`convolution` is quicker for long distributions. For short ones, a block of cases is interleaved, lattice point by
lattice point, so that adding a name is one long loop that can be vectorised. Only the points up to the highest level
asked for are kept; the tail is what they leave over.
"""

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel

_LANES = 16  # Cases in a block.
# A smaller tail is lost in the rounding of its complement.
_LEAST_TAIL = 1e-11


@kernel
def _add_names(even: Floats, odd: Floats, pd: Floats, count: int, size: int, reached: int) -> int:
    """Add `count` names, two a turn, from `even` to `odd` and back. Returns how many lattice points are in reach."""
    points = len(pd) // _LANES
    same, below = uint64(len(pd)), uint64(max(points - size, 0) * _LANES)
    for name in range(0, count, 2):
        reached = min(reached + size * min(count - name, 2), points)
        for i in range(uint64(reached * _LANES)):
            odd[same + i] = even[same + i] + pd[i] * (even[below + i] - even[same + i])
        second = 1.0 if name + 1 < count else 0.0
        for i in range(uint64(reached * _LANES)):
            even[same + i] = odd[same + i] + second * pd[i] * (odd[below + i] - odd[same + i])
    return reached


@kernel
def small_pool_tails(pd: Floats, count: Ints, size: Ints, levels: Floats) -> Floats:
    """P[K > level] and E[(K − level)⁺], with shape (2, cases, levels).

    `pd` has the shape (cases, rows). A row has `count` independent names that lose `size` units each.
    """
    cases, rows = pd.shape
    points = 1
    for level in levels:
        points = max(points, int(level) + 1)
    cells = points * _LANES
    tails, own, mean = np.zeros((2, cases, len(levels))), np.empty(cells), np.empty(_LANES)
    # Each distribution comes after as many zeros, which spares the loops a branch.
    even, odd = np.zeros(2 * cells), np.zeros(2 * cells)
    for first in range(0, cases, _LANES):
        reached = 1
        for cell in range(uint64(cells)):
            even[uint64(cells) + cell] = 1.0 if cell < _LANES else 0.0
        for lane in range(_LANES):
            mean[lane] = 0.0
        for row in range(rows):
            for lane in range(_LANES):
                chance = pd[min(first + lane, cases - 1), row]
                mean[lane] += chance * count[row] * size[row]
                for point in range(uint64(min(reached + count[row] * size[row], points))):
                    own[point * uint64(_LANES) + uint64(lane)] = chance
            reached = _add_names(even, odd, own, count[row], size[row], reached)
        for index in range(len(levels)):
            for lane in range(min(_LANES, cases - first)):
                above, excess = 1.0, mean[lane] - levels[index]
                for point in range(int(levels[index]) + 1):
                    chance = even[uint64(cells + point * _LANES + lane)]
                    above -= chance
                    excess += chance * (levels[index] - point)
                if above > _LEAST_TAIL:
                    tails[0, first + lane, index], tails[1, first + lane, index] = above, excess
    return tails
