"""The cumulants of a pool's loss along paths of the factors."""

import numpy as np

from engine.core.arrays import Floats
from engine.kernels.compiling import kernel


@kernel
def loss_cumulants(
    cumulative: Floats, amounts: Floats, haste: Floats, multiples: Floats, count: Floats, last_years: int
) -> Floats:
    """The first three of independent names' loss by the end of each of the last years, with shape (paths, years, 3).

    `cumulative` holds PDs with the shape (paths, years, rows). The first three moments of what a default costs are
    `amounts`, whose shape is (3, years, rows), times `multiples`, whose shape is (paths, years, 3). A high hazard
    brings defaults forward within the year, when more is owed: each unit of it raises the amounts by the share `haste`.
    """
    paths, years, rows = cumulative.shape
    found = np.empty((paths, last_years, 3))
    first, second, third, before = np.empty(rows), np.empty(rows), np.empty(rows), np.empty(rows)
    for path in range(paths):
        for row in range(rows):
            first[row] = second[row] = third[row] = before[row] = 0.0
        for year in range(years):
            once, twice, thrice = multiples[path, year, 0], multiples[path, year, 1], multiples[path, year, 2]
            for row in range(rows):
                now = cumulative[path, year, row]
                chance, alive = now - before[row], 1.0 - (now + before[row]) / 2.0
                chance, before[row] = chance * (1.0 + haste[year, row] * chance / max(alive, 1e-300)), now
                first[row] += chance * amounts[0, year, row] * once
                second[row] += chance * amounts[1, year, row] * twice
                third[row] += chance * amounts[2, year, row] * thrice
            line = year + last_years - years
            if line >= 0:
                mean = variance = skew = 0.0
                for row in range(rows):
                    own = first[row]
                    mean += count[row] * own
                    variance += count[row] * (second[row] - own * own)
                    skew += count[row] * (third[row] - own * (3.0 * second[row] - 2.0 * own * own))
                found[path, line, 0], found[path, line, 1], found[path, line, 2] = mean, variance, skew
    return found
