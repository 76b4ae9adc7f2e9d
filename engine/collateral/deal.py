"""What every model of a deal's loss reads off its scenario."""

import numpy as np

from engine.collateral.deal_graph import DealGraph, LabelledGraph, deal_graph
from engine.collateral.exposures import Exposures, exposures_of
from engine.core.arrays import Floats
from engine.scenario import Scenario


def graph_of(scenario: Scenario) -> LabelledGraph:
    return deal_graph(scenario.pool, scenario)


def pool_graph(scenario: Scenario) -> DealGraph:
    """Without its labels, which is quicker for a pool that holds nothing."""
    return graph_of(scenario).graph if scenario.pool.holdings else DealGraph.of(exposures_of(scenario))


def underlying_exposures(scenario: Scenario) -> Exposures:
    """The pool's names; for one that holds tranches, those below them, weighted pro rata."""
    return graph_of(scenario).graph.underlying if scenario.pool.holdings else exposures_of(scenario)


def edges(scenario: Scenario) -> tuple[Floats, Floats]:
    """The tranches' attachment and detachment points."""
    return np.array([t.attach for t in scenario.tranches]), np.array([t.detach for t in scenario.tranches])
