"""The ways from a batch of factor paths to what each path means for each tranche, year by year.

The measures have the shape (paths, years, tranches, 3). The last axis holds the chance of having been hit, the expected
loss, and the expected loss counting only a first hit in that year.

Costs are nanoseconds of one core, from formulas fitted to timings. They decide the method and the number of paths, so a
poor fit costs time or precision, and biases nothing.
"""

from typing import NamedTuple, Protocol

import numpy as np

from engine.collateral.rows import rows_at_risk
from engine.core.arrays import Bools, Floats, Ints
from engine.factors.cycle_law import sector_count
from engine.factors.cycle_paths import Paths
from engine.kernels.payoff import TIE, tranche_measures
from engine.kernels.small_pool import small_pool_tails
from engine.loss.cycle.lines import Lines
from engine.loss.cycle.run import Run
from engine.loss.distribution import LossTable
from engine.loss.lattice import Lattice, LatticeRows, choose_lattice, place_on_lattice
from engine.paths.cycle_pd import CyclePds
from engine.paths.defaults import LARGE_ROW, DefaultSimulator, rows_to_simulate
from engine.paths.random_lgd import RandomLgd

HIT, LOSS, FIRST_LOSS = range(3)

_MOST_LATTICE_POINTS = 4096
_DEAREST_CONVOLUTION = 25_000
_FLOOR = 1e-13


class Estimator(Protocol):
    quick_paths: int
    """How many paths a quick run should have."""
    headline_paths: int
    """And how many for the figures that every page shows."""
    cost: float
    """Of one path to the horizon, whatever the tranches."""
    trials: int
    """Simulated outcomes on each path; 0 if the names are integrated out exactly."""

    def measures(self, paths: Paths, last_years: int) -> Floats: ...


class Outcomes(NamedTuple):
    """What the pool may have lost by the horizon, each with the `path` that it is on and its `chance` there."""

    path: Ints
    loss: Floats
    chance: Floats


class PoolEstimator(Estimator, Protocol):
    horizon_cost: float

    def outcomes(self, paths: Paths) -> Outcomes: ...


def _path_cost(run: Run, rows: int) -> float:
    return run.years * (5.0 * rows + 30 * sector_count(run) + 120)


class ByConvolution:
    """Given a path, names are independent and their fixed losses are convolved. It can't tell a first hit's loss."""

    headline_paths, trials = 4096, 0

    def __init__(self, run: Run, lattice: Lattice, placed: LatticeRows) -> None:
        self.quick_paths = 1024 if run.effort > 1 else 512  # A quick run has to keep up with a slider.
        self._run, self._lattice, self._placed, self._pds = run, lattice, placed, CyclePds(run, placed.rows)
        in_full, up_to_edges = _convolution_costs(placed, _levels(run, lattice)[0].max(initial=0))
        self._is_small = up_to_edges < in_full
        self.cost = _path_cost(run, len(placed.rows)) + run.years * (_usual_cost(placed) + 400)
        self.horizon_cost = _path_cost(run, len(placed.rows)) + 2 * in_full

    def outcomes(self, paths: Paths) -> Outcomes:
        pd = np.concatenate([cumulative[:, -1] for _, cumulative in self._pds.until_maturity(paths)])
        starts, offsets, values, _ = self._placed.windows(pd, floor=_FLOOR)
        path = np.repeat(np.arange(len(pd)), np.diff(offsets))
        points = np.arange(len(path)) + (starts - offsets[:-1])[path]
        return Outcomes(path, points * self._lattice.unit, values[: len(path)])

    def measures(self, paths: Paths, last_years: int) -> Floats:
        found = np.full((len(paths.keys), last_years, len(self._run.attach), 3), np.nan)
        for chunk, cumulative in self._pds.until_maturity(paths):
            cases = len(cumulative) * last_years
            pd = np.ascontiguousarray(cumulative[:, -last_years:]).reshape(cases, len(self._placed.rows))
            hit, loss = self._up_to_the_edges(pd) if self._is_small else self._in_full(pd)
            found[chunk, :, :, HIT], found[chunk, :, :, LOSS] = np.reshape([hit, loss], (2, *found[chunk].shape[:3]))
        return found

    def _in_full(self, pd: Floats) -> tuple[Floats, Floats]:
        starts, offsets, values, any_loss = self._placed.windows(pd, floor=_FLOOR)
        table = LossTable(lattice=self._lattice, starts=starts, offsets=offsets, values=values, any_loss=any_loss)
        return table.exceedance(self._run.attach), table.tranche_loss(self._run.attach, self._run.detach)

    def _up_to_the_edges(self, pd: Floats) -> tuple[Floats, Floats]:
        run, placed, (levels, reachable) = self._run, self._placed, _levels(self._run, self._lattice)
        size = np.rint(placed.size).astype(np.int64)
        (hit, _), (over_attach, over_detach) = (
            np.split(tails * reachable, 2, axis=1) for tails in small_pool_tails(pd, placed.count, size, levels)
        )
        return hit, (over_attach - over_detach) * self._lattice.unit / (run.detach - run.attach)


def _levels(run: Run, lattice: Lattice) -> tuple[Floats, Bools]:
    """Attachments, then detachments, in loss units; and which of them the pool's loss can exceed. The rest are 0."""
    levels = np.concatenate([run.attach, run.detach]) / lattice.unit
    levels = np.where(np.abs(levels - np.rint(levels)) <= TIE * levels, np.rint(levels), levels)
    reachable = levels < np.rint(lattice.max_loss / lattice.unit)
    return levels * reachable, reachable


