"""Bonds to stand beside tranches or notes: each has the rating of one, and is repaid after its life."""

from collections.abc import Sequence

import numpy as np

from engine.collateral.deal import underlying_exposures
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.estimate import Estimate, exact, jackknifed
from engine.factors.copula import bond_pd_given_economy
from engine.factors.cycle_law import CycleModel, factor_law, given_economy
from engine.factors.cycle_paths import Paths, PathSampler
from engine.factors.sampler import NO_TILT
from engine.loss.choice import deal_factors
from engine.loss.cycle.bonds import Bonds
from engine.paths.period_pd import CyclePeriodPds
from engine.ratings.scales import IDEALISED_LGD, rating_scale
from engine.ratings.symbols import notch_of
from engine.scenario import Scenario, Shock

_PATHS, _BATCH = 2**7, 2**12


def bond_losses(scenario: Scenario, ratings: Sequence[str], lives: Sequence[float]) -> Estimate[Floats]:
    """Expected losses in the scenario's `model`, with a column for each bond.

    The lines are those of `deal_factors`. A tranche's rating already reflects any shock or
    start of the cycle, so its bond takes neither.
    """
    factors = deal_factors(scenario)
    if scenario.model == "single_period" or not ratings:
        scale = rating_scale(scenario.rating_scale)
        pd = np.array([scale.pd(rating, life) for rating, life in zip(ratings, lives, strict=True)])
        return exact(IDEALISED_LGD * bond_pd_given_economy(underlying_exposures(scenario), pd, factors))
    notches = [notch_of(rating) for rating in ratings]
    bonds = Bonds(scenario.replace(shock=Shock()), notches).exposures
    cycle = CycleModel(exposures=bonds, alpha=scenario.cycle.alpha, f0=None, path=(), normalised=False, lgd=None)
    return jackknifed(_pd_over_the_cycle(cycle, np.array(lives, dtype=float), factors)).times(IDEALISED_LGD)


@cached
def _pd_over_the_cycle(cycle: CycleModel, lives: Floats, factors: Floats) -> Floats:
    """Between whole years a PD runs in a straight line, as on the rating scale."""
    law, pds = given_economy(factor_law(cycle), factors), CyclePeriodPds(cycle, 1)
    assert law

    def within_life(paths: Paths) -> Floats:
        in_each_year = np.diff(pds.given(paths.economy, paths.sectors), axis=1, prepend=0)
        at_risk = (lives - np.arange(in_each_year.shape[1])[:, None]).clip(0, 1)
        return (in_each_year * at_risk).sum(axis=1)

    return PathSampler(law, _PATHS, _BATCH, 0, NO_TILT).average(within_life)
