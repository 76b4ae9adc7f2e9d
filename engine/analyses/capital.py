"""Indicative Basel capital for each tranche, beside what the model says it loses in a bad economy."""

import math

import numpy as np

from engine.analyses import _basel
from engine.arrays import Floats
from engine.loss.deal import AT_CONFIDENCE, deal_losses, edges
from engine.loss.distribution import LossDistribution
from engine.loss.nest_losses import SimulatedLosses
from engine.records import Record, Result
from engine.scenario import Exposures, Pool, Scenario, Shock, Tranche, exposures_of
from engine.scenario.exposures import own_exposures
from engine.scenario.ratings import notch_of

_SA_P = {"standard": 1.0, "stc": 0.5, "resecuritisation": 1.5}


class Charge(Record):
    """`capital` is 8% of the `risk_weight`: a fraction of the tranche. `p` is the supervisory parameter."""

    risk_weight: float
    capital: float
    p: float
    at_floor: bool


class TrancheCapital(Record):
    """`marginal_var` is the tranche's expected loss by the horizon, given an economy at the confidence level."""

    name: str
    attach: float
    detach: float
    senior: bool
    sec_sa: Charge
    sec_irba: Charge
    marginal_var: float
    marginal_var_error: float


class PoolCapital(Record):
    """`k_a` is `k_sa` adjusted for the `delinquent` share. `k_irb` includes expected loss."""

    k_sa: float
    delinquent: float
    k_a: float
    k_irb: float
    effective_names: float
    lgd: float
    maturity: float
    marginal_var: float


class CapitalResult(Result):
    horizon: int
    confidence: float
    treatment: str
    pool: PoolCapital
    tranches: tuple[TrancheCapital, ...]


def capital(scenario: Scenario) -> CapitalResult:
    """SEC-SA and SEC-IRBA risk weights and the model's marginal VaR. They are indicative, not a regulatory return.

    The senior tranche is the one that detaches at 100%. SEC-IRBA is undefined for a re-securitisation, which any
    pool that holds tranches is.
    """
    settings, losses = scenario.pricing.capital, deal_losses(scenario)
    treatment = "resecuritisation" if scenario.pool.holdings else settings.treatment
    pool = _pool_capital(scenario, float(losses.given.tranche_loss(0, 1)[AT_CONFIDENCE, 0]))
    stressed = losses.given.tranche_loss(*edges(scenario))[AT_CONFIDENCE].tolist()
    tranches = []
    for tranche, marginal_var in zip(scenario.tranches, stressed, strict=True):
        senior, stc = tranche.detach == 1, treatment == "stc"
        irba = Charge(risk_weight=math.nan, capital=math.nan, p=math.nan, at_floor=False)
        if treatment != "resecuritisation":
            terms = pool.k_irb, pool.effective_names, pool.lgd, pool.maturity
            p = _basel.irba_p(*terms, senior=senior, retail=settings.retail, stc=stc)
            irba = _charge(tranche, pool.k_irb, p, treatment)
        tranches.append(
            TrancheCapital(
                name=tranche.label,
                attach=tranche.attach,
                detach=tranche.detach,
                senior=senior,
                sec_sa=_charge(tranche, pool.k_a, _SA_P[treatment], treatment),
                sec_irba=irba,
                marginal_var=marginal_var,
                marginal_var_error=_error(losses, tranche),
            )
        )
    return CapitalResult(
        horizon=scenario.horizon,
        confidence=scenario.confidence,
        treatment=treatment,
        pool=pool,
        tranches=tuple(tranches),
    )


def _error(losses: LossDistribution, tranche: Tranche) -> float:
    if not isinstance(losses, SimulatedLosses):
        return 0.0
    return float(losses.given_error(tranche.attach, tranche.detach)[AT_CONFIDENCE])


def _charge(tranche: Tranche, k: float, p: float, treatment: str) -> Charge:
    floor = 1.0 if treatment == "resecuritisation" else 0.1 if treatment == "stc" and tranche.detach == 1 else 0.15
    formula = _basel.supervisory_weight(tranche.attach, tranche.detach, k, p)
    weight = max(formula, floor)
    return Charge(risk_weight=weight, capital=_basel.CAPITAL_RATIO * weight, p=p, at_floor=formula < floor)


def _pool_capital(scenario: Scenario, marginal_var: float) -> PoolCapital:
    settings, maturity = scenario.pricing.capital, min(scenario.horizon, 5)
    k_sa, delinquent = _standardised(scenario.pool, scenario)
    k_sa = k_sa if settings.k_sa is None else settings.k_sa
    delinquent = delinquent if settings.delinquent is None else settings.delinquent
    k_irb = names = lgd = math.nan
    if not scenario.pool.holdings:
        pool = exposures_of(scenario)
        names, lgd = pool.total_notional / float(pool.weight @ pool.notional), float(pool.weight @ pool.lgd)
        by_name = _basel.irb_capital(pool.cumulative_pd[:, 0], pool.lgd, maturity, retail=settings.retail)
        k_irb = float(pool.weight @ by_name) if settings.k_irb is None else settings.k_irb
    return PoolCapital(
        k_sa=k_sa,
        delinquent=delinquent,
        k_a=_basel.with_delinquency(k_sa, delinquent),
        k_irb=k_irb,
        effective_names=names,
        lgd=lgd,
        maturity=maturity,
        marginal_var=marginal_var,
    )


def _standardised(pool: Pool, scenario: Scenario) -> tuple[float, float]:
    """A pool's K_SA and delinquent share. A tranche that it holds counts with its own SEC-SA capital."""
    notional = required = delinquent = 0.0
    if any(asset.notional for asset in pool.assets):
        own = own_exposures(pool, scenario.horizon, scenario.shock)
        notional, retail = own.total_notional, scenario.pricing.capital.retail
        weight = _basel.RETAIL_WEIGHT if retail else float(own.weight @ _corporate_weights(pool, own, scenario.shock))
        required = notional * _basel.CAPITAL_RATIO * weight
        delinquent = notional * float(own.weight @ (own.cumulative_pd[:, 0] == 1))
    below = {deal.name: (_standardised(deal.pool, scenario), bool(deal.pool.holdings)) for deal in pool.deals}
    for holding in pool.holdings:
        terms, resecuritised = below[holding.deal]
        treatment = "resecuritisation" if resecuritised else "standard"
        charge = _charge(holding, _basel.with_delinquency(*terms), _SA_P[treatment], treatment)
        notional, required = notional + holding.notional, required + holding.notional * charge.capital
    return required / notional, delinquent / notional


def _corporate_weights(pool: Pool, own: Exposures, shock: Shock) -> Floats:
    """They follow ratings alone, so of a shock they see only the downgrades."""
    notches = np.array([notch_of(asset.rating) if asset.rating else -1 for asset in pool.assets])
    moved = notches + shock.downgrade
    for move in shock.by_sector:
        moved += move.downgrade * np.isin(pool.sectors, move.sectors)[own.sector]
    return _basel.corporate_weight(np.where(notches < 0, -1, np.maximum(moved, 0)))
