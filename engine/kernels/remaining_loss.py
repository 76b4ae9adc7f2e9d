"""Tables of the loss that a pool's survivors have still to suffer, and a tranche's expected loss read off them.

A table's levels are top·(j/cells)², which is finest at small losses.
"""

import math

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel, step

_MOST_DISPERSION = 10.0
_MOST_VARIANCE = 150.0  # Of a count. A wider one is all but normal, and is taken in coarser steps.
_NEGLIGIBLE = 1e-10
_LEAST_LOSS = 1e-13
_REACH = 1024


@step
def _cell(level: float, top: float, cells: int) -> tuple[int, float]:
    position = min(max(level / top, 0.0), 1.0) * cells * cells
    cell = min(int(math.sqrt(position)), cells - 1)
    return cell, (position - cell * cell) / (2 * cell + 1)


@step
def _place(table: Floats, top: float, loss: float, mass: float) -> None:
    """Between the levels on either side, so as to keep its mean."""
    cell, part = _cell(loss, top, len(table) - 1)
    table[cell] += mass * (1.0 - part)
    table[cell + 1] += mass * part


@kernel
def add_counted_losses(tables: Floats, top: float, cumulants: Floats, weights: Floats, shares: Floats) -> None:
    """Add each path's loss to `tables`, which has a line for each of the `shares` of the names that may be left.

    The loss is taken as a unit times the binomial, Poisson or negative binomial count that has its three cumulants.
    That is exact for equal names. These counts share Panjer's recursion, which runs outwards from the mean.
    """
    chances = np.empty(2 * _REACH)
    for path in range(len(cumulants)):
        first, second, third = cumulants[path]
        is_random = first > 0.0 and second > (1e-7 * first) ** 2 and second * second > 0.0
        dispersion = 1.0 / max(2.0 - first * third / (second * second), 1.0 / _MOST_DISPERSION) if is_random else 1.0
        growth = 1.0 - 1.0 / dispersion
        for line in range(len(shares)):
            mean_loss = shares[line] * first
            if not is_random:
                _place(tables[line], top, mean_loss, weights[path])
                continue
            whole_mean = mean_loss * first * dispersion / second
            mean = min(whole_mean, _MOST_VARIANCE / dispersion)
            start = int(mean)
            offset, low, high = _REACH - start, start, start
            chances[_REACH] = total = 1.0
            moment = float(start)
            while high - start < _REACH - 1 and chances[offset + high] > _NEGLIGIBLE:
                rise = max(mean / dispersion + growth * high, 0.0) / (high + 1)
                high += 1
                chances[offset + high] = chances[offset + high - 1] * rise
                total += chances[offset + high]
                moment += high * chances[offset + high]
            while low > 0 and start - low < _REACH and chances[offset + low] > _NEGLIGIBLE:
                low -= 1
                chances[offset + low] = chances[offset + low + 1] * (low + 1) / (mean / dispersion + growth * low)
                total += chances[offset + low]
                moment += low * chances[offset + low]
            # A binomial of a broken number of names misses its mean a little, and the unit makes up for that.
            centre = moment / total
            unit = mean_loss / centre * math.sqrt(mean / whole_mean)
            for count in range(low, high + 1):
                mass = weights[path] * chances[offset + count] / total
                _place(tables[line], top, mean_loss + (count - centre) * unit, mass)


@kernel
def tranche_outlooks(
    excess: Floats,
    top: float,
    table: Ints,
    economy: Floats,
    share: Floats,
    lost: Floats,
    attach: Floats,
    detach: Floats,
    by_hit: bool,
) -> Floats:
    """Each tranche's expected loss at the horizon, or `by_hit` its hitting probability, by path, trial and tranche.

    `excess` holds E[(remaining loss − level)⁺], with the shape (tables, economies, shares, levels). Each path has a
    `table`, and a place along its `economy`; each trial a place along its `share`, and what the pool has `lost`. The
    logarithm is interpolated: by a parabola between economies, and a line between shares.
    """
    paths, trials = lost.shape
    _, economies, shares, levels = excess.shape
    found, logs = np.empty((paths, trials, len(attach))), np.empty(3)
    for path in range(paths):
        middle = min(max(int(economy[path] + 0.5), 1), economies - 2)
        away, own = economy[path] - middle, excess[table[path]]
        for trial in range(trials):
            line = min(int(share[path, trial]), shares - 2)
            further = share[path, trial] - line
            for tranche in range(len(attach)):
                low, high = attach[tranche] - lost[path, trial], detach[tranche] - lost[path, trial]
                if (low < -1e-9 * attach[tranche] if by_hit else high <= 0.0) or low >= top:
                    found[path, trial, tranche] = 1.0 if low < top else 0.0
                    continue
                low_cell, low_part = _cell(low, top, levels - 1)
                high_cell, high_part = _cell(high, top, levels - 1)
                taken, size = max(-low, 0.0), high - low
                if by_hit:  # The slope just past the attachment, where a loss that only equals it is behind.
                    low_cell = high_cell = min(low_cell + 1, levels - 2)
                    low_part, high_part, taken, size = 0.0, 1.0, 0.0, top * (2 * low_cell + 1) / (levels - 1) ** 2
                for side in range(3):
                    logs[side] = 0.0
                    for step_up in range(2):
                        row = own[middle - 1 + side, line + step_up]
                        over_low = row[low_cell] + low_part * (row[low_cell + 1] - row[low_cell])
                        over_high = row[high_cell] + high_part * (row[high_cell + 1] - row[high_cell])
                        loss = max((taken + over_low - over_high) / size, _LEAST_LOSS)
                        logs[side] += math.log(loss) * (further if step_up else 1.0 - further)
                curved = logs[1] + away * (logs[2] - logs[0] + away * (logs[2] + logs[0] - 2.0 * logs[1])) / 2.0
                beside = logs[2] if away > 0.0 else logs[0]
                found[path, trial, tranche] = math.exp(min(max(curved, min(logs[1], beside)), max(logs[1], beside)))
    return found
