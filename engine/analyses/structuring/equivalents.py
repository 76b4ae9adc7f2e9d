"""Each tranche as a single loan: the PD, LGD and correlation that a portfolio model should give it."""

import math

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.collateral.deal import edges, graph_of, underlying_exposures
from engine.collateral.exposures import exposures_of
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import check_whole
from engine.core.records import Record
from engine.factors.gaussian import joint_pd
from engine.loss.choice import PROFILE, PROFILE_FACTORS, deal_losses
from engine.loss.dependence.equal_pools import equal_pools
from engine.scenario import Scenario
from engine.valuation.bond_representation import Bond, bond_representations, require_gaussian


class JointDistress(Record):
    """Of a tranche and an equal one on the same factors.

    `distress_rho` is the asset correlation at which two loans are both hit as often. `distress_correlation` is that of
    the two events themselves. `outside_r2` is the tranche's R² on the economy, as implied by one outside name.
    """

    distress_rho: float
    distress_rho_error: float
    distress_correlation: float
    distress_correlation_error: float
    outside_r2: float
    outside_r2_error: float


class Equivalent(JointDistress):
    name: str
    attach: float
    detach: float
    hit_probability: float
    hit_probability_error: float
    el_profile: Floats
    el_profile_error: Floats
    bond: Bond


class Equivalents(InSinglePeriod):
    """`pool_rho` is the assets' average correlation with the economy, ρ·ω."""

    horizon: int
    shared: int
    pool_rho: float
    factor: Floats
    tranches: tuple[Equivalent, ...]


@in_single_period
def equivalents(scenario: Scenario, *, shared: int = 0) -> Equivalents:
    """Each tranche's bond representation, and the asset correlation implied by the joint distress of two like it.

    The two tranches' pools have `shared` names in common. Joint distress is undefined for a pool of tranches.

    scenario: its pool, tranches and `horizon`.
    shared: a number of names.
    Returns: for each of `tranches`, a `bond` with its `pd`, `lgd` and `rho`, and `distress_rho`, all fractions.

    >>> round(equivalents(preset("sample")).tranches[0].bond.rho, 2)  # Published: 0.4214
    0.42
    """
    require_gaussian(scenario, "Loan equivalents")
    check_whole("shared", shared, 0, graph_of(scenario).graph.names)
    with progress.stage(0, 0.3):
        distribution = deal_losses(scenario)
    attach, detach = edges(scenario)
    hit, profiles = distribution.hit(attach), distribution.loss_given_factors(attach, detach)
    with progress.stage(0.3, 1):
        distress = _joint_distress(scenario, attach, hit.value, shared)
    tranches = tuple(
        Equivalent(
            **distress[i].fields(),
            name=scenario.tranches[i].label,
            attach=float(attach[i]),
            detach=float(detach[i]),
            **hit.at(i).named("hit_probability"),
            **profiles.at((PROFILE, i)).named("el_profile"),
            bond=bond,
        )
        for i, bond in enumerate(bond_representations(distribution, attach, detach))
    )
    names = underlying_exposures(scenario)
    return Equivalents(
        horizon=scenario.horizon,
        shared=shared,
        pool_rho=names.average_rho * names.omega,
        factor=PROFILE_FACTORS.copy(),
        tranches=tranches,
    )


def _joint_distress(scenario: Scenario, attach: Floats, hit: Floats, shared: int) -> list[JointDistress]:
    if scenario.pool.holdings or not len(attach):
        return [JointDistress(**dict.fromkeys(JointDistress.__dataclass_fields__, math.nan))] * len(attach)
    exposures = exposures_of(scenario)
    pair = equal_pools(exposures, shared, scenario.simulation)
    (rho, error), (outside, outside_error) = pair.correlation(attach), pair.outside_correlation(attach)

    def of_events(asset_rho: Floats) -> Floats:
        return (joint_pd(hit, np.clip(asset_rho, 0, 1)) - hit**2) / np.maximum(hit - hit**2, 1e-300)

    loading = pair.outside_rho or math.nan
    figures = {
        "distress_rho": rho,
        "distress_rho_error": error,
        "distress_correlation": np.clip(of_events(rho), 0, 1),
        "distress_correlation_error": (of_events(rho + error) - of_events(rho - error)) / 2,
        "outside_r2": np.minimum(outside**2 / loading, 1),
        "outside_r2_error": 2 * outside * outside_error / loading,
    }
    return [JointDistress(**{key: float(values[i]) for key, values in figures.items()}) for i in range(len(attach))]
