"""Indicative Basel capital for each tranche, beside what the model says it loses in a bad economy."""

import math
from typing import NamedTuple

import numpy as np

from engine.collateral.deal import edges
from engine.collateral.exposures import Exposures, exposures_of, own_exposures, shock_moves
from engine.collateral.schedule import Schedule
from engine.core.arrays import Floats
from engine.core.records import Record, Result
from engine.loss.choice import AT_CONFIDENCE, deal_losses
from engine.loss.distribution import LossDistribution
from engine.ratings.symbols import notch_of
from engine.scenario import Pool, Scenario, Shock, Tranche
from engine.scenario.structuring import AssetClass, Treatment
from engine.valuation import basel


class Charge(Record):
    """`capital` is 8% of the `risk_weight`: a fraction of the tranche. `p` is the supervisory parameter.

    Only a senior tranche has a `cap`, the pool's own average weight. `capped_risk_weight` applies it, even below the
    floor; `risk_weight` and `capital` don't.
    """

    risk_weight: float
    capital: float
    p: float
    at_floor: bool
    cap: float
    capped_risk_weight: float


_UNDEFINED = Charge(
    risk_weight=math.nan, capital=math.nan, p=math.nan, at_floor=False, cap=math.nan, capped_risk_weight=math.nan
)


class TrancheCapital(Record):
    """`marginal_var` is the tranche's expected loss by the horizon, given an economy at the confidence level."""

    name: str
    attach: float
    detach: float
    senior: bool
    sec_sa: Charge
    sec_irba: Charge
    sec_erba: Charge
    marginal_var: float
    marginal_var_error: float


class PoolCapital(Record):
    """`k_a` adds the `delinquent` share to `k_sa`. `k_irb` includes expected loss. `maturity` is the assets'."""

    k_sa: float
    delinquent: float
    k_a: float
    k_irb: float
    effective_names: float
    lgd: float
    maturity: float
    marginal_var: float
    marginal_var_error: float


class CapitalResult(Result):
    """`maturity` is the tranches' own, held within 1 to 5 years."""

    horizon: int
    model: str
    confidence: float
    treatment: str
    asset_class: str
    maturity: float
    pool: PoolCapital
    tranches: tuple[TrancheCapital, ...]


class _Standardised(NamedTuple):
    """Of a pool, or of its own assets or a holding, with this much `notional` in it."""

    notional: float
    k_sa: float
    delinquent: float
    k_a: float


def capital(scenario: Scenario) -> CapitalResult:
    """SEC-SA, SEC-IRBA and SEC-ERBA risk weights and the model's marginal VaR: indicative, not a regulatory return.

    The senior tranche is the one that detaches at 100%. SEC-ERBA needs the tranche's `rating`. Only SEC-SA is defined
    for a re-securitisation, which any pool that holds tranches is.

    scenario: its pool, tranches and `pricing.capital`.
    Returns: `sec_sa`, `sec_irba` and `sec_erba` for each of `tranches`. A `risk_weight` of 1 is 100%.

    >>> round(capital(preset("sample")).tranches[0].sec_sa.risk_weight, 6)  # Wholly below the pool's capital
    12.5
    """
    settings, losses = scenario.pricing.capital, deal_losses(scenario)
    treatment = "resecuritisation" if scenario.pool.holdings else settings.treatment
    pool, maturity = _pool_capital(scenario, losses), float(basel.held_maturity(settings.maturity or scenario.horizon))
    stressed = losses.loss_given_factors(*edges(scenario)).at(AT_CONFIDENCE)
    tranches = []
    for index, tranche in enumerate(scenario.tranches):
        senior, stc, irba, erba = tranche.detach == 1, treatment == "stc", _UNDEFINED, _UNDEFINED
        if treatment != "resecuritisation":
            terms = pool.k_irb, pool.effective_names, pool.lgd, maturity
            p = basel.irba_p(*terms, senior=senior, retail=settings.pool_class != "corporate", stc=stc)
            weight = basel.supervisory_weight(tranche.attach, tranche.detach, pool.k_irb, p)
            irba = _charge(tranche, weight, pool.k_irb, treatment, p)
            if tranche.rating:
                weight = basel.ratings_based_weight(tranche.rating, maturity, tranche.size, senior=senior, stc=stc)
                erba = _charge(tranche, weight, pool.k_sa, treatment)
        tranches.append(
            TrancheCapital(
                name=tranche.label,
                attach=tranche.attach,
                detach=tranche.detach,
                senior=senior,
                sec_sa=_sec_sa(tranche, pool.k_sa, pool.k_a, treatment),
                sec_irba=irba,
                sec_erba=erba,
                **stressed.at(index).named("marginal_var"),
            )
        )
    return CapitalResult(
        horizon=scenario.horizon,
        model=scenario.model,
        confidence=scenario.confidence,
        treatment=treatment,
        asset_class=settings.pool_class,
        maturity=maturity,
        pool=pool,
        tranches=tuple(tranches),
    )


