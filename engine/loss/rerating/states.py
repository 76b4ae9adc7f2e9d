"""Where the pools of a graph of deals stand at each year's end, along paths of the cycle."""

import dataclasses
from typing import NamedTuple

import numpy as np

from engine.collateral.deal_graph import standalone
from engine.core.arrays import Floats, Ints
from engine.factors.cycle_law import CycleModel, FactorLaw, factor_law
from engine.factors.cycle_paths import Paths
from engine.loss.cycle.lines import Lines
from engine.loss.cycle.run import Run
from engine.loss.rerating.survivors import Survivors

HALVES = 2
"""Odd and even replicates look ahead along different paths, so that the error of doing so shows in their difference."""


class States(NamedTuple):
    """`lost` on its own names, and the share of their stakes that is `left`, by path, year, trial and pool."""

    lost: Floats
    left: Floats
    factors: Floats
    """By path, year and the `mix` of `Lines`."""
    recovery: Floats


def timeless(run: Run) -> Run:
    """The run without what it knows of the economy, none of which matters once a year's factors are known."""
    lgd = run.lgd and run.lgd.replace(g0=None)
    return run.without_tranches().replace(f0=None, path=(), fitted=(), unexplained=0.0, normalised=False, lgd=lgd)


def onward_law(cycle: CycleModel, year: int) -> FactorLaw:
    """Of the years after this one, if all its factors were 0."""
    later = cycle.exposures.replace(cumulative_pd=cycle.exposures.cumulative_pd[:, year:])
    return factor_law(dataclasses.replace(cycle, exposures=later, f0=0.0, sectors_start_at_0=True))


def decays(cycle: CycleModel, year: int) -> tuple[Floats, Floats]:
    """How much of this year's default factors, and of its LGD factor, is left in each later one."""
    lags = np.arange(1.0, cycle.years - year + 1)
    return cycle.alpha**lags, (cycle.lgd.alpha if cycle.lgd and cycle.lgd.model == "separate" else cycle.alpha) ** lags


class StateSimulator:
    def __init__(self, run: Run, trials: int) -> None:
        self.run, self.lines = run, Lines(run)
        graph, starts = self.lines.graph, self.lines.graph.line_starts
        self.survivors = {
            index: Survivors(timeless(run).on(standalone(node.assets)))
            for index, node in enumerate(graph.nodes)
            if node.assets
        }
        self._mixes: dict[int, Ints] = {}
        stakes = np.zeros((starts[-1], run.years, len(graph.nodes)))
        for index, survivors in self.survivors.items():
            own = slice(starts[index], starts[index + 1])
            stakes[own, :, index] = survivors.stakes
            self._mixes[index] = self.lines.mix[own][np.unique(survivors.cycle.exposures.sector, return_index=True)[1]]
        self._simulator = self.lines.simulator(self.lines.node, trials, stakes)

    def states(self, paths: Paths) -> States:
        lines = self.lines
        found = [self._simulator.defaults(pd, paths.keys[x], paths.recovery[x]) for x, pd in lines.pds(paths)]
        lost = lines.by_pool(np.concatenate([defaults.loss for defaults in found]))
        gone = np.concatenate([defaults.missed for defaults in found])
        left = 1 - gone.reshape(*gone.shape[:2], self.run.years, -1).swapaxes(1, 2)
        return States(lost, left.clip(0, 1), lines.factors(paths), paths.recovery)

    def expected(self, states: States, year: int, pool: int) -> Floats:
        """By path, what a pool's own names would go on to lose if none had defaulted."""
        return self.survivors[pool].expected(year, states.factors[:, year - 1, self._mixes[pool]])
