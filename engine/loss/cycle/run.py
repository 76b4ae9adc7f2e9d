"""What one run of the cycle model reads, and how many paths it gets."""

import dataclasses
import math
from typing import Any, Literal, Self

from engine.collateral.exposures import exposures_of
from engine.core.arrays import Floats
from engine.core.errors import NotApplicableError, check_choice
from engine.factors.cycle_law import CycleModel
from engine.factors.cycle_paths import REPLICATES
from engine.loss.choice import edges
from engine.scenario import Scenario

Precision = Literal["quick", "standard", "high"]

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

    def replace(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    def path_count(self, quick_paths: int, nanoseconds_a_path: float, share: float = 1.0) -> int:
        """The paths that an estimator wants, or the fewer that a large pool can afford; or a `share` of the user's.

        Costs are estimated and not timed, so a result is the same on every machine.
        """
        if self.paths is not None:
            return max(REPLICATES * math.ceil(self.paths * share / REPLICATES), _FEWEST_PATHS)
        wanted = max(self.effort, 1) * quick_paths * share
        affordable = self.effort * _QUICK_NANOSECONDS / nanoseconds_a_path
        return max(2 ** round(math.log2(min(wanted, affordable))), _FEWEST_PATHS)


def run_of(scenario: Scenario, precision: Precision, share: float = 1.0) -> Run:
    """An analysis that makes many runs gives each a `share` of the effort. Small pools keep a quick run's paths."""
    check_choice("precision", precision, Precision)
    if not scenario.pool.copula.is_gaussian:
        raise NotApplicableError(
            "The credit cycle is defined for the Gaussian model only, and this pool uses the double-t model."
        )
    cycle, (attach, detach) = scenario.cycle, edges(scenario)
    return Run(
        exposures=exposures_of(scenario),
        attach=attach,
        detach=detach,
        alpha=cycle.alpha,
        f0=cycle.f0,
        path=cycle.path,
        normalised=cycle.normalised,
        lgd=None if cycle.lgd.model == "fixed" or cycle.lgd.sigma == 0 else cycle.lgd,
        effort=max(_EFFORT[precision] * share, _LEAST_BUDGET),
        paths=scenario.simulation.paths,
        seed=scenario.simulation.seed,
    )
