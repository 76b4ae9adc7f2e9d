"""What the credit-cycle analyses share: a tranche's risk at the horizon, its rating, and how a like bond's moves."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.loss.cycle.bonds import Bonds
from engine.loss.cycle.measures import Tallies, by_year
from engine.loss.cycle.run import Run
from engine.loss.cycle.sampling import with_error
from engine.records import Record
from engine.scenario import Scenario, Shock, exposures_of
from engine.scenario.ratings import DEFAULTED_NOTCH, notch_of
from engine.scenario.scales import Measure, rating_scale

EVERY_NOTCH = range(DEFAULTED_NOTCH + 1)

_NO_RISK = 1e-15


class Risk(Record):
    """At the horizon. The expected loss is a fraction of the tranche."""

    hit_probability: float
    hit_probability_error: float
    expected_loss: float
    expected_loss_error: float
    rating: str


class Stressed(Risk):
    notches: int
    """How far the implied rating has fallen from the base's."""
    bond_rating: str
    """Where the same stress takes a bond that was exactly as risky as the tranche in the base."""
    bond_notches: int


class AtHorizon(NamedTuple):
    """Estimates whose last axis is the tranche or bond."""

    hit_probability: Floats
    expected_loss: Floats

    def of(self, measure: Measure) -> Floats:
        return self.expected_loss if measure == "expected_loss" else self.hit_probability


def at_horizon(tallies: Tallies) -> AtHorizon:
    return AtHorizon(tallies.hit[:, -1], tallies.loss[:, -1])


def implied_ratings(scenario: Scenario, values: Floats) -> list[str]:
    scale = rating_scale(scenario.rating_scale)
    return [scale.implied(value, scenario.rating_measure, scenario.horizon) for value in values]


def risks(scenario: Scenario, found: AtHorizon) -> list[Risk]:
    return [
        Risk(
            **with_error("hit_probability", found.hit_probability[:, i]),
            **with_error("expected_loss", found.expected_loss[:, i]),
            rating=rating,
        )
        for i, rating in enumerate(implied_ratings(scenario, found.of(scenario.rating_measure)[0]))
    ]


def stressed_risks(
    scenario: Scenario, tranches: tuple[AtHorizon, AtHorizon], bonds: tuple[AtHorizon, AtHorizon]
) -> list[Stressed]:
    """Each pair is the base and the stress. `bonds` are those of `EVERY_NOTCH`, between which we interpolate."""
    scale, measure = rating_scale(scenario.rating_scale), scenario.rating_measure
    base = tranches[0].of(measure)[0]
    ladder, stressed_ladder = (np.log(np.maximum(side.of(measure)[0], _NO_RISK)) for side in bonds)
    # A tranche can be far safer than the best rating asks; a bond of that rating is not.
    start = np.maximum(base, max(scale.limit(scale.symbols[scale.awarded[0]], measure, scenario.horizon) / 2, _NO_RISK))
    moved = start * np.exp(np.interp(np.log(start), ladder, stressed_ladder - ladder))
    ratings = zip(implied_ratings(scenario, base), implied_ratings(scenario, moved), strict=True)
    return [
        Stressed(
            **risk.fields(),
            notches=notch_of(risk.rating) - notch_of(before),
            bond_rating=bond,
            bond_notches=notch_of(bond) - notch_of(before),
        )
        for risk, (before, bond) in zip(risks(scenario, tranches[1]), ratings, strict=True)
    ]


def rated_bonds(scenario: Scenario, run: Run, *also: int) -> tuple[list[str], list[str], Bonds]:
    """The tranches' ratings through the cycle and before any shock; then bonds so rated, and of the notches `also`.

    The bonds' own ratings are returned too: none is so low as to be in default already.
    """
    calm = run.replace(exposures=exposures_of(scenario.replace(shock=Shock())), f0=None, path=())
    ratings = implied_ratings(scenario, at_horizon(by_year(calm)).of(scenario.rating_measure)[0])
    notches = [*(min(notch_of(rating), DEFAULTED_NOTCH - 1) for rating in ratings), *also]
    symbols = rating_scale(scenario.rating_scale).symbols
    return ratings, [symbols[notch] for notch in notches], Bonds(scenario, notches or [0])
