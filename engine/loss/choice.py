"""The one place that chooses the model of a deal's loss at the horizon. docs/architecture.md has the table."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from engine.collateral.deal import edges, pool_graph
from engine.collateral.deal_graph import DealGraph, standalone
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.factors.copula import factor_value
from engine.factors.cycle_law import economy_shift
from engine.loss.approximate.lognormal import circular_inputs
from engine.loss.cycle.horizon import cycle_losses
from engine.loss.cycle.run import Run, run_of
from engine.loss.distribution import LossDistribution
from engine.loss.exact.single_period import loss_distribution
from engine.loss.look_through.exact import exact_losses
from engine.loss.look_through.losses import simulated_losses
from engine.loss.model import LossModel
from engine.loss.risk import Risk, tranche_risks
from engine.scenario import Scenario
from engine.scenario.cycle import Simulation

PROFILE_FACTORS = np.arange(-50, 51) / 10
"""The factor values of every profile."""

# Lines of `deal_losses(...).loss_given_factors`.
PROFILE = slice(0, len(PROFILE_FACTORS))
ONE_IN_100 = len(PROFILE_FACTORS)
AT_CONFIDENCE = ONE_IN_100 + 1


def deal_losses(
    scenario: Scenario,
    factors: Floats | None = None,
    change: Callable[[Exposures], Exposures] | None = None,
    sharpe: float = 0.0,
) -> LossDistribution:
    """The pool's loss in the deal's model, overall and given each of `factors`: by default, those of `deal_factors`.

    A `change` is first made to the names at every level. A `sharpe` ratio gives the pricing measure. The result doesn't
    depend on the tranches, so moving an attachment point finds it in the cache.
    """
    graph, factors = pool_graph(scenario), deal_factors(scenario) if factors is None else factors
    return graph_losses(graph.changed(change) if change else graph, factors, scenario, sharpe)


def deal_risks(scenario: Scenario) -> list[Risk]:
    """The one hitting probability, expected loss and rating of each of the deal's tranches, on losses alone."""
    return tranche_risks(scenario, deal_losses(scenario), *edges(scenario))


def graph_losses(graph: DealGraph, factors: Floats, scenario: Scenario, sharpe: float = 0.0) -> LossDistribution:
    """The same for any pool that may hold tranches, at the scenario's confidence and with its paths."""
    if run := cycle_of(scenario, graph):
        known_today = cycle_of(scenario.without_foresight(), graph) if scenario.cycle.has_foresight else None
        return cycle_losses(run.replace(sharpe=sharpe), tuple(np.split(factors, [ONE_IN_100])), known_today)
    if sharpe:
        graph = graph.changed(lambda pool: pool.replace(economy_mean=-pricing_shift(scenario, sharpe)))
    if len(graph.nodes) == 1 and graph.top.assets:
        return loss_distribution(standalone(graph.top.assets), factors)
    return _looked_through(graph, factors, scenario.confidence, scenario.simulation)


def cycle_of(scenario: Scenario, graph: DealGraph | None = None) -> Run | None:
    """The cycle that the deal's pool, or another, goes through; None if its model is the single period."""
    if scenario.model != "cycle":
        return None
    return run_of(scenario, scenario.simulation.precision, graph=graph).without_tranches()


def pricing_shift(scenario: Scenario, sharpe: float) -> float:
    """How far the pricing measure lowers the economy M, in its own deviations."""
    run = cycle_of(scenario)
    return economy_shift(run.replace(sharpe=sharpe)) if run else sharpe * math.sqrt(scenario.horizon)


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
