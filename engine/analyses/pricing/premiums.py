"""How much of a quoted spread pays for risk rather than for expected loss, after Franke and Weber."""

import dataclasses
import math
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from engine.collateral.exposures import exposures_of
from engine.core.estimate import Estimate, exact, quotient, total
from engine.core.records import Record, Result
from engine.loss.approximate.lognormal import LognormalInputs, circular_inputs, moodys_diversity_score
from engine.loss.attachments import reach_probability
from engine.loss.choice import deal_losses
from engine.loss.distribution import LossDistribution
from engine.loss.model import LossModel
from engine.loss.risk import implied_rating, rated_figure
from engine.ratings.symbols import notch_of
from engine.scenario import Scenario, Tranche
from engine.valuation import market_averages
from engine.valuation.market_averages import MarketDeals, MarketPools
from engine.valuation.swap_legs import accrual, coupon_of


class Premium(Record):
    """Per unit: `annual_loss` is EL/T, `annual_premium` the spread less that, `relative_premium` their ratio."""

    expected_loss: float
    expected_loss_error: float
    annual_loss: float
    annual_loss_error: float
    annual_premium: float
    annual_premium_error: float
    relative_premium: float
    relative_premium_error: float


class PremiumPosition(Record):
    """Premiums under the `lognormal` loss, and under the deal's own `copula` unless a circular has replaced the pool.

    `spread` is what a quote pays in a year under the convention, with any upfront spread evenly over the years.
    """

    name: str
    attach: float
    detach: float
    spread: float
    lognormal: Premium
    copula: Premium | None


class TranchePremium(PremiumPosition):
    """`rating` is the agency's, or else the implied one. A quote of `market_spread` pays its class's average.

    The two `predicted` annual premiums need no quote. They are Franke and Weber's regressions, which explain about 40%
    of the variation among European deals of 1997–2005.
    """

    rated: bool
    rating: str
    market_relative_premium: float
    market_spread: float
    predicted_by_structure: float = math.nan
    predicted_by_rating: float = math.nan


class FirstLoss(Record):
    """The piece below the rated tranches: its share of the pool's expected loss, and the chance that it is used up."""

    size: float
    loss_share: float
    exhausted: float
    copula_loss_share: float
    copula_loss_share_error: float
    copula_exhausted: float
    copula_exhausted_error: float


class Transfer(Record):
    """Shares of the pool that are `sold` and kept. `cost` is the yearly spread paid, as a share of the pool."""

    sold: float
    sold_up_to: float
    first_loss: float
    super_senior: float
    loss_share_sold: float
    cost: float
    lognormal: Premium
    market: MarketDeals


class RatingSpread(Record):
    """In notches, over the `count` different ratings. `asymmetry` is positive if they cluster at the top."""

    count: int
    range: float
    average_gap: float
    asymmetry: float
    market_range: float
    market_gap: float
    market_asymmetry: float


class PoolFigures(LognormalInputs):
    expected_loss: float
    sigma: float
    diversity_score: float
    """Moody's."""


class Premiums(Result):
    """A rated tranche is any but the first-loss piece. `rated` is all of them together, or all that are quoted."""

    horizon: int
    model: str
    pool: PoolFigures
    tranches: tuple[TranchePremium, ...]
    rated: PremiumPosition | None
    butterflies: tuple[PremiumPosition, ...]
    first_loss: FirstLoss
    true_sale: Transfer
    synthetic: Transfer
    ratings: RatingSpread
    market_pools: tuple[MarketPools, ...]


class _Leg(NamedTuple):
    attach: float
    detach: float
    spread: float

    @property
    def size(self) -> float:
        return self.detach - self.attach


class _Valuer(NamedTuple):
    lognormal: LossModel
    copula: LossDistribution | None
    horizon: int

    def premium(self, model: LossModel, legs: Sequence[_Leg], weights: Sequence[float]) -> Premium:
        attach, detach, spread = np.array(legs).reshape(-1, 3).T
        loss = exact(math.nan)
        if legs:
            values, errors = model.loss(attach, detach)
            loss = Estimate(max(float(np.dot(weights, values)), 0.0), float(np.abs(weights) @ errors))
        annual_loss, paid = loss.times(1 / self.horizon), exact(float(np.dot(weights, spread)))
        return Premium(
            **loss.named("expected_loss"),
            **annual_loss.named("annual_loss"),
            **total(paid, annual_loss.times(-1)).named("annual_premium"),
            **total(_ratio(paid, annual_loss), exact(-1.0)).named("relative_premium"),
        )

    def position(self, name: str, legs: Sequence[_Leg], weights: Sequence[float]) -> PremiumPosition:
        return PremiumPosition(
            name=name,
            attach=min(leg.attach for leg in legs),
            detach=max(leg.detach for leg in legs),
            spread=float(np.dot(weights, [leg.spread for leg in legs])),
            lognormal=self.premium(self.lognormal, legs, weights),
            copula=self.premium(self.copula, legs, weights) if self.copula else None,
        )


