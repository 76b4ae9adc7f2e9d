"""The names of every pool in a graph of deals, taken through the cycle together."""

from collections.abc import Iterator

import numpy as np

from engine.collateral.deal_graph import DealGraph
from engine.core.arrays import Floats, Ints
from engine.factors.cycle_paths import Paths
from engine.kernels.payoff import pass_losses_up
from engine.loss.cycle.run import Run
from engine.paths.cycle_pd import CyclePds
from engine.paths.defaults import LARGE_ROW, DefaultSimulator, Rows


class Lines:
    """Each pool keeps its own ω. An obligor that several pools hold has one draw, so it defaults in all or in none."""

    def __init__(self, run: Run) -> None:
        self.graph = graph = run.graph or DealGraph.of(run.exposures)
        self._run, names = run, run.exposures
        owners = [(node.assets, node.own_share) for node in graph.nodes if node.assets]
        self.node: Ints = np.repeat(np.arange(len(graph.nodes)), np.diff(graph.line_starts))
        self.par = np.concatenate([share * pool.notional / pool.total_notional for pool, share in owners])
        """Of each of a line's obligors, as a share of its own pool."""
        omega = np.concatenate([np.full(len(pool.count), pool.omega) for pool, _ in owners])
        self._mixes, self.mix = np.unique(
            np.column_stack([omega, names.sector * (omega < 1)]), axis=0, return_inverse=True
        )
        self._pds = CyclePds(run.on(names.replace(sector=self.mix, omega=0.0)), np.arange(len(self.mix)))
        self.balance = None
        if frequency := max(pool.schedule.frequency if pool.schedule else 0 for pool, _ in owners):
            self.balance = np.concatenate(
                [
                    pool.schedule.opening_balance(run.years)
                    if pool.schedule
                    else np.ones((len(pool.count), run.years, frequency))
                    for pool, _ in owners
                ]
            )

    def simulator(self, bucket: Ints, trials: int, promised: Floats | None = None) -> DefaultSimulator:
        names, obligor = self._run.exposures, self.graph.obligor
        sizes = np.zeros(obligor.max() + 1, dtype=np.int64)
        sizes[obligor] = names.count
        first = (np.cumsum(sizes) - sizes)[obligor]
        rows = Rows(count=names.count, first_obligor=first, par=self.par, lgd=names.lgd, bucket=bucket)
        return DefaultSimulator(rows, trials, LARGE_ROW, self._run.lgd, self.balance, promised)

    def factors(self, paths: Paths) -> Floats:
        """What the lines of each `mix` load on, with the shape (paths, years, mixes)."""
        average, (omega, sector) = self._run.exposures.omega, self._mixes.T
        economy, sectors = paths.economy[:, :, None], paths.sectors[:, :, sector.astype(np.int64)]
        own = (sectors - np.sqrt(average) * economy) / np.sqrt(1 - average) if average < 1 else 0.0
        return np.ascontiguousarray(np.sqrt(omega) * economy + np.sqrt(1 - omega) * own)

    def pds(self, paths: Paths) -> Iterator[tuple[slice, Floats]]:
        return self._pds.along(paths._replace(sectors=self.factors(paths)))

    def passed_up(self, own_losses: Floats) -> Floats:
        """Each pool's loss with that on its holdings, from that on its own names. The last axis is the pool."""
        _, holding_starts, held, holdings = self.graph.layout
        pools = len(self.graph.nodes)
        flat = np.ascontiguousarray(own_losses.reshape(-1, pools))
        return pass_losses_up(flat, np.arange(pools + 1), holding_starts, held, holdings)[0].reshape(own_losses.shape)

    def by_pool(self, by_bucket: Floats) -> Floats:
        """From a simulator whose buckets are the `node`s to the shape (paths, years, trials, pools), cumulated."""
        missing = len(self.graph.nodes) - by_bucket.shape[2]
        return np.pad(np.cumsum(by_bucket, axis=1).swapaxes(2, 3), ((0, 0), (0, 0), (0, 0), (0, missing)))
