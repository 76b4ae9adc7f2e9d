"""A scenario's loss distribution, as all single-period analyses share it."""

import numpy as np
from scipy.special import ndtri

from engine.collateral.deal_graph import LabelledGraph, deal_graph
from engine.collateral.exposures import Exposures, exposures_of
from engine.core.arrays import Floats
from engine.factors.copula import factor_value, pd_given_factor, thresholds
from engine.factors.gaussian import conditional_pd
from engine.loss.distribution import LossDistribution
from engine.loss.exact.single_period import loss_distribution
from engine.loss.look_through.losses import look_through_losses
from engine.scenario import Scenario

PROFILE_FACTORS = np.arange(-50, 51) / 10
"""The factor values of every profile."""

# Lines of `deal_losses(...).given`.
PROFILE = slice(0, len(PROFILE_FACTORS))
ONE_IN_100 = len(PROFILE_FACTORS)
AT_CONFIDENCE = ONE_IN_100 + 1


def deal_losses(scenario: Scenario) -> LossDistribution:
    """It doesn't depend on the tranches, so moving an attachment point finds it in the cache."""
    if scenario.pool.holdings:
        return look_through_losses(
            graph_of(scenario).graph, deal_factors(scenario), scenario.confidence, scenario.simulation
        )
    return loss_distribution(exposures_of(scenario), deal_factors(scenario))


def graph_of(scenario: Scenario) -> LabelledGraph:
    return deal_graph(scenario.pool, scenario.horizon, scenario.shock)


def underlying_exposures(scenario: Scenario) -> Exposures:
    """The pool's names; for one that holds tranches, those below them, weighted pro rata."""
    return graph_of(scenario).graph.underlying if scenario.pool.holdings else exposures_of(scenario)


def deal_factors(scenario: Scenario) -> Floats:
    rare = factor_value(ndtri([0.01, 1 - scenario.confidence]), scenario.pool.copula.factor_df)
    return np.concatenate([PROFILE_FACTORS, rare])


def edges(scenario: Scenario) -> tuple[Floats, Floats]:
    """The tranches' attachment and detachment points."""
    return np.array([t.attach for t in scenario.tranches]), np.array([t.detach for t in scenario.tranches])


def bond_pd_given_economy(pool: Exposures, pd: Floats, factors: Floats) -> Floats:
    """PDs given M, with shape (factors, bonds), of bonds that have the pool's average correlation and its copula."""
    rho, omega = np.full(len(pd), pool.average_rho), pool.omega
    if pool.is_gaussian:
        return conditional_pd(pd, rho * omega, factors[:, None])
    threshold = thresholds(pool.with_pd(pd).replace(rho=rho))
    own, weights = np.polynomial.hermite_e.hermegauss(48)
    sector = (np.sqrt(omega) * factors + np.sqrt(1 - omega) * own[:, None]).ravel()
    given = pd_given_factor(threshold, rho, sector, pool.idiosyncratic_df).reshape(len(own), len(factors), len(pd))
    return np.average(given, axis=0, weights=weights)
