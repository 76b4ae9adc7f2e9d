"""The joint distress of the tranches of two different pools, which share the economy, sectors and some names.

Given the factors, a shared name's one uniform draw decides its default in both pools, against its PD in each. All other
names are convolved, so they add no noise.
"""

import numpy as np

from engine.collateral.exposures import Exposures
from engine.collateral.rows import distinct_rows, only, rows_of
from engine.core.arrays import Floats, Ints
from engine.core.cache import cached
from engine.core.records import Record
from engine.core.threads import chunks
from engine.factors.copula import thresholds
from engine.kernels.payoff import hit_level
from engine.loss.approximate.given_factors import BUDGET, GivenFactors, RowPds, effort, lattice_for
from engine.loss.dependence.draws import sample_factors, sector_sensitivity
from engine.paths.defaults import DefaultSimulator, Rows
from engine.scenario.cycle import Simulation

_BLOCK = 2048
_MOST_SHOCKS = 2**28


class Side(Record):
    """One deal, as bullets. Its sectors are numbered as the other's, and its `shared` obligors come in that order."""

    exposures: Exposures
    shared: Ints
    attach: Floats


@cached
def joint_hits(first: Side, second: Side, simulation: Simulation) -> Floats:
    """Probabilities with shape (replicates, 3, 2, first's tranches, second's tranches).

    The second axis: the first tranche is hit, the second is, both are. The third: as the pools are, and if their shared
    names were different obligors.
    """
    sides = first, second
    sectors = max(int(side.exposures.sector.max()) for side in sides) + 1
    pulls = [sector_sensitivity(side.exposures) for side in sides]
    sensitivity = np.sum([np.pad(pull, (0, sectors - len(pull))) / (pull.sum() or 1) for pull in pulls], axis=0)
    affordable = int(np.clip(2 * BUDGET / max(1, *(effort(side.exposures) for side in sides)), 2**13, 2**15))
    affordable = min(affordable, _MOST_SHOCKS // max(len(first.shared), 1))
    omega = (first.exposures.omega + second.exposures.omega) / 2
    draws = sample_factors(sensitivity, omega, simulation.paths or affordable, simulation.seed)
    pools = [_Pool(side, len(draws)) for side in sides]

    def work(chunk: slice) -> Floats:
        random, weights = np.random.default_rng([simulation.seed, chunk.start, 1]), draws.weights[chunk]
        factors = [draws.sector_factors(side.exposures, chunk) for side in sides]
        # Each pool's loss on the shared names, for two independent sets of their own shocks.
        keys = random.integers(2**62, size=(2, len(weights)))
        losses = [pool.shared_loss(own, keys) for pool, own in zip(pools, factors, strict=True)]
        one, other = (pool.hit(*given) for pool, *given in zip(pools, factors, losses, strict=True))
        weighted = weights[:, None] * one / 2
        both = [(weighted.swapaxes(1, 2) @ paired).sum(axis=0) for paired in (other, other[::-1])]
        return np.array(np.broadcast_arrays(weighted.sum(axis=(0, 1))[:, None], weights @ other.mean(axis=0), both))

    return draws.totals(work)


class _Pool:
    def __init__(self, side: Side, draws: int) -> None:
        pool, threshold = side.exposures, thresholds(side.exposures)
        count = pool.obligor_count
        count[side.shared] = 0
        self._attach, self._lattice = side.attach, lattice_for(pool, draws)
        self._own = GivenFactors(distinct_rows(only(pool, count))[0], self._lattice, draws)
        self._shared = []
        shared_rows, shared_numbers = rows_of(pool, side.shared)
        for block in chunks(len(shared_rows), _BLOCK):
            rows, numbers = shared_rows[block], shared_numbers[block]
            par = pool.notional[rows] / pool.total_notional
            terms = Rows(count=pool.count[rows], first_obligor=numbers, par=par, lgd=pool.lgd[rows], bucket=0 * rows)
            self._shared.append((RowPds(pool, threshold, rows), DefaultSimulator(terms, trials=1, large_row=2)))

    def shared_loss(self, factors: Floats, keys: Ints) -> Floats:
        """With the shape of `keys`, whose last axis follows the factors."""
        loss = np.zeros(keys.shape)
        for pds, simulator in self._shared:
            pd = pds.given(factors)[:, None]
            loss += [simulator.losses(pd, each).ravel() for each in keys]
        return loss

    def hit(self, factors: Floats, shared_loss: Floats) -> Floats:
        """P[L > A], with the shape of `shared_loss` and one more axis for the tranches."""
        (starts, offsets, values), any_loss = self._own.windows(factors)
        room = hit_level(self._attach) - shared_loss[..., None]
        point = np.floor(room / self._lattice.unit).astype(np.int64) + 1 - starts[:, None]
        above = np.append(np.cumsum(values[::-1])[::-1], 0)
        first, end = offsets[:-1, None], offsets[1:, None]
        chance = np.where(
            room < self._lattice.smallest_loss,
            any_loss[:, None],
            above[np.clip(first + point, first, end)] - above[end],
        )
        return np.where(room < 0, 1.0, np.clip(chance, 0, 1)) * (hit_level(self._attach) < self._lattice.max_loss)
