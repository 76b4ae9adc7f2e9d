"""The deal under each of the seven cases of “Dynamic Risk of CDOs”."""

from typing import Any

from engine.analyses._model import InTheCycle
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import jackknifed
from engine.core.records import Record
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import Precision, run_of
from engine.scenario import Scenario
from engine.scenario.cases import CASES, with_case


class UnderCase(Record):
    """By year. `lgd` is the tranche's expected loss, given that it has been hit."""

    case: int
    title: str
    hit_probability: Floats
    hit_probability_error: Floats
    lgd: Floats
    lgd_error: Floats


class TrancheCases(Record):
    name: str
    cases: tuple[UnderCase, ...]


class CasesResult(InTheCycle):
    horizon: int
    f0: float | None
    """The start of the cases that are not through the cycle."""
    tranches: tuple[TrancheCases, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": t.name} | {key: v if isinstance(v, int | str) else v[-1] for key, v in case.fields().items()}
            for t in self.tranches
            for case in t.cases
        ]


def cases(scenario: Scenario, *, precision: Precision = "standard") -> CasesResult:
    """Hitting probability and tranche LGD by year, under fixed and random LGD and with and without a known start.

    scenario: its pool, tranches and `cycle`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: for each of `tranches`, the `cases` of “Dynamic Risk of CDOs”, as fractions by year.

    >>> [each.case for each in cases(preset("cycle"), precision="quick").tranches[0].cases]
    [1, 2, 3, 4, 5, 6, 7]
    """
    found = progress.each(lambda number: by_year(run_of(with_case(scenario, number), precision, 1 / 4)), CASES)
    tranches = tuple(
        TrancheCases(
            name=tranche.label,
            cases=tuple(
                UnderCase(
                    case=number,
                    title=case.title,
                    **jackknifed(measures.hit[..., i], measures.resolution).named("hit_probability"),
                    **jackknifed(measures.lgd[..., i]).named("lgd"),
                )
                for (number, case), measures in zip(CASES.items(), found, strict=True)
            ),
        )
        for i, tranche in enumerate(scenario.tranches)
    )
    return CasesResult(horizon=scenario.horizon, f0=with_case(scenario, 1).cycle.f0, tranches=tranches)
