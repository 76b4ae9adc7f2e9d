"""Name-by-name simulation: several trials of who defaults when, on each path of the factors."""

import math

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel

LGD_QUANTILES = 2**13


@kernel
def _mixed(x: np.uint64) -> np.uint64:
    """SplitMix64's output function: consecutive numbers in, random bits out."""
    x *= uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> uint64(27)) * uint64(0x94D049BB133111EB)
    return x ^ x >> uint64(31)


@kernel
def _uniform(bits: np.uint64) -> float:
    return np.int64(bits >> uint64(24)) / 2.0**40


@kernel
def add_horizon_losses(loss: Floats, pd: Floats, rows: Ints, amounts: Floats, keys: Ints) -> None:
    """`add_defaults` for one period, one trial and a fixed LGD, on arrays without those two axes.

    It has the same draws, in loops that can be vectorised.
    """
    row, bucket, first, count = rows.T.astype(np.uint64).copy()
    amount, several = amounts[:, 1].copy(), np.flatnonzero(count > 1)
    chance, lost = np.empty(len(rows)), np.empty(len(rows))
    for path in range(len(keys)):
        key = uint64(keys[path])
        for line in range(len(rows)):
            chance[line] = pd[path, row[line]]
        for line in range(len(rows)):
            lost[line] = amount[line] if _uniform(_mixed(key + first[line])) < chance[line] else 0.0
        for crowd in several:
            for name in range(first[crowd] + uint64(1), first[crowd] + count[crowd]):
                lost[crowd] += amount[crowd] if _uniform(_mixed(key + name)) < chance[crowd] else 0.0
        for line in range(len(rows)):
            loss[path, bucket[line]] += lost[line]


@kernel
def _share_of_period(uniform: float, before: float, after: float) -> float:
    """When, at a constant hazard, the cumulative PD passes `uniform` on its way from `before` to `after`."""
    return math.log((1.0 - uniform) / (1.0 - before)) / math.log((1.0 - after) / (1.0 - before))


@kernel
def add_defaults(
    loss: Floats,
    par: Floats,
    missed: Floats,
    cumulative: Floats,
    rows: Ints,
    amounts: Floats,
    balance: Floats,
    promised: Floats,
    path_odds: Floats,
    own_odds: Floats,
    keys: Ints,
) -> None:
    """Add each default to `loss`, whose shape is (paths, periods, buckets, trials), and to `par` unless that is empty.

    `cumulative` holds PDs with the shape (paths, periods, pool rows), and `trials` is a power of two up to 1,024. Each
    line of `rows` holds a pool row, its bucket, its first obligor's number and its count; that of `amounts` an
    obligor's par, its loss, and its odds of recovery. If `own_odds` holds `LGD_QUANTILES` values, LGD is random, and
    the loss is par/(1 + odds · path_odds[path, period] · one of those). Unless `balance` is empty, it holds the share
    of par that is owed on each of some even dates within each period, with the shape (lines, periods, dates). Unless
    `missed` is empty, it gets, by path and trial, each obligor's `promised` flows from its period of default on.

    An obligor's uniforms are stratified over the trials and dealt to them in a random order, so only its defaults cost
    time. They depend only on the path's key and its number, so they stay the same when a PD moves, and rows that share
    a number default together.
    """
    paths, periods, _, trials = loss.shape
    mask, random_lgd, last = uint64(trials - 1), len(own_odds) > 0, uint64(periods - 1)
    half, dates, width = 1, balance.shape[2], promised.shape[1]
    while 2 * half < periods:
        half *= 2
    # Padded to a power of two, so that a default's period is found by halving, without a branch.
    limits = np.full(2 * half, np.inf)
    for path in range(uint64(paths)):
        for line in range(uint64(len(rows))):
            row, bucket = uint64(rows[line, 0]), uint64(rows[line, 1])
            for period in range(uint64(periods)):
                limits[period] = cumulative[path, period, row] * trials
            defaults = limits[last]
            for name in range(rows[line, 2], rows[line, 2] + rows[line, 3]):
                bits = _mixed(uint64(keys[path] + name))
                stratum = _uniform(bits)
                trial, stride = bits, bits >> uint64(12) | uint64(1)
                while stratum < defaults:
                    when, step = uint64(0), uint64(half)
                    while step:
                        when += step * uint64(stratum >= limits[when + step - uint64(1)])
                        step >>= uint64(1)
                    lost, owed = amounts[line, 1], balance[line, when, 0] if dates else 1.0
                    if dates and owed != balance[line, when, dates - 1]:
                        before = limits[when - uint64(1)] if when else 0.0
                        share = _share_of_period(stratum / trials, before / trials, limits[when] / trials)
                        owed = balance[line, when, int(share * dates) if share < 1.0 else dates - 1]
                    if random_lgd:
                        own = own_odds[_mixed(trial) & uint64(LGD_QUANTILES - 1)]
                        lost = amounts[line, 0] / (1.0 + amounts[line, 2] * path_odds[path, when] * own)
                    loss[path, when, bucket, trial & mask] += lost * owed
                    if len(par):
                        par[path, when, bucket, trial & mask] += amounts[line, 0] * owed
                    if len(missed):
                        for cell in range(when * uint64(width // periods), uint64(width)):
                            missed[path, trial & mask, cell] += promised[line, cell]
                    trial += stride
                    stratum += 1.0