def premiums(scenario: Scenario) -> Premiums:
    """The risk premiums in quoted spreads, by tranche, together and for butterflies, and the risk that is transferred.

    Annual premium = spread − EL/T, and relative premium = that ÷ (EL/T).

    It needs only a weighted PD and a diversity score, which `pricing.circular` can give in place of the pool's.

    scenario: its pool, `pricing`, and tranches with their `spread`, a fraction a year.
    Returns: for each of `tranches`, premiums under the `lognormal` loss and the `copula`, as fractions; and those
    that two regressions predict, which explain about 40% of the variation among European deals of 1997–2005.

    >>> deal = preset("sample").with_values({"tranches.2.spread": 0.01})
    >>> round(premiums(deal).tranches[2].copula.annual_premium, 4)  # 1% − 0.91%/5 years
    0.0082
    """
    inputs, from_pool = circular_inputs(scenario), not scenario.pricing.circular.replaces_pool
    valuer = _Valuer(inputs.loss, deal_losses(scenario) if from_pool else None, scenario.horizon)
    legs = [_Leg(t.attach, t.detach, _running_spread(t, scenario)) for t in scenario.tranches]
    tranches = tuple(_tranche(t, leg, valuer, scenario) for t, leg in zip(scenario.tranches, legs, strict=True))
    rated = [leg for leg in legs if leg.attach > 0]
    quoted = [leg for leg in rated if not math.isnan(leg.spread)] or rated
    first_loss = min((leg.attach for leg in rated), default=min((leg.detach for leg in legs), default=1.0))
    top = max((leg.attach for leg in rated), default=0.0) + scenario.pricing.synthetic_senior
    funded = [leg._replace(detach=min(top, 1.0)) if leg.detach == 1 else leg for leg in rated]
    return Premiums(
        horizon=scenario.horizon,
        model=scenario.model,
        pool=PoolFigures(
            **inputs.fields(),
            expected_loss=inputs.loss.mean,
            sigma=inputs.loss.sigma,
            diversity_score=moodys_diversity_score(exposures_of(scenario)) if from_pool else math.nan,
        ),
        tranches=_with_predictions(tranches, scenario, inputs.wadp, first_loss),
        rated=valuer.position("All rated tranches", quoted, _by_size(quoted)) if rated else None,
        butterflies=_butterflies(tranches, valuer),
        first_loss=_first_loss(first_loss, valuer),
        true_sale=_transfer(rated, first_loss, valuer, market_averages.TRUE_SALE),
        synthetic=_transfer(funded, first_loss, valuer, market_averages.SYNTHETIC),
        ratings=_rating_spread([tranche.rating for tranche in tranches if tranche.rated]),
        market_pools=market_averages.POOLS,
    )


def _running_spread(tranche: Tranche, scenario: Scenario) -> float:
    running = coupon_of(tranche, scenario) * accrual(scenario.pricing)
    return running + (tranche.upfront or 0) / scenario.horizon if tranche.is_quoted else math.nan


def _tranche(tranche: Tranche, leg: _Leg, valuer: _Valuer, scenario: Scenario) -> TranchePremium:
    position, model = valuer.position(tranche.label, [leg], [1.0]), valuer.copula or valuer.lognormal
    figure = rated_figure(model.as_rated, scenario.rating_measure, tranche.attach, tranche.detach).at(0)
    rating = tranche.rating or implied_rating(scenario, figure.value)
    market = market_averages.market_relative_premium(rating, tranche.size) if tranche.attach > 0 else math.nan
    return TranchePremium(
        **position.fields(),
        rated=tranche.attach > 0,
        rating=rating,
        market_relative_premium=market,
        market_spread=(1 + market) * position.lognormal.annual_loss / accrual(scenario.pricing),
    )


