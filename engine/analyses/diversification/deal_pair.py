"""What two real deals have in common, and how closely their tranches move."""

from collections import Counter
from typing import Any

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.collateral.bullets import as_bullets
from engine.collateral.deal import edges
from engine.collateral.exposures import exposures_of
from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.estimate import Estimate, fields_at, mean_of, of_means, ratio
from engine.core.records import Record, scalars
from engine.factors.gaussian import implied_correlation
from engine.loss.choice import deal_losses
from engine.loss.dependence.two_deals import Side, joint_hits
from engine.scenario import Scenario
from engine.scenario.names import obligor_key

_MOST_LISTED = 100
_EXPLAINED = 4  # Standard errors.
_WIDEST_ERROR = 0.05


class PairedDeal(Record):
    """`named` obligors have a row and a name of their own; only they can be matched."""

    name: str
    names: int
    named: int
    shared_weight: float
    """The shared names' share of this pool's notional."""
    tranche_names: tuple[str, ...]


class SharedName(Record):
    name: str
    weight: float
    other_name: str
    other_weight: float


class TranchePair(Record):
    """The asset correlation implied by joint distress, and what it would be if the pools had no name in common.

    It is NaN where it can't be told: when one tranche is practically never hit without the other, a wide range of
    correlations fits the probability that both are.
    """

    name: str
    other_name: str
    both_hit: float
    both_hit_error: float
    rho: float
    rho_error: float
    rho_apart: float
    rho_apart_error: float


