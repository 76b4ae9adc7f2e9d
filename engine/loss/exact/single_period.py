"""The pool's loss at the horizon, computed and not simulated.

Obligor i of sector j defaults when √ρᵢ·Mⱼ + √(1−ρᵢ)·Uᵢ falls below its threshold, with Mⱼ = √ω·M + √(1−ω)·Wⱼ. Given
the factors, names are independent and their losses are convolved; the factors are then integrated out.
"""

from contextlib import suppress

import numpy as np

from engine.collateral.bullets import as_bullets
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.core.cache import cached, remembered
from engine.factors.sectors import resolved_omega
from engine.loss.distribution import ListedLosses, LossDistribution
from engine.loss.exact.convolution import Convolution
from engine.loss.exact.outcomes import TooManyOutcomesError, every_outcome
from engine.loss.exact.refined import RefinedLosses
from engine.loss.lattice import Lattice, choose_lattice
from engine.loss.rounding import rounding_of
from engine.loss.weighted import WeightedLosses

_NO_FACTORS = np.empty(0)
_rounding_of = remembered(rounding_of)


def loss_distribution(exposures: Exposures, factors: Floats = _NO_FACTORS) -> LossDistribution:
    """The pool's loss overall, and given each of `factors` as the value of the economy's factor M."""
    exposures = as_bullets(exposures)
    losses = _loss_distribution(exposures, factors)
    # Listing outcomes and refining are for names that either lose a fixed amount or nothing.
    if losses.rounding is None or isinstance(losses, ListedLosses) or exposures.obligor is not None:
        return losses
    return RefinedLosses(**losses.fields(), pool=exposures)


def economy_nodes(exposures: Exposures) -> tuple[Floats, Floats]:
    """Values of M, with their probabilities, over which this pool's conditional measures can be averaged."""
    bullets = as_bullets(exposures)
    quadrature = Convolution(bullets, _lattice(bullets)).quadrature
    return quadrature.economy, quadrature.weights


@cached
def _loss_distribution(exposures: Exposures, factors: Floats) -> LossDistribution:
    lattice = _lattice(exposures)
    convolution = Convolution(exposures, lattice)
    overall, given = convolution.tables(factors)
    rounding = _rounding_of(exposures.without_omega(), convolution.placed_rows, lattice)
    losses = LossDistribution(overall=overall, factors=factors, given=given, rounding=rounding)
    if rounding and exposures.obligor is None:
        with suppress(TooManyOutcomesError):
            outcomes = every_outcome(exposures)
            sample = WeightedLosses(loss=outcomes.losses[None], weight=outcomes.chances()[None])
            return ListedLosses(**losses.fields(), sample=sample)
    return losses


def _lattice(exposures: Exposures) -> Lattice:
    names = exposures.names
    # About four units to a name keeps the variance that rounding adds near 1% of the names' own.
    exact_points, fewest_points = (2**16, 2**13) if resolved_omega(exposures.omega) == 1 else (2**15, 2**12)
    points = int(np.clip(max(4 * names, 2**19 // names), fewest_points, exact_points))
    if exposures.obligor is not None:
        # A loss in steps costs a pass for each point that it spans, and its many sizes leave a smoother total.
        points = max(points // 2, fewest_points)
    return choose_lattice(exposures, exact_points=exact_points, points=points)
