"""The collateral quality tests of a CLO's indenture, with the pool's largest exposures and its run-off."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np

from engine.analyses.single_period._quality_limits import QualityTest, judged, limits_in_force
from engine.analyses.single_period._sp_measures import (
    ObligorLoss,
    largest_obligor_losses,
    scenario_default_rate,
    sp_rating_factors,
)
from engine.collateral.exposures import Exposures, own_exposures
from engine.collateral.notches import is_performing, own_notches
from engine.collateral.run_off import RunOff, run_off
from engine.collateral.schedule import Schedule
from engine.core.arrays import Bools, Floats, Ints
from engine.core.cache import cached
from engine.core.errors import NotApplicableError
from engine.core.records import Record, Result, scalars
from engine.loss.approximate.lognormal import moodys_diversity_score
from engine.ratings.scales import rating_factors, rating_scale
from engine.ratings.symbols import notch_of
from engine.scenario import Pool, Scenario, Shock
from engine.scenario.cashflows import CashFlows
from engine.scenario.pool import NO_SECTOR
from engine.scenario.quality import LIMIT_KEYS

_LISTED = 10


class Obligor(Record):
    """`count` obligors alike, each with this `weight` in the pool. `rating` is that of its worst facility."""

    name: str
    count: int
    weight: float
    sector: str
    rating: str
    is_implied: bool
    """Whether that rating is the nearest by PD, since none was given or a shock has moved it."""


class Sector(Record):
    """`weight` is of the pool, and `ccc_share` of the sector."""

    name: str
    weight: float
    warf: float
    ccc_share: float


class Quality(Result):
    """Averages are weighted by par, and shares are of the pool's ordinary assets. S&P's figures are indicative.

    `wal` is the average life in years, `was` the floating-rate assets' margin and `wac` the others' coupon.
    """

    obligors: int
    warf: float
    diversity_score: float
    wal: float
    was: float
    wac: float
    recovery: float
    ccc_share: float
    largest_obligor: float
    largest_sector: float
    sp_warf: float
    sp_sdr_aaa: float
    sp_obligor_loss_aaa: float
    notional: float
    defaulted_share: float
    undated_share: float
    """Without a maturity, and so due at the horizon."""
    unpriced_share: float
    """Without a coupon or a margin, and so floating at a margin of 0."""
    held_share: float
    """Of the whole pool: the tranches that it holds, which every other figure leaves out."""
    tests: tuple[QualityTest, ...]
    sp_obligor_losses: tuple[ObligorLoss, ...]
    largest_obligors: tuple[Obligor, ...]
    largest_sectors: tuple[Sector, ...]
    run_off: RunOff | None
    """None if no asset has a maturity."""

    def rows(self) -> list[dict[str, Any]]:
        return [scalars(test) for test in self.tests]


class _Credit(NamedTuple):
    """Of each row, under the shock."""

    notch: Ints
    is_moved: Bools
    performing: Bools

    @property
    def factor(self) -> Floats:
        return rating_factors()[self.notch]

    @property
    def is_ccc(self) -> Bools:
        return self.performing & (self.notch >= notch_of("Caa1"))


def quality(scenario: Scenario) -> Quality:
    """The pool's quality tests against their limits, its largest obligors and sectors, and its run-off.

    scenario: its pool, `shock` and `cashflows`, and the limits in `quality`.
    Returns: each figure, with shares and rates as fractions, and its limit, cushion and verdict in `tests`. A figure
    for which the pool has no data, such as `wac` without fixed-rate assets, is undefined.

    >>> tests = quality(preset("sample").replace(quality={"min_recovery": 0.45})).tests
    >>> [(test.name, round(test.cushion, 6)) for test in tests if test.passes is False]
    [('recovery', -0.05)]
    """
    if not any(asset.notional for asset in scenario.pool.assets):
        raise NotApplicableError(
            "The quality tests are for loans and bonds, and this pool holds only tranches of other deals. "
            "Its make-up describes the names beneath them."
        )
    found = _figures(scenario.pool, scenario.horizon, scenario.shock, scenario.cashflows)
    limits = limits_in_force(scenario)
    tests = tuple(judged(name, getattr(found, name), limits.get(name, math.nan)) for name in LIMIT_KEYS)
    return dataclasses.replace(found, tests=tests)


@cached
def _figures(pool: Pool, horizon: int, shock: Shock, cashflows: CashFlows) -> Quality:
    """Everything that doesn't depend on the limits."""
    own, unshocked = (own_exposures(pool, horizon, applied, cashflows) for applied in (shock, Shock()))
    notch, weight = own_notches(pool, own, unshocked), own.weight
    credit = _Credit(notch, own.pd != unshocked.pd, performing=is_performing(notch, own))
    schedule = own.schedule or Schedule.of(pool.assets, horizon, cashflows)
    undated = np.array([asset.maturity is None for asset in pool.assets])
    is_dated = weight[~undated].any()
    life = schedule.average_life if is_dated else np.full(len(weight), math.nan)
    coupon = np.array([asset.coupon for asset in pool.assets], dtype=float)
    margin, floats = np.array([asset.margin for asset in pool.assets]), np.isnan(coupon)
    sectors = _largest_sectors(pool, own, credit)
    obligor_losses = largest_obligor_losses(own, notch, credit.performing)
    held = sum(holding.notional for holding in pool.holdings)
    return Quality(
        obligors=int(own.obligor_count[own.obligor_notional > 0].sum()),
        warf=float(weight @ credit.factor),
        diversity_score=moodys_diversity_score(own),
        wal=float(weight @ life),
        was=_mean(margin, weight * floats) if (weight * floats * margin).any() else math.nan,
        wac=_mean(np.nan_to_num(coupon), weight * ~floats),
        recovery=float(weight @ (1 - own.lgd)),
        ccc_share=float(weight @ credit.is_ccc),
        largest_obligor=float(own.obligor_notional.max() / own.total_notional),
        largest_sector=sectors[0].weight if sectors else math.nan,
        sp_warf=_mean(sp_rating_factors(notch), weight * credit.performing),
        sp_sdr_aaa=scenario_default_rate(own, notch, credit.performing, life),
        sp_obligor_loss_aaa=obligor_losses[0].loss,
        notional=own.total_notional,
        defaulted_share=float(weight @ ~credit.performing),
        undated_share=float(weight @ undated),
        unpriced_share=float(weight @ (floats & (margin == 0))),
        held_share=held / (held + own.total_notional),
        tests=(),
        sp_obligor_losses=obligor_losses,
        largest_obligors=_largest_obligors(pool, own, credit),
        largest_sectors=sectors,
        run_off=run_off(own, schedule) if is_dated else None,
    )


