"""The pool's par by letter grade along paths of the factors, as the transition matrices alone give it."""

import numpy as np

from engine.collateral.deal import underlying_exposures
from engine.collateral.notches import is_performing, underlying_notches
from engine.core.arrays import Floats, Ints
from engine.core.estimate import ratio
from engine.core.records import Record
from engine.kernels.path_pd import grades_by_path
from engine.ratings.scales import rating_factors
from engine.ratings.transitions import (
    CCC,
    GRADE_OF_NOTCH,
    GRADES,
    MIDDLE_NOTCHES,
    grade_thresholds,
    one_year_matrix,
)
from engine.scenario import Scenario

FACTOR_SUM = len(GRADES)
"""A *mix* has the par in each grade, and then in this place the sum of that par times its rating factor."""

_RHO_STEP = 0.025  # In arcsin √ρ, in which a matrix moves about evenly from ρ = 0 to 1.


class RatingMix(Record):
    """Names with one sector and one ρ share their matrices, and make a group. Par is a fraction of the pool."""

    matrix: Floats
    rho: Floats
    sector: Ints
    held: Floats
    """Shape (groups, 2, grades): par, and par times how far its rating factor is above its grade's middle notch's.

    So a name keeps its own notch until it first leaves its grade.
    """
    defaulted: float

    @classmethod
    def of(cls, scenario: Scenario, sector: Ints) -> "RatingMix":
        """`sector` is each name's, as the paths number them."""
        pool, notches, given = underlying_exposures(scenario), underlying_notches(scenario), scenario.migration.rho
        live = is_performing(notches, pool)
        rhos, nodes, shares = _on_few_values(pool.rho if given is None else np.full(len(live), given))
        keys, group = np.unique(sector * (pool.omega < 1) * len(rhos) + nodes, return_inverse=True)
        grade, factors = np.minimum(GRADE_OF_NOTCH[notches], CCC), rating_factors()
        cells, weight = group.ravel() * len(GRADES) + np.tile(grade, 2), shares * pool.weight * live
        par, notching = (
            np.bincount(cells, amount.ravel(), len(keys) * len(GRADES)).reshape(len(keys), -1)
            for amount in (weight, weight * (factors[notches] - factors[MIDDLE_NOTCHES[grade]]))
        )
        return cls(
            matrix=one_year_matrix(scenario.migration.matrix),
            rho=rhos[keys % len(rhos)],
            sector=keys // len(rhos),
            held=np.stack([par, notching], axis=1),
            defaulted=float(pool.weight @ ~live),
        )

    @property
    def today(self) -> Floats:
        return self._mix(self.held.sum(axis=0))

    def cost(self, years: int) -> float:
        """Of one path in nanoseconds, roughly."""
        return 200.0 * years * (len(self.rho) + 5)

    def along(self, sectors: Floats) -> Floats:
        """The mix at each year's end, from the sectors' factors with the shape (paths, years, sectors)."""
        return self._mix(grades_by_path(grade_thresholds(self.matrix), self.rho, self.sector, self.held, sectors))

    def ccc_share_at(self, times: Floats, sectors: Floats) -> Floats:
        """With the shape (paths, times). From one year's end to the next it runs in a straight line."""
        ends = np.insert(ccc_share(self.along(sectors)), 0, ccc_share(self.today), axis=1)
        return ends @ np.maximum(1 - np.abs(times - np.arange(ends.shape[1])[:, None]), 0)

    def _mix(self, held: Floats) -> Floats:
        par, notching = np.moveaxis(held, -2, 0)
        factor_sum = par @ rating_factors()[MIDDLE_NOTCHES] + notching.sum(axis=-1)
        return np.concatenate([par, factor_sum[..., None]], axis=-1)


def of_performing(mix: Floats) -> Floats:
    """A mix over its performing par, which gives each grade's share and the WARF; NaN where none is left."""
    return ratio(mix, mix[..., :FACTOR_SUM].sum(axis=-1, keepdims=True), 1e-12)


def ccc_share(mix: Floats) -> Floats:
    """Of performing par. A path so bad that none is left counts as all CCC."""
    return np.nan_to_num(of_performing(mix)[..., CCC], nan=1.0)


def _on_few_values(rho: Floats) -> tuple[Floats, Ints, Floats]:
    """A few values of ρ, and for each name two of them with their shares of its par, with the shape (2, names).

    They are the names' own, unless a grid has fewer: then a name is split between its two neighbours there.
    """
    values, own = np.unique(rho, return_inverse=True)
    angles = np.arcsin(np.sqrt(values))
    steps = int(np.ceil(np.ptp(angles) / _RHO_STEP))
    if len(values) <= steps + 1:
        return values, np.stack([own, own]), np.full((2, len(rho)), 0.5)
    grid = np.linspace(angles[0], angles[-1], steps + 1)
    place = np.interp(angles, grid, np.arange(steps + 1))[own]
    lower = place.astype(np.int64)
    return np.sin(grid) ** 2, np.stack([lower, np.minimum(lower + 1, steps)]), np.stack([1 - place % 1, place % 1])
