"""How closely each tranche moves with an equal tranche of another pool, as the two pools share more names."""

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.analyses.diversification._subordination import CorrelationCurve, correlations, subordination_points
from engine.collateral.deal import edges
from engine.collateral.exposures import exposures_of
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import Estimate, fields_at
from engine.core.records import Record
from engine.loss.dependence.equal_pools import EqualPools, equal_pools
from engine.scenario import Scenario

_SHARES = (0.0, 0.15, 0.3, 0.5, 0.65, 0.85, 1.0)


class TrancheOverlap(Record):
    """Asset correlations implied by joint distress: with no name in common, with `shared` names, and `by_share`.

    The outside name is an average one of the pool, but in neither the pool nor its sectors. `outside_r2` is the R² on
    the economy that a loan would need in order to move with that name as the tranche does.
    """

    name: str
    attach: float
    rho_apart: float
    rho_apart_error: float
    rho_shared: float
    rho_shared_error: float
    by_share: Floats
    by_share_error: Floats
    outside_rho: float
    outside_rho_error: float
    outside_r2: float
    outside_r2_error: float


class OverlapResult(InSinglePeriod):
    """`apart`, `with_shared` and `outside` run over `subordination`, and each tranche's `by_share` over `shares`."""

    horizon: int
    names: int
    shared: int
    rho: float
    """The pool's average."""
    name_r2: float
    """An average name's R² on the economy, which is also its correlation with the outside name."""
    shares: Floats
    subordination: Floats
    apart: CorrelationCurve
    with_shared: CorrelationCurve
    outside: CorrelationCurve
    tranches: tuple[TrancheOverlap, ...]


@in_single_period
def overlap(scenario: Scenario) -> OverlapResult:
    """Correlation with a tranche of an equal pool that holds `diversification.shared_share` of the same names.

    scenario: its pool, tranches and that share, a fraction.
    Returns: for each of `tranches`, the asset correlations `rho_apart` and `rho_shared`, as fractions.

    >>> mezzanine = overlap(preset("sample")).tranches[2]
    >>> mezzanine.rho_shared > mezzanine.rho_apart > 0.1  # The bonds' own
    True
    """
    pool, attach = exposures_of(scenario), edges(scenario)[0]
    names = pool.names
    shared = round(scenario.diversification.shared_share * names)
    counts = sorted({shared, *(round(share * names) for share in _SHARES)})
    with progress.stage(0, 0.1):
        points = subordination_points(scenario)
    with progress.stage(0.1, 1):
        pairs: list[EqualPools] = progress.each(lambda count: equal_pools(pool, count, scenario.simulation), counts)
    chosen, name_r2 = counts.index(shared), pairs[0].outside_rho
    by_share = Estimate(*np.array([pair.correlation(attach) for pair in pairs]).swapaxes(0, 1))
    outside, outside_error = pairs[0].outside_correlation(attach)
    r2, r2_error = np.array([outside**2, 2 * outside * outside_error]) / (name_r2 or np.nan)
    figures = {
        "rho_apart": by_share.at(0),
        "rho_shared": by_share.at(chosen),
        "by_share": by_share,
        "outside_rho": Estimate(outside, outside_error),
        "outside_r2": Estimate(np.minimum(r2, 1), r2_error),
    }
    tranches = tuple(
        TrancheOverlap(name=tranche.label, attach=tranche.attach, **fields_at(figures, np.s_[..., i]))
        for i, tranche in enumerate(scenario.tranches)
    )
    return OverlapResult(
        horizon=scenario.horizon,
        names=names,
        shared=shared,
        rho=pool.average_rho,
        name_r2=name_r2,
        shares=np.array(counts) / names,
        subordination=points,
        apart=correlations(pairs[0], EqualPools.correlation, points),
        with_shared=correlations(pairs[chosen], EqualPools.correlation, points),
        outside=correlations(pairs[0], EqualPools.outside_correlation, points),
        tranches=tranches,
    )
