"""The Gaussian model's large-pool limit: each obligor is split without end, so only the factors decide the loss."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from engine.collateral.bullets import as_bullets
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats, Ints
from engine.core.cache import cached
from engine.core.threads import chunks, run_threaded
from engine.factors.copula import pd_given_factor
from engine.factors.quadrature import normal_grid, normal_weights
from engine.factors.sectors import LARGE_POOL_OMEGA, resolved_omega
from engine.kernels.payoff import TIE, hit_level
from engine.kernels.windows import add_weighted
from engine.loss.distribution import LossDistribution, LossTable
from engine.loss.exact.sectors import LINES_AT_ONCE, add_sectors, mix_over_sector_factor
from engine.loss.lattice import Lattice
from engine.loss.model import LossModel
from engine.loss.rounding import Rounding

_REACH = 8.5  # Of a factor, in standard deviations.
_OWN_STEP, _WIDEST_STEP = 0.01, 0.05  # Between values of a sector's factor, and at most between the economy's.
_LATTICE_POINTS = 4096


class FactorLoss(LossModel):
    """A pool on one factor, which loses `losses[i]` when that factor is `factors[i]`. The factors fall."""

    factors: Floats
    losses: Floats

    def hit_probability(self, attach: ArrayLike) -> Floats:
        levels = hit_level(np.atleast_1d(attach))
        return ndtr(np.interp(levels, self.losses, self.factors, left=np.inf)) * (levels < self.losses[-1])

    def expected_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        low, high = np.broadcast_arrays(np.atleast_1d(attach), np.atleast_1d(detach))
        # Between two factors the loss is taken as spread evenly, which keeps thin tranches accurate.
        start, end = self.losses[:-1, None], self.losses[1:, None]
        first, last = np.clip(low, start, end), np.clip(high, start, end)
        width = np.maximum(end - start, 1e-300)
        certain = np.clip(start, low, high) - low
        partial = (last - first) / width * (end - (first + last) / 2)
        return np.clip(-np.diff(ndtr(self.factors)) @ (certain + partial) / (high - low), 0, 1)


@cached
def large_pool_loss(exposures: Exposures) -> LossModel:
    """L = Σ weight·LGD·PD(Mⱼ). Sector factors stay: with ω below 1 it is still random given the economy."""
    exposures = as_bullets(exposures)
    members = [np.flatnonzero(exposures.sector == sector) for sector in np.unique(exposures.sector)]
    if resolved_omega(exposures.omega, LARGE_POOL_OMEGA) == 1 or len(members) == 1 or exposures.max_loss == 0:
        jumps = ndtri(exposures.pd[exposures.rho == 1])
        jumps = jumps[np.abs(jumps) < _REACH]
        factors = np.unique(np.concatenate([np.linspace(-_REACH, _REACH, 3401), jumps - TIE, jumps + TIE]))[::-1]
        loss = _loss_given(exposures, np.concatenate(members), factors)
        return FactorLoss(factors=factors, losses=np.maximum.accumulate(loss))
    return _across_sectors(exposures, members)


def _loss_given(exposures: Exposures, rows: Ints, factors: Floats) -> Floats:
    threshold, rho, worst = ndtri(exposures.pd[rows]), exposures.rho[rows], (exposures.weight * exposures.lgd)[rows]

    def of_rows(chunk: slice) -> Floats:
        return pd_given_factor(threshold[chunk], rho[chunk], factors, None) @ worst[chunk]

    return sum(run_threaded(of_rows, chunks(len(rows), 256)), np.zeros(len(factors)))


def _across_sectors(exposures: Exposures, members: list[Ints]) -> LossDistribution:
    top = exposures.max_loss
    lattice = Lattice(unit=top / _LATTICE_POINTS, smooth=True, smallest_loss=top * TIE, max_loss=top)
    own = normal_grid(_OWN_STEP, _REACH)
    # The sectors' own factors smooth the loss given the economy, but less so the more of them there are.
    step = np.clip(np.sqrt((1 - exposures.omega) / len(members)), _OWN_STEP, _WIDEST_STEP)
    economy = normal_grid(step, _REACH)
    sectors = []
    for rows in members:
        # Each loss is split between its two lattice points so as to keep its mean.
        upper, lower = np.modf(_loss_given(exposures, rows, own) / lattice.unit)
        table = LossTable(
            lattice=lattice,
            starts=lower.astype(np.int64),
            offsets=2 * np.arange(len(own) + 1),
            values=np.column_stack([1 - upper, upper]).ravel(),
            any_loss=(upper + lower > 0).astype(float),
        )
        sectors.append(mix_over_sector_factor(table, own, 1.0, economy, exposures.omega))
    tables = run_threaded(lambda lines: add_sectors(lattice, sectors, lines), chunks(len(economy), LINES_AT_ONCE))
    given = LossTable.joined(lattice, list(tables))
    weights = normal_weights(economy)
    probabilities = np.zeros(_LATTICE_POINTS + 2 * len(members) + 1)
    add_weighted(given.starts, given.offsets, given.values, weights, probabilities)
    overall = LossTable.from_dense(lattice, probabilities[None, :], np.array([weights @ given.any_loss]))
    rounding = Rounding.of_splits(lattice, len(members))
    return LossDistribution(
        overall=overall, factors=np.empty(0), given=LossTable.joined(lattice, []), rounding=rounding
    )
