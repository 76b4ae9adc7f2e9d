"""What one run of the cycle model reads, and how many paths it gets."""

import dataclasses
import math
from typing import Any, Self

import numpy as np

from engine.collateral.deal import edges, pool_graph
from engine.collateral.deal_graph import DealGraph, standalone
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.core.errors import NotApplicableError, check_choice
from engine.factors.cycle_law import CycleModel
from engine.factors.cycle_paths import REPLICATES, in_replicates
from engine.factors.macro import macro_factor
from engine.scenario import Scenario
from engine.scenario.cycle import Precision as Precision

_EFFORT = {"quick": 1, "standard": 32, "high": 256}
_QUICK_NANOSECONDS = 1.5e8
_LEAST_BUDGET = 0.3
_FEWEST_PATHS = 4 * REPLICATES


class Run(CycleModel):
    attach: Floats
    detach: Floats
    effort: float
    """As a multiple of a quick run's."""
    paths: int | None
    seed: int
    most_trials: int = 64
    """Of who defaults when, on each path."""
    graph: DealGraph | None = None
    """Of a pool that holds tranches. Its `exposures` are then the names below them, weighted pro rata."""

    @property
    def max_losses(self) -> Floats:
        """The most that each pool of the graph can lose. A random LGD can be as high as 1."""
        graph = self.graph or DealGraph.of(self.exposures)
        return (graph.changed(lambda pool: pool.replace(lgd=1.0 * (pool.lgd > 0))) if self.lgd else graph).max_losses

    def replace(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    def on(self, pool: Exposures) -> Self:
        """The same cycle for a pool of ordinary assets."""
        return self.replace(exposures=pool, graph=None)

    def without_tranches(self) -> Self:
        return self.replace(attach=np.empty(0), detach=np.empty(0))

    def path_count(
        self, quick_paths: int, nanoseconds_a_path: float, share: float = 1.0, fewest: int = _FEWEST_PATHS
    ) -> int:
        """The paths that an estimator wants, or the fewer that a large pool can afford; or a `share` of the user's.

        Costs are estimated and not timed, so a result is the same on every machine.
        """
        if self.paths is not None:
            return max(in_replicates(self.paths * min(share, 1)), _FEWEST_PATHS)
        wanted = max(self.effort, 1) * quick_paths * share
        affordable = self.effort * _QUICK_NANOSECONDS / nanoseconds_a_path
        return max(2 ** round(math.log2(min(wanted, affordable))), fewest)


def run_of(scenario: Scenario, precision: Precision, share: float = 1.0, graph: DealGraph | None = None) -> Run:
    """For the deal's pool, or another `graph`. An analysis that makes many runs gives each a `share` of the effort."""
    check_choice("precision", precision, Precision)
    graph = graph or pool_graph(scenario)
    if not graph.is_gaussian:
        raise NotApplicableError(
            "The credit cycle is defined for the Gaussian model only, and this pool uses the double-t model."
            + " Choose the single period as the deal's model." * (scenario.model == "cycle")
        )
    cycle, (attach, detach) = scenario.cycle, edges(scenario)
    fitted, unexplained = macro_factor(cycle.macro, cycle.history) if cycle.macro else ((), 0.0)
    return Run(
        **_pool_fields(graph),
        attach=attach,
        detach=detach,
        alpha=cycle.alpha,
        f0=None if cycle.macro else cycle.f0,
        path=() if cycle.macro else cycle.path,
        fitted=fitted,
        unexplained=unexplained,
        normalised=cycle.normalised,
        lgd=None if cycle.lgd.model == "fixed" or cycle.lgd.sigma == 0 else cycle.lgd,
        effort=max(_EFFORT[precision] * share, _LEAST_BUDGET),
        paths=scenario.simulation.paths,
        seed=scenario.simulation.seed,
    )


def above_quick(precision: Precision, share: float) -> float:
    """A `share` that only the higher precisions take, so that a quick run's figures are those of every page."""
    return 1.0 if precision == "quick" else share


def _pool_fields(graph: DealGraph) -> dict[str, Any]:
    if len(graph.nodes) == 1 and graph.top.assets:
        return {"exposures": standalone(graph.top.assets), "graph": None}
    return {"exposures": standalone(graph.underlying), "graph": graph}
