"""Indicative Basel capital for each tranche, beside what the model says it loses in a bad economy."""

import math

import numpy as np

from engine.analyses import _basel
from engine.errors import NotApplicableError
from engine.loss.deal import AT_CONFIDENCE, deal_losses, edges
from engine.loss.distribution import LossDistribution
from engine.loss.nest_losses import SimulatedLosses
from engine.records import Record, Result
from engine.scenario import Exposures, Scenario, Tranche, exposures_of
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

    The senior tranche is the one that detaches at 100%. SEC-IRBA is undefined for a re-securitisation.
    """
    settings, losses = scenario.pricing.capital, deal_losses(scenario)
    treatment = "resecuritisation" if scenario.pool.holdings else settings.treatment
    pool = _pool_capital(scenario, float(losses.given.tranche_loss(0, 1)[AT_CONFIDENCE, 0]))
    stressed = losses.given.tranche_loss(*edges(scenario))[AT_CONFIDENCE].tolist()
    tranches = []
    for tranche, marginal_var in zip(scenario.tranches, stressed, strict=True):
        senior, stc = tranche.detach == 1, treatment == "stc"
        floor = 1.0 if treatment == "resecuritisation" else 0.1 if stc and senior else 0.15
        irba = Charge(risk_weight=math.nan, capital=math.nan, p=math.nan, at_floor=False)
        if treatment != "resecuritisation":
            terms = pool.k_irb, pool.effective_names, pool.lgd, pool.maturity
            p = _basel.irba_p(*terms, senior=senior, retail=settings.retail, stc=stc)
            irba = _charge(tranche, pool.k_irb, p, floor)
        tranches.append(
            TrancheCapital(
                name=tranche.label,
                attach=tranche.attach,
                detach=tranche.detach,
                senior=senior,
                sec_sa=_charge(tranche, pool.k_a, _SA_P[treatment], floor),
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


def _charge(tranche: Tranche, k: float, p: float, floor: float) -> Charge:
    formula = _basel.supervisory_weight(tranche.attach, tranche.detach, k, p)
    weight = max(formula, floor)
    return Charge(risk_weight=weight, capital=_basel.CAPITAL_RATIO * weight, p=p, at_floor=formula < floor)


def _pool_capital(scenario: Scenario, marginal_var: float) -> PoolCapital:
    settings, maturity = scenario.pricing.capital, min(scenario.horizon, 5)
    k_sa, k_irb, delinquent, names, lgd = settings.k_sa, settings.k_irb, settings.delinquent, math.nan, math.nan
    if scenario.pool.holdings:
        if k_sa is None:
            raise NotApplicableError(
                "This pool holds tranches of other deals, so its standardised capital can't be read from ratings. "
                "Give it as pricing.capital.k_sa."
            )
    else:
        pool = exposures_of(scenario)
        first_year = pool.cumulative_pd[:, 0]
        names, lgd = pool.total_notional / float(pool.weight @ pool.notional), float(pool.weight @ pool.lgd)
        if k_sa is None:
            k_sa = _basel.CAPITAL_RATIO * _standardised_weight(scenario, pool)
        if k_irb is None:
            k_irb = float(pool.weight @ _basel.irb_capital(first_year, pool.lgd, maturity, retail=settings.retail))
        if delinquent is None:
            delinquent = float(pool.weight @ (first_year == 1))
    delinquent = delinquent or 0.0
    return PoolCapital(
        k_sa=k_sa,
        delinquent=delinquent,
        k_a=(1 - delinquent) * k_sa + 0.5 * delinquent,
        k_irb=math.nan if k_irb is None else k_irb,
        effective_names=names,
        lgd=lgd,
        maturity=maturity,
        marginal_var=marginal_var,
    )


def _standardised_weight(scenario: Scenario, pool: Exposures) -> float:
    """It follows ratings alone, so of a shock it sees only the downgrades."""
    if scenario.pricing.capital.retail:
        return _basel.RETAIL_WEIGHT
    notches = np.array([notch_of(asset.rating) if asset.rating else -1 for asset in scenario.pool.assets])
    moved = notches + scenario.shock.downgrade
    for move in scenario.shock.by_sector:
        moved += move.downgrade * np.isin(scenario.pool.sectors, move.sectors)[pool.sector]
    return float(pool.weight @ _basel.corporate_weight(np.where(notches < 0, -1, np.maximum(moved, 0))))
