"""A lattice for the loss of a pool that holds tranches."""

import dataclasses

import numpy as np
from scipy import sparse

from engine.collateral.bullets import as_bullets
from engine.collateral.deal_graph import DealGraph
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.kernels.payoff import tranche_loss
from engine.loss.lattice import Lattice, choose_lattice

POINTS = 2**13

_EXACT_POINTS = 2**14
_TOLERANCE = 1e-7


def outer_lattice(graph: DealGraph, steps: Floats | None = None) -> Lattice:
    """One that holds all the possible losses `steps` of the pool's parts, if they are known and there is such a one.

    Failing that, it still tries to hold the losses of wiped-out holdings, on whose sums much probability sits.
    """
    top = graph.top
    whole = top.weight * tranche_loss(graph.max_losses[top.held], top.attach, top.detach)
    count = np.ones(len(whole), dtype=np.int64)
    if top.assets:
        own = as_bullets(top.assets)
        whole, count = np.append(whole, top.own_share * own.loss * (own.pd > 0)), np.append(count, own.count)
    lattice = _spanning(whole, count, POINTS)
    if steps is not None:
        exact = _spanning(np.append(whole, steps), np.pad(count, (0, len(steps))), _EXACT_POINTS)
        if np.allclose(steps / exact.unit, np.rint(steps / exact.unit), rtol=0, atol=_TOLERANCE):
            return exact
    if lattice.max_loss == 0:
        return lattice
    parts = max(round(lattice.unit * POINTS / lattice.max_loss), 1)
    return dataclasses.replace(lattice, unit=lattice.unit / parts, smallest_loss=float(np.finfo(float).tiny))


def _spanning(losses: Floats, count: np.ndarray, exact_points: int) -> Lattice:
    """The lattice of a pool with `count` names that can lose each of `losses`, and one more that makes it whole."""
    rows = len(losses) + 1
    stand_in = Exposures(
        count=np.append(count, 1),
        notional=np.append(losses, max(1 - count @ losses, 0)),
        lgd=np.append(np.ones(rows - 1), 0),
        rho=np.zeros(rows),
        sector=np.zeros(rows, dtype=np.int64),
        cumulative_pd=np.ones((rows, 1)),
    )
    return choose_lattice(stand_in, exact_points=exact_points, points=POINTS)


def placement(losses: Floats, lattice: Lattice) -> sparse.csr_array:
    """With shape (losses, lattice points): each loss split between the points on either side so as to keep its mean."""
    position = losses / lattice.unit
    position = np.where(np.abs(position - np.rint(position)) <= _TOLERANCE, np.rint(position), position)
    lower = position.astype(np.int64)
    shares = np.column_stack([1 - (position - lower), position - lower]).ravel()
    points = np.column_stack([lower, lower + 1]).ravel()
    return sparse.csr_array((shares, points, 2 * np.arange(len(losses) + 1)))
