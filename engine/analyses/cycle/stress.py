"""Base beside stressed: what the shock and the pinned years do to each tranche, and to a bond that started like it."""

from engine.analyses.cycle._risk import (
    EVERY_NOTCH,
    AtHorizon,
    Stressed,
    at_horizon,
    base_of,
    risks,
    stressed_risks,
)
from engine.collateral.deal import edges
from engine.core import progress
from engine.core.errors import check_choice
from engine.core.estimate import as_jackknife, exact
from engine.core.records import Record, Result
from engine.factors.cycle_paths import REPLICATES
from engine.loss.choice import deal_losses
from engine.loss.cycle.bonds import Bonds
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import Precision, run_of
from engine.loss.risk import Risk
from engine.scenario import Scenario, Shock
from engine.scenario.scenario import Model as Model


class TrancheStress(Record):
    name: str
    base: Risk
    stressed: Stressed


class StressResult(Result):
    horizon: int
    model: str
    tranches: tuple[TrancheStress, ...]


def stress(scenario: Scenario, *, model: Model = "cycle", precision: Precision = "standard") -> StressResult:
    """Each tranche's hitting probability, EL and rating at the horizon, before and after the scenario's stress.

    The base has the same F₀, no shock, any pinned years at 0, and the baseline for a macro scenario.

    scenario: its `shock`, and the years that `cycle.path` pins.
    model: `cycle`, or `single_period`, which sees only the shock.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: `base` and `stressed` for each of `tranches`. Losses are fractions of the tranche.

    >>> doubled = preset("sample").replace(shock=Shock(pd_multiplier=2), tranches=[Tranche(attach=0, detach=1)])
    >>> whole = stress(doubled, model="single_period").tranches[0]
    >>> round(whole.base.expected_loss, 4), round(whole.stressed.expected_loss, 4)  # PD × LGD
    (0.0195, 0.039)
    """
    check_choice("model", model, Model)
    check_choice("precision", precision, Precision)
    scenario = scenario if model == "cycle" else scenario.without_foresight()
    base = base_of(scenario, scenario.without_foresight().replace(shock=Shock()))
    return StressResult(horizon=scenario.horizon, model=model, tranches=against_base(base, scenario, model, precision))


def against_base(base: Scenario, scenario: Scenario, model: Model, precision: Precision) -> tuple[TrancheStress, ...]:
    """Each tranche in both. They differ only in the stress."""

    def measured(side: Scenario) -> AtHorizon:
        if model == "cycle":
            return at_horizon(by_year(run_of(side, precision)))
        losses, (attach, detach) = deal_losses(side.in_model(model)), edges(side)
        return AtHorizon(
            as_jackknife(losses.hit(attach), REPLICATES), as_jackknife(losses.loss(attach, detach), REPLICATES)
        )

    def like_bonds(side: Scenario) -> AtHorizon:
        bonds = Bonds(side, EVERY_NOTCH)
        if model == "cycle":
            return at_horizon(bonds.by_year(run_of(side, precision)))
        pd, lgd = bonds.exposures.pd, bonds.exposures.lgd
        return AtHorizon(
            as_jackknife(exact(bonds.mix(pd)), REPLICATES), as_jackknife(exact(bonds.mix(pd * lgd)), REPLICATES)
        )

    sides = [base, scenario]
    with progress.stage(0, 0.2):
        bonds = [] if scenario.cycle.has_foresight else progress.each(like_bonds, sides)
    with progress.stage(0.2, 1):
        found = progress.each(measured, sides)
    pairs = zip(risks(scenario, found[0]), stressed_risks(scenario, found, bonds), strict=True)
    return tuple(
        TrancheStress(name=tranche.label, base=before, stressed=after)
        for tranche, (before, after) in zip(scenario.tranches, pairs, strict=True)
    )
