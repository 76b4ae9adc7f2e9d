"""Each tranche's risk over a grid of two inputs."""

from itertools import product
from typing import Any

from engine.analyses._model import InTheCycle
from engine.analyses.cycle._risk import stacked
from engine.analyses.cycle._stress_inputs import StressInput, level_after, risk_of, with_levels
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import InputError, check_choice
from engine.core.records import Record
from engine.loss.cycle.run import Precision
from engine.scenario import Scenario

_LEVELS = 7


class TrancheGrid(Record):
    """At the horizon, with the shape (y levels, x levels)."""

    name: str
    hit_probability: Floats
    hit_probability_error: Floats
    expected_loss: Floats
    expected_loss_error: Floats


class HeatmapResult(InTheCycle):
    horizon: int
    x: StressInput
    y: StressInput
    x_levels: tuple[float, ...]
    y_levels: tuple[float, ...]
    tranches: tuple[TrancheGrid, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": tranche.name, f"{self.x}_level": x, f"{self.y}_level": y}
            | {key: value[row, column] for key, value in tranche.fields().items() if key != "name"}
            for tranche in self.tranches
            for (row, y), (column, x) in product(enumerate(self.y_levels), enumerate(self.x_levels))
        ]


def heatmap(
    scenario: Scenario, *, x: StressInput = "pd", y: StressInput = "f0", precision: Precision = "standard"
) -> HeatmapResult:
    """Each tranche's hitting probability and EL at the horizon, at seven levels each of two inputs.

    scenario: its pool, tranches and `cycle`.
    x, y: two of `pd`, `lgd`, `rho`, `omega`, `alpha` and `f0`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: for each of `tranches`, fractions over `y_levels` and `x_levels`.

    >>> heatmap(preset("cycle"), x="pd", y="f0", precision="quick").tranches[0].expected_loss.shape
    (7, 7)
    """
    check_choice("x", x, StressInput)
    check_choice("y", y, StressInput)
    if x == y:
        raise InputError("A heat map needs two different inputs.")
    across, up = _levels(scenario, x), _levels(scenario, y)
    cells = [{y: row, x: column} for row, column in product(up, across)]
    found = progress.each(lambda cell: risk_of(with_levels(scenario, cell), precision), cells)
    grid = stacked(found, len(up), len(across))
    tranches = tuple(TrancheGrid(name=t.label, **grid.figures(i)) for i, t in enumerate(scenario.tranches))
    return HeatmapResult(horizon=scenario.horizon, x=x, y=y, x_levels=across, y_levels=up, tranches=tranches)


def _levels(scenario: Scenario, driver: StressInput) -> tuple[float, ...]:
    """The nearest distinct levels, so at the end of a range they all lie on one side."""
    nearest = dict.fromkeys(level_after(scenario, driver, steps) for steps in sorted(range(-_LEVELS, _LEVELS), key=abs))
    return tuple(sorted(list(nearest)[:_LEVELS]))
