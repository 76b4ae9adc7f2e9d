"""A pool's loss at the horizon that is read off a simulation."""

import numpy as np

from engine.core.arrays import Floats
from engine.core.estimate import Estimate, mean_of
from engine.kernels.payoff import hit_level
from engine.loss.distribution import ListedLosses, LossTable
from engine.loss.lattice import Lattice
from engine.loss.look_through.lattice import placement
from engine.loss.weighted import WeightedLosses


class SimulatedLosses(ListedLosses):
    """Its `given` table is empty, since each replicate has a profile of its own."""

    def given_by_replicate(self, attach: Floats, detach: Floats) -> Floats:
        """Each tranche's expected loss given the `factors`, with shape (replicates, factors, tranches)."""
        raise NotImplementedError

    @property
    def given_resolution(self) -> Floats | float:
        """The share of one outcome at each of the `factors`."""
        raise NotImplementedError

    def loss_given_factors(self, attach: Floats, detach: Floats) -> Estimate[Floats]:
        value, error = mean_of(self.given_by_replicate(attach, detach))
        # Where nearly all paths agree their scatter says too little, so the error is at least one path's share.
        reachable = hit_level(attach) < self.overall.lattice.max_loss
        return Estimate(value, np.maximum(error, np.reshape(self.given_resolution, (-1, 1)) * reachable))


def table_of(sample: WeightedLosses, lattice: Lattice) -> LossTable:
    losses, weights = sample.loss.ravel(), sample.weight.ravel() / len(sample.weight)
    probabilities = weights @ placement(losses, lattice)
    return LossTable.from_dense(lattice, probabilities[None, :], np.array([weights @ (losses > 0)]))
