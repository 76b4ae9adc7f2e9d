"""The bond-tranche ratio over a whole grid of plausible inputs."""

from typing import Any

import numpy as np

from engine.analyses._model import InSinglePeriod
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.records import Record, scalars
from engine.core.threads import run_threaded
from engine.loss.dependence.sector_variance import GRID_AXES, bond_tranche_ratio, grid_variances
from engine.scenario import Scenario
from engine.scenario.diversification import StudyGrid

_RATIO_EDGES = np.array([0.0, 1, 2, 3, 5, 10, 20, 50, 100])


class StudyOutcome(Record):
    """Shares are of all the cases at one number of bond sectors."""

    bond_sectors: int
    unattainable_share: float
    median_ratio: float
    """Of the attainable cases, like `lowest_ratio`."""
    lowest_ratio: float
    frequency: Floats
    """The share with a ratio from each of `ratio_edges` up to the next; the last has no upper end."""
    cumulative_frequency: Floats
    unattainable_by: dict[str, Floats]
    """For each input, the unattainable share at each of its `levels`."""


class StudyResult(InSinglePeriod):
    cases: int
    """For each number of bond sectors."""
    levels: dict[str, Floats]
    ratio_edges: Floats
    outcomes: tuple[StudyOutcome, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [scalars(outcome) for outcome in self.outcomes]


def study(scenario: Scenario) -> StudyResult:
    """How often tranches can't be diversified as well as bonds: the study of “Is Diversification Possible with CDOs?”.

    scenario: only its `diversification`, whose `study` is the grid.
    Returns: `outcomes` for each number of bond sectors, with shares as fractions of the `cases`.

    >>> study(preset()).cases  # The paper's grid: 20 × 36 × 19 × 8 × 6
    656640
    """
    inputs = scenario.diversification
    return _study(inputs.study, inputs.bond_lgd, inputs.tranche_lgd)


@cached
def _study(grid: StudyGrid, bond_lgd: float, tranche_lgd: float) -> StudyResult:
    bonds, tranches = grid_variances(grid, bond_lgd, tranche_lgd)

    def outcome(bond_sectors: int) -> StudyOutcome:
        ratios, attainable = bond_tranche_ratio(bonds, tranches, bond_sectors)
        # Where neither portfolio has any variance to lose, the ratio is 0/0 and one sector is as good as many.
        attained = np.sort(np.nan_to_num(ratios[attainable], nan=1.0).round(12))
        below = np.append(np.searchsorted(attained, _RATIO_EDGES[1:]), len(attained)) / grid.cases
        by_level = (np.moveaxis(attainable, axis, 0) for axis in range(attainable.ndim))
        shares = [np.array([1 - np.count_nonzero(cases) / cases.size for cases in levels]) for levels in by_level]
        return StudyOutcome(
            bond_sectors=bond_sectors,
            unattainable_share=1 - len(attained) / grid.cases,
            median_ratio=float(np.median(attained)) if len(attained) else np.nan,
            lowest_ratio=float(attained[0]) if len(attained) else np.nan,
            frequency=np.diff(below, prepend=0),
            cumulative_frequency=below,
            unattainable_by=dict(zip(GRID_AXES, shares, strict=True)),
        )

    return StudyResult(
        cases=grid.cases,
        levels={axis: np.array(getattr(grid, axis), dtype=float) for axis in GRID_AXES},
        ratio_edges=_RATIO_EDGES,
        outcomes=tuple(run_threaded(outcome, grid.bond_sectors)),
    )
