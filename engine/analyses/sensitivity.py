"""Which input matters most: each tranche's risk with one input at a time moved down and up."""

from typing import Any

import numpy as np

from engine import progress
from engine.analyses._cycle_risk import Risk, risks
from engine.analyses._dials import DIALS, Driver, level_after, risk_at
from engine.arrays import Floats
from engine.loss.cycle.run import Precision
from engine.loss.cycle.sampling import with_error
from engine.records import Record, Result
from engine.scenario import Scenario

_STEPS = (-2, 2)


class Swing(Record):
    """Changes from the base at the horizon, with the driver at its lower and at its higher level."""

    driver: Driver
    levels: tuple[float, ...]
    hit_probability: Floats
    hit_probability_error: Floats
    expected_loss: Floats
    expected_loss_error: Floats


class TrancheSensitivity(Record):
    name: str
    base: Risk
    swings: tuple[Swing, ...]


class SensitivityResult(Result):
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
    """PD × 0.5 and 1.5, LGD ± 10 points, ρ ± 0.05, ω ± 0.2, α ± 0.1 and F₀ ± 1, each within its range."""
    levels = {driver: tuple(level_after(scenario, driver, steps) for steps in _STEPS) for driver in DIALS}
    moves = [{driver: level} for driver, pair in levels.items() for level in pair]
    base, *moved = progress.each(lambda move: risk_at(scenario, move, precision), [{}, *moves])
    # By driver, side, measure, replicate and tranche.
    changes = (np.array(moved) - np.array(base)).reshape(len(DIALS), len(_STEPS), *np.shape(base))
    tranches = tuple(
        TrancheSensitivity(
            name=scenario.tranches[i].label,
            base=risk,
            swings=tuple(
                Swing(
                    driver=driver,
                    levels=pair,
                    **with_error("hit_probability", change[:, 0, :, i].T),
                    **with_error("expected_loss", change[:, 1, :, i].T),
                )
                for (driver, pair), change in zip(levels.items(), changes, strict=True)
            ),
        )
        for i, risk in enumerate(risks(scenario, base))
    )
    return SensitivityResult(horizon=scenario.horizon, tranches=tranches)
