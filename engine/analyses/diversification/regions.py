"""Whether spreading a pool over regional factors makes its tranches less correlated with others like them."""

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.analyses.diversification._subordination import CorrelationCurve, correlations, subordination_points
from engine.collateral.bullets import as_bullets
from engine.collateral.deal import edges
from engine.collateral.exposures import Exposures, exposures_of
from engine.collateral.rows import distinct_rows, take_obligors
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import fields_at
from engine.core.records import Record
from engine.loss.dependence.equal_pools import EqualPools, equal_pools
from engine.scenario import Scenario


class TrancheRegions(Record):
    """The asset correlation, implied by joint distress, with an equal tranche on other names."""

    name: str
    attach: float
    rho_one_factor: float
    rho_one_factor_error: float
    rho_regional: float
    rho_regional_error: float


class RegionsResult(InSinglePeriod):
    """`one_factor` and `regional` run over `subordination`. There are no more `regions` than names."""

    horizon: int
    regions: int
    omega: float
    rho: float
    """The pool's average."""
    subordination: Floats
    one_factor: CorrelationCurve
    regional: CorrelationCurve
    tranches: tuple[TrancheRegions, ...]


@in_single_period
def regions(scenario: Scenario) -> RegionsResult:
    """The correlation of two equal tranches, with the names on one factor and dealt out over regional ones.

    scenario: its pool, tranches, and `diversification.regions` and `.regional_omega`, which replace its sectors.
    Returns: for each of `tranches`, the asset correlations `rho_one_factor` and `rho_regional`, as fractions.

    >>> mezzanine = regions(preset("sample")).tranches[2]
    >>> mezzanine.rho_regional < mezzanine.rho_one_factor
    True
    """
    inputs, pool, attach = scenario.diversification, exposures_of(scenario), edges(scenario)[0]
    together = pool.replace(omega=1.0, sector=np.zeros_like(pool.sector))
    count = min(inputs.regions, pool.names)
    with progress.stage(0, 0.3):
        points = subordination_points(scenario)
    with progress.stage(0.3, 1):
        pools = together, _dealt_out(together, count).replace(omega=inputs.regional_omega)
        one, many = progress.each(lambda each: equal_pools(each, 0, scenario.simulation), pools)
    found = {"rho_one_factor": one.correlation(attach), "rho_regional": many.correlation(attach)}
    return RegionsResult(
        horizon=scenario.horizon,
        regions=count,
        omega=inputs.regional_omega,
        rho=pool.average_rho,
        subordination=points,
        one_factor=correlations(one, EqualPools.correlation, points),
        regional=correlations(many, EqualPools.correlation, points),
        tranches=tuple(
            TrancheRegions(name=t.label, attach=t.attach, **fields_at(found, i))
            for i, t in enumerate(scenario.tranches)
        ),
    )


def _dealt_out(exposures: Exposures, regions: int) -> Exposures:
    """Names go to the regions in turn, in order of size, as cards go to players."""
    pool, _ = distinct_rows(as_bullets(exposures))
    count = pool.obligor_count
    reached = np.minimum(count, regions)
    obligors = np.repeat(np.arange(len(reached)), reached)
    turn = np.arange(len(obligors)) - (np.cumsum(reached) - reached)[obligors]
    each, extra = np.divmod(count[obligors], regions)
    dealt = take_obligors(pool, obligors, each + (turn < extra))
    return dealt.replace(sector=(((np.cumsum(count) - count)[obligors] + turn) % regions)[dealt.obligors])
