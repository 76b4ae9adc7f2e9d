"""Each tranche's risk year by year over the credit cycle, beside that of a bond with the same rating."""

from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.analyses._model import InTheCycle
from engine.analyses.cycle._risk import RiskByYear, rated_bonds
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import check_choice
from engine.core.estimate import jackknifed
from engine.factors.cycle_law import ECONOMY, factor_law
from engine.loss.choice import PROFILE_FACTORS
from engine.loss.cycle.measures import CycleMeasures, by_year, given_factor, hits_given_factor
from engine.loss.cycle.run import Precision, Run, run_of
from engine.ratings.symbols import notch_of
from engine.scenario import Scenario

Profiles = Literal["all", "hazard", "none"]

_QUICK_FACTORS = np.arange(-20, 21) / 4
_FIRST_HIT_EFFORT = 1 / 8


class CycleRisk(RiskByYear):
    """Lists run by year, and losses are fractions of the tranche or bond. A figure that is undefined is NaN.

    A profile gives, for each year, the measure at each value of that year's factor. It is None if not asked for.
    """

    rating: str
    lgd: Floats
    """E[lossₜ | Lₜ > A]."""
    lgd_error: Floats
    el_given_survival: Floats
    """E[lossₜ | Lₜ₋₁ ≤ A]."""
    el_given_survival_error: Floats
    first_hit_lgd: Floats
    """E[lossₜ | Lₜ₋₁ ≤ A < Lₜ]."""
    first_hit_lgd_error: Floats
    marginal_var: Floats
    """E[lossₜ | Fₜ at its quantile for the confidence level]."""
    marginal_var_error: Floats
    hazard_profile: Floats | None = None
    hazard_profile_error: Floats | None = None
    el_given_survival_profile: Floats | None = None
    el_given_survival_profile_error: Floats | None = None
    first_hit_lgd_profile: Floats | None = None
    first_hit_lgd_profile_error: Floats | None = None


class TrancheCycle(CycleRisk):
    """`rating` is implied through the cycle and before any shock."""

    name: str
    attach: float
    detach: float
    rated_bond: CycleRisk


class CycleResult(InTheCycle):
    horizon: int
    confidence: float
    paths: int
    trials: int
    """Simulated outcomes on each path; 0 if the names were convolved exactly."""
    factor: Floats
    bbb_bond: CycleRisk
    tranches: tuple[TrancheCycle, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": tranche.name, "year": year + 1}
            | {key: value[year] for key, value in tranche.fields().items() if np.ndim(value) == 1}
            for tranche in self.tranches
            for year in range(self.horizon)
        ]


class _Found(NamedTuple):
    """The most accurate measures, and others that know the loss at a first hit."""

    best: CycleMeasures
    joint: CycleMeasures

    @property
    def first_hit_lgd(self) -> Floats:
        best = self.best
        return np.where((best.hit_before[0] == 0) & ~np.isnan(best.loss[0]), best.lgd, self.joint.first_hit_lgd)

    @property
    def el_given_survival(self) -> Floats:
        lgd = self.first_hit_lgd
        return np.where(np.isnan(lgd).any(axis=0), self.joint.el_given_survival, self.best.hazard_rate * lgd)


def cycle(scenario: Scenario, *, precision: Precision = "standard", profiles: Profiles = "all") -> CycleResult:
    """Hitting probability, hazard rate, EL, LGD and marginal VaR by year, and profiles in the current factor.

    At `quick` precision the profiles have a coarser `factor`.

    scenario: its pool, tranches and `cycle`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    profiles: `all`, only the `hazard` rate's, or `none`, which is quickest.
    Returns: for each of `tranches`, arrays that start with year 1. Losses are fractions of the tranche.

    >>> by_year = cycle(preset("cycle"), profiles="none").tranches[1].hit_probability
    >>> print(by_year[-1].round(2))  # Published: 0.1309
    0.13
    """
    check_choice("profiles", profiles, Profiles)
    run = run_of(scenario, precision)
    factor = _QUICK_FACTORS if precision == "quick" else PROFILE_FACTORS
    grid, law = np.tile(factor, (run.years, 1)), factor_law(run)
    rare = (law.mean[0, ECONOMY] + ndtri(1 - scenario.confidence) * law.economy_deviation)[:, None]
    with progress.stage(0, 1 if profiles == "none" else 0.4):
        with progress.stage(0, 0.2):
            ratings, bond_ratings, bonds = rated_bonds(scenario, run, notch_of("BBB"))
        with progress.stage(0.2, 0.4):
            yearly = by_year(run)
        with progress.stage(0.4, 0.6):
            joint = yearly if yearly.trials else by_year(_lighter(run), "simulation")
        with progress.stage(0.6, 1):
            own = _yearly(_Found(yearly, joint), given_factor(run, rare))
    bond_yearly = bonds.by_year(run)
    like = _yearly(_Found(bond_yearly, bond_yearly), bonds.given_factor(run, rare))
    if profiles != "none":
        with progress.stage(0.4, 0.8):
            given = joint = hits_given_factor(run, factor)
        if profiles == "all" and np.isnan(given.first_loss).any():
            with progress.stage(0.8, 0.98):
                joint = given_factor(_lighter(run), grid, "simulation")
        bond_given = bonds.given_factor(_lighter(run), grid)
        own |= _profiles(_Found(given, joint), profiles)
        like |= _profiles(_Found(bond_given, bond_given), profiles)
    *rated, bbb = (CycleRisk(**_fields(like, i), rating=rating) for i, rating in enumerate(bond_ratings))
    return CycleResult(
        horizon=scenario.horizon,
        confidence=scenario.confidence,
        paths=yearly.paths,
        trials=yearly.trials,
        factor=factor.copy(),
        bbb_bond=bbb,
        tranches=tuple(
            TrancheCycle(
                **_fields(own, i),
                rating=ratings[i],
                name=t.label,
                attach=t.attach,
                detach=t.detach,
                rated_bond=rated[i],
            )
            for i, t in enumerate(scenario.tranches)
        ),
    )


def _lighter(run: Run) -> Run:
    return run.replace(effort=max(run.effort * _FIRST_HIT_EFFORT, 1 / 2))


def _yearly(found: _Found, at_confidence: CycleMeasures) -> dict[str, Floats]:
    best = found.best
    return (
        jackknifed(best.hit, best.resolution).named("hit_probability")
        | jackknifed(best.hazard_rate, best.resolution).named("hazard_rate")
        | jackknifed(best.loss, best.resolution).named("expected_loss")
        | jackknifed(best.lgd, best.resolution).named("lgd")
        | jackknifed(found.el_given_survival, best.resolution).named("el_given_survival")
        | jackknifed(found.first_hit_lgd, found.joint.resolution).named("first_hit_lgd")
        | jackknifed(at_confidence.loss[:, :, 0], at_confidence.resolution).named("marginal_var")
    )


def _profiles(found: _Found, profiles: Profiles) -> dict[str, Floats]:
    figures = jackknifed(found.best.hazard_rate, found.best.resolution).named("hazard_profile")
    if profiles == "all":
        figures |= jackknifed(found.el_given_survival, found.joint.resolution).named("el_given_survival_profile")
        figures |= jackknifed(found.first_hit_lgd, found.joint.resolution).named("first_hit_lgd_profile")
    return figures


def _fields(figures: dict[str, Floats], index: int) -> dict[str, Any]:
    return {name: values[..., index] for name, values in figures.items()}
