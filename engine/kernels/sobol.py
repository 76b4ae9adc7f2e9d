"""Sobol points under Owen's nested scrambling, at any place in the sequence.

SciPy's generator is slow to import and to set up, can't jump ahead cheaply, and scrambles linearly, which gives the
scatter between replicates heavy tails. The scrambling here is a hash of the Laine–Karras kind.
"""

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel

# Joe and Kuo's primitive polynomials and first direction numbers, from the second dimension on.
# fmt: off
_JOE_KUO = (
    (3, (1,)), (7, (1, 3)), (11, (1, 3, 1)), (13, (1, 1, 1)), (19, (1, 1, 3, 3)), (25, (1, 3, 5, 13)),
    (37, (1, 1, 5, 5, 17)), (41, (1, 1, 5, 5, 5)), (47, (1, 1, 7, 11, 19)), (55, (1, 1, 5, 1, 1)),
    (59, (1, 1, 1, 3, 11)), (61, (1, 3, 5, 5, 31)), (67, (1, 3, 3, 9, 7, 49)), (91, (1, 1, 1, 15, 21, 21)),
    (97, (1, 3, 1, 13, 27, 49)),
)
# fmt: on
_BITS = 32
DIMENSIONS = len(_JOE_KUO) + 1


def _directions() -> Ints:
    """The direction numbers with their bits reversed, so that the leading digit is the lowest bit."""
    table = [[1] * _BITS]
    for polynomial, first in _JOE_KUO:
        numbers, degree = list(first), len(first)
        while len(numbers) < _BITS:
            number = numbers[-degree]
            for back in range(1, degree + 1):
                number ^= (polynomial >> (degree - back) & 1) * numbers[-back] << back
            numbers.append(number)
        table.append(numbers)
    return np.array([[int(f"{number:0{bit + 1}b}"[::-1], 2) for bit, number in enumerate(row)] for row in table])


_DIRECTIONS = _directions()


@kernel
def _fraction(digits: np.uint64) -> float:
    """The middle of the interval whose binary digits are the lowest 32 bits, read from the lowest up."""
    x = (digits >> uint64(1) & uint64(0x55555555)) | (digits & uint64(0x55555555)) << uint64(1)
    x = (x >> uint64(2) & uint64(0x33333333)) | (x & uint64(0x33333333)) << uint64(2)
    x = (x >> uint64(4) & uint64(0x0F0F0F0F)) | (x & uint64(0x0F0F0F0F)) << uint64(4)
    x = (x >> uint64(8) & uint64(0x00FF00FF)) | (x & uint64(0x00FF00FF)) << uint64(8)
    x = (x >> uint64(16) & uint64(0x0000FFFF)) | (x & uint64(0x0000FFFF)) << uint64(16)
    return float((x + 0.5) / 2.0**_BITS)


@kernel
def scrambled_sobol(keys: Ints, first: int, count: int) -> Floats:
    """Points `first` onwards, with shape (count, scramblings, dimensions).

    `keys` holds random bits, with shape (scramblings, dimensions, 4); all zero gives the plain sequence.
    """
    scramblings, dimensions, _ = keys.shape
    points = np.empty((count, scramblings, dimensions))
    for point in range(count):
        for dimension in range(dimensions):
            digits = 0
            for bit in range(_BITS):
                digits ^= ((first + point) >> bit & 1) * _DIRECTIONS[dimension, bit]
            for scrambling in range(scramblings):
                # Sums and products carry only upwards, so each digit is flipped by the digits that lead it.
                x = uint64(digits)
                for step in range(3):
                    key = uint64(keys[scrambling, dimension, step])
                    x += key >> uint64(31)
                    x ^= x * (key << uint64(1))
                points[point, scrambling, dimension] = _fraction(x ^ uint64(keys[scrambling, dimension, 3]))
    return points
