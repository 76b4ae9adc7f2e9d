"""Each tranche's risk at the horizon, beside that of a bond with the same rating."""

from typing import Any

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
    underlying_exposures,
)
from engine.loss.nest_losses import SimulatedLosses, paths_of
from engine.loss.nest_sample import standard_error
from engine.records import Record, Result
from engine.scenario import Scenario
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


class SimulatedExposure(Exposure):
    """With standard errors."""

    expected_loss_error: float
    el_profile_error: Floats
    loss_1_in_100_error: float
    marginal_var_error: float


class SimulatedTranche(SimulatedExposure, TrancheMeasures):
    hit_probability_error: float
    lgd_error: float


class TranchesResult(Result):
    """Only a pool that holds tranches may need `paths`. Its `pool` and `tranches` then come with standard errors."""

    horizon: int
    confidence: float
    factor: Floats
    factor_probability: Floats
    """The chance of an economy at least as bad as each `factor`."""
    pool: Exposure
    tranches: tuple[TrancheMeasures, ...]
    paths: int


def tranches(scenario: Scenario) -> TranchesResult:
    """Hitting probability P[L > A], expected loss, LGD, EL profile E[loss | M], marginal VaR and implied rating."""
    distribution, scale = deal_losses(scenario), rating_scale(scenario.rating_scale)
    attach, detach = edges(scenario)
    hit, loss = distribution.hit_probability(attach), distribution.expected_loss(attach, detach)
    given = distribution.given.tranche_loss(attach, detach)
    rated_on = loss if scenario.rating_measure == "expected_loss" else hit
    ratings = [scale.implied(value, scenario.rating_measure, scenario.horizon) for value in rated_on]
    bond_pd = np.array([scale.pd(rating, scenario.horizon) for rating in ratings])
    bond_given = IDEALISED_LGD * bond_pd_given_economy(underlying_exposures(scenario), bond_pd, distribution.factors)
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
    whole = _exposure(distribution.expected_loss(0, 1)[0], distribution.given.tranche_loss(0, 1)[:, 0])
    if isinstance(distribution, SimulatedLosses):
        measures = tuple(_with_errors(tranche, distribution) for tranche in measures)
        whole = SimulatedExposure(**whole.fields(), **_exposure_errors(distribution, 0, 1))
    return TranchesResult(
        horizon=scenario.horizon,
        confidence=scenario.confidence,
        factor=PROFILE_FACTORS.copy(),
        factor_probability=ndtr(factor_score(PROFILE_FACTORS, scenario.pool.copula.factor_df)),
        pool=whole,
        tranches=measures,
        paths=paths_of(distribution),
    )


def _exposure(expected_loss: float, given: Floats) -> Exposure:
    return Exposure(
        expected_loss=float(expected_loss),
        el_profile=given[PROFILE].copy(),
        loss_1_in_100=float(given[ONE_IN_100]),
        marginal_var=float(given[AT_CONFIDENCE]),
    )


def _exposure_errors(losses: SimulatedLosses, attach: float, detach: float) -> dict[str, Any]:
    errors = _exposure(
        standard_error(losses.sample.tranche_loss(attach, detach))[0], losses.given_error(attach, detach)
    )
    return {f"{name}_error": error for name, error in errors.fields().items()}


def _with_errors(tranche: TrancheMeasures, losses: SimulatedLosses) -> SimulatedTranche:
    hit, loss = losses.sample.exceedance(tranche.attach), losses.sample.tranche_loss(tranche.attach, tranche.detach)
    return SimulatedTranche(
        **tranche.fields(),
        **_exposure_errors(losses, tranche.attach, tranche.detach),
        hit_probability_error=float(standard_error(hit)[0]),
        lgd_error=float(standard_error(loss - tranche.lgd * hit)[0] / (tranche.hit_probability or np.nan)),
    )
