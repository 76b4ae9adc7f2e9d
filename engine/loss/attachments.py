"""Solving for attachment points under any model of the pool's loss."""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats
from engine.core.estimate import TOLERANCE, Estimate, exact
from engine.loss.model import LossModel
from engine.loss.risk import rated_figure
from engine.ratings.scales import Measure

_STEPS = 10**8
_TRIED = 100  # Points in each round. The measure can be a staircase, so the search is by grid and not by slope.
THINNEST = 1 / _STEPS
"""Attachment points are multiples of this, so one that falls on a round loss comes out as exactly that number."""


def reach_probability(model: LossModel, loss: float) -> Estimate[float]:
    """P[L ≥ loss]: the chance that a tranche which detaches there is wiped out."""
    return model.hit(max(loss - THINNEST, 0)).at(0) if loss > 0 else Estimate(1.0, 0.0)


def lowest_attachment(model: LossModel, measure: Measure, limits: ArrayLike, detach: float = 1.0) -> Estimate[Floats]:
    """For each limit, the lowest point under `detach` at which a tranche meets it; NaN if there is none.

    A simulated measure is taken at its estimate. A rounded one must meet the limit wherever within its bound it lies.
    """
    limit = np.atleast_1d(limits) * (1 + 1e-12)
    is_simulated = model.paths > 0

    def lowest(errors: float) -> Floats:
        """The points if the measure is moved by so many times its error."""
        top, found, step = round(detach * _STEPS) - 1, np.zeros(len(limit), dtype=np.int64), _STEPS
        if top < 0:
            return np.full(len(limit), np.nan)
        while step > 1:
            step //= _TRIED
            tried = np.minimum(found[:, None] + step * np.arange(1, _TRIED + 1) - 1, top)
            risk = rated_figure(model, measure, tried.ravel() / _STEPS, detach, np.repeat(limit, _TRIED))
            doubt = risk.error if is_simulated else risk.error * (risk.error > TOLERANCE * risk.value)
            met = (risk.value + errors * doubt).reshape(tried.shape) <= limit[:, None]
            found += step * met.argmax(axis=1)
        return np.where(met.any(axis=1), np.minimum(found, top) / _STEPS, np.nan)

    safe = lowest(1)
    if model.is_exact:
        return exact(safe)
    width = np.nan_to_num(safe, nan=detach) - np.nan_to_num(lowest(-1), nan=detach)
    value = lowest(0) if is_simulated else safe
    return Estimate(value, np.abs(width) / (2 if is_simulated else 1))


def quantiles(model: LossModel, tails: ArrayLike) -> Estimate[Floats]:
    """The least losses that are exceeded with at most these probabilities."""
    loss, error = lowest_attachment(model.unrefined, "hit_probability", tails)
    return Estimate(np.nan_to_num(loss, nan=1.0), error)
