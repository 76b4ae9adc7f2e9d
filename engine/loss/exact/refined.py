"""A closer look at the losses below an attachment point, for when rounding leaves a figure in doubt.

A loss above the attachment is a hit whatever its size, so only those below it need resolving. Certain losses are set
apart. Outcomes in which only the weightiest names default are listed exactly, which settles ties. The rest go on a
lattice that spans just that range, and is made finer until the figure is good enough or the work too long.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from engine.collateral.exposures import Exposures
from engine.collateral.rows import distinct_rows, rows_at_risk
from engine.core.arrays import Floats, Ints
from engine.core.cache import cached
from engine.core.estimate import TOLERANCE, Estimate
from engine.core.records import Record
from engine.factors.quadrature import Quadrature
from engine.kernels.payoff import hit_level
from engine.loss.distribution import LossDistribution, LossTable
from engine.loss.exact.convolution import Convolution
from engine.loss.exact.outcomes import Outcomes, TooManyOutcomesError
from engine.loss.lattice import Lattice
from engine.loss.rounding import Rounding, rounding_of
from engine.loss.weighted import WeightedLosses

_POINTS = (2**13, 2**15, 2**17)  # Of the lattices, in the order tried.
_LISTED_SIZES = (8, 4, 2, 1, 0)  # How many distinct losses to list, likewise.
# Both take about a second.
_LISTING_BUDGET, _LATTICE_BUDGET = 6e8, 4e9
_HEADROOM = 1.05  # The cap is this far above the level, which leaves room for the probes of its error.
# A loss of this many caps is too large to occur in any outcome within the cap.
_BEYOND = 3
# The chance of a loss beyond the cap is found by subtraction, which leaves this much noise.
_NOISE = 1e-13
# A figure below this is as safe as the best rating, so its error is held to the tolerance of this one.
_NEGLIGIBLE = 1e-6


class _Listed(Record):
    """The outcomes up to a cap in which only names that lose one of `sizes` default; `complete` if that is all."""

    sample: WeightedLosses
    sizes: Floats
    complete: bool
    work: float
    """What each point of a lattice for the other outcomes would cost."""


class _Rest(Record):
    """The other outcomes up to the cap."""

    table: LossTable
    rounding: Rounding | None


class _Below(Record):
    """The pool's loss up to `certain` plus a cap."""

    certain: float
    listed: _Listed
    rest: _Rest | None

    def hit(self, attach: float) -> Estimate[float]:
        level = self._beyond_certain(attach)
        if level < 0:
            return Estimate(1.0, 0.0)
        rest = self.rest.table.hit(level, self.rest.rounding).at((0, 0)) if self.rest else Estimate(0.0, 0.0)
        return self._total(float(self.listed.sample.exceedance(level)[0, 0]), rest)

    def loss(self, attach: float, detach: float) -> Estimate[float]:
        low, high = max(attach - self.certain, 0), detach - self.certain
        if high <= 0:
            return Estimate(1.0, 0.0)
        rest = self.rest.table.loss(low, high, self.rest.rounding).at((0, 0)) if self.rest else Estimate(0.0, 0.0)
        value, error = self._total(float(self.listed.sample.tranche_loss(low, high)[0, 0]), rest)
        at_risk = (high - low) / (detach - attach)
        return Estimate(1 - at_risk + at_risk * value, at_risk * error)

    def _beyond_certain(self, attach: float) -> float:
        """How far the uncertain loss can go without a hit. A tie is judged on the whole loss."""
        return hit_level(attach) - self.certain

    def _total(self, listed: float, rest: Estimate[float]) -> Estimate[float]:
        below = float(self.listed.sample.weight.sum()) + (float(self.rest.table.values.sum()) if self.rest else 0)
        value = min((1 - below) * (1 - below > _NOISE) + listed + rest.value, 1)
        return Estimate(value, rest.error + _NOISE * bool(self.rest))


