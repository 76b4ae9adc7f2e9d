"""Convolving the names' losses on a lattice given the factors, and integrating the factors out."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.core.cache import fingerprint, remembered
from engine.core.records import Record
from engine.core.threads import chunks, run_threaded
from engine.factors.copula import pd_given_factor, thresholds
from engine.factors.quadrature import Names, Quadrature, rows_by_factor
from engine.kernels.windows import add_weighted
from engine.loss.distribution import LossTable
from engine.loss.exact.sectors import LINES_AT_ONCE, add_sectors, mix_over_sector_factor
from engine.loss.lattice import Lattice, LatticeRows, place_on_lattice

_TASK_WORK = 4e7  # Multiplications: a task of some milliseconds.
_FEW_ROWS = 500


def _visible(placed: LatticeRows) -> Floats:
    """How many names each line amounts to, in what the lattice can tell of the factor."""
    lengths, size = np.diff(placed.runs), placed.size
    # A name smaller than a unit moves the lattice loss only some of the time, unless its run is long enough for
    # the spread of its total to show through the one split that it gets, whose variance is about 1/6.
    run_names = np.repeat(np.add.reduceat(placed.count, placed.runs[:-1]), lengths) if len(size) else size
    seen = np.minimum(np.maximum(size, 6 * run_names * size**2), 1.0)
    # The steps of one name's loss tell less than as many names would.
    whole, steps = np.repeat(size[placed.runs[1:] - 1], lengths), np.repeat(lengths, lengths)
    return np.where(np.repeat(placed.is_stepped, lengths), 2 * np.minimum(whole, 1) / steps, seen) * placed.count


class _Sector(Record):
    """Obligors that are independent given one factor."""

    lattice: Lattice
    cap: int | None
    placed: LatticeRows
    names: Names
    df: float | None

    @cached_property
    def digest(self) -> str:
        return fingerprint(*self.fields().values())

    def given(self, *factor_sets: Floats) -> Iterator[LossTable]:
        """Distributions for each set of factor values in turn; no table straddles two sets."""
        work = len(self.placed.rows) * min(self.placed.reach, 2000) + 20 * self.placed.reach
        size = int(np.clip(_TASK_WORK / work, 4, 64))
        return run_threaded(
            self._table, [values[chunk] for values in factor_sets for chunk in chunks(len(values), size)]
        )

    def _table(self, factors: Floats) -> LossTable:
        pd = pd_given_factor(self.names.threshold, self.names.rho, factors, self.df)
        starts, offsets, values, any_loss = self.placed.windows(pd, cap=self.cap)
        return LossTable(lattice=self.lattice, starts=starts, offsets=offsets, values=values, any_loss=any_loss)


# Neither of these steps reads ω, so a move of it finds them done.
@remembered
def _sectors(
    pool: Exposures, members: Sequence[Ints], threshold: Floats, lattice: Lattice, cap: int | None
) -> list[_Sector]:
    def sector(rows: Ints) -> _Sector:
        placed = place_on_lattice(pool, lattice, rows)
        names = Names(threshold=threshold[placed.rows], rho=pool.rho[placed.rows], count=_visible(placed))
        return _Sector(lattice=lattice, cap=cap, placed=placed, names=names, df=pool.idiosyncratic_df)

    return [sector(rows) for rows in members]


@remembered
def _given_own_factor(sector: _Sector, values: Floats) -> LossTable:
    return LossTable.joined(sector.lattice, list(sector.given(values)))


class Convolution:
    """The pool's loss on a `lattice`, up to the lattice point `cap` if there is one."""

    def __init__(
        self, exposures: Exposures, lattice: Lattice, cap: int | None = None, quadrature: Quadrature | None = None
    ) -> None:
        self.lattice, self._cap = lattice, cap
        members, threshold = rows_by_factor(exposures), thresholds(exposures)
        self._sectors = _sectors(exposures.without_omega(), members, threshold, lattice, cap)
        self.placed_rows = [sector.placed for sector in self._sectors]
        self.quadrature = quadrature or Quadrature(exposures, [sector.names for sector in self._sectors])

    def tables(self, factors: Floats) -> tuple[LossTable, LossTable]:
        """The loss distribution overall, and given each of `factors` as the value of the economy's factor M."""
        nodes, weights = self.quadrature.economy, self.quadrature.weights
        reach = sum(placed.reach for placed in self.placed_rows) if self._cap is None else self._cap
        probabilities, any_loss, done, kept = np.zeros(reach + 1), 0.0, 0, []
        # A factor value that is also a node is convolved only once.
        is_shared = np.isin(nodes, factors)
        others = np.setdiff1d(factors, nodes) if is_shared.any() else factors
        for table in self._given_economy(nodes, others):
            if done < len(nodes):
                share = weights[done : done + len(table.starts)]
                add_weighted(table.starts, table.offsets, table.values, share, probabilities)
                any_loss += float(share @ table.any_loss)
                if len(shared := np.flatnonzero(is_shared[done : done + len(share)])):
                    kept.append(table.take(shared))
                done += len(share)
            else:
                kept.append(table)
        overall = LossTable.from_dense(self.lattice, probabilities[None, :], np.array([any_loss]))
        given = LossTable.joined(self.lattice, kept)
        if not is_shared.any():
            return overall, given
        values = np.concatenate([nodes[is_shared], others])
        order = np.argsort(values)
        return overall, given.take(order[np.searchsorted(values[order], factors)])

    def _given_economy(self, nodes: Floats, factors: Floats) -> Iterator[LossTable]:
        if self.quadrature.omega == 1:
            yield from self._sectors[0].given(nodes, factors)
            return
        economy = np.concatenate([nodes, factors])

        # Many small steps that hold the GIL: on threads they would only hold up the others.
        rules = dict(zip(self._sectors, self.quadrature.sector_rules, strict=True))

        def mixed(sector: _Sector) -> tuple[Floats, Floats]:
            values, widths = rules[sector]
            table = _given_own_factor(sector, values)
            return mix_over_sector_factor(table, values, widths, economy, self.quadrature.omega)

        with progress.stage(0, 0.7):
            # Small sectors go one to a thread; large ones share the threads among their own factor values.
            small = max(len(sector.placed.rows) for sector in self._sectors) < _FEW_ROWS
            sectors = list(run_threaded(mixed, self._sectors)) if small else progress.each(mixed, self._sectors)
        lines = chunks(len(nodes), LINES_AT_ONCE)
        lines += [slice(c.start + len(nodes), c.stop + len(nodes)) for c in chunks(len(factors), LINES_AT_ONCE)]
        with progress.stage(0.7, 1):
            yield from run_threaded(lambda chunk: add_sectors(self.lattice, sectors, chunk, self._cap), lines)
