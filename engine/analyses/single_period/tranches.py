"""Each tranche's risk at the horizon, beside that of a bond with the same rating."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from engine.collateral.deal import edges
from engine.core.arrays import Floats
from engine.core.estimate import Estimate, exact
from engine.core.records import Record, Result
from engine.factors.copula import factor_score
from engine.loss.choice import AT_CONFIDENCE, ONE_IN_100, PROFILE, PROFILE_FACTORS, deal_losses
from engine.loss.rated_bonds import bond_losses
from engine.loss.risk import tranche_risks
from engine.ratings.scales import IDEALISED_LGD, rating_scale
from engine.scenario import Scenario


class LossProfile(Record):
    """Expected loss overall, and given the economy: across the profile, at 1 in 100, and at the confidence level."""

    expected_loss: float
    expected_loss_error: float
    el_profile: Floats | None
    """None if every year of the cycle is pinned, which leaves no economy to vary."""
    el_profile_error: Floats | None
    loss_1_in_100: float
    loss_1_in_100_error: float
    marginal_var: float
    marginal_var_error: float


class TrancheMeasures(LossProfile):
    """Losses are fractions of the tranche. `rated_bond` has the rating's PD and LGD, and the pool's correlation."""

    name: str
    attach: float
    detach: float
    hit_probability: float
    hit_probability_error: float
    lgd: float
    lgd_error: float
    rating: str
    rated_bond: LossProfile


class TranchesResult(Result):
    """`paths` counts the simulated outcomes, if there are any."""

    horizon: int
    model: str
    confidence: float
    factor: Floats
    factor_probability: Floats
    """The chance of an economy at least as bad as each `factor`."""
    pool: LossProfile
    tranches: tuple[TrancheMeasures, ...]
    paths: int


def tranches(scenario: Scenario) -> TranchesResult:
    """Hitting probability P[L > A], expected loss, LGD, EL profile E[loss | M], marginal VaR and implied rating.

    scenario: its pool, tranches, `model`, `horizon` in years, and the `confidence` of marginal VaR.
    Returns: these for each of `tranches`. Losses are fractions of the tranche, and profiles run over `factor`.

    >>> round(tranches(preset("sample")).tranches[0].hit_probability, 4)  # As published
    0.8545
    """
    distribution, scale = deal_losses(scenario), rating_scale(scenario.rating_scale)
    attach, detach = edges(scenario)
    risks, lgd = tranche_risks(scenario, distribution, attach, detach), distribution.lgd(attach, detach)
    given = distribution.loss_given_factors(np.append(attach, 0), np.append(detach, 1))
    ratings = [str(risk.rating) for risk in risks]
    bonds = bond_losses(scenario, ratings, [scenario.horizon] * len(ratings))
    measures = tuple(
        TrancheMeasures(
            **risks[i].fields() | _given_economy(given.at(np.s_[:, i])),
            **lgd.at(i).named("lgd"),
            name=tranche.label,
            attach=tranche.attach,
            detach=tranche.detach,
            rated_bond=_profile(exact(IDEALISED_LGD * scale.pd(ratings[i], scenario.horizon)), bonds.at(np.s_[:, i])),
        )
        for i, tranche in enumerate(scenario.tranches)
    )
    return TranchesResult(
        horizon=scenario.horizon,
        model=scenario.model,
        confidence=scenario.confidence,
        factor=PROFILE_FACTORS.copy(),
        factor_probability=ndtr(factor_score(PROFILE_FACTORS, scenario.pool.copula.factor_df)),
        pool=_profile(distribution.loss(0, 1).at(0), given.at(np.s_[:, -1])),
        tranches=measures,
        paths=distribution.paths,
    )


def _profile(expected_loss: Estimate[float], given: Estimate[Floats]) -> LossProfile:
    return LossProfile(**expected_loss.named("expected_loss"), **_given_economy(given))


def _given_economy(given: Estimate[Floats]) -> dict[str, Any]:
    lines = {"el_profile": PROFILE, "loss_1_in_100": ONE_IN_100, "marginal_var": AT_CONFIDENCE}
    found = {key: value for name, line in lines.items() for key, value in given.at(line).named(name).items()}
    return found | Estimate(None, None).named("el_profile") if np.isnan(given.value).all() else found
