"""Which names and sectors drive the pool's tail and each tranche's expected loss."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.collateral.deal import edges
from engine.collateral.exposures import exposures_of
from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.core.errors import check_whole
from engine.core.estimate import Estimate
from engine.core.records import Record
from engine.loss.choice import deal_losses
from engine.loss.exact.contributions import loss_contributions
from engine.scenario import Scenario

# Of the pool. A smaller loss is lost in the transforms' rounding.
_SMALLEST_TRACED = 1e-13
_ARITHMETIC_NOISE = 1e-6
_MISMATCH_MARGIN = 3


class Contributor(Record):
    """A row of the pool, a sector, or all the rest together. `weight` is its share of the pool's notional.

    `share` is its `contribution` over the total, and `intensity` is that share over its weight.
    """

    name: str
    names: int
    weight: float
    contribution: float
    contribution_error: float
    share: float
    share_error: float
    intensity: float
    intensity_error: float


class Ranking(Record):
    """The largest contributors, largest first. With the `rest`, if there is any, they add up to the total."""

    top: tuple[Contributor, ...]
    top_weight: float
    top_share: float
    top_share_error: float
    rest: Contributor | None


class Breakdown(Record):
    """`by_row` follows the pool's assets and adds up to `total`; it is NaN for a loss too small to be traced."""

    name: str
    total: float
    total_error: float
    by_row: Floats
    by_row_error: Floats
    names: Ranking
    sectors: Ranking


class DriversResult(InSinglePeriod):
    """The pool's `shortfall`, at `confidence`, is a fraction of the pool; a tranche's EL is one of the tranche."""

    horizon: int
    confidence: float
    row_names: tuple[str, ...]
    shortfall: Breakdown
    tranches: tuple[Breakdown, ...]

    def rows(self) -> list[dict[str, Any]]:
        losses = {"shortfall": self.shortfall} | {f"{i + 1}. {each.name}": each for i, each in enumerate(self.tranches)}
        # The errors come last, so that a program that reads the figures by position finds them in place.
        columns = {"name": self.row_names} | {title: loss.by_row.tolist() for title, loss in losses.items()}
        columns |= {f"{title}_error": loss.by_row_error.tolist() for title, loss in losses.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@in_single_period
def drivers(scenario: Scenario, *, top: int = 10) -> DriversResult:
    """Contributions that add up to the pool's expected shortfall and to each tranche's EL, with the `top` ranked.

    A name contributes to the shortfall its mean loss in the tail. A tranche's loss is shared among the names that
    defaulted, in proportion to what each lost.

    scenario: its pool, tranches, and the `confidence` of the shortfall.
    top: how many names and sectors to rank.
    Returns: the `shortfall` in fractions of the pool, and `tranches` in fractions of each, by row, name and sector.

    >>> [round(sector.share, 3) for sector in drivers(preset("two-sectors")).shortfall.sectors.top]  # They are alike
    [0.5, 0.5]
    """
    check_whole("top", top, 1)
    pool, (attach, detach) = exposures_of(scenario), edges(scenario)
    with progress.stage(0, 0.4):
        losses = deal_losses(scenario)
    with progress.stage(0.4, 1):
        found, errors = loss_contributions(pool, attach, detach, scenario.confidence)
    # The contributions are worked out on a coarser lattice, so they are scaled to the totals shown everywhere else.
    loss = losses.loss(attach, detach)
    totals = np.append(losses.expected_shortfall(scenario.confidence), loss.value)
    total_errors = np.append(losses.tail_errors(scenario.confidence)[1], loss.error)
    traced = np.minimum(totals, found.sum(axis=0)) * np.append(1, detach - attach) > _SMALLEST_TRACED
    scale = np.where(totals == 0, 0, totals / np.where(traced, found.sum(axis=0), np.nan))
    # What the scaling has to make up shows how far the small names' approximation is out, with room for unevenness.
    mismatch = np.abs(scale - 1) * (np.abs(scale - 1) > _ARITHMETIC_NOISE)
    errors = errors + found * (_MISMATCH_MARGIN * mismatch + total_errors / np.maximum(totals, 1e-300))
    row_names = tuple(asset.name or f"Row {row + 1}" for row, asset in enumerate(scenario.pool.assets))

    def breakdown(name: str, column: int) -> Breakdown:
        by_row, total = Estimate(found[:, column], errors[:, column]).times(scale[column]), float(totals[column])
        columns = np.array([pool.count, pool.weight, *by_row])
        by_sector = np.array([np.bincount(pool.sector, values) for values in columns], dtype=float)
        return Breakdown(
            name=name,
            total=total,
            total_error=float(total_errors[column]),
            **by_row.named("by_row"),
            names=_ranking(row_names, columns, total, top, "All other names"),
            sectors=_ranking(scenario.pool.sectors, by_sector, total, top, "All other sectors"),
        )

    return DriversResult(
        horizon=scenario.horizon,
        confidence=scenario.confidence,
        row_names=row_names,
        shortfall=breakdown("Pool", 0),
        tranches=tuple(breakdown(tranche.label, 1 + i) for i, tranche in enumerate(scenario.tranches)),
    )


def _ranking(labels: Sequence[str], columns: Floats, total: float, top: int, rest: str) -> Ranking:
    """`columns` has a line each for the count, the weight, the contribution and its error."""

    def driver(name: str, members: Ints) -> Contributor:
        count, weight, *contribution = columns[:, members].sum(axis=1).tolist()
        share = Estimate(*contribution).times(1 / (total or np.nan))
        return Contributor(
            name=name,
            names=int(count),
            weight=weight,
            **Estimate(*contribution).named("contribution"),
            **share.named("share"),
            **share.times(1 / (weight or np.nan)).named("intensity"),
        )

    order = np.argsort(-columns[2], kind="stable")
    together = driver("", order[:top])
    return Ranking(
        top=tuple(driver(labels[order[i]], order[i : i + 1]) for i in range(min(top, len(order)))),
        top_weight=together.weight,
        top_share=together.share,
        top_share_error=together.share_error,
        rest=driver(rest, order[top:]) if len(order) > top else None,
    )
