"""Where the collateral's ratings go as the cycle moves their transition matrix."""

import numpy as np

from engine.core.arrays import Bools, Floats
from engine.core.cache import cached
from engine.core.estimate import Estimate, jackknifed, leaving_one_out
from engine.core.records import Record
from engine.factors.cycle_law import ECONOMY, factor_law
from engine.factors.cycle_paths import Paths, PathSampler
from engine.loss.cycle.run import Precision, Run, above_quick, run_of
from engine.loss.weighted import WeightedLosses
from engine.paths.rating_mix import FACTOR_SUM, RatingMix, ccc_share, of_performing
from engine.ratings.scales import rating_factors
from engine.ratings.transitions import CCC, DEFAULT, GRADES, matrix_given
from engine.scenario import Scenario

_BAD_CASE = 0.95
_QUICK_PATHS = 2**12
_MOST_PATHS = 2**15  # Every path is kept for the quantiles.
_BATCH = 512


class PoolMigration(Record):
    """At each year's end, and today. Shares and the WARF are of performing par, as expected par over expected par.

    `grade_share` has the shape (years, `grades`). A `_bad` figure is the quantile across paths at `bad_level`.
    `defaulted_today` is of the whole pool.
    """

    grades: tuple[str, ...]
    ccc_share: Floats
    ccc_share_error: Floats
    warf: Floats
    warf_error: Floats
    grade_share: Floats
    grade_share_error: Floats
    bad_level: float
    ccc_share_bad: Floats
    ccc_share_bad_error: Floats
    warf_bad: Floats
    warf_bad_error: Floats
    ccc_share_today: float
    warf_today: float
    grade_share_today: Floats
    defaulted_today: float
    paths: int


class CollateralMigration(Record):
    """`transition` has the shape (years, grades, grades and default). It is exact, for a name with this `rho`."""

    transition: Floats
    rho: float
    pool: PoolMigration


def collateral_migration(scenario: Scenario, precision: Precision = "standard") -> CollateralMigration:
    """Under the cycle, whatever the deal's model. Tranches that the pool holds stand for the names below them."""
    share = above_quick(precision, 1 / 4)  # These figures settle sooner than a tranche's.
    run = run_of(scenario, precision, share).without_tranches().replace(lgd=None, graph=None)
    mix, law = RatingMix.of(scenario, run.exposures.sector), factor_law(run)
    rho = run.exposures.average_rho if scenario.migration.rho is None else scenario.migration.rho
    # A name's factor is its sector's, of which the economy is only a part.
    means = np.sqrt(law.omega) * law.mean[0, ECONOMY]
    variances = law.omega * law.economy_deviation**2 + (1 - law.omega) * (law.sector_loadings**2).sum(axis=1)
    transition = [matrix_given(mix.matrix, rho, *year) for year in zip(means, np.sqrt(variances), strict=True)]
    return CollateralMigration(transition=np.array(transition), rho=rho, pool=_pool(run, mix))


@cached
def _pool(run: Run, mix: RatingMix) -> PoolMigration:
    def of_batch(paths: Paths) -> tuple[Floats, Floats, Floats]:
        found = mix.along(paths.sectors).reshape(*paths.weights.shape, run.years, -1)
        warf = np.nan_to_num(of_performing(found)[..., FACTOR_SUM], nan=rating_factors()[-1])
        return np.einsum("pr,pryx->ryx", paths.weights, found), np.stack([ccc_share(found), warf], 2), paths.weights

    count = min(run.path_count(_QUICK_PATHS, mix.cost(run.years)), _MOST_PATHS)
    sums, figures, weights = zip(*PathSampler(factor_law(run), count, _BATCH, run.seed).map(of_batch), strict=True)
    means, today = jackknifed(of_performing(leaving_one_out(np.sum(sums, axis=0)))), of_performing(mix.today)
    weight = np.concatenate(weights).T
    bad_ccc, bad_warf = (
        _bad_case(by_year, weight / weight.sum(axis=1, keepdims=True), np.isnan(means.value[:, CCC]))
        for by_year in np.concatenate(figures).transpose(2, 3, 1, 0)
    )
    return PoolMigration(
        grades=GRADES,
        **means.at(np.s_[:, CCC]).named("ccc_share"),
        **means.at(np.s_[:, FACTOR_SUM]).named("warf"),
        **means.at(np.s_[:, :DEFAULT]).named("grade_share"),
        bad_level=_BAD_CASE,
        **bad_ccc.named("ccc_share_bad"),
        **bad_warf.named("warf_bad"),
        ccc_share_today=float(today[CCC]),
        warf_today=float(today[FACTOR_SUM]),
        grade_share_today=today[:DEFAULT],
        defaulted_today=mix.defaulted,
        paths=weight.size,
    )


def _bad_case(by_year: Floats, weight: Floats, is_undefined: Bools) -> Estimate[Floats]:
    """From a figure with the shape (years, replicates, points)."""
    years = (WeightedLosses(loss=figure, weight=weight) for figure in by_year)
    found = np.array([(year.value_at_risk(_BAD_CASE), year.value_at_risk_error(_BAD_CASE)) for year in years])
    return Estimate(*np.where(is_undefined, np.nan, found.T))
