"""What the credit-cycle analyses share: a stress's base, a tranche's risk and rating, and how a like bond's moves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.core.estimate import jackknifed
from engine.core.records import Record
from engine.loss.cycle.bonds import Bonds
from engine.loss.cycle.measures import CycleMeasures, by_year
from engine.loss.cycle.run import Run, run_of
from engine.loss.risk import Risk, implied_rating
from engine.ratings.scales import Measure, by_measure, rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH, notch_of
from engine.scenario import Scenario

EVERY_NOTCH = range(DEFAULTED_NOTCH + 1)

_NO_RISK = 1e-15


class RiskByYear(Record):
    """The figures of `Risk` for each year t, with the hazard rate P[Lₜ > A | Lₜ₋₁ ≤ A]. `rating` is at the horizon."""

    hit_probability: Floats
    hit_probability_error: Floats
    hazard_rate: Floats
    hazard_rate_error: Floats
    expected_loss: Floats
    expected_loss_error: Floats
    rating: str | None


class Stressed(Risk):
    """The risk under a stress. Where years are pinned there are no ratings or notches."""

    hit_probability_change: float
    """From the base. Both have the same draws, so a change is often known better than either figure."""
    hit_probability_change_error: float
    expected_loss_change: float
    expected_loss_change_error: float
    notches: int | None = None
    """How far the implied rating has fallen from the base's."""
    bond_rating: str | None = None
    """Where the same stress takes a bond that was exactly as risky as the tranche in the base."""
    bond_notches: int | None = None


class AtHorizon(NamedTuple):
    """Estimates whose last axis is the tranche or bond."""

    hit_probability: Floats
    expected_loss: Floats
    resolution: float = 0.0

    def of(self, measure: Measure) -> Floats:
        return by_measure(measure, self.hit_probability, self.expected_loss)

    def figures(self, index: int, suffix: str = "") -> dict[str, Any]:
        """One tranche's two measures and their errors, as a result's fields."""
        hit = jackknifed(self.hit_probability[..., index], self.resolution).named(f"hit_probability{suffix}")
        return hit | jackknifed(self.expected_loss[..., index], self.resolution).named(f"expected_loss{suffix}")

    def minus(self, base: "AtHorizon") -> "AtHorizon":
        hit, loss = self.hit_probability - base.hit_probability, self.expected_loss - base.expected_loss
        return AtHorizon(hit, loss, max(self.resolution, base.resolution))


def at_horizon(measures: CycleMeasures) -> AtHorizon:
    return AtHorizon(measures.hit[:, -1], measures.loss[:, -1], measures.resolution)


def stacked(found: Sequence[AtHorizon], *shape: int) -> AtHorizon:
    """Several runs as one, laid out in `shape` before the axis of the tranches."""
    hit, loss, resolution = zip(*found, strict=True)
    full = (len(hit[0]), *shape, hit[0].shape[-1])
    return AtHorizon(np.stack(hit, axis=1).reshape(full), np.stack(loss, axis=1).reshape(full), max(resolution))


def base_of(stressed: Scenario, deal: Scenario) -> Scenario:
    """What `stressed` is compared with: `deal`, with 0 for the years that the stress pins, or the F₀ that it gives,
    or with the baseline in place of its macro scenario.

    Knowing that a year was bad also rules out that it was far worse. Against a base that knew less, a crisis could
    make a senior tranche safer.
    """
    is_alike = (deal.cycle.path, deal.cycle.macro) == (stressed.cycle.path, stressed.cycle.macro)
    return knowing_as_much(deal if is_alike else deal.without_foresight(), stressed)


def knowing_as_much(scenario: Scenario, other: Scenario) -> Scenario:
    """`scenario` with 0 for the years, and the F₀, that only `other` gives; or the baseline for its macro scenario."""
    own, macro = scenario.cycle, other.cycle.macro
    if own.macro or macro:
        return scenario if own.has_foresight or not macro else scenario.with_values({"cycle.macro": macro.baseline})
    added = (0.0,) * (min(len(other.cycle.path), scenario.horizon) - len(own.path))
    f0 = 0.0 if own.f0 is None and other.cycle.f0 is not None else own.f0
    return scenario.with_values({"cycle.f0": f0, "cycle.path": own.path + added})


def ratings_unless_pinned(scenario: Scenario, found: AtHorizon) -> Sequence[str | None]:
    """Pinned years carry no systematic risk, and a macro scenario's little, so a rating read off them would flatter."""
    values = found.of(scenario.rating_measure)[0]
    return [None if scenario.cycle.has_foresight else implied_rating(scenario, value) for value in values]


def risks(scenario: Scenario, found: AtHorizon) -> list[Risk]:
    return [Risk(**found.figures(i), rating=rating) for i, rating in enumerate(ratings_unless_pinned(scenario, found))]


def stressed_risks(
    scenario: Scenario, tranches: Sequence[AtHorizon], bonds: Sequence[AtHorizon] = ()
) -> list[Stressed]:
    """Each is a pair of the base and the stress. Moves in rating need `bonds`, those of `EVERY_NOTCH`."""
    base, moved = tranches
    falls = _falls(scenario, base, moved, bonds) if bonds else [{}] * len(scenario.tranches)
    return [
        Stressed(**risk.fields(), **moved.minus(base).figures(i, "_change"), **falls[i])
        for i, risk in enumerate(risks(scenario, moved))
    ]


def _falls(scenario: Scenario, base: AtHorizon, moved: AtHorizon, bonds: Sequence[AtHorizon]) -> list[dict[str, Any]]:
    scale, measure = rating_scale(scenario.rating_scale), scenario.rating_measure
    before, after = base.of(measure)[0], moved.of(measure)[0]
    ladder, stressed_ladder = (np.log(np.maximum(side.of(measure)[0], _NO_RISK)) for side in bonds)
    # A tranche can be far safer than the best rating asks; a bond of that rating is not.
    start = np.maximum(
        before, max(scale.limit(scale.symbols[scale.awarded[0]], measure, scenario.horizon) / 2, _NO_RISK)
    )
    like = start * np.exp(np.interp(np.log(start), ladder, stressed_ladder - ladder))
    ratings = [[implied_rating(scenario, value) for value in values] for values in (before, after, like)]
    return [
        {
            "notches": notch_of(own) - notch_of(first),
            "bond_rating": bond,
            "bond_notches": notch_of(bond) - notch_of(first),
        }
        for first, own, bond in zip(*ratings, strict=True)
    ]


def rated_bonds(scenario: Scenario, run: Run, *also: int) -> tuple[list[str], list[str], Bonds]:
    """The tranches' ratings through the cycle and before any shock; then bonds so rated, and of the notches `also`.

    The bonds' own ratings are returned too: none is so low as to be in default already.
    """
    calm = run_of(scenario.unstressed(), "quick").replace(effort=run.effort)
    ratings = [implied_rating(scenario, value) for value in at_horizon(by_year(calm)).of(scenario.rating_measure)[0]]
    notches = [*(min(notch_of(rating), DEFAULTED_NOTCH - 1) for rating in ratings), *also]
    symbols = rating_scale(scenario.rating_scale).symbols
    return ratings, [symbols[notch] for notch in notches], Bonds(scenario, notches or [0])
