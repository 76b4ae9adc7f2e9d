"""Where each tranche's rating may stand at each year's end, beside that of a bond that starts with the same."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.core.cache import cached
from engine.core.records import Record
from engine.factors.cycle_law import factor_law
from engine.factors.cycle_paths import REPLICATES, Paths
from engine.factors.sampler import NO_TILT
from engine.loss.choice import deal_risks
from engine.loss.cycle.run import Precision, Run
from engine.loss.rerating.rater import (
    NOTCHES,
    BondRater,
    Rater,
    from_each_up,
    rating_run,
    shares_of,
    starting_notches,
    with_error,
)
from engine.ratings.scales import Measure, ScaleChoice, rating_scale
from engine.ratings.symbols import SPECULATIVE_NOTCH
from engine.scenario import Scenario

DOWNGRADE_FACTORS = np.arange(-16, 9) / 4

_PROFILE_SHARE = 1 / 64
_MEDIAN_PATHS = 512


class Downgrades(Record):
    """Lists run over the end of each year but the last. A rating past Caa3's limit counts as Ca.

    A profile gives a chance at each value of that year's factor. It is None if not asked for.
    """

    rating: str
    """At the start."""
    rating_probability: Floats
    """Of each notch, from Aaa to Ca."""
    rating_probability_error: Floats
    fall_probability: Floats
    """Of standing 1, 2, … or more notches lower."""
    fall_probability_error: Floats
    speculative_probability: Floats
    """Of standing below investment grade."""
    speculative_probability_error: Floats
    rating_by_year: tuple[str, ...]
    """The median."""
    lowest_rating: str
    """Of those, and of the start."""
    fall_profile: Floats | None = None
    fall_profile_error: Floats | None = None
    speculative_profile: Floats | None = None
    speculative_profile_error: Floats | None = None


class TrancheDowngrades(Downgrades):
    name: str
    attach: float
    detach: float
    bond: Downgrades


class _Chances(Record):
    """A jackknife array whose last axes are the tranches and then their bonds, and the notches."""

    of_notch: Floats
    paths: int


def rerated(
    scenario: Scenario, precision: Precision, *, profiles: bool, paths: int | None = None
) -> tuple[TrancheDowngrades, ...]:
    today = scenario.in_model("cycle").without_foresight()
    with progress.stage(0, 0.1):
        starts = starting_notches(deal_risks(today))
    run = rating_run(scenario, precision)
    terms = run.replace(paths=paths or run.paths), starts, scenario.rating_scale, scenario.rating_measure
    with progress.stage(0.1, 0.7 if profiles else 1):
        overall = _by_year(*terms)
    with progress.stage(0.7, 1):
        given = _given_factor(*terms) if profiles else None
    symbols = rating_scale(scenario.rating_scale).symbols

    def fields(index: int, start: int) -> dict[str, Any]:
        chances = overall.of_notch[..., index, :]
        medians = (np.cumsum(chances[0], axis=1) < 0.5).sum(axis=1).tolist()
        return {
            "rating": symbols[start],
            "rating_by_year": tuple(symbols[notch] for notch in medians),
            "lowest_rating": symbols[max([start, *medians])],
            **with_error(chances, overall.paths).named("rating_probability"),
            **_falls(overall, index, start, "probability"),
            **(_falls(given, index, start, "profile") if given else {}),
        }

    return tuple(
        TrancheDowngrades(
            **fields(index, start),
            name=tranche.label,
            attach=tranche.attach,
            detach=tranche.detach,
            bond=Downgrades(**fields(len(starts) + index, start)),
        )
        for index, (tranche, start) in enumerate(zip(scenario.tranches, starts.tolist(), strict=True))
    )


def on_the_way(scenario: Scenario, index: int) -> TrancheDowngrades:
    """One tranche, roughly: for its `rating_by_year` and `lowest_rating`."""
    alone = scenario.replace(tranches=[scenario.tranches[index]])
    return rerated(alone, "quick", profiles=False, paths=_MEDIAN_PATHS)[0]


def _falls(chances: _Chances, index: int, start: int, kind: str) -> dict[str, Any]:
    at_or_below = from_each_up(chances.of_notch[..., index, :]).clip(0, 1)
    value, error = with_error(at_or_below, chances.paths)
    beyond_the_scale = [(0, 0)] * (value.ndim - 1) + [(0, start)]
    return {
        f"fall_{kind}": np.pad(value[..., start + 1 :], beyond_the_scale),
        f"fall_{kind}_error": np.pad(error[..., start + 1 :], beyond_the_scale),
        f"speculative_{kind}": value[..., SPECULATIVE_NOTCH],
        f"speculative_{kind}_error": error[..., SPECULATIVE_NOTCH],
    }


class _Raters:
    def __init__(self, run: Run, starts: Ints, choice: ScaleChoice, measure: Measure) -> None:
        top, scale = len(run.graph.nodes) - 1 if run.graph else 0, rating_scale(choice)
        self.tranches = Rater(run, np.full(len(starts), top), scale, measure)
        self._bonds = BondRater(run, starts, scale, measure)

    def chances(self, paths: Paths, years: Sequence[int]) -> Floats:
        own = shares_of(self.tranches.notches(paths, years), NOTCHES)
        return np.concatenate([own, self._bonds.chances(paths, years)], axis=2)


@cached
def _by_year(run: Run, starts: Ints, scale: ScaleChoice, measure: Measure) -> _Chances:
    if run.years == 1 or not len(starts):
        return _Chances(of_notch=np.zeros((1 + REPLICATES, run.years - 1, 2 * len(starts), NOTCHES)), paths=1)
    with progress.stage(0, 0.6):
        raters = _Raters(run, starts, scale, measure)
    sampler = raters.tranches.sampler(factor_law(run))
    with progress.stage(0.6, 1):
        found = sampler.average(lambda paths: raters.chances(paths, range(1, run.years)))
    return _Chances(of_notch=found[:, 0], paths=sampler.paths)


@cached
def _given_factor(run: Run, starts: Ints, scale: ScaleChoice, measure: Measure) -> _Chances:
    shape = (1 + REPLICATES, run.years - 1, len(DOWNGRADE_FACTORS), 2 * len(starts), NOTCHES)
    found, paths = np.zeros(shape), 1
    if found.size:
        raters, light = _Raters(run, starts, scale, measure), _PROFILE_SHARE * min(4 / (run.years - 1), 1)

        def in_year(year: int) -> tuple[Floats, int]:
            sampler = raters.tranches.sampler(factor_law(run, year, DOWNGRADE_FACTORS), light)._replace(tilt=NO_TILT)
            return sampler.average(lambda paths: raters.chances(paths, [year]))[:, :, 0], sampler.paths

        by_year, counts = zip(*progress.each(in_year, range(1, run.years)), strict=True)
        found, paths = np.stack(by_year, axis=1), min(counts)
    return _Chances(of_notch=found, paths=paths)
