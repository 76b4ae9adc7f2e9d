"""The deal's named scenarios, each against a base that knows as much about the economy."""

from typing import Any

from engine.analyses.cycle._risk import base_of
from engine.analyses.cycle.stress import Model, TrancheStress, against_base
from engine.core import progress
from engine.core.errors import check_choice
from engine.core.records import Record, Result, scalars
from engine.loss.cycle.run import Precision
from engine.scenario import Scenario, Shock
from engine.scenario.scenario import shock_within
from engine.scenario.stresses import NamedStress


class NamedResult(Record):
    name: str
    absent: tuple[str, ...]
    """The sectors and names in its shock that the deal lacks, and that were passed over."""
    tranches: tuple[TrancheStress, ...]


class StressesResult(Result):
    horizon: int
    model: str
    stresses: tuple[NamedResult, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"stress": named.name, **scalars(tranche), "absent": ", ".join(named.absent)}
            for named in self.stresses
            for tranche in named.tranches
        ]


def stresses(scenario: Scenario, *, model: Model = "cycle", precision: Precision = "standard") -> StressesResult:
    """Each tranche's hitting probability, EL and rating at the horizon, under each of the deal's named scenarios.

    Each takes the place of the deal's own shock, F₀ and pins. Its base has no shock, and 0 for any F₀ or pinned year.

    scenario: its `stresses`.
    model: `cycle`, or `single_period`, which sees only their shocks.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: for each of `stresses`, the `tranches` that `stress` gives. Losses are fractions of the tranche.

    >>> kept = [NamedStress(name="Twice the defaults", shock=Shock(pd_multiplier=2))]
    >>> deal = preset("sample").replace(stresses=kept, tranches=[Tranche(attach=0, detach=1)])
    >>> round(stresses(deal, model="single_period").stresses[0].tranches[0].stressed.expected_loss, 4)  # 2 × PD × LGD
    0.039
    """
    check_choice("model", model, Model)
    check_choice("precision", precision, Precision)
    calm = scenario.without_foresight().with_values({"shock": Shock(), "cycle.f0": None})

    def run(named: NamedStress) -> NamedResult:
        stressed = under_stress(
            scenario, named if model == "cycle" else NamedStress(name=named.name, shock=named.shock)
        )
        tranches = against_base(base_of(stressed, calm), stressed, model, precision)
        return NamedResult(name=named.name, absent=absent_from(scenario, named.shock), tranches=tranches)

    return StressesResult(horizon=scenario.horizon, model=model, stresses=tuple(progress.each(run, scenario.stresses)))


def under_stress(scenario: Scenario, named: NamedStress) -> Scenario:
    """A named scenario outlives changes to the deal, so what lies past its horizon or pool is left out."""
    shock = shock_within(named.shock, scenario.pool, scenario.portfolio)
    economy = {"cycle.f0": named.f0, "cycle.path": named.path[: scenario.horizon], "cycle.macro": named.macro}
    return scenario.with_values({"shock": shock} | economy)


def absent_from(scenario: Scenario, shock: Shock) -> tuple[str, ...]:
    """The sectors and names of a shock that the deal lacks."""
    known = shock_within(shock, scenario.pool, scenario.portfolio)
    return (*sorted(_sectors(shock) - _sectors(known)), *sorted(_names(shock) - _names(known)))


def _sectors(shock: Shock) -> set[str]:
    return {sector for move in shock.by_sector for sector in move.sectors}


def _names(shock: Shock) -> set[str]:
    return {*shock.defaults, *(name for move in shock.by_name for name in move.names)}
