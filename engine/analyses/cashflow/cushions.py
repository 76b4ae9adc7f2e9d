"""The agencies' view: the defaults that a note can bear, against those that its rating asks it to."""

import math

import numpy as np

from engine.analyses.cashflow.waterfall import waterfall
from engine.cashflow.collateral import hazards
from engine.cashflow.fixed import FixedRuns
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import Estimate
from engine.core.records import Record, Result
from engine.loss.attachments import quantiles
from engine.loss.choice import deal_losses
from engine.ratings.scales import rating_scale
from engine.ratings.tables import agency_table
from engine.scenario import Scenario

_SHORT_LIFE = 4  # In years. A pool with no more takes the three-year timings.


class NoteCushion(Record):
    """Default rates are cumulative, as shares of the starting pool. `break_even` is the lowest of `by_timing`."""

    name: str
    attach: float
    detach: float
    rating: str
    rating_is_implied: bool
    break_even: float
    by_timing: Floats
    rating_default_rate: float
    rating_default_rate_error: float
    cushion: float
    cushion_error: float


class CushionsResult(Result):
    """`timings` has a line for each pattern, with the share of the defaults that falls in each year."""

    horizon: int
    model: str
    pool_life: float
    timings: Floats
    tranches: tuple[NoteCushion, ...]


def cushions(scenario: Scenario) -> CushionsResult:
    """Each note's break-even cumulative default rate over S&P's timings, less the default rate at its rating.

    That rate is exceeded, in the deal's `model`, with the rating's PD over the pool's average life. The rating is
    the agency's if the tranche has one, or else the one that `waterfall` implies without any shock.

    scenario: its pool, its tranches as notes, `cashflows` and `rating_scale`.
    Returns: for each of `tranches`, the two rates and the `cushion`, as fractions of the starting pool. A note that
    bears the default of every name has no break-even.

    >>> notes = [Tranche(attach=0, detach=0.3), Tranche(attach=0.3, detach=1, rating="Aaa")]
    >>> deal = preset("sample").replace(tranches=notes, cashflows=CashFlows(base_rate=0))
    >>> round(cushions(deal).tranches[1].break_even, 4)  # The attachment ÷ LGD
    0.5
    """
    runs, scale = FixedRuns(scenario), rating_scale(scenario.rating_scale)
    collateral = runs.collateral
    life = float(collateral.pool.weight @ np.minimum(collateral.schedule.average_life, scenario.horizon))
    years = 3 if life <= _SHORT_LIFE else 5
    timings = (
        np.array([row[:years] for name, row in agency_table("sp_default_timing").items() if name[0] == str(years)])
        / 100
    )
    by_timing = np.array([_break_evens(runs, timing) for timing in timings]).T.round(6)
    with progress.stage(0.1, 0.7):
        ratings = _ratings(scenario)
    with progress.stage(0.7, 1):
        defaults = deal_losses(scenario, np.empty(0), lambda pool: pool.replace(lgd=np.ones(len(pool.lgd))))
        asked = quantiles(defaults.as_rated, np.array([scale.pd(rating, life) for rating in ratings]))

    def note(index: int) -> NoteCushion:
        tranche, rate = scenario.tranches[index], asked.at(index)
        lowest = math.nan if np.isnan(by_timing[index]).all() else float(np.nanmin(by_timing[index]))
        return NoteCushion(
            name=tranche.label,
            attach=tranche.attach,
            detach=tranche.detach,
            rating=ratings[index],
            rating_is_implied=tranche.rating is None,
            break_even=lowest,
            by_timing=by_timing[index],
            **rate.named("rating_default_rate"),
            **Estimate(lowest - rate.value, rate.error).named("cushion"),
        )

    notes = tuple(map(note, range(len(scenario.tranches))))
    return CushionsResult(
        horizon=scenario.horizon, model=scenario.model, pool_life=life, timings=timings, tranches=notes
    )


def _break_evens(runs: FixedRuns, timing: Floats) -> Floats:
    """Every name's cumulative PD follows the timing, up to a level that is raised until the note loses."""
    elapsed = np.interp(
        runs.collateral.times, np.arange(len(timing) + 1), np.cumsum(np.append(0, timing)) / timing.sum()
    )

    def hazard_at(levels: Floats) -> Floats:
        return hazards(np.outer(levels, elapsed), 1)

    levels = runs.break_evens(hazard_at)
    return np.array(
        [math.nan if np.isnan(level) else runs.defaulted(hazard_at(np.array([level]))[0]) for level in levels]
    )


def _ratings(scenario: Scenario) -> list[str]:
    """A rating that moved with a stress would hide what the stress does to the cushion."""
    if all(tranche.rating for tranche in scenario.tranches):
        return [str(tranche.rating) for tranche in scenario.tranches]
    implied = waterfall(scenario.unstressed(), precision=scenario.simulation.precision, profiles=False)
    return [str(own.rating or note.rating) for own, note in zip(scenario.tranches, implied.tranches, strict=True)]
