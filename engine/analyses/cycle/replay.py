"""Past crises played again on this deal."""

from typing import Any, NamedTuple

import numpy as np

from engine.analyses._model import InTheCycle
from engine.analyses.cycle._risk import Stressed, at_horizon, base_of, risks, stressed_risks
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import check_choice
from engine.core.estimate import jackknifed
from engine.core.records import Record, scalars
from engine.factors.histories import default_rates, implied_factor
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import Precision, above_quick, run_of
from engine.loss.risk import Risk
from engine.scenario import Scenario
from engine.scenario.cycle import DefaultHistory, HistoryName


class Crisis(NamedTuple):
    title: str
    history: HistoryName
    first_year: int
    last_year: int


CRISES = {
    "1930–34": Crisis("Great Depression", "moodys_speculative", 1930, 1934),
    "1989–92": Crisis("Junk-bond bust", "sp_speculative", 1989, 1992),
    "2000–03": Crisis("Dot-com bust", "sp_speculative", 2000, 2003),
    "2007–11": Crisis("Financial crisis", "sp_speculative", 2007, 2011),
    "2008–09": Crisis("Financial crisis", "sp_speculative", 2008, 2009),
    "2020": Crisis("Pandemic", "sp_speculative", 2020, 2020),
}
ALIASES = {"2007–11": "2008–09"}
"""Keys that name the same bad years as another, which is the one to offer."""


class Replayed(Stressed):
    base: Risk
    """What to compare it with: the same years pinned at 0."""
    hit_by_year: Floats
    hit_by_year_error: Floats


class TrancheReplays(Record):
    name: str
    base: Risk
    """With no year pinned. It allows for far worse than any crisis, so each replay has a base of its own."""
    replays: dict[str, Replayed]


class ReplayResult(InTheCycle):
    """Crises are keyed by their years. `paths` holds the factors that each one pins."""

    horizon: int
    paths: dict[str, tuple[float, ...]]
    tranches: tuple[TrancheReplays, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": t.name, "crisis": key} | scalars(risk) for t in self.tranches for key, risk in t.replays.items()
        ]


def crisis_factors(key: str) -> tuple[float, ...]:
    """The factor in all the years that a key names, good or bad, as fitted to its agency's whole history."""
    check_choice("The crisis", key, CRISES)
    crisis = CRISES[key]
    rates = default_rates(DefaultHistory(name=crisis.history))
    factors = dict(zip(rates, implied_factor(np.array(list(rates.values()))).factor.round(2).tolist(), strict=True))
    return tuple(factors[year] for year in range(crisis.first_year, crisis.last_year + 1))


def crisis_path(scenario: Scenario, key: str) -> tuple[float, ...]:
    """The factor from a crisis's first year below 0 to its last, up to the deal's horizon."""
    factors = crisis_factors(key)
    bad = [year for year, factor in enumerate(factors) if factor < 0]
    return factors[bad[0] : bad[-1] + 1][: scenario.horizon]


def replayed_crisis(scenario: Scenario) -> str:
    """The key of the crisis whose years the deal fixes, or nothing. That of an alias if it fixes the good years too."""
    if scenario.cycle.macro or not (fixed := scenario.cycle.path):
        return ""
    paths = {key: crisis_path(scenario, key) for key in CRISES if key not in ALIASES}
    paths |= {key: crisis_factors(key)[: scenario.horizon] for key in ALIASES}
    return next((key for key, path in paths.items() if path == fixed), "")


def replay(scenario: Scenario, *, precision: Precision = "standard") -> ReplayResult:
    """Each tranche's hitting probability and EL at the horizon, if a past crisis came again.

    The first years are pinned to each crisis in turn, and the rest run on. The pool keeps its own PDs and ρ.

    scenario: its pool, tranches and `cycle`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: for each of `tranches`, `replays` by the crisis's years. Losses are fractions of the tranche.

    >>> crises = replay(preset("cycle"), precision="quick").tranches[0].replays.values()
    >>> all(crisis.expected_loss > crisis.base.expected_loss for crisis in crises)
    True
    """
    deal, paths = scenario.without_foresight(), {key: crisis_path(scenario, key) for key in CRISES}
    crises = {path: deal.with_values({"cycle.path": path}) for path in paths.values()}
    bases = {path: base_of(crisis, deal) for path, crisis in crises.items()}
    # Crises of one length share a base.
    sides = {side.cycle.path: side for side in (deal, *crises.values(), *bases.values())}
    found = dict(
        zip(
            sides,
            progress.each(lambda side: by_year(run_of(side, precision, above_quick(precision, 1 / 4))), sides.values()),
            strict=True,
        )
    )

    def replayed(path: tuple[float, ...]) -> list[Replayed]:
        own, base = found[path], at_horizon(found[bases[path].cycle.path])
        pairs = zip(risks(bases[path], base), stressed_risks(crises[path], (base, at_horizon(own))), strict=True)
        return [
            Replayed(**after.fields(), base=before, **jackknifed(own.hit[..., i], own.resolution).named("hit_by_year"))
            for i, (before, after) in enumerate(pairs)
        ]

    replays = {key: replayed(path) for key, path in paths.items()}
    tranches = tuple(
        TrancheReplays(name=scenario.tranches[i].label, base=risk, replays={key: replays[key][i] for key in paths})
        for i, risk in enumerate(risks(deal, at_horizon(found[()])))
    )
    return ReplayResult(horizon=scenario.horizon, paths=paths, tranches=tranches)