class RefinedLosses(LossDistribution):
    """A distribution on a rounded lattice, which looks closer wherever a figure's error is above the tolerance."""

    pool: Exposures

    @property
    def unrefined(self) -> LossDistribution:
        return LossDistribution(overall=self.overall, factors=self.factors, given=self.given, rounding=self.rounding)

    def hit(self, attach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        return self._refined(super().hit(attach), _Below.hit, limit, np.atleast_1d(attach))

    def loss(self, attach: ArrayLike, detach: ArrayLike, limit: Floats | None = None) -> Estimate[Floats]:
        edges = np.broadcast_arrays(np.atleast_1d(attach), np.atleast_1d(detach))
        return self._refined(super().loss(attach, detach), _Below.loss, limit, *edges)

    def _refined(
        self, found: Estimate[Floats], read: Callable[..., Estimate[float]], limit: Floats | None, *edges: Floats
    ) -> Estimate[Floats]:
        value, error = found

        def in_doubt() -> np.ndarray:
            too_rough = error > TOLERANCE * np.maximum(value, _NEGLIGIBLE)
            return too_rough if limit is None else too_rough & (np.abs(value - limit) <= error)

        for index in np.flatnonzero(in_doubt()):
            for below in self._closer_looks(float(edges[-1][index])):
                closer = read(below, *(float(edge[index]) for edge in edges))
                if closer.error < error[index]:
                    value[index], error[index] = closer
                if not in_doubt()[index]:
                    break
        return found

    def _closer_looks(self, level: float) -> Iterator[_Below]:
        pool = self.pool
        certain = float(pool.count @ (pool.loss * (pool.pd == 1)))
        room = max(min(level, pool.max_loss) - certain, self.overall.lattice.smallest_loss / 2)
        # On a ladder, so that a figure depends on its own level alone, and a level nearby finds the work in the cache.
        cap = float(2 ** (np.ceil(2 * np.log2(room * _HEADROOM)) / 2))
        listed = _listed(pool, cap)
        if listed.complete:
            yield _Below(certain=certain, listed=listed, rest=None)
            return
        for points in _POINTS:
            if 2 * cap / points <= self.overall.lattice.unit and points * listed.work <= _LATTICE_BUDGET:
                yield _Below(certain=certain, listed=listed, rest=_rest(pool, cap, listed.sizes, points))


def _uncertain(exposures: Exposures) -> tuple[Exposures, Quadrature]:
    """The pool without its certain losses, and one rule for all terms, whose errors then cancel in a difference."""
    pool, _ = distinct_rows(exposures.with_pd(exposures.pd * (exposures.pd < 1)))
    return pool, Quadrature.for_every_name(pool)


def _fitting(pool: Exposures, cap: float) -> Ints:
    rows = rows_at_risk(pool)
    return rows[pool.loss[rows] <= cap]


def _work(names: int, quadrature: Quadrature) -> float:
    """Multiplications for each lattice point. Merging in blocks caps the names' cost; a sector adds transforms."""
    rules, economy = quadrature.sector_rules, len(quadrature.economy)
    nodes = np.mean([len(nodes) for nodes, _ in rules]) if rules else economy
    return float(nodes * min(names, 1500) + 40 * economy * len(rules))


@cached
def _listed(exposures: Exposures, cap: float) -> _Listed:
    pool, quadrature = _uncertain(exposures)
    rows = _fitting(pool, cap)
    sizes, which = np.unique(pool.loss[rows], return_inverse=True)
    weightiest = sizes[np.argsort(-sizes * np.bincount(which, pool.count[rows]), kind="stable")]
    for count in (len(sizes), *(count for count in _LISTED_SIZES if count < len(sizes))):
        chosen = weightiest[:count]
        with suppress(TooManyOutcomesError):
            budget = _LISTING_BUDGET if count else np.inf
            outcomes = Outcomes(pool, quadrature, budget, cap, rows[np.isin(pool.loss[rows], chosen)])
            break
    sample = WeightedLosses(loss=outcomes.losses[None], weight=outcomes.chances()[None])
    return _Listed(sample=sample, sizes=chosen, complete=len(chosen) == len(sizes), work=_work(len(rows), quadrature))


@cached
def _rest(exposures: Exposures, cap: float, listed_sizes: Floats, points: int) -> _Rest:
    """All outcomes on the lattice, less the listed ones as the lattice has them."""
    pool, quadrature = _uncertain(exposures)
    is_listed, unit = np.isin(pool.loss, listed_sizes), cap / points
    others = _fitting(pool, cap)[~is_listed[_fitting(pool, cap)]]
    lattice = Lattice(unit=unit, smooth=True, smallest_loss=float(pool.loss[others].min()), max_loss=2 * cap)

    def keeping(kept: np.ndarray) -> tuple[Floats, Rounding | None]:
        # Any other default takes the loss beyond the cap.
        loss = np.where(kept | (pool.loss == 0), pool.loss, _BEYOND * cap)
        capped = pool.replace(lgd=loss * pool.total_notional / np.maximum(pool.notional, 1e-300))
        convolution = Convolution(capped, lattice, points, quadrature)
        start, values = convolution.tables(np.empty(0))[0].window(0)
        dense = np.pad(values, (start, points + 1 - start - len(values)))
        return dense, rounding_of(capped, convolution.placed_rows, lattice)

    (every, rounding), (listed, _) = keeping(pool.loss <= cap), keeping(is_listed)
    rest = np.maximum(every - listed, 0)
    return _Rest(table=LossTable.from_dense(lattice, rest[None], rest.sum(keepdims=True)), rounding=rounding)
