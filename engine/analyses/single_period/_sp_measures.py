"""S&P's measures of a CLO's pool, from third-party copies of its criteria. They rest on the performing assets."""

import math

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Bools, Floats, Ints
from engine.core.records import Record
from engine.ratings.symbols import SP_SYMBOLS, notch_of
from engine.ratings.tables import agency_table

MOST_CLO_OBLIGORS = 1000
_CATEGORIES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")  # The columns of S&P's table.
_RECOVERY = 0.05


class ObligorLoss(Record):
    """The pool's `loss` that a class rated `rating` must withstand: that of the `obligors` largest in the worst band.

    The band is those `rated_at_most` so high. The loss includes that on any par which is in default already.
    """

    rating: str
    loss: float
    obligors: int
    rated_at_most: str


def sp_rating_factors(notches: Ints) -> Floats:
    """Of each row, and 0 for one below CCC−."""
    table = agency_table("sp_rating_factors")
    return np.array([table.get(symbol, (0.0,))[0] for symbol in SP_SYMBOLS])[notches]


def scenario_default_rate(exposures: Exposures, notches: Ints, performing: Bools, life: Floats) -> float:
    """The CDO Monitor's regression for the default rate at AAA, with one region.

    It falls in a straight line with the number of obligors, and so is undefined for a pool far more granular than a
    CLO's.
    """
    par = exposures.weight * performing
    if not par.any():
        return math.nan
    weight, factors = par / par.sum(), sp_rating_factors(notches)
    warf = weight @ factors
    dispersion = weight @ np.abs(factors - warf)
    obligors = 1 / np.sum(np.bincount(exposures.obligors, weight) ** 2 / exposures.obligor_count)
    sectors, regions = 1 / np.sum(np.bincount(exposures.sector, weight) ** 2), 1
    diversity = obligors / 7677.8 + sectors / 2177.56 + regions / 34.0948
    rate = float(0.247621 + warf / 9162.65 - dispersion / 16757.2 - diversity + weight @ life / 27.3896)
    return min(rate, 1.0) if rate > 0 and round(obligors) <= MOST_CLO_OBLIGORS else math.nan


def largest_obligor_losses(exposures: Exposures, notches: Ints, performing: Bools) -> tuple[ObligorLoss, ...]:
    """For each rating category, best first. An obligor takes the rating of its worst performing facility."""
    size = np.bincount(exposures.obligors, exposures.notional * performing) / exposures.total_notional
    worst = np.zeros(len(size), dtype=np.int64)
    np.maximum.at(worst, exposures.obligors, notches * (performing & (exposures.notional > 0)))
    order = np.argsort(-size, kind="stable")[: np.count_nonzero(size)]
    already_lost = float(exposures.weight @ (exposures.lgd * ~performing))
    by_band = []
    for band, counts in agency_table("sp_largest_obligor").items():
        most = int(max(counts))
        rows = order[worst[order] >= notch_of(band)][:most]
        largest = np.repeat(size[rows], np.minimum(exposures.obligor_count[rows], most))
        by_band.append(
            [
                ObligorLoss(
                    rating=rating,
                    loss=already_lost + (1 - _RECOVERY) * float(struck.sum()),
                    obligors=len(struck),
                    rated_at_most=band,
                )
                for rating, count in zip(_CATEGORIES, counts, strict=True)
                for struck in [largest[: int(count)]]
            ]
        )
    return tuple(max(bands, key=lambda band: band.loss) for bands in zip(*by_band, strict=True))
