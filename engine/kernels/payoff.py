"""What a tranche [A, B] loses when its pool loses L: (min(L, B) − min(L, A))/(B − A). It is hit when L > A, strictly.

The kernels that apply the payoff are here too, since numba's cache doesn't notice a change in another file.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel

TIE = 1e-9
"""Figures that differ by less than this share are equal but for rounding."""


@register_jitable
def hit_level(attach: Any) -> Any:
    """The loss to exceed. Ten losses of 0.5% don't hit a 5% attachment, whatever floating point makes of their sum."""
    return attach * (1 + TIE)


@register_jitable
def tranche_loss(pool_loss: Any, attach: Any, detach: Any) -> Any:
    """As a fraction of the tranche, for numbers or arrays."""
    share = (pool_loss - attach) / (detach - attach)
    return (pool_loss > hit_level(attach)) * np.minimum(share, 1.0) + 0.0


def expected_tranche_loss(excess: Any, attach: Any, detach: Any) -> Floats:
    """The payoff's mean, from a model's `excess`: the function x ↦ E[(L − x)⁺], whose last axis follows x."""
    low, high = np.broadcast_arrays(np.atleast_1d(attach), np.atleast_1d(detach))
    from_low, from_high = np.split(excess(np.concatenate([low, high])), 2, axis=-1)
    return np.clip((from_low - from_high) / (high - low), 0, 1)


@kernel
def tranche_measures(losses: Floats, attach: Floats, detach: Floats) -> Floats:
    """From each year's pool loss, each path's average over its trials, with shape (paths, years, tranches, 3).

    The three are: whether the tranche has been hit, its loss, and its loss if this is the year of the first hit.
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
                low, high = attach[tranche], detach[tranche]
                level, hits, lost, first_lost = hit_level(low), 0.0, 0.0, 0.0
                for trial in range(trials):
                    loss = tranche_loss(now[trial], low, high)
                    hits += 1.0 if now[trial] > level else 0.0
                    lost += loss
                    first_lost += loss if before[trial] <= level else 0.0
                measures[path, year, tranche, 0] = hits / trials
                measures[path, year, tranche, 1] = lost / trials
                measures[path, year, tranche, 2] = first_lost / trials
    return measures


@kernel
def pass_losses_up(
    line_loss: Floats, starts: Ints, holding_starts: Ints, held: Ints, holdings: Floats
) -> tuple[Floats, Floats]:
    """Through a graph of deals, by path: each pool's loss, and each holding's as a fraction of the pool that holds it.

    Pool k has the lines `starts[k]` to `starts[k + 1]`, and likewise its holdings. `holdings` has three rows:
    attachment, detachment and share of the holder.
    """
    pool_loss = np.empty((len(line_loss), len(starts) - 1))
    holding_loss = np.empty((len(line_loss), len(held)))
    for path in range(len(line_loss)):
        for pool in range(len(starts) - 1):
            total = 0.0
            for line in range(uint64(starts[pool]), uint64(starts[pool + 1])):
                total += line_loss[path, line]
            for index in range(holding_starts[pool], holding_starts[pool + 1]):
                loss = tranche_loss(pool_loss[path, held[index]], holdings[0, index], holdings[1, index])
                holding_loss[path, index] = holdings[2, index] * loss
                total += holding_loss[path, index]
            pool_loss[path, pool] = min(total, 1.0)
    return pool_loss, holding_loss
