"""The simulated loss of a pool that holds tranches, in the single period."""

import numpy as np

from engine.collateral.deal_graph import DealGraph
from engine.core import progress
from engine.core.arrays import Floats
from engine.factors.copula import factor_score
from engine.kernels.payoff import tranche_loss
from engine.loss.distribution import LossTable
from engine.loss.look_through.lattice import outer_lattice
from engine.loss.look_through.outcomes import SinglePeriodModel
from engine.loss.look_through.simulation import Simulator
from engine.loss.simulated import SimulatedLosses, table_of
from engine.scenario.cycle import Simulation


class LookedThrough(SimulatedLosses):
    given_sample: Floats
    """Equally likely losses, with shape (factors, replicates, paths)."""

    @property
    def paths(self) -> int:
        return self.sample.loss.size

    @property
    def given_resolution(self) -> float:
        return 1 / float(np.prod(self.given_sample.shape[1:]))

    def given_by_replicate(self, attach: Floats, detach: Floats) -> Floats:
        means = [tranche_loss(self.given_sample, *edge).mean(axis=2) for edge in zip(attach, detach, strict=True)]
        return np.reshape(means, (len(attach), *self.given_sample.shape[:2])).T


def simulated_losses(graph: DealGraph, factors: Floats, confidence: float, settings: Simulation) -> LookedThrough:
    with progress.stage(0, 0.1):
        simulator = Simulator(SinglePeriodModel(graph), confidence, settings)
    with progress.stage(0.1, 0.6):
        sample = simulator.sample()
    with progress.stage(0.6, 1):
        given = simulator.given_economy(factor_score(factors, graph.top.factor_df))
    lattice = outer_lattice(graph)
    return LookedThrough(
        overall=table_of(sample, lattice),
        factors=factors,
        given=LossTable.joined(lattice, []),
        sample=sample,
        given_sample=given,
    )
