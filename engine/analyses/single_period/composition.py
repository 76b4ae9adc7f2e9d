"""What the pool is made of. For ordinary assets that needs no loss distribution, so it is quick for any pool."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.analyses.held._holdings import losses_below, measure_holdings
from engine.collateral.deal import graph_of
from engine.collateral.exposures import Exposures, exposures_of
from engine.collateral.notches import underlying_notches
from engine.core.arrays import Floats, Ints
from engine.core.estimate import exact
from engine.core.records import Record, Result, scalars
from engine.loss.choice import deal_factors
from engine.ratings.scales import rating_factors, rating_scale
from engine.scenario import Scenario

SIZE_BANDS = {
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
    expected_loss_error: float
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
    expected_loss_error: float


class Composition(Result):
    """A name's size is its share of the pool.

    Tranches that the pool holds are looked through: the notional of each is spread pro rata over the names below it,
    and its expected loss in proportion to theirs. So `expected_loss` is the pool's, but the averages are the names'.
    """

    pool: Summary
    by_rating: tuple[Bucket, ...]
    by_sector: tuple[Bucket, ...]
    by_size: tuple[Bucket, ...]

    def rows(self) -> list[dict[str, Any]]:
        splits = {"rating": self.by_rating, "sector": self.by_sector, "size": self.by_size}
        return [{"by": split} | scalars(bucket) for split, buckets in splits.items() for bucket in buckets]


class _Rows(NamedTuple):
    """`size` and `expected_loss` are fractions of the pool; `size` is the obligor's over all the rows that it is on."""

    exposures: Exposures
    distinct: Ints
    """The count, or 0 where the obligor is on an earlier row."""
    size: Floats
    expected_loss: Floats
    expected_loss_error: Floats


def composition(scenario: Scenario) -> Composition:
    """The pool's averages, and its make-up by rating, sector and size.

    scenario: its pool and `horizon`.
    Returns: the averages in `pool`, and the buckets `by_rating`, `by_sector` and `by_size`, as fractions of the pool.

    >>> [round(sector.weight, 6) for sector in composition(preset("two-sectors")).by_sector]
    [0.5, 0.5]
    """
    rows = _looked_through(scenario) if scenario.pool.holdings else _own(scenario)
    exposures, size = rows.exposures, rows.size
    scale, factors = rating_scale(scenario.pool.rating_scale), rating_factors()
    notches = underlying_notches(scenario)
    warf = float(exposures.weight @ factors[notches])
    summary = Summary(
        names=int(rows.distinct.sum()),
        sectors=len(scenario.pool.sectors),
        notional=exposures.total_notional,
        expected_loss=float(rows.expected_loss.sum()),
        expected_loss_error=float(rows.expected_loss_error.sum()),
        wadp=float(exposures.weight @ exposures.pd),
        lgd=float(exposures.weight @ exposures.lgd),
        rho=exposures.average_rho,
        warf=warf,
        rating=scale.symbols[np.abs(np.log(factors / warf)).argmin()],
        effective_names=float(1 / (exposures.weight @ size)),
        largest_weight=float(size.max()),
    )
    by_sector = _buckets(rows, exposures.sector, scenario.pool.sectors)
    return Composition(
        pool=summary,
        by_rating=_buckets(rows, notches, scale.symbols),
        by_sector=tuple(sorted(by_sector, key=lambda bucket: -bucket.weight)),
        by_size=_buckets(rows, size_band(size), list(SIZE_BANDS)),
    )


def _own(scenario: Scenario) -> _Rows:
    own = exposures_of(scenario)
    distinct = np.bincount(own.lead_rows, own.obligor_count, len(own.count)).astype(np.int64)
    size, loss = own.obligor_notional[own.obligors] / own.total_notional, own.weight * own.lgd * own.expected_default
    return _Rows(own, distinct, size, *exact(loss))


def _looked_through(scenario: Scenario) -> _Rows:
    graph, assets, _ = graph_of(scenario)
    lines, top = graph.underlying, graph.top
    loss, error = np.zeros((2, len(assets)))
    if top.assets:
        loss[graph.line_starts[-2] :] = top.own_share * top.assets.weight * top.assets.lgd * top.assets.expected_default
    held = measure_holdings(
        scenario, scenario.pool.holdings, graph, losses_below(scenario, graph, deal_factors(scenario))
    )
    of_node = np.bincount(top.held, [holding.weight * holding.expected_loss for holding in held])
    error_of_node = np.bincount(top.held, [holding.weight * holding.expected_loss_error for holding in held])
    for node in np.flatnonzero(of_node).tolist():
        below = graph.spread(node) * graph.loss_rate
        loss += of_node[node] * below / below.sum()
        error += error_of_node[node] * below / below.sum()
    size = np.bincount(graph.obligor, lines.notional)[graph.obligor] / lines.total_notional
    return _Rows(lines, graph.distinct_count(), size, loss, error)


def size_band(size: Floats) -> Ints:
    """The place in `SIZE_BANDS` of each name's share of the pool."""
    return np.searchsorted(list(SIZE_BANDS.values()), size * (1 + 1e-12), side="right") - 1


def _buckets(rows: _Rows, index: Ints, labels: Sequence[str]) -> tuple[Bucket, ...]:
    columns = rows.distinct, rows.exposures.weight, rows.expected_loss, rows.expected_loss_error
    names, weight, loss, error = (np.bincount(index, column) for column in columns)
    return tuple(
        Bucket(
            name=labels[i],
            names=int(names[i]),
            weight=float(weight[i]),
            expected_loss=float(loss[i]),
            expected_loss_error=float(error[i]),
        )
        for i in np.unique(index).tolist()
    )