def _mean(values: Floats, weight: Floats) -> float:
    return float(weight @ values / weight.sum()) if weight.any() else math.nan


def _largest(sizes: Floats) -> list[int]:
    return np.argsort(-sizes, kind="stable")[: min(_LISTED, np.count_nonzero(sizes))].tolist()


def _largest_obligors(pool: Pool, own: Exposures, credit: _Credit) -> tuple[Obligor, ...]:
    symbols = rating_scale(pool.rating_scale).symbols

    def described(obligor: int) -> Obligor:
        rows = np.flatnonzero((own.obligors == obligor) & (own.notional > 0))
        worst = rows[credit.notch[rows].argmax()]
        asset = pool.assets[worst]
        return Obligor(
            name=asset.borrower or f"Row {worst + 1}",
            count=asset.count,
            weight=float(own.obligor_notional[obligor] / own.total_notional),
            sector=pool.sectors[own.sector[worst]],
            rating=symbols[credit.notch[worst]],
            is_implied=asset.rating is None or bool(credit.is_moved[worst]),
        )

    return tuple(map(described, _largest(own.obligor_notional)))


def _largest_sectors(pool: Pool, own: Exposures, credit: _Credit) -> tuple[Sector, ...]:
    """None if no asset has a sector."""
    weight, factor, ccc = (np.bincount(own.sector, own.weight * x) for x in (1, credit.factor, credit.is_ccc))
    sectors = tuple(
        Sector(name=pool.sectors[i], weight=weight[i], warf=factor[i] / weight[i], ccc_share=ccc[i] / weight[i])
        for i in _largest(weight.astype(float))
    )
    return () if [sector.name for sector in sectors] == [NO_SECTOR] else sectors
