"""How the asset correlation implied by joint distress moves with subordination, pool PD and shared names."""

import math
from collections.abc import Callable, Collection, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.collateral.deal import edges
from engine.collateral.exposures import exposures_of
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.records import Record, scalars
from engine.loss.choice import deal_losses
from engine.loss.dependence.equal_pools import equal_pools
from engine.scenario import Scenario

_POINTS = 41
_RAREST_SHOWN = 1e-6
# Closer to certain than this, being hit says too little about the factors to imply a correlation.
_SUREST_SHOWN = 1 - 1e-4


class DistressCorrelation(NamedTuple):
    rho: float
    rho_error: float


class DistressCurve(Record):
    """Over the result's `subordination`, for the pool with its PDs scaled to `wadp` and `shared` names in common."""

    pd_multiple: float
    wadp: float
    shared: int
    overlap: float
    distress_rho: Floats
    distress_rho_error: Floats


class Distress(InSinglePeriod):
    """`pool_rho` is the assets' own average correlation."""

    horizon: int
    pool_rho: float
    subordination: Floats
    by_pd: tuple[DistressCurve, ...]
    by_overlap: tuple[DistressCurve, ...]

    def at(self, curve: DistressCurve, attach: float) -> DistressCorrelation:
        """A curve's value at one of the deal's attachment points."""
        if attach > self.subordination[-1]:
            return DistressCorrelation(math.nan, math.nan)
        index = np.searchsorted(self.subordination, attach)
        return DistressCorrelation(float(curve.distress_rho[index]), float(curve.distress_rho_error[index]))

    def rows(self) -> list[dict[str, Any]]:
        return [
            scalars(curve) | {"subordination": point, "distress_rho": rho, "distress_rho_error": error}
            for curve in (*self.by_pd, *self.by_overlap)
            for point, rho, error in zip(self.subordination, curve.distress_rho, curve.distress_rho_error, strict=True)
        ]


@in_single_period
def distress(
    scenario: Scenario, *, pd_multiples: Sequence[float] = (0.25, 1, 4), overlaps: Sequence[float] = (0.3, 0.65)
) -> Distress:
    """The correlation of two equal tranches against their attachment point, after Yahalom, Levy and Kaplin.

    scenario: its pool and `horizon`.
    pd_multiples: multiples of the pool's PDs, with a curve for each.
    overlaps: fractions of their names that the two pools share, with a curve for each.
    Returns: the curves `by_pd` and `by_overlap`, each a `distress_rho` over `subordination`, a fraction of the pool.

    >>> [round(curve.wadp, 6) for curve in distress(preset("sample"), pd_multiples=[1, 2]).by_pd]
    [0.0325, 0.065]
    """
    _check_numbers("pd_multiples", pd_multiples, "above 0", lambda multiple: 0 < multiple < math.inf)
    _check_numbers("overlaps", overlaps, "from 0 to 1", lambda share: 0 <= share <= 1)
    pool, attach = exposures_of(scenario), edges(scenario)[0]
    with progress.stage(0, 0.1):
        top = max(deal_losses(scenario).value_at_risk(0.9999), attach[attach < pool.max_loss].max(initial=0))
    subordination = np.union1d(np.linspace(0, top, _POINTS), attach[attach <= top])

    def curve(case: tuple[float, float]) -> DistressCurve:
        multiple, overlap = case
        scaled = pool.replace(cumulative_pd=np.minimum(pool.cumulative_pd * multiple, 1))
        shared = round(overlap * pool.names)
        pair = equal_pools(scaled, shared, scenario.simulation)
        hit = pair.loss.exceedance(subordination).mean(axis=0)
        rho, error = np.where((hit > _RAREST_SHOWN) & (hit < _SUREST_SHOWN), pair.correlation(subordination), np.nan)
        return DistressCurve(
            pd_multiple=multiple,
            wadp=float(scaled.weight @ scaled.pd),
            shared=shared,
            overlap=shared / pool.names,
            distress_rho=rho,
            distress_rho_error=error,
        )

    with progress.stage(0.1, 1):
        curves = progress.each(curve, [*((m, 0.0) for m in pd_multiples), *((1.0, share) for share in overlaps)])
    return Distress(
        horizon=scenario.horizon,
        pool_rho=pool.average_rho,
        subordination=subordination,
        by_pd=tuple(curves[: len(pd_multiples)]),
        by_overlap=tuple(curves[len(pd_multiples) :]),
    )


def _check_numbers(name: str, values: Any, span: str, fits: Callable[[Any], bool]) -> None:
    if not isinstance(values, Collection) or not all(isinstance(value, Real) and fits(value) for value in values):
        raise InputError(f"{name} must be a list of numbers {span}, not {repr(values)[:60]}.")
