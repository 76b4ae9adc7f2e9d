"""The probability that two statistically equal tranches are both hit.

Their pools load on the same factors, sector factors included. Both are hit when the smaller of the two losses exceeds
the attachment point, so one distribution serves every attachment point. See Yahalom, Levy and Kaplin, "Modeling
Correlation of Structured Instruments in a Portfolio Setting".
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from engine.collateral.bullets import as_bullets
from engine.collateral.exposures import Exposures
from engine.collateral.rows import distinct_rows, only
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.estimate import Estimate, of_means
from engine.core.records import Record
from engine.factors.copula import bond_pd_given_economy, factor_value
from engine.factors.gaussian import implied_correlation
from engine.factors.sectors import without_idle_sectors
from engine.kernels.window_algebra import Windows, smaller_of_two, sum_windows
from engine.kernels.windows import add_weighted
from engine.loss.approximate.given_factors import GivenFactors, lattice_for
from engine.loss.dependence.draws import factor_draws
from engine.loss.distribution import LossTable
from engine.loss.lattice import place_on_lattice
from engine.loss.rounding import Rounding, rounding_of
from engine.scenario.cycle import Simulation

_DEFAULT_SIMULATION = Simulation()
# Conditional probabilities much smaller than this are dropped in the convolution.
_RAREST_HIT = 1e-12


class EqualPools(Record):
    """Two equal pools. Each table has a line for each replicate of the factors' draws.

    The outside name has the pool's average PD and ρ and is in none of its sectors, unless these are a single factor.
    """

    loss: LossTable
    smaller_loss: LossTable
    loss_with_outside_default: LossTable
    """Its total mass is `outside_pd`."""
    outside_pd: Floats
    outside_rho: float
    """The outside name's R² on the economy's factor."""
    rounding: Rounding | None

    def correlation(self, attach: ArrayLike) -> Estimate[Floats]:
        """The asset correlation implied by joint distress, and its error."""
        return self._implied(lambda hit, both: implied_correlation(hit, hit, both), self.smaller_loss, attach)

    def outside_correlation(self, attach: ArrayLike) -> Estimate[Floats]:
        """The same, between a tranche and the outside name."""
        return self._implied(
            lambda hit, both, outside: implied_correlation(hit, outside, both),
            self.loss_with_outside_default,
            attach,
            self.outside_pd[:, None],
        )

    def _implied(
        self, correlation: Callable[..., Floats], joint: LossTable, attach: ArrayLike, *more: Floats
    ) -> Estimate[Floats]:
        hit, both = self.loss.hit(attach, self.rounding), joint.hit(attach, self.rounding)
        seen = hit.value.mean(axis=0) > _RAREST_HIT
        totals = np.stack(np.broadcast_arrays(hit.value * seen, both.value, *more), axis=1)
        rho, error = of_means(lambda *chances: np.maximum(correlation(*chances), 0), totals)
        if self.rounding:
            # A loss on the wrong side of the attachment point is so for both chances, which therefore move together.
            shift = np.stack(np.broadcast_arrays(hit.error, both.error, *(0 * extra for extra in more)), axis=1)
            moved = np.clip(totals + np.where(hit.value + hit.error < 1, 1, -1)[:, None] * shift, 0, 1).mean(axis=0)
            error = error + np.nan_to_num(np.abs(np.maximum(correlation(*moved), 0) - rho))
        return Estimate(rho, error)


def equal_pools(exposures: Exposures, shared: int = 0, simulation: Simulation = _DEFAULT_SIMULATION) -> EqualPools:
    """The `shared` names are spread evenly over the pool's sectors and sizes."""
    return _equal_pools(as_bullets(exposures), shared, simulation)


@cached
def _equal_pools(exposures: Exposures, shared: int, simulation: Simulation) -> EqualPools:
    pool, _ = distinct_rows(exposures)
    names, count = pool.names, pool.obligor_count
    common = np.diff((2 * np.cumsum(count) * shared + names) // (2 * names), prepend=0)
    pool = without_idle_sectors(pool)
    draws = factor_draws(pool, simulation)
    lattice = lattice_for(pool, len(draws))
    own_names, shared_names = (GivenFactors(only(pool, n), lattice, len(draws)) for n in (count - common, common))
    average_pd = np.array([min(pool.weight @ pool.pd, 1.0)])
    outside = bond_pd_given_economy(pool, average_pd, factor_value(draws.economy, pool.factor_df))[:, 0]
    points = int(lattice.max_loss / lattice.unit) + 2

    def weighted(windows: Windows, any_loss: Floats, weights: Floats) -> Floats:
        starts, offsets, values = windows
        # Rounding can put a loss past the pool's largest.
        total = np.zeros(max(points, int((starts + np.diff(offsets)).max())))
        add_weighted(starts, offsets, values, weights, total)
        return np.concatenate([total[: points - 1], [total[points - 1 :].sum(), weights @ any_loss]])

    def work(chunk: slice) -> Floats:
        factors, weights = draws.sector_factors(pool, chunk), draws.weights[chunk].copy()
        (own, any_own), (both, any_both) = own_names.windows(factors), shared_names.windows(factors)
        one = sum_windows(own, both), any_both + (1 - any_both) * any_own
        smaller = (own[0], own[1], smaller_of_two(own[1], own[2]))
        two = sum_windows(smaller, both), any_both + (1 - any_both) * any_own**2
        return np.array([weighted(*one, weights), weighted(*two, weights), weighted(*one, weights * outside[chunk])])

    totals = np.moveaxis(draws.totals(work), 1, 0)
    loss, smaller_loss, with_outside = (LossTable.from_dense(lattice, sums[:, :-1], sums[:, -1]) for sums in totals)
    rounding = rounding_of(pool, [place_on_lattice(pool, lattice)], lattice)
    return EqualPools(
        loss=loss,
        smaller_loss=smaller_loss,
        loss_with_outside_default=with_outside,
        outside_pd=(draws.weights * outside).reshape(draws.replicates, -1).sum(axis=1),
        outside_rho=pool.average_rho * pool.omega,
        rounding=rounding and rounding.uncorrected(),
    )
