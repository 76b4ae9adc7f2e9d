"""Whether spreading a pool over regional factors makes its tranches less correlated with others like them."""

import numpy as np

from engine import progress
from engine.analyses._subordination import Correlations, correlations, subordination_points
from engine.arrays import Floats
from engine.estimate import fields_at
from engine.loss.deal import edges
from engine.loss.joint_distress import Twins, twins
from engine.loss.parts import distinct_rows, take_rows
from engine.records import Record, Result
from engine.scenario import Exposures, Scenario, exposures_of


class TrancheRegions(Record):
    """The asset correlation, implied by joint distress, with an equal tranche on other names."""

    name: str
    attach: float
    rho_one_factor: float
    rho_one_factor_error: float
    rho_regional: float
    rho_regional_error: float


class RegionsResult(Result):
    """`one_factor` and `regional` run over `subordination`. There are no more `regions` than names."""

    horizon: int
    regions: int
    omega: float
    rho: float
    """The pool's average."""
    subordination: Floats
    one_factor: Correlations
    regional: Correlations
    tranches: tuple[TrancheRegions, ...]


def regions(scenario: Scenario) -> RegionsResult:
    """The pool's names on one factor, and dealt out over `diversification.regions` factors in place of its sectors."""
    inputs, pool, attach = scenario.diversification, exposures_of(scenario), edges(scenario)[0]
    together = pool.replace(omega=1.0, sector=np.zeros_like(pool.sector))
    count = min(inputs.regions, int(pool.count.sum()))
    with progress.part(0, 0.3):
        points = subordination_points(scenario)
    with progress.part(0.3, 1):
        pools = together, _dealt_out(together, count).replace(omega=inputs.regional_omega)
        one, many = progress.each(lambda each: twins(each, 0, scenario.simulation), pools)
    found = {"rho_one_factor": one.correlation(attach), "rho_regional": many.correlation(attach)}
    return RegionsResult(
        horizon=scenario.horizon,
        regions=count,
        omega=inputs.regional_omega,
        rho=pool.average_rho,
        subordination=points,
        one_factor=correlations(one, Twins.correlation, points),
        regional=correlations(many, Twins.correlation, points),
        tranches=tuple(
            TrancheRegions(name=t.label, attach=t.attach, **fields_at(found, i))
            for i, t in enumerate(scenario.tranches)
        ),
    )


def _dealt_out(exposures: Exposures, regions: int) -> Exposures:
    """Names go to the regions in turn, in order of size, as cards go to players."""
    pool, _ = distinct_rows(exposures)
    reached = np.minimum(pool.count, regions)
    rows = np.repeat(np.arange(len(reached)), reached)
    turn = np.arange(len(rows)) - (np.cumsum(reached) - reached)[rows]
    each, extra = np.divmod(pool.count[rows], regions)
    first = (np.cumsum(pool.count) - pool.count)[rows]
    return take_rows(pool, rows, each + (turn < extra)).replace(sector=(first + turn) % regions)
