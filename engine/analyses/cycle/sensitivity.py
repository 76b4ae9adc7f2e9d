"""Which input matters most: each tranche's risk with one input at a time moved down and up."""

from typing import Any

import numpy as np

from engine.analyses._model import InTheCycle
from engine.analyses.cycle._risk import AtHorizon, base_of, risks, stacked
from engine.analyses.cycle._stress_inputs import STRESS_RANGES, StressInput, level_after, risk_of, with_levels
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.records import Record
from engine.loss.cycle.run import Precision
from engine.loss.risk import Risk
from engine.scenario import Scenario

_STEPS = (-2, 2)


class Swing(Record):
    """Changes from `base` at the horizon, with the driver at its lower and at its higher level."""

    driver: StressInput
    levels: tuple[float, ...]
    hit_probability: Floats
    hit_probability_error: Floats
    expected_loss: Floats
    expected_loss_error: Floats
    base: Risk
    """The scenario as it stands, except that a move in an unknown F₀ starts from F₀ = 0."""
    moved: tuple[Risk, ...]
    """The risk itself at each level."""


class TrancheSensitivity(Record):
    name: str
    base: Risk
    swings: tuple[Swing, ...]


class SensitivityResult(InTheCycle):
    horizon: int
    tranches: tuple[TrancheSensitivity, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": tranche.name, "driver": swing.driver, "level": level}
            | {key: value[side] for key, value in swing.fields().items() if isinstance(value, np.ndarray)}
            for tranche in self.tranches
            for swing in tranche.swings
            for side, level in enumerate(swing.levels)
        ]


def sensitivity(scenario: Scenario, *, precision: Precision = "standard") -> SensitivityResult:
    """How each tranche's hitting probability and EL at the horizon move with one input at a time.

    The moves are PD × 0.5 and 1.5, LGD ± 10 points, ρ ± 0.05, ω ± 0.2, α ± 0.1 and F₀ ± 1, each within its range.

    scenario: its pool, tranches and `cycle`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: for each of `tranches`, the `base` and the `swings` from it, down and up, as fractions.

    >>> swing = sensitivity(preset("cycle"), precision="quick").tranches[0].swings[0]
    >>> swing.driver, swing.levels
    ('pd', (0.5, 1.5))
    """
    with progress.stage(0, 0.1):
        own = risk_of(scenario, precision, share=1)
    with progress.stage(0.1, 1):
        swings = progress.each(lambda driver: _swings(scenario, own, driver, precision), STRESS_RANGES)
    tranches = tuple(
        TrancheSensitivity(name=scenario.tranches[i].label, base=risk, swings=tuple(swing[i] for swing in swings))
        for i, risk in enumerate(risks(scenario, own))
    )
    return SensitivityResult(horizon=scenario.horizon, tranches=tranches)


def _swings(scenario: Scenario, own: AtHorizon, driver: StressInput, precision: Precision) -> list[Swing]:
    """One for each tranche."""
    levels = tuple(level_after(scenario, driver, steps) for steps in _STEPS)
    sides = [with_levels(scenario, {driver: level}) for level in levels]
    start = base_of(sides[0], scenario)
    base, same_draws = own if start.cycle == scenario.cycle else risk_of(start, precision, 1), risk_of(start, precision)
    moved = progress.each(lambda side: risk_of(side, precision), sides)
    changes = stacked([side.minus(same_draws) for side in moved], len(levels))
    return [
        Swing(driver=driver, levels=levels, **changes.figures(i), base=before, moved=tuple(after))
        for i, (before, *after) in enumerate(zip(*(risks(scenario, side) for side in (base, *moved)), strict=True))
    ]
