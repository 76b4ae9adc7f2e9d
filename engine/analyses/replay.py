"""Past crises played again on this deal."""

from typing import Any, NamedTuple

from engine import progress
from engine.analyses._cycle_risk import EVERY_NOTCH, Risk, Stressed, at_horizon, risks, stressed_risks
from engine.analyses.fit import fit
from engine.arrays import Floats
from engine.loss.cycle.bonds import Bonds
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import Precision, run_of
from engine.loss.cycle.sampling import with_error
from engine.records import Record, Result, scalars
from engine.scenario import Scenario
from engine.scenario.cycle import HistoryName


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
    "2008–09": Crisis("Lehman years", "sp_speculative", 2008, 2009),
    "2020": Crisis("Pandemic", "sp_speculative", 2020, 2020),
}


class Replayed(Stressed):
    hit_by_year: Floats
    hit_by_year_error: Floats


class TrancheReplays(Record):
    name: str
    base: Risk
    replays: dict[str, Replayed]


class ReplayResult(Result):
    """Crises are keyed by their years. The base is the scenario with no year pinned."""

    horizon: int
    paths: dict[str, tuple[float, ...]]
    tranches: tuple[TrancheReplays, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": t.name, "crisis": key} | scalars(risk) for t in self.tranches for key, risk in t.replays.items()
        ]


def crisis_path(scenario: Scenario, key: str) -> tuple[float, ...]:
    """The factor in a crisis's years, as fitted to its agency's whole history, up to the deal's horizon."""
    crisis = CRISES[key]
    fitted = fit(scenario.with_values({"cycle.history": {"name": crisis.history}}))
    during = (fitted.year >= crisis.first_year) & (fitted.year <= crisis.last_year)
    return tuple(fitted.factor[during][: scenario.horizon].round(2).tolist())


def replay(scenario: Scenario, *, precision: Precision = "standard") -> ReplayResult:
    """Pin the first years to each crisis in turn and let the rest run on. The pool keeps its own PDs and ρ."""
    paths = {key: crisis_path(scenario, key) for key in CRISES}
    runs = [run_of(scenario, precision, 1 / 4).replace(path=path) for path in ((), *paths.values())]
    bonds = Bonds(scenario, EVERY_NOTCH)
    (base, base_bonds), *found = progress.each(lambda run: (by_year(run), at_horizon(bonds.by_year(run))), runs)
    replays = {
        key: [
            Replayed(**risk.fields(), **with_error("hit_by_year", own.hit[..., i]))
            for i, risk in enumerate(stressed_risks(scenario, (at_horizon(base), at_horizon(own)), (base_bonds, like)))
        ]
        for key, (own, like) in zip(paths, found, strict=True)
    }
    tranches = tuple(
        TrancheReplays(name=scenario.tranches[i].label, base=risk, replays={key: replays[key][i] for key in paths})
        for i, risk in enumerate(risks(scenario, at_horizon(base)))
    )
    return ReplayResult(horizon=scenario.horizon, paths=paths, tranches=tranches)
