"""Reverse stress: how far one input must move for each tranche to reach a target."""

from itertools import pairwise
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from engine.analyses._model import InTheCycle
from engine.analyses.cycle._risk import AtHorizon, base_of, stacked
from engine.analyses.cycle._stress_inputs import SHARE, risk_of, with_levels
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import check_choice
from engine.core.estimate import jackknifed
from engine.core.records import Record
from engine.factors.cycle_law import ECONOMY, factor_law
from engine.loss.cycle.measures import factor_given_hit
from engine.loss.cycle.run import Precision, run_of
from engine.ratings.scales import Measure, rating_scale
from engine.ratings.symbols import notch_of
from engine.scenario import Scenario
from engine.scenario.cycle import ReverseInput

_FACTORS = (8, 4, 2, 1, 0, -1, -2, -3, -4, -5, -8)
# From mildest to harshest, over all that a scenario allows.
_LEVELS: dict[ReverseInput, tuple[float, ...]] = {
    "f0": _FACTORS,
    "held_factor": _FACTORS,
    "pd_multiplier": (1e-6, 0.01, 0.1, 0.25, 0.5, 1, 1.5, 2, 3, 5, 10, 30, 100, 1e3, 1e6),
    "lgd_add": (-1, -0.5, -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.5, 1),
}
_TOLERANCE = 5e-4  # In the level, or in the logarithm of a multiplier.
_SLOPE_STEP = 0.02  # Likewise. The slope over it turns the measure's error into the level's.


class TrancheReverse(Record):
    name: str
    outcome: Literal["found", "never", "always"]
    """Whether some levels reach the target, or none does, or even the mildest does."""
    level: float
    """The mildest level that reaches the target; NaN unless one was found."""
    level_error: float
    reached: float
    """The measure at `level`, or at the end of the range. Equal losses make it jump, so it can overshoot."""
    reached_error: float
    now: float
    now_error: float
    base: float
    """What to compare `reached` with. It is `now`, but with 0 for an unknown F₀ or the years that the input sets."""
    base_error: float
    already: bool
    """Whether the scenario reaches the target as it stands."""
    curve: Floats
    """The measure at each of `levels`."""
    curve_error: Floats
    factor_given_hit: Floats
    """The average factor in each year, given that the tranche is hit by the horizon in the scenario as it stands."""
    factor_given_hit_error: Floats


class ReverseResult(InTheCycle):
    """For a target rating, `measure` and `target` are what the scale rates on and the limit that must be passed."""

    horizon: int
    lever: ReverseInput
    measure: Measure
    target: float
    levels: Floats
    mean_factor: Floats
    tranches: tuple[TrancheReverse, ...]


def with_reverse_level(scenario: Scenario, lever: ReverseInput, level: float) -> Scenario:
    """The scenario with a reverse stress's answer put in. `held_factor` pins every year to the level."""
    check_choice("lever", lever, ReverseInput)
    if lever == "held_factor":
        return scenario.with_values({"cycle.path": (level,) * scenario.horizon, "cycle.macro": None})
    return with_levels(scenario, {"f0": level}) if lever == "f0" else scenario.with_values({f"shock.{lever}": level})


def reverse(scenario: Scenario, *, precision: Precision = "standard") -> ReverseResult:
    """The F₀, held factor, PD multiplier or LGD add-on at which each tranche reaches `scenario.cycle.reverse`.

    scenario: its `cycle.reverse`, which names the lever, the measure and the target, a fraction or a rating.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: for each of `tranches`, the `outcome`, the lever's `level` in its own unit, and the measure `reached`.

    >>> asked = preset("cycle").with_values({"cycle.reverse": Reverse(lever="f0", target=0.131)})
    >>> round(reverse(asked, precision="quick").tranches[1].level, 1)  # Published: hit 13.09% of the time from −1
    -1.0
    """
    search, run = _Search(scenario, precision), run_of(scenario, precision, SHARE)
    start = base_of(with_reverse_level(scenario, search.input, 0), scenario)
    with progress.stage(0, 0.1):
        own, given_hit = risk_of(scenario, precision, share=1), factor_given_hit(run)
        base = own if start.cycle == scenario.cycle else risk_of(start, precision, share=1)
    with progress.stage(0.1, 0.4):
        progress.each(search.at, _LEVELS[search.input])
    with progress.stage(0.4, 1):
        answers = progress.each(search.solve, range(len(scenario.tranches)))
    levels = sorted(search.found)
    curves = stacked([search.found[level] for level in levels], len(levels))
    tranches = tuple(
        TrancheReverse(
            name=tranche.label,
            outcome=outcome,
            level=level if outcome == "found" else np.nan,
            level_error=error,
            **search.figure("reached", search.found[level], i),
            **search.figure("now", own, i),
            **search.figure("base", base, i),
            already=bool(own.of(search.measure)[0, i] >= search.target),
            **search.figure("curve", curves, i),
            **jackknifed(given_hit[..., i]).named("factor_given_hit"),
        )
        for i, (tranche, (outcome, level, error)) in enumerate(zip(scenario.tranches, answers, strict=True))
    )
    return ReverseResult(
        horizon=scenario.horizon,
        lever=search.input,
        measure=search.measure,
        target=search.target,
        levels=np.array(levels, dtype=float),
        mean_factor=factor_law(run).mean[0, ECONOMY],
        tranches=tranches,
    )


