"""Base beside stressed: what the shock and the pinned years do to each tranche, and to a bond that started like it."""

from typing import Literal

import numpy as np

from engine import progress
from engine.analyses._cycle_risk import EVERY_NOTCH, AtHorizon, Risk, Stressed, at_horizon, risks, stressed_risks
from engine.errors import InputError
from engine.loss.cycle.bonds import Bonds
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import REPLICATES, Precision, run_of
from engine.loss.deal import deal_losses, edges
from engine.records import Record, Result
from engine.scenario import Scenario, Shock

Model = Literal["cycle", "single_period"]


class TrancheStress(Record):
    name: str
    base: Risk
    stressed: Stressed


class StressResult(Result):
    horizon: int
    model: str
    tranches: tuple[TrancheStress, ...]


def stress(scenario: Scenario, *, model: Model = "cycle", precision: Precision = "standard") -> StressResult:
    """The base has the same F₀ but no shock and no pinned years. The single-period model sees only the shock."""
    if model not in ("cycle", "single_period"):
        raise InputError(f"model must be cycle or single_period, not {model!r}.")

    def measured(side: Scenario) -> tuple[AtHorizon, AtHorizon]:
        bonds = Bonds(side, EVERY_NOTCH)
        if model == "cycle":
            run = run_of(side, precision)
            return at_horizon(by_year(run)), at_horizon(bonds.by_year(run))
        losses, (attach, detach), rows = deal_losses(side), edges(side), bonds.exposures
        exact = (losses.hit_probability(attach), losses.expected_loss(attach, detach))
        exact_bonds = (bonds.mix(rows.pd), bonds.mix(rows.pd * rows.lgd))
        hit, loss, bond_pd, bond_loss = (np.tile(values, (1 + REPLICATES, 1)) for values in (*exact, *exact_bonds))
        return AtHorizon(hit, loss), AtHorizon(bond_pd, bond_loss)

    calm = scenario.with_values({"shock": Shock(), "cycle.path": ()})
    (base, base_bonds), (moved, moved_bonds) = progress.each(measured, [calm, scenario])
    pairs = zip(risks(scenario, base), stressed_risks(scenario, (base, moved), (base_bonds, moved_bonds)), strict=True)
    tranches = tuple(
        TrancheStress(name=tranche.label, base=before, stressed=after)
        for tranche, (before, after) in zip(scenario.tranches, pairs, strict=True)
    )
    return StressResult(horizon=scenario.horizon, model=model, tranches=tranches)