def _convolution_costs(placed: LatticeRows, highest: float) -> tuple[float, float]:
    """Of one distribution in full, and of adding the names one by one, only up to the `highest` lattice point."""
    window = min(placed.reach, 4 * np.sqrt(placed.count @ placed.size**2) + 4)
    taps = np.minimum(placed.count + 1, 4 * np.sqrt(placed.count))
    in_full = float(600 + 100 * len(taps) + 10 * taps.sum() + 0.25 * window * (taps.sum() - taps.max(initial=0)))
    return in_full, float((0.4 * placed.count.sum() + 0.7 * len(taps)) * (highest + 2))


def _usual_cost(placed: LatticeRows) -> float:
    """For a stack whose highest edge in reach is a quarter of the way up."""
    return min(_convolution_costs(placed, placed.reach / 4))


class Simulated:
    """Trials of who defaults when. Names are drawn one by one; a large row's defaults are counted, binomially."""

    quick_paths, headline_paths = 2048, 4096

    def __init__(self, run: Run) -> None:
        pool = run.exposures
        large = pool.count >= LARGE_ROW
        # The more names there are, the less their own luck matters beside the path's. PDs play no part in these
        # choices, so that a shock keeps the draws.
        names, large_rows = int(pool.count[~large].sum()), int(large.sum())
        crowded = pool.names > 2000
        trials = (4 if large_rows else 8) if crowded else 16 if large_rows or sector_count(run) > 4 else 64
        self.trials = min(trials, run.most_trials)
        dates = run.years * (pool.schedule.frequency if pool.schedule and large_rows else 1)
        pools = len(run.graph.nodes) if run.graph else 0
        a_trial = names * (2.0 if run.lgd else 1.2) + dates * (large_rows * (300 if run.lgd else 120) + 6 + 20 * pools)
        self.cost = self.horizon_cost = _path_cost(run, len(pool.count)) + 25 * names + self.trials * a_trial
        self._run = run

    def losses(self, paths: Paths) -> Floats:
        """The pool's loss within each year, with shape (paths, years, trials)."""
        raise NotImplementedError

    def measures(self, paths: Paths, last_years: int) -> Floats:
        return tranche_measures(self.losses(paths), self._run.attach, self._run.detach)[:, -last_years:]

    def outcomes(self, paths: Paths) -> Outcomes:
        path = np.repeat(np.arange(len(paths.keys)), self.trials)
        return Outcomes(path, self.losses(paths).sum(axis=1).ravel(), np.full(len(path), 1 / self.trials))


class BySimulation(Simulated):
    """For a pool of ordinary assets."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        pool, rows = run.exposures, rows_at_risk(run.exposures)
        balance = pool.schedule.take(rows).opening_balance(run.years) if pool.schedule else None
        self._pds = CyclePds(run, rows)
        self._simulator = DefaultSimulator(rows_to_simulate(pool, rows), self.trials, LARGE_ROW, run.lgd, balance)

    def losses(self, paths: Paths) -> Floats:
        simulate = self._simulator.losses
        found = [simulate(pd, paths.keys[chunk], paths.recovery[chunk]) for chunk, pd in self._pds.along(paths)]
        losses = found[0] if len(found) == 1 else np.concatenate(found)
        return losses.reshape(*losses.shape[:2], self.trials)


class ThroughHoldings(Simulated):
    """For a pool that holds tranches: each year, the losses so far are passed up through them."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._lines = Lines(run)
        self._simulator = self._lines.simulator(self._lines.node, self.trials)

    def losses(self, paths: Paths) -> Floats:
        lines, simulate = self._lines, self._simulator.losses
        own = np.concatenate([simulate(pd, paths.keys[chunk], paths.recovery[chunk]) for chunk, pd in lines.pds(paths)])
        return np.diff(lines.passed_up(lines.by_pool(own))[..., -1], axis=1, prepend=0)


class SingleBonds:
    """Each row of the pool by itself takes the place of a tranche: it is hit when it defaults."""

    quick_paths, headline_paths, trials = 256, 256, 0

    def __init__(self, run: Run) -> None:
        self._lgd = run.exposures.lgd
        self._random_lgd = RandomLgd(run.lgd, self._lgd) if run.lgd else None
        self._pds = CyclePds(run, np.arange(len(self._lgd)))
        self.cost = _path_cost(run, len(self._lgd)) + run.years * len(self._lgd) * (80 if run.lgd else 20)

    def measures(self, paths: Paths, last_years: int) -> Floats:
        cumulative = np.concatenate([pd for _, pd in self._pds.along(paths)])
        lgd = self._random_lgd.moments(paths.recovery)[0] if self._random_lgd else self._lgd
        first = np.diff(cumulative, axis=1, prepend=0) * lgd
        return np.stack([chunk[:, -last_years:] for chunk in (cumulative, np.cumsum(first, axis=1), first)], axis=-1)


def simulation_of(run: Run) -> Simulated:
    return ThroughHoldings(run) if run.graph else BySimulation(run)


def best_estimator(run: Run) -> PoolEstimator:
    """Convolution where each name's loss is fixed, and a small multiple of one unit; otherwise simulation."""
    pool = run.exposures
    is_fixed = run.lgd is None and pool.obligor is None and not (pool.schedule and pool.schedule.amortises.any())
    if is_fixed and not run.graph:
        lattice = choose_lattice(pool, exact_points=_MOST_LATTICE_POINTS, points=_MOST_LATTICE_POINTS)
        units = pool.loss[pool.pd > 0] / lattice.unit
        if np.allclose(units, np.rint(units), rtol=TIE, atol=0):
            placed = place_on_lattice(pool, lattice)
            if _usual_cost(placed) <= _DEAREST_CONVOLUTION:
                return ByConvolution(run, lattice, placed)
    return simulation_of(run)