def _target(scenario: Scenario) -> tuple[Measure, float]:
    asked = scenario.cycle.reverse
    if asked.measure != "rating":
        return asked.measure, asked.target
    scale, measure = rating_scale(scenario.rating_scale), scenario.rating_measure
    better = [scale.symbols[notch] for notch in scale.awarded if notch < notch_of(asked.rating)]
    return measure, scale.limit(better[-1], measure, scenario.horizon) * (1 + 1e-8) if better else 0.0


class _Search:
    """Every level tried is kept, for all tranches: it narrows their searches, and draws their curves."""

    def __init__(self, scenario: Scenario, precision: Precision) -> None:
        self._scenario, self._precision = scenario, precision
        self.input = scenario.cycle.reverse.lever
        self.measure, self.target = _target(scenario)
        self.found: dict[float, AtHorizon] = {}

    def at(self, level: float) -> Floats:
        if level not in self.found:
            self.found[level] = risk_of(with_reverse_level(self._scenario, self.input, level), self._precision)
        return self.found[level].of(self.measure)

    def figure(self, name: str, found: AtHorizon, tranche: int) -> dict[str, Any]:
        return jackknifed(found.of(self.measure)[..., tranche], found.resolution).named(name)

    def solve(self, tranche: int) -> tuple[Literal["found", "never", "always"], float, float]:
        from scipy.optimize import brentq  # Slow to import, and few analyses need it.

        ends = _LEVELS[self.input][0], _LEVELS[self.input][-1]
        if self._reaches(ends[0], tranche):
            return "always", ends[0], np.nan
        if not any(self._reaches(level, tranche) for level in self.found):
            return "never", ends[1], np.nan
        # A multiplier is searched for in logs, and every measure as a normal score, along which it is nearly straight.
        to_position, to_level = (np.log, np.exp) if self.input == "pd_multiplier" else (np.asarray, np.asarray)

        def tried(position: float) -> float:
            level = float(np.clip(to_level(position), min(ends), max(ends)))
            rounded = float(f"{level:.4g}") if self.input == "pd_multiplier" else round(level, 4)
            with progress.stage(0, 0):
                return self.at(rounded)[0, tranche]

        def gap(position: float) -> float:
            value = tried(position)
            distance = abs(ndtri(np.clip(value, 1e-15, 1 - 1e-15)) - ndtri(min(self.target, 1 - 1e-15))) + 1e-12
            return distance if value >= self.target else -distance

        mild, harsh = to_position(self._bracket(tranche))
        brentq(gap, mild, harsh, xtol=_TOLERANCE, disp=False)
        short, level = self._bracket(tranche)
        milder = to_position(level) + _SLOPE_STEP * np.sign(mild - harsh)
        slope = (self.at(level)[0, tranche] - tried(milder)) / abs(level - to_level(milder))
        error = self.figure("measure", self.found[level], tranche)["measure_error"]
        # The search stops within a tolerance, so even an exact measure leaves half the last bracket open.
        return "found", level, float(np.hypot(error / slope, (level - short) / 2)) if slope > 0 else np.nan

    def _reaches(self, level: float, tranche: int) -> bool:
        return bool(self.at(level)[0, tranche] >= self.target)

    def _bracket(self, tranche: int) -> tuple[float, float]:
        """The mildest level tried that reaches the target, after the one before it."""
        levels = sorted(self.found, reverse=_LEVELS[self.input][0] > _LEVELS[self.input][-1])
        return next(pair for pair in pairwise(levels) if self._reaches(pair[1], tranche))
