"""Solving for attachment points under any model of the pool's loss."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.scenario.scales import Measure

_STEPS = 10**8
THINNEST = 1 / _STEPS
"""Attachment points are multiples of this, so one that falls on a round loss comes out as exactly that number."""


class LossModel(Protocol):
    """What tranching needs to know of a pool's loss L."""

    def hit_probability(self, attach: ArrayLike) -> Floats: ...

    def expected_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats: ...


def tranche_risk(model: LossModel, measure: Measure, attach: ArrayLike, detach: ArrayLike) -> Floats:
    """The figure that a tranche is rated on."""
    return model.expected_loss(attach, detach) if measure == "expected_loss" else model.hit_probability(attach)


def reach_probability(model: LossModel, loss: float) -> float:
    """P[L ≥ loss]: the chance that a tranche which detaches there is wiped out."""
    return float(model.hit_probability(max(loss - THINNEST, 0))[0]) if loss > 0 else 1.0


def lowest_attachment(measure: Callable[[Floats], Floats], limits: ArrayLike, below: float = 1.0) -> Floats:
    """For each limit, the lowest point under `below` at which the falling `measure` meets it; NaN if there is none."""
    limit = np.atleast_1d(limits)[:, None] * (1 + 1e-12)
    top = round(below * _STEPS) - 1
    found, step = np.zeros(len(limit), dtype=np.int64), _STEPS
    if top < 0:
        return np.full(len(limit), np.nan)
    while step > 1:
        step //= 100
        tried = np.minimum(found[:, None] + step * np.arange(1, 101) - 1, top)
        met = measure(tried.ravel() / _STEPS).reshape(tried.shape) <= limit
        found += step * met.argmax(axis=1)
    return np.where(met.any(axis=1), np.minimum(found, top) / _STEPS, np.nan)
