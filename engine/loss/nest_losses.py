"""The loss of a pool that holds tranches, looking through to the names below them."""

import numpy as np
from numpy.typing import ArrayLike

from engine import progress
from engine.arrays import Floats
from engine.cache import cached
from engine.loss.copula import factor_score
from engine.loss.distribution import LossDistribution, LossTable
from engine.loss.lattice import Lattice
from engine.loss.nest import Nest, standalone, tranche_loss
from engine.loss.nest_exact import exact_losses
from engine.loss.nest_lattice import outer_lattice, placement
from engine.loss.nest_sample import Sample, standard_error
from engine.loss.nest_simulation import Simulator
from engine.loss.single_period import loss_distribution
from engine.scenario.cycle import Simulation


class SimulatedLosses(LossDistribution):
    """Overall measures are read off the `sample` itself, so that no lattice blurs a tie."""

    sample: Sample
    given_sample: Floats
    """Equally likely losses, with shape (factors, paths)."""

    def hit_probability(self, attach: ArrayLike) -> Floats:
        return self.sample.exceedance(attach).mean(axis=0)

    def expected_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        return self.sample.tranche_loss(attach, detach).mean(axis=0)

    def value_at_risk(self, confidence: float) -> float:
        return self.sample.value_at_risk(confidence)

    def expected_shortfall(self, confidence: float) -> float:
        return float(self.sample.expected_shortfall(confidence).mean())

    def given_error(self, attach: float, detach: float) -> Floats:
        """The standard error of a tranche's expected loss given each of the factors."""
        return standard_error(tranche_loss(self.given_sample.T, attach, detach))


def nest_losses(nest: Nest, factors: Floats, confidence: float, settings: Simulation) -> LossDistribution:
    """Exact where that is possible and quick; otherwise `SimulatedLosses`, most accurate around `confidence`."""
    if len(nest.layers) == 1 and nest.top.assets:
        return loss_distribution(standalone(nest.top.assets), factors)
    return _looked_through(nest, factors, confidence, settings)


def measure_errors(losses: LossDistribution, attach: Floats, detach: Floats) -> tuple[Floats, Floats]:
    """The standard errors of tranches' hitting probabilities and expected losses; 0 where nothing was simulated."""
    if not isinstance(losses, SimulatedLosses):
        return np.zeros(len(attach)), np.zeros(len(attach))
    return standard_error(losses.sample.exceedance(attach)), standard_error(losses.sample.tranche_loss(attach, detach))


def shortfall_errors(losses: LossDistribution, confidence: float) -> tuple[float, float]:
    """The standard errors of the VaR and the expected shortfall; 0 where nothing was simulated."""
    if not isinstance(losses, SimulatedLosses):
        return 0.0, 0.0
    sample = losses.sample
    return sample.value_at_risk_error(confidence), float(standard_error(sample.expected_shortfall(confidence)))


def paths_of(losses: LossDistribution) -> int:
    return losses.sample.loss.size if isinstance(losses, SimulatedLosses) else 0


@cached
def _looked_through(nest: Nest, factors: Floats, confidence: float, settings: Simulation) -> LossDistribution:
    return exact_losses(nest, factors) or simulated_losses(nest, factors, confidence, settings)


def simulated_losses(nest: Nest, factors: Floats, confidence: float, settings: Simulation) -> SimulatedLosses:
    with progress.part(0, 0.1):
        simulator = Simulator(nest, confidence, settings)
    with progress.part(0.1, 0.6):
        sample = simulator.sample()
    with progress.part(0.6, 1):
        given = simulator.given_economy(factor_score(factors, nest.top.factor_df))
    lattice, equal = outer_lattice(nest), np.full(given.shape[1], 1 / given.shape[1])
    return SimulatedLosses(
        overall=_table(lattice, sample.loss.ravel(), sample.weight.ravel() / len(sample.weight)),
        factors=factors,
        given=LossTable.joined(lattice, [_table(lattice, losses, equal) for losses in given]),
        sample=sample,
        given_sample=given,
    )


def _table(lattice: Lattice, losses: Floats, weights: Floats) -> LossTable:
    probabilities = weights @ placement(losses, lattice)
    return LossTable.from_dense(lattice, probabilities[None, :], np.array([weights @ (losses > 0)]))
