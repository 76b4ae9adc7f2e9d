"""What the pool is made of. It needs no loss distribution, so it is quick for any pool."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.records import Record, Result, scalars
from engine.scenario import Exposures, Scenario, exposures_of
from engine.scenario.ratings import DEFAULTED_NOTCH, notch_of
from engine.scenario.scales import rating_factors, rating_scale

_SIZE_BANDS = {
    "Under 0.01%": 0.0,
    "0.01–0.1%": 0.0001,
    "0.1–0.25%": 0.001,
    "0.25–0.5%": 0.0025,
    "0.5–1%": 0.005,
    "1–2%": 0.01,
    "2–5%": 0.02,
    "5% or more": 0.05,
}


class Summary(Record):
    """Averages are weighted by notional. `wadp` is the PD to the horizon, and `effective_names` is 1/Σweight²."""

    names: int
    sectors: int
    notional: float
    expected_loss: float
    wadp: float
    lgd: float
    rho: float
    warf: float
    rating: str
    """The rating whose factor is nearest the WARF."""
    effective_names: float
    largest_weight: float


class Bucket(Record):
    """`weight` and `expected_loss` are fractions of the whole pool."""

    name: str
    names: int
    weight: float
    expected_loss: float


class Composition(Result):
    """A name's size is its share of the pool."""

    pool: Summary
    by_rating: tuple[Bucket, ...]
    by_sector: tuple[Bucket, ...]
    by_size: tuple[Bucket, ...]

    def rows(self) -> list[dict[str, Any]]:
        splits = {"rating": self.by_rating, "sector": self.by_sector, "size": self.by_size}
        return [{"by": split} | scalars(bucket) for split, buckets in splits.items() for bucket in buckets]


def composition(scenario: Scenario) -> Composition:
    """The pool's averages, and its make-up by rating, sector and size."""
    exposures = exposures_of(scenario)
    symbols, factors = rating_scale(scenario.pool.rating_scale).symbols, rating_factors()
    notches = _notches(scenario, exposures)
    size = exposures.notional / exposures.total_notional
    warf = float(exposures.weight @ factors[notches])
    summary = Summary(
        names=int(exposures.count.sum()),
        sectors=len(scenario.pool.sectors),
        notional=exposures.total_notional,
        expected_loss=exposures.expected_loss,
        wadp=float(exposures.weight @ exposures.pd),
        lgd=float(exposures.weight @ exposures.lgd),
        rho=exposures.average_rho,
        warf=warf,
        rating=symbols[np.abs(np.log(factors / warf)).argmin()],
        effective_names=float(1 / (exposures.weight @ size)),
        largest_weight=float(size.max()),
    )
    band = np.searchsorted(list(_SIZE_BANDS.values()), size * (1 + 1e-12), side="right") - 1
    by_sector = _buckets(exposures, exposures.sector, scenario.pool.sectors)
    return Composition(
        pool=summary,
        by_rating=_buckets(exposures, notches, symbols),
        by_sector=tuple(sorted(by_sector, key=lambda bucket: -bucket.weight)),
        by_size=_buckets(exposures, band, list(_SIZE_BANDS)),
    )


def _notches(scenario: Scenario, exposures: Exposures) -> Ints:
    """A row's own rating. If it has none, or a shock has moved its PD, the rating with the nearest PD."""
    scale = rating_scale(scenario.pool.rating_scale).cumulative_pd[: DEFAULTED_NOTCH + 1, scenario.horizon - 1]
    nearest = np.searchsorted(np.sqrt(scale[:-1] * scale[1:]), exposures.pd)
    stated = np.array([notch_of(asset.rating) if asset.rating else -1 for asset in scenario.pool.assets])
    unmoved = exposures.pd == exposures_of(scenario.replace(shock={})).pd
    return np.where((stated >= 0) & unmoved, stated, nearest)


def _buckets(exposures: Exposures, index: Ints, labels: Sequence[str]) -> tuple[Bucket, ...]:
    names = np.bincount(index, exposures.count)
    weight = np.bincount(index, exposures.weight)
    loss = np.bincount(index, exposures.weight * exposures.lgd * exposures.pd)
    return tuple(
        Bucket(name=labels[i], names=int(names[i]), weight=float(weight[i]), expected_loss=float(loss[i]))
        for i in np.flatnonzero(names).tolist()
    )