class DealPair(InSinglePeriod):
    """`pairs` takes each tranche of `deal` with each of `other`. `largest_shared` has at most 100 names."""

    horizon: int
    deal: PairedDeal
    other: PairedDeal
    shared_names: int
    shared_sectors: int
    largest_shared: tuple[SharedName, ...]
    pairs: tuple[TranchePair, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [scalars(pair) for pair in self.pairs]

    def pairs_of(self, tranche: int) -> tuple[TranchePair, ...]:
        """Those of one tranche of `deal`."""
        count = len(self.other.tranche_names)
        return self.pairs[tranche * count : (tranche + 1) * count]


@in_single_period
def deal_pair(scenario: Scenario, *, other: Scenario | None = None) -> DealPair:
    """The overlap of two deals, found from the names, and the correlation of every pair of their tranches.

    scenario: the first deal.
    other: the second, restated to the first's horizon and with its own shock. By default it is the deal itself.
    Returns: the number of `shared_names`, and `pairs` with `both_hit` and the asset correlation `rho`, as fractions.

    >>> len(deal_pair(preset("sample"), other=preset("cycle")).pairs)  # Four tranches by two
    8
    """
    if not isinstance(other, Scenario | None):
        raise InputError(f"other must be a Scenario, not {repr(other)[:60]}.")
    other = other or scenario
    deals = scenario, other if other.horizon == scenario.horizon else other.with_horizon(scenario.horizon)
    pools, obligors = [exposures_of(deal) for deal in deals], [_obligors(deal) for deal in deals]
    common = sorted(obligors[0].keys() & obligors[1].keys())
    shared = [np.array([rows[key] for key in common], dtype=np.int64) for rows in obligors]
    weights = np.array(
        [p.obligor_notional[p.obligors[rows]] / p.total_notional for p, rows in zip(pools, shared, strict=True)]
    )
    largest = np.argsort(-weights.sum(axis=0), kind="stable")[:_MOST_LISTED]
    first, second = (
        PairedDeal(
            name=deal.name,
            names=pools[side].names,
            named=len(obligors[side]),
            shared_weight=min(float(weights[side].sum()), 1.0),
            tranche_names=tuple(tranche.label for tranche in deal.tranches),
        )
        for side, deal in enumerate(deals)
    )
    return DealPair(
        horizon=scenario.horizon,
        deal=first,
        other=second,
        shared_names=len(common),
        shared_sectors=len(set(scenario.pool.sectors) & set(other.pool.sectors)),
        largest_shared=tuple(
            SharedName(
                name=scenario.pool.assets[shared[0][i]].borrower,
                weight=float(weights[0, i]),
                other_name=other.pool.assets[shared[1][i]].borrower,
                other_weight=float(weights[1, i]),
            )
            for i in largest
        ),
        pairs=_pairs(deals, shared) if scenario.tranches and other.tranches else (),
    )


def _obligors(deal: Scenario) -> dict[tuple[str, int], int]:
    """The first row of each named obligor. Distinct obligors of one pool that have the same name are numbered."""
    seen: Counter[str] = Counter()
    rows = {}
    for row in exposures_of(deal).lead_rows.tolist():
        if (asset := deal.pool.assets[row]).count == 1 and (key := obligor_key(asset.borrower)):
            seen[key] += 1
            rows[key, seen[key]] = row
    return rows


def _pairs(deals: tuple[Scenario, Scenario], shared: list[Ints]) -> tuple[TranchePair, ...]:
    # A pool on a single factor has no use for its sectors' own.
    labels = np.unique([sector for deal in deals if deal.pool.omega < 1 for sector in deal.pool.sectors])
    sides = []
    for deal, rows in zip(deals, shared, strict=True):
        pool, obligors = as_bullets(exposures_of(deal)), exposures_of(deal).obligors[rows]
        sector = np.searchsorted(labels, deal.pool.sectors)[pool.sector] if pool.omega < 1 else 0 * pool.sector
        sides.append(Side(exposures=pool.replace(sector=sector), shared=obligors, attach=edges(deal)[0]))
    chances = joint_hits(sides[0], sides[1], deals[0].simulation)
    both, both_error = of_means(lambda hit, other_hit, both: both, chances)
    rho, error = of_means(_correlation, chances)
    missed = _missed_by_rounding(deals, chances)
    both_error = both_error + np.abs(missed[2])
    error = error + np.nan_to_num(np.abs(_correlation(*np.clip(chances.mean(axis=0) + missed, 0, 1)) - rho))
    rho, error = np.where(error < _WIDEST_ERROR, [rho, error], np.nan)
    if sides[0].exposures.digest == sides[1].exposures.digest and len(shared[0]) == sides[0].exposures.names:
        # One pool, so one loss: its tranches are perfectly correlated, however far apart.
        rho[0], error[0] = np.where(both[0] > 0, np.array([1.0, 0.0])[:, None, None], np.nan)
    figures = {
        "both_hit": Estimate(both[0], both_error[0]),
        "rho": Estimate(rho[0], error[0]),
        "rho_apart": Estimate(rho[1], error[1]),
    }
    return tuple(
        TranchePair(name=tranche.label, other_name=other.label, **fields_at(figures, (i, j)))
        for i, tranche in enumerate(deals[0].tranches)
        for j, other in enumerate(deals[1].tranches)
    )


def _missed_by_rounding(deals: tuple[Scenario, Scenario], chances: Floats) -> Floats:
    """How far each of the three chances may be out where a likely loss lies near an attachment point.

    It shows as a gap from the deal's own hitting probability that sampling doesn't explain.
    """
    sampled, missed = mean_of(chances), np.zeros(chances.shape[1:])
    for side, deal in enumerate(deals):
        if not (losses := deal_losses(deal.in_model("single_period"))).rounding:
            continue
        gap = np.expand_dims(losses.hit_probability(edges(deal)[0]), 1 - side) - sampled.value[side]
        missed[side] = gap * (np.abs(gap) > _EXPLAINED * sampled.error[side])
        missed[2] += missed[side] * ratio(sampled.value[2], sampled.value[side]).clip(max=1)
    return np.nan_to_num(missed)


def _correlation(hit: Floats, other_hit: Floats, both: Floats) -> Floats:
    rarer, surer = np.minimum(hit, other_hit), np.maximum(hit, other_hit)
    exception = 1e-5 * np.minimum(rarer, 1 - surer) + 1e-12 * rarer
    untold = (rarer < 1e-10) | ((rarer - both < exception) & (surer - both > exception))
    return np.where(untold, np.nan, np.maximum(implied_correlation(hit, other_hit, both), 0))
