"""Name-by-name simulation: several trials of who defaults when, on each path of the factors."""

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
def yearly_losses(
    cumulative: Floats,
    count: Ints,
    first_name: Ints,
    amount: Floats,
    odds: Floats,
    path_odds: Floats,
    own_odds: Floats,
    keys: Ints,
    trials: int,
) -> Floats:
    """The loss within each year, with shape (paths, years, trials). `trials` is a power of two, at most 1,024.

    `cumulative` holds PDs with the shape (paths, years, rows). A default loses its row's `amount`. If `own_odds` holds
    `LGD_QUANTILES` values, that is divided by 1 + odds[row] · path_odds[path, year] · one of them.

    A name's uniforms are stratified over the trials and dealt to them in a random order, so only its defaults cost
    time. They depend only on the path's key and the name's number, and stay the same when a PD moves.
    """
    paths, years, rows = cumulative.shape
    losses = np.zeros((paths, years, trials))
    mask, random_lgd = uint64(trials - 1), len(own_odds) > 0
    # Padded to a power of two, so that a default's year is found by halving, without a branch.
    limits, half = np.full(64, np.inf), 1
    while 2 * half < years:
        half *= 2
    for path in range(uint64(paths)):
        for row in range(uint64(rows)):
            for year in range(uint64(years)):
                limits[year] = cumulative[path, year, row] * trials
            defaults = limits[uint64(years - 1)]
            for name in range(first_name[row], first_name[row] + count[row]):
                bits = _mixed(uint64(keys[path] + name))
                stratum = np.int64(bits >> uint64(24)) / 2.0**40
                trial, stride = bits, bits >> uint64(12) | uint64(1)
                while stratum < defaults:
                    when, step = uint64(0), uint64(half)
                    while step:
                        when += step * uint64(stratum >= limits[when + step - uint64(1)])
                        step >>= uint64(1)
                    loss = amount[row]
                    if random_lgd:
                        own = own_odds[_mixed(trial) & uint64(LGD_QUANTILES - 1)]
                        loss /= 1.0 + odds[row] * path_odds[path, when] * own
                    losses[path, when, trial & mask] += loss
                    trial += stride
                    stratum += 1.0
    return losses


@kernel
def tranche_measures(losses: Floats, attach: Floats, detach: Floats, tie: float) -> Floats:
    """From yearly losses, each path's average over its trials, with shape (paths, years, tranches, 3).

    The three are: whether the tranche has been hit, its loss, and its loss if this is the year of the first hit.
    A pool loss must exceed the attachment by the share `tie` to hit it.
    """
    paths, years, trials = losses.shape
    measures = np.empty((paths, years, len(attach), 3))
    before, now = np.empty(trials), np.empty(trials)
    for path in range(paths):
        for trial in range(trials):
            now[trial] = 0.0
        for year in range(years):
            for trial in range(trials):
                before[trial] = now[trial]
                now[trial] += losses[path, year, trial]
            for tranche in range(len(attach)):
                low, size = attach[tranche], detach[tranche] - attach[tranche]
                edge, hits, lost, fresh = low * (1.0 + tie), 0.0, 0.0, 0.0
                for trial in range(trials):
                    hit = 1.0 if now[trial] > edge else 0.0
                    loss = now[trial] - low
                    loss = hit * (loss if loss < size else size)
                    hits += hit
                    lost += loss
                    fresh += loss if before[trial] <= edge else 0.0
                measures[path, year, tranche, 0] = hits / trials
                measures[path, year, tranche, 1] = lost / (trials * size)
                measures[path, year, tranche, 2] = fresh / (trials * size)
    return measures
