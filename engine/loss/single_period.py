"""The pool's loss at the horizon, computed and not simulated.

Obligor i of sector j defaults when √ρᵢ·Mⱼ + √(1−ρᵢ)·Uᵢ falls below its threshold, with Mⱼ = √ω·M + √(1−ω)·Wⱼ. Given
the factors, names are independent and their losses are convolved; the factors are then integrated out.
"""

from collections.abc import Iterator

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.cache import cached
from engine.kernels.windows import add_weighted
from engine.loss.copula import pd_given_factor, thresholds
from engine.loss.distribution import LossDistribution, LossTable
from engine.loss.lattice import Lattice, choose_lattice, make_book
from engine.loss.quadrature import Names, economy_rule, sector_rule
from engine.loss.sectors import add_sectors, mix_over_sector_factor, resolved_omega
from engine.scenario import Exposures
from engine.threads import chunks, run_threaded

_NO_FACTORS = np.empty(0)


@cached
def loss_distribution(exposures: Exposures, factors: Floats = _NO_FACTORS) -> LossDistribution:
    """The pool's loss overall, and given each of `factors` as the value of the economy's factor M."""
    model = _Model(exposures)
    nodes, weights = model.economy_rule()
    probabilities, any_loss, done, kept = np.zeros(model.reach + 1), 0.0, 0, []
    for table in model.given_economy(nodes, factors):
        if done < len(nodes):
            share = weights[done : done + len(table.starts)]
            add_weighted(table.starts, table.offsets, table.values, share, probabilities)
            any_loss += float(share @ table.any_loss)
            done += len(share)
        else:
            kept.append(table)
    overall = LossTable.from_dense(model.lattice, probabilities[None, :], np.array([any_loss]))
    return LossDistribution(overall=overall, factors=factors, given=LossTable.joined(model.lattice, kept))


def economy_nodes(exposures: Exposures) -> tuple[Floats, Floats]:
    """Values of M, with their probabilities, over which this pool's conditional measures can be averaged."""
    return _Model(exposures).economy_rule()


class _Sector:
    """Obligors that are independent given one factor."""

    def __init__(self, exposures: Exposures, lattice: Lattice, threshold: Floats, rows: Ints) -> None:
        self._lattice, self._df = lattice, exposures.idiosyncratic_df
        self.book = book = make_book(exposures, lattice, rows)
        # A name smaller than a unit moves the lattice loss only some of the time.
        visible = book.count.astype(float) * np.minimum(np.repeat(book.size, np.diff(book.runs)), 1.0)
        self.names = Names(threshold=threshold[book.rows], rho=exposures.rho[book.rows], count=visible)

    def given(self, *factor_sets: Floats) -> Iterator[LossTable]:
        """Distributions for each set of factor values in turn; no table straddles two sets."""
        work = len(self.book.rows) * min(self.book.reach, 2000) + 20 * self.book.reach
        size = int(np.clip(4e7 / work, 4, 64))
        return run_threaded(self._table, [values[part] for values in factor_sets for part in chunks(len(values), size)])

    def _table(self, factors: Floats) -> LossTable:
        pd = pd_given_factor(self.names.threshold, self.names.rho, factors, self._df)
        starts, offsets, values, any_loss = self.book.windows(pd)
        return LossTable(lattice=self._lattice, starts=starts, offsets=offsets, values=values, any_loss=any_loss)


class _Model:
    def __init__(self, exposures: Exposures) -> None:
        self._omega = resolved_omega(exposures.omega)
        self._degrees = exposures.factor_df, exposures.idiosyncratic_df
        labels = exposures.sector if self._omega < 1 else np.zeros_like(exposures.sector)
        members = [np.flatnonzero(labels == label) for label in np.unique(labels)]
        names = int(exposures.count.sum())
        # About four units to a name keeps the variance that rounding adds near 1% of the names' own.
        exact_points, fewest_points = (2**16, 2**13) if self._omega == 1 else (2**15, 2**12)
        points = int(np.clip(max(4 * names, 2**19 // names), fewest_points, exact_points))
        self.lattice = choose_lattice(exposures, exact_points=exact_points, points=points)
        threshold = thresholds(exposures)
        self._sectors = [_Sector(exposures, self.lattice, threshold, rows) for rows in members]
        self.reach = sum(sector.book.reach for sector in self._sectors)

    def economy_rule(self) -> tuple[Floats, Floats]:
        return economy_rule([sector.names for sector in self._sectors], self._omega, *self._degrees)

    def given_economy(self, nodes: Floats, factors: Floats) -> Iterator[LossTable]:
        if self._omega == 1:
            yield from self._sectors[0].given(nodes, factors)
            return
        economy = np.concatenate([nodes, factors])

        # Many small steps that hold the GIL: on threads they would only hold up the others.
        rules = {sector: sector_rule(sector.names, self._omega, *self._degrees) for sector in self._sectors}

        def mixed(sector: _Sector) -> tuple[Floats, Floats]:
            values, widths = rules[sector]
            table = LossTable.joined(self.lattice, list(sector.given(values)))
            return mix_over_sector_factor(table, values, widths, economy, self._omega)

        with progress.part(0, 0.7):
            # Small sectors go one to a thread; large ones share the threads among their own factor values.
            small = max(len(sector.book.rows) for sector in self._sectors) < 500
            sectors = list(run_threaded(mixed, self._sectors)) if small else progress.each(mixed, self._sectors)
        lines = chunks(len(nodes), 24)
        lines += [slice(part.start + len(nodes), part.stop + len(nodes)) for part in chunks(len(factors), 24)]
        with progress.part(0.7, 1):
            yield from run_threaded(lambda part: add_sectors(self.lattice, sectors, part), lines)
