"""How much the starting point matters: each tranche from a bad, neutral and good year, and through the cycle."""

from typing import Any

from engine.analyses._model import InTheCycle
from engine.analyses.cycle._risk import RiskByYear, at_horizon, base_of, rated_bonds, ratings_unless_pinned
from engine.core import progress
from engine.core.estimate import jackknifed, ratio
from engine.core.records import Record
from engine.loss.choice import deal_losses
from engine.loss.cycle.measures import CycleMeasures, by_year
from engine.loss.cycle.run import Precision, run_of
from engine.scenario import Scenario

STARTS = {"bad": -1.0, "neutral": 0.0, "good": 1.0, "through_the_cycle": None}

_SHARE = {"quick": 1 / 2, "standard": 1.0, "high": 1.0}


class TrancheOutlook(Record):
    """`rating` is implied through the cycle and before any shock. Only `current` and `base` have pinned years."""

    name: str
    rating: str
    bond_rating: str
    bond_pd_bad: float
    """The PD to the horizon, from a bad start, of a bond with the tranche's rating."""
    bond_pd_bad_error: float
    bond_pd_good: float
    bond_pd_good_error: float
    hit_ratio: float
    """The hitting probability at the horizon from a bad start, over that from a good one."""
    hit_ratio_error: float
    bond_pd_ratio: float
    bond_pd_ratio_error: float
    hit_over_base: float
    """Likewise that of `current` over that of `base`."""
    hit_over_base_error: float
    bond_pd_over_base: float
    bond_pd_over_base_error: float
    single_period_hit_probability: float
    single_period_hit_probability_error: float
    current: RiskByYear
    base: RiskByYear
    """What to compare `current` with: its pinned years at 0, or without any, a known F₀ at 0."""
    bad: RiskByYear
    neutral: RiskByYear
    good: RiskByYear
    through_the_cycle: RiskByYear


class OutlookResult(InTheCycle):
    horizon: int
    paths: int
    trials: int
    """Simulated outcomes on each path; 0 if the names were convolved exactly."""
    tranches: tuple[TrancheOutlook, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": tranche.name, "start": start}
            | {key: value if key == "rating" else value[-1] for key, value in getattr(tranche, start).fields().items()}
            for tranche in self.tranches
            for start in ("current", *STARTS)
        ]


def outlook(scenario: Scenario, *, precision: Precision = "standard") -> OutlookResult:
    """Hitting probability, hazard rate and EL by year: as the scenario has it, and from F₀ = −1, 0, +1 and random.

    scenario: its pool, tranches and `cycle`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: for each of `tranches`, `current`, `bad`, `neutral`, `good` and `through_the_cycle`, as fractions by year.

    >>> print(outlook(preset("cycle")).tranches[1].neutral.hit_probability[-1].round(2))  # Published: 0.0399
    0.04
    """
    deal = scenario.without_foresight()
    sides = {"current": scenario} | {start: deal.with_values({"cycle.f0": f0}) for start, f0 in STARTS.items()}
    sides["base"] = base_of(scenario, deal if scenario.cycle.has_foresight else sides["through_the_cycle"])
    runs = {start: run_of(side, precision) for start, side in sides.items()}
    # The starts that are there only for comparison make do with fewer paths.
    own = [sides[start].cycle for start in ("current", "base", "through_the_cycle")]
    runs |= {
        start: run_of(sides[start], precision, _SHARE[precision]) for start in STARTS if sides[start].cycle not in own
    }
    run = runs["current"]
    with progress.stage(0, 0.7):
        found = dict(zip(runs, progress.each(by_year, runs.values()), strict=True))
    with progress.stage(0.7, 0.8):
        ratings, bond_ratings, bonds = rated_bonds(scenario, run)
    with progress.stage(0.8, 1):
        single_period = deal_losses(scenario.in_model("single_period")).hit(run.attach)
    yearly = {start: _risks_by_year(sides[start], measures) for start, measures in found.items()}
    hit = {start: measures.hit[:, -1] for start, measures in found.items()}
    bond = {start: bonds.by_year(runs[start]).hit[:, -1] for start in ("bad", "good", "current", "base")}
    tranches = tuple(
        TrancheOutlook(
            name=tranche.label,
            rating=ratings[i],
            bond_rating=bond_ratings[i],
            **jackknifed(bond["bad"][:, i]).named("bond_pd_bad"),
            **jackknifed(bond["good"][:, i]).named("bond_pd_good"),
            **jackknifed(ratio(hit["bad"], hit["good"])[:, i]).named("hit_ratio"),
            **jackknifed(ratio(bond["bad"], bond["good"])[:, i]).named("bond_pd_ratio"),
            **jackknifed(ratio(hit["current"], hit["base"])[:, i]).named("hit_over_base"),
            **jackknifed(ratio(bond["current"], bond["base"])[:, i]).named("bond_pd_over_base"),
            **single_period.at(i).named("single_period_hit_probability"),
            current=yearly["current"][i],
            base=yearly["base"][i],
            bad=yearly["bad"][i],
            neutral=yearly["neutral"][i],
            good=yearly["good"][i],
            through_the_cycle=yearly["through_the_cycle"][i],
        )
        for i, tranche in enumerate(scenario.tranches)
    )
    current = found["current"]
    return OutlookResult(horizon=scenario.horizon, paths=current.paths, trials=current.trials, tranches=tranches)


def _risks_by_year(scenario: Scenario, measures: CycleMeasures) -> list[RiskByYear]:
    fields = jackknifed(measures.hit, measures.resolution).named("hit_probability")
    fields |= jackknifed(measures.hazard_rate, measures.resolution).named("hazard_rate")
    fields |= jackknifed(measures.loss, measures.resolution).named("expected_loss")
    ratings = ratings_unless_pinned(scenario, at_horizon(measures))
    return [
        RiskByYear(**{key: by[:, i] for key, by in fields.items()}, rating=rating) for i, rating in enumerate(ratings)
    ]