def _with_predictions(
    tranches: Sequence[TranchePremium], scenario: Scenario, wadp: float, first_loss: float
) -> tuple[TranchePremium, ...]:
    """Tranches that rank equally count as one. Of several with the worst rating, the last is lowest."""
    ranks = {(t.attach, t.detach) for t in scenario.tranches if t.attach > 0 and not t.pari_passu}
    spread = scenario.pricing.bbb_spread

    def below(tranche: TranchePremium) -> int:
        return sum(detach <= tranche.attach + 1e-9 for _, detach in ranks)

    def standing(tranche: TranchePremium) -> tuple[int, int]:
        return -notch_of(tranche.rating), below(tranche)

    lowest = min((standing(tranche) for tranche in tranches if tranche.rated), default=None)

    def predicted(tranche: TranchePremium) -> TranchePremium:
        is_lowest, yearly_pd = standing(tranche) == lowest, wadp / scenario.horizon
        return dataclasses.replace(
            tranche,
            predicted_by_structure=market_averages.premium_by_structure(
                yearly_pd, first_loss, below(tranche), is_lowest, spread
            ),
            predicted_by_rating=market_averages.premium_by_rating(tranche.rating, is_lowest, spread),
        )

    return tuple(predicted(tranche) if tranche.rated else tranche for tranche in tranches)


def _butterflies(tranches: Sequence[TranchePremium], valuer: _Valuer) -> tuple[PremiumPosition, ...]:
    """Long a tranche and short as much of the next one up: a triangle of loss that is zero outside the two."""
    rated = sorted((tranche for tranche in tranches if tranche.rated), key=lambda tranche: tranche.attach)
    return tuple(
        valuer.position(
            f"{junior.name} less {senior.name}", [_Leg(t.attach, t.detach, t.spread) for t in (junior, senior)], [1, -1]
        )
        for junior, senior in permutations(rated, 2)
        if math.isclose(junior.detach, senior.attach, rel_tol=1e-9)
    )


def _first_loss(size: float, valuer: _Valuer) -> FirstLoss:
    copula = valuer.copula
    return FirstLoss(
        size=size,
        loss_share=_loss_share(valuer.lognormal, 0, size).value,
        exhausted=reach_probability(valuer.lognormal, size).value,
        **(_loss_share(copula, 0, size) if copula else exact(math.nan)).named("copula_loss_share"),
        **(reach_probability(copula, size) if copula else exact(math.nan)).named("copula_exhausted"),
    )


def _transfer(sold: Sequence[_Leg], first_loss: float, valuer: _Valuer, market: MarketDeals) -> Transfer:
    """Where tranches overlap, what they share is sold once."""
    top, size, loss_share = first_loss, 0.0, 0.0
    for leg in sorted(sold):
        if leg.detach > top:
            size += leg.detach - max(leg.attach, top)
            loss_share += _loss_share(valuer.lognormal, max(leg.attach, top), leg.detach).value
            top = leg.detach
    return Transfer(
        sold=size,
        sold_up_to=top,
        first_loss=first_loss,
        super_senior=1 - top,
        loss_share_sold=loss_share,
        cost=size * float(np.dot(_by_size(sold), [leg.spread for leg in sold])),
        lognormal=valuer.premium(valuer.lognormal, sold, _by_size(sold)),
        market=market,
    )


def _rating_spread(ratings: Sequence[str]) -> RatingSpread:
    notches = sorted({notch_of(rating) for rating in ratings})
    gaps, rank = np.diff(notches) - 1, np.arange(1, len(notches))
    asymmetry = math.nan
    if len(gaps) > 1:
        asymmetry = float(gaps @ rank / rank.sum() / gaps.mean() - 1) if gaps.any() else 0.0
    market_range, market_gap = market_averages.MEDIAN_RANGE_AND_GAP.get(len(notches), (math.nan, math.nan))
    return RatingSpread(
        count=len(notches),
        range=1 + notches[-1] - notches[0] if len(gaps) else math.nan,
        average_gap=float(gaps.mean()) if len(gaps) else math.nan,
        asymmetry=asymmetry,
        market_range=market_range,
        market_gap=market_gap,
        market_asymmetry=market_averages.MEAN_ASYMMETRY,
    )


def _loss_share(model: LossModel, attach: float, detach: float) -> Estimate[float]:
    return _ratio(model.loss(attach, detach).at(0).times(detach - attach), model.loss(0, 1).at(0))


def _by_size(legs: Sequence[_Leg]) -> list[float]:
    size = sum(leg.size for leg in legs)
    return [leg.size / size for leg in legs]


def _ratio(share: Estimate[float], whole: Estimate[float]) -> Estimate[float]:
    return quotient(share, whole) if whole.value > 1e-15 else exact(math.nan)
