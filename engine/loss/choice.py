"""The one place that chooses the model of a deal's loss at the horizon. docs/architecture.md has the table."""

import dataclasses
from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from engine.collateral.deal import graph_of
from engine.collateral.deal_graph import DealGraph, standalone
from engine.collateral.exposures import Exposures, exposures_of
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.factors.copula import factor_value
from engine.loss.approximate.lognormal import circular_inputs
from engine.loss.distribution import LossDistribution
from engine.loss.exact.single_period import loss_distribution
from engine.loss.look_through.exact import exact_losses
from engine.loss.look_through.losses import simulated_losses
from engine.loss.model import LossModel
from engine.scenario import Scenario
from engine.scenario.cycle import Simulation

PROFILE_FACTORS = np.arange(-50, 51) / 10
"""The factor values of every profile."""

# Lines of `deal_losses(...).given`.
PROFILE = slice(0, len(PROFILE_FACTORS))
ONE_IN_100 = len(PROFILE_FACTORS)
AT_CONFIDENCE = ONE_IN_100 + 1


def deal_losses(
    scenario: Scenario, factors: Floats | None = None, change: Callable[[Exposures], Exposures] | None = None
) -> LossDistribution:
    """The pool's loss, overall and given each of `factors`: by default, those of `deal_factors`.

    A `change` is first made to the names at every level. The result doesn't depend on the tranches, so moving an
    attachment point finds it in the cache.
    """
    factors, changed = deal_factors(scenario) if factors is None else factors, change or (lambda names: names)
    if not scenario.pool.holdings:
        return loss_distribution(changed(exposures_of(scenario)), factors)
    graph = graph_of(scenario).graph
    if change:
        nodes = (dataclasses.replace(node, assets=node.assets and change(node.assets)) for node in graph.nodes)
        graph = DealGraph(nodes=tuple(nodes))
    return graph_losses(graph, factors, scenario)


def graph_losses(graph: DealGraph, factors: Floats, scenario: Scenario) -> LossDistribution:
    """The same for any pool that may hold tranches, at the scenario's confidence and with its paths."""
    if len(graph.nodes) == 1 and graph.top.assets:
        return loss_distribution(standalone(graph.top.assets), factors)
    return _looked_through(graph, factors, scenario.confidence, scenario.simulation)


@cached
def _looked_through(graph: DealGraph, factors: Floats, confidence: float, settings: Simulation) -> LossDistribution:
    return exact_losses(graph, factors) or simulated_losses(graph, factors, confidence, settings)


def target_losses(scenario: Scenario) -> LossModel:
    """The model under which the scenario's targets are to be met."""
    return deal_losses(scenario) if scenario.targets.model == "copula" else circular_inputs(scenario).loss


def deal_factors(scenario: Scenario) -> Floats:
    """The profile's, then the economy at 1 in 100 and at the confidence level."""
    rare = factor_value(ndtri([0.01, 1 - scenario.confidence]), scenario.pool.copula.factor_df)
    return np.concatenate([PROFILE_FACTORS, rare])
