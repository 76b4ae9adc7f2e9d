"""The simulated loss of a pool that holds tranches."""

import numpy as np

from engine.collateral.deal_graph import DealGraph
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import Estimate, mean_of
from engine.factors.copula import factor_score
from engine.kernels.payoff import hit_level, tranche_loss
from engine.loss.distribution import ListedLosses, LossTable
from engine.loss.lattice import Lattice
from engine.loss.look_through.lattice import outer_lattice, placement
from engine.loss.look_through.simulation import Simulator
from engine.scenario.cycle import Simulation


class SimulatedLosses(ListedLosses):
    given_sample: Floats
    """Equally likely losses, with shape (factors, replicates, paths)."""

    @property
    def paths(self) -> int:
        return self.sample.loss.size

    def loss_given_factors(self, attach: Floats, detach: Floats) -> Estimate[Floats]:
        value, error = mean_of(self.given_by_replicate(attach, detach))
        # Where nearly all paths agree their scatter says too little, so the error is at least one path's share.
        reachable = hit_level(attach) < self.overall.lattice.max_loss
        return Estimate(value, np.maximum(error, reachable / np.prod(self.given_sample.shape[1:])))

    def given_by_replicate(self, attach: Floats, detach: Floats) -> Floats:
        """The same from each replicate alone, with shape (replicates, factors, tranches)."""
        means = [tranche_loss(self.given_sample, *edge).mean(axis=2) for edge in zip(attach, detach, strict=True)]
        return np.reshape(means, (len(attach), *self.given_sample.shape[:2])).T


def simulated_losses(graph: DealGraph, factors: Floats, confidence: float, settings: Simulation) -> SimulatedLosses:
    with progress.stage(0, 0.1):
        simulator = Simulator(graph, confidence, settings)
    with progress.stage(0.1, 0.6):
        sample = simulator.sample()
    with progress.stage(0.6, 1):
        given = simulator.given_economy(factor_score(factors, graph.top.factor_df))
    lattice, equal = outer_lattice(graph), np.full(given.shape[1:], 1 / np.prod(given.shape[1:])).ravel()
    return SimulatedLosses(
        overall=_table(lattice, sample.loss.ravel(), sample.weight.ravel() / len(sample.weight)),
        factors=factors,
        given=LossTable.joined(lattice, [_table(lattice, losses.ravel(), equal) for losses in given]),
        sample=sample,
        given_sample=given,
    )


def _table(lattice: Lattice, losses: Floats, weights: Floats) -> LossTable:
    probabilities = weights @ placement(losses, lattice)
    return LossTable.from_dense(lattice, probabilities[None, :], np.array([weights @ (losses > 0)]))
