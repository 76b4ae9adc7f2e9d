"""Each tranche's risk at the horizon, beside that of a bond with the same rating."""

import numpy as np
from scipy.special import ndtr

from engine.arrays import Floats
from engine.loss.copula import factor_score
from engine.loss.deal import (
    AT_CONFIDENCE,
    ONE_IN_100,
    PROFILE,
    PROFILE_FACTORS,
    bond_pd_given_economy,
    deal_losses,
    edges,
)
from engine.records import Record, Result
from engine.scenario import Scenario, exposures_of
from engine.scenario.scales import IDEALISED_LGD, rating_scale


class Exposure(Record):
    """Expected loss overall, and given the economy: across the profile, at 1 in 100, and at the confidence level."""

    expected_loss: float
    el_profile: Floats
    loss_1_in_100: float
    marginal_var: float


class TrancheMeasures(Exposure):
    """Losses are fractions of the tranche. `rated_bond` has the rating's PD and LGD, and the pool's correlation."""

    name: str
    attach: float
    detach: float
    hit_probability: float
    lgd: float
    rating: str
    rated_bond: Exposure


class TranchesResult(Result):
    horizon: int
    confidence: float
    factor: Floats
    factor_probability: Floats
    """The chance of an economy at least as bad as each `factor`."""
    pool: Exposure
    tranches: tuple[TrancheMeasures, ...]


def tranches(scenario: Scenario) -> TranchesResult:
    """Hitting probability P[L > A], expected loss, LGD, EL profile E[loss | M], marginal VaR and implied rating."""
    distribution, scale = deal_losses(scenario), rating_scale(scenario.rating_scale)
    attach, detach = edges(scenario)
    hit, loss = distribution.hit_probability(attach), distribution.expected_loss(attach, detach)
    given = distribution.given.tranche_loss(attach, detach)
    rated_on = loss if scenario.rating_measure == "expected_loss" else hit
    ratings = [scale.implied(value, scenario.rating_measure, scenario.horizon) for value in rated_on]
    bond_pd = np.array([scale.pd(rating, scenario.horizon) for rating in ratings])
    bond_given = IDEALISED_LGD * bond_pd_given_economy(exposures_of(scenario), bond_pd, distribution.factors)
    measures = tuple(
        TrancheMeasures(
            **_exposure(loss[i], given[:, i]).fields(),
            name=tranche.label,
            attach=tranche.attach,
            detach=tranche.detach,
            hit_probability=float(hit[i]),
            lgd=min(float(loss[i] / hit[i]), 1.0) if hit[i] > 0 else np.nan,
            rating=ratings[i],
            rated_bond=_exposure(IDEALISED_LGD * bond_pd[i], bond_given[:, i]),
        )
        for i, tranche in enumerate(scenario.tranches)
    )
    return TranchesResult(
        horizon=scenario.horizon,
        confidence=scenario.confidence,
        factor=PROFILE_FACTORS.copy(),
        factor_probability=ndtr(factor_score(PROFILE_FACTORS, scenario.pool.copula.factor_df)),
        pool=_exposure(distribution.expected_loss(0, 1)[0], distribution.given.tranche_loss(0, 1)[:, 0]),
        tranches=measures,
    )


def _exposure(expected_loss: float, given: Floats) -> Exposure:
    return Exposure(
        expected_loss=float(expected_loss),
        el_profile=given[PROFILE].copy(),
        loss_1_in_100=float(given[ONE_IN_100]),
        marginal_var=float(given[AT_CONFIDENCE]),
    )