def _sec_sa(tranche: Tranche, k_sa: float, k_a: float, treatment: Treatment) -> Charge:
    p = basel.SA_P[treatment]
    return _charge(tranche, basel.supervisory_weight(tranche.attach, tranche.detach, k_a, p), k_sa, treatment, p)


def _charge(tranche: Tranche, unfloored: float, pool_k: float, treatment: Treatment, p: float = math.nan) -> Charge:
    senior = tranche.detach == 1
    weight = max(unfloored, basel.weight_floor(treatment, senior=senior))
    cap = basel.FULL_WEIGHT * pool_k if senior and treatment != "resecuritisation" else math.nan
    return Charge(
        risk_weight=weight,
        capital=basel.CAPITAL_RATIO * weight,
        p=p,
        at_floor=unfloored < weight,
        cap=cap,
        capped_risk_weight=cap if cap < weight else weight,
    )


def _pool_capital(scenario: Scenario, losses: LossDistribution) -> PoolCapital:
    settings, maturity = scenario.pricing.capital, float(basel.held_maturity(scenario.horizon))
    standardised = _standardised(scenario.pool, scenario, settings.k_sa, settings.delinquent)
    k_irb = names = lgd = math.nan
    if not scenario.pool.holdings:
        pool = exposures_of(scenario)
        names, lgd = pool.effective_names, float(pool.weight @ pool.lgd)
        lives = basel.held_maturity(
            Schedule.of(scenario.pool.assets, scenario.horizon, scenario.cashflows).average_life
        )
        by_name = basel.irb_capital(pool.cumulative_pd[:, 0], pool.lgd, lives, settings.pool_class)
        maturity = float(np.clip(pool.weight @ lives, lives.min(), lives.max()))
        k_irb = float(pool.weight @ by_name) if settings.k_irb is None else settings.k_irb
    return PoolCapital(
        k_sa=standardised.k_sa,
        delinquent=standardised.delinquent,
        k_a=standardised.k_a,
        k_irb=k_irb,
        effective_names=names,
        lgd=lgd,
        maturity=maturity,
        **losses.loss_given_factors(np.zeros(1), np.ones(1)).at((AT_CONFIDENCE, 0)).named("marginal_var"),
    )


def _standardised(
    pool: Pool, scenario: Scenario, k_sa: float | None = None, delinquent: float | None = None
) -> _Standardised:
    """Ordinary assets and tranches held each get their own K, and are averaged by notional.

    A tranche held counts with its SEC-SA capital, which already allows for delinquency below it. So a given
    `delinquent` share is of the ordinary assets alone, while a given `k_sa` is the whole pool's.
    """

    def charged(notional: float, own_k: float, share: float) -> _Standardised:
        k = own_k if k_sa is None else k_sa
        return _Standardised(notional, k, share, basel.with_delinquency(k, share))

    charges = []
    if any(asset.notional for asset in pool.assets):
        own = own_exposures(pool, scenario.horizon, scenario.shock)
        defaulted = own.cumulative_pd[:, 0] == 1
        performing = _performing_weights(pool, own, scenario.shock, scenario.pricing.capital.pool_class)
        weight = float(own.weight @ np.where(defaulted, basel.DEFAULTED_WEIGHT, performing))
        share = float(own.weight @ defaulted) if delinquent is None else delinquent
        charges.append(charged(own.total_notional, basel.CAPITAL_RATIO * weight, share))
    below = {deal.name: (_standardised(deal.pool, scenario), bool(deal.pool.holdings)) for deal in pool.deals}
    for holding in pool.holdings:
        inner, resecuritised = below[holding.deal]
        charge = _sec_sa(holding, inner.k_sa, inner.k_a, "resecuritisation" if resecuritised else "standard")
        charges.append(charged(holding.notional, charge.capital, 0.0))
    notional, *terms = np.array(charges).T
    return _Standardised(notional.sum(), *(float(notional / notional.sum() @ term) for term in terms))


def _performing_weights(pool: Pool, own: Exposures, shock: Shock, asset_class: AssetClass) -> Floats:
    """A corporate's follows its rating alone, so of a shock it sees only the downgrades."""
    if asset_class != "corporate":
        return np.full(len(own.count), basel.RETAIL_WEIGHTS[asset_class])
    notches = np.array([notch_of(asset.rating) if asset.rating else -1 for asset in pool.assets])
    moved = notches + sum(move.downgrade * struck for move, struck in shock_moves(shock, pool, own.sector))
    return basel.corporate_weight(np.where(notches < 0, -1, np.maximum(moved, 0)))
