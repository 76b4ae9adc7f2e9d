"""The inputs that sensitivities move, and by how much."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from engine.analyses.cycle._risk import AtHorizon, at_horizon
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import Precision, run_of
from engine.scenario import Scenario

StressInput = Literal["pd", "lgd", "rho", "omega", "alpha", "f0"]

SHARE = 1 / 8
"""Of the effort, for each of the many runs of a sensitivity or a search."""


class StressRange(NamedTuple):
    """Where a driver is in the scenario, its step and its range."""

    path: str
    step: float
    low: float
    high: float


STRESS_RANGES: dict[StressInput, StressRange] = {
    "pd": StressRange("shock.pd_multiplier", 0.25, 0, 1e6),
    "lgd": StressRange("shock.lgd_add", 0.05, -1, 1),
    "rho": StressRange("shock.rho_add", 0.025, -1, 1),
    "omega": StressRange("pool.omega", 0.1, 0, 1),
    "alpha": StressRange("cycle.alpha", 0.05, 0, 1),
    "f0": StressRange("cycle.f0", 0.5, -8, 8),
}


def level_after(scenario: Scenario, driver: StressInput, steps: int) -> float:
    """The PD multiplier moves in shares of itself. Through the cycle, F₀ moves from 0."""
    span = STRESS_RANGES[driver]
    now = scenario.value_at(span.path) or 0.0
    step = span.step * (now or 1) if driver == "pd" else span.step
    return float(np.clip(round(now + steps * step, 10), span.low, span.high)) if steps else now


def with_levels(scenario: Scenario, levels: Mapping[StressInput, float]) -> Scenario:
    """A macro scenario would override F₀, so a move in that takes its place. Any pins that it hid stay out."""
    deal = scenario.without_foresight() if "f0" in levels and scenario.cycle.macro else scenario
    return deal.with_values({STRESS_RANGES[driver].path: level for driver, level in levels.items()})


def risk_of(scenario: Scenario, precision: Precision, share: float = SHARE) -> AtHorizon:
    return at_horizon(by_year(run_of(scenario, precision, share)))
