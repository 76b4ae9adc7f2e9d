"""How much the starting point matters: each tranche from a bad, neutral and good year, and through the cycle."""

from typing import Any

from engine import progress
from engine.analyses._cycle_risk import at_horizon, implied_ratings, rated_bonds
from engine.arrays import Floats
from engine.loss.cycle.measures import Tallies, by_year
from engine.loss.cycle.run import Precision, run_of
from engine.loss.cycle.sampling import with_error
from engine.loss.deal import deal_losses
from engine.records import Record, Result
from engine.scenario import Scenario

STARTS = {"bad": -1.0, "neutral": 0.0, "good": 1.0, "through_the_cycle": None}


class Course(Record):
    """By year, from one start. `rating` is implied at the horizon."""

    hit_probability: Floats
    hit_probability_error: Floats
    hazard_rate: Floats
    hazard_rate_error: Floats
    expected_loss: Floats
    expected_loss_error: Floats
    rating: str


class TrancheOutlook(Record):
    """`rating` is implied through the cycle and before any shock. Only `current` follows the pinned path."""

    name: str
    rating: str
    bond_rating: str
    bond_pd_bad: float
    """The PD to the horizon, from a bad start, of a bond with the tranche's rating."""
    bond_pd_bad_error: float
    bond_pd_good: float
    bond_pd_good_error: float
    single_period_hit_probability: float
    current: Course
    bad: Course
    neutral: Course
    good: Course
    through_the_cycle: Course


class OutlookResult(Result):
    horizon: int
    paths: int
    trials: int
    """Simulated outcomes on each path; 0 if the names were convolved exactly."""
    tranches: tuple[TrancheOutlook, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": tranche.name, "start": start}
            | {key: value if isinstance(value, str) else value[-1] for key, value in course.fields().items()}
            for tranche in self.tranches
            for start, course in tranche.fields().items()
            if isinstance(course, Course)
        ]


def outlook(scenario: Scenario, *, precision: Precision = "standard") -> OutlookResult:
    """Hitting probability, hazard rate and EL by year: as the scenario has it, and from F₀ = −1, 0, +1 and random."""
    run = run_of(scenario, precision)
    runs = {"current": run} | {start: run.replace(f0=f0, path=()) for start, f0 in STARTS.items()}
    with progress.part(0, 0.7):
        found = dict(zip(runs, progress.each(by_year, runs.values()), strict=True))
    with progress.part(0.7, 0.8):
        ratings, bond_ratings, bonds = rated_bonds(scenario, run)
    with progress.part(0.8, 1):
        single_period = deal_losses(scenario).hit_probability(run.attach)
    courses = {start: _courses(scenario, tallies) for start, tallies in found.items()}
    bad, good = (at_horizon(bonds.by_year(runs[start])).hit_probability for start in ("bad", "good"))
    tranches = tuple(
        TrancheOutlook(
            name=tranche.label,
            rating=ratings[i],
            bond_rating=bond_ratings[i],
            **with_error("bond_pd_bad", bad[:, i]),
            **with_error("bond_pd_good", good[:, i]),
            single_period_hit_probability=float(single_period[i]),
            current=courses["current"][i],
            bad=courses["bad"][i],
            neutral=courses["neutral"][i],
            good=courses["good"][i],
            through_the_cycle=courses["through_the_cycle"][i],
        )
        for i, tranche in enumerate(scenario.tranches)
    )
    current = found["current"]
    return OutlookResult(horizon=scenario.horizon, paths=current.paths, trials=current.trials, tranches=tranches)


def _courses(scenario: Scenario, tallies: Tallies) -> list[Course]:
    fields = with_error("hit_probability", tallies.hit) | with_error("hazard_rate", tallies.hazard_rate)
    fields |= with_error("expected_loss", tallies.loss)
    ratings = implied_ratings(scenario, at_horizon(tallies).of(scenario.rating_measure)[0])
    return [Course(**{key: by[:, i] for key, by in fields.items()}, rating=rating) for i, rating in enumerate(ratings)]
