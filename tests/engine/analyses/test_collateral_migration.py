"""The collateral's ratings through the cycle, against Belkin, Suchower and Forest and a plain calculation by name."""

import numpy as np
import pytest
from scipy.stats import norm

from engine.analyses.cycle._collateral_migration import collateral_migration
from engine.analyses.single_period.composition import composition
from engine.analyses.single_period.quality import quality
from engine.core.errors import InputError
from engine.ratings.transitions import one_year_matrix
from engine.scenario import Scenario, preset

# Their average matrix for 1981 to 1997, in percent.
BELKIN = np.array(
    [
        [91.13, 8.00, 0.70, 0.10, 0.05, 0.01, 0.01, 0.01],
        [0.70, 91.03, 7.47, 0.60, 0.10, 0.07, 0.02, 0.01],
        [0.10, 2.34, 91.54, 5.08, 0.61, 0.26, 0.01, 0.05],
        [0.02, 0.30, 5.65, 87.98, 4.75, 1.05, 0.10, 0.15],
        [0.01, 0.11, 0.55, 7.77, 81.77, 7.95, 0.85, 1.00],
        [0.00, 0.05, 0.25, 0.45, 7.00, 83.50, 3.75, 5.00],
        [0.00, 0.01, 0.10, 0.30, 2.59, 12.00, 65.00, 20.00],
    ]
)
SP = one_year_matrix()
LOANS = [(40, "BB-"), (90, "B"), (60, "B-"), (10, "CCC+")]


def deal(rows=LOANS, rho=0.1, omega=1.0, **more):
    assets = [{"count": count, "rating": rating, "lgd": 0.4, "rho": rho} for count, rating in rows]
    return Scenario.from_dict({"horizon": 3, "pool": {"assets": assets, "omega": omega}} | more)


def given(rho, factor):
    """S&P's matrix with a row for default, for each of some factors."""
    worse = np.cumsum(SP[:, ::-1], axis=1)[:, ::-1].clip(0, 1)
    worse[:, 0] = 1
    moved = norm.cdf((norm.ppf(worse) - rho**0.5 * np.reshape(factor, (-1, 1, 1))) / (1 - rho) ** 0.5)
    rows = moved - np.pad(moved[:, :, 1:], ((0, 0), (0, 0), (0, 1)))
    return np.concatenate([rows, np.tile(np.eye(8)[7], (len(rows), 1, 1))], axis=1)


def test_a_good_year_gives_the_matrix_that_belkin_suchower_and_forest_print():
    scenario = deal(cycle={"path": [1]}, migration={"matrix": (BELKIN / 100).tolist(), "rho": 0.0163})
    printed = [
        [0.03, 0.41, 7.03, 88.00, 3.65, 0.73, 0.06, 0.09],
        [0.01, 0.15, 0.73, 9.50, 82.00, 6.32, 0.61, 0.67],
        [0.00, 0.07, 0.34, 0.59, 8.58, 83.68, 3.03, 3.70],
        [0.00, 0.01, 0.14, 0.40, 3.30, 14.12, 65.60, 16.42],
    ]
    assert 100 * collateral_migration(scenario, "quick").transition[0, 3:] == pytest.approx(
        np.array(printed), abs=0.015
    )


def test_through_the_cycle_each_year_has_s_and_ps_matrix_without_its_withdrawn_ratings():
    transition = collateral_migration(deal(), "quick").transition
    assert transition == pytest.approx(np.array([SP] * 3), abs=1e-12)
    assert transition[0, 5, 6] == pytest.approx(4.79 / (100 - 12.41))


def test_a_years_matrix_is_the_average_over_the_sectors_factor():
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    mean, variance = 0.5**0.5 * -2 * 0.8**2, 0.5 * (1 - 0.8**4) + 0.5
    expected = np.tensordot(weights / weights.sum(), given(0.3, mean + variance**0.5 * nodes), 1)[:7]
    found = collateral_migration(deal(rho=0.3, omega=0.5, cycle={"f0": -2}), "quick")
    assert found.transition[1] == pytest.approx(expected, abs=1e-7)


def test_along_a_pinned_path_the_ccc_share_is_certain():
    pool = collateral_migration(deal(cycle={"path": [-0.2, -1.9, 0.1]}), "quick").pool
    assert pool.ccc_share == pytest.approx([0.07316402, 0.1309954, 0.1110551], rel=1e-4)
    assert pool.ccc_share_bad == pytest.approx(pool.ccc_share)
    assert np.max([pool.ccc_share_error, pool.ccc_share_bad_error]) < 1e-12


def test_sectors_and_unequal_correlations_agree_with_a_plain_simulation():
    names = [
        ("B", 5, 0.3, "Oil", 3.0),
        ("BB", 4, 0.1, "Oil", 1.0),
        ("CCC", 6, 0.2, "Food", 0.5),
        ("B", 5, 0.05, "Food", 2.0),
    ]
    assets = [{"rating": r, "lgd": 0.5, "rho": rho, "sector": s, "notional": par} for r, _, rho, s, par in names]
    scenario = deal(cycle={"f0": -1}).replace(pool={"assets": assets, "omega": 0.6})
    random, count = np.random.default_rng(1), 8000
    economy, own = np.full(count, -1.0), {sector: random.normal(size=count) for sector in ("Oil", "Food")}
    held = [np.tile(par * np.eye(8)[grade], (count, 1)) for _, grade, _, _, par in names]
    for _ in range(3):
        economy = 0.8 * economy + 0.6 * random.normal(size=count)
        own = {sector: 0.8 * value + 0.6 * random.normal(size=count) for sector, value in own.items()}
        for index, (_, _, rho, sector, _) in enumerate(names):
            held[index] = np.einsum("pi,pij->pj", held[index], given(rho, 0.6**0.5 * economy + 0.4**0.5 * own[sector]))
    alive, factors = sum(held)[:, :7], np.array([1, 20, 120, 360, 1350, 2720, 6500])
    pool = collateral_migration(scenario, "quick").pool
    assert pool.grade_share[-1] == pytest.approx(alive.sum(axis=0) / alive.sum(), abs=0.004)
    assert pool.warf[-1] == pytest.approx((alive @ factors).sum() / alive.sum(), rel=0.005)
    assert pool.ccc_share_bad[-1] == pytest.approx(np.quantile(alive[:, 6] / alive.sum(axis=1), 0.95), rel=0.03)
    assert pool.warf_bad[-1] == pytest.approx(np.quantile(alive @ factors / alive.sum(axis=1), 0.95), rel=0.01)
    assert 0 < pool.ccc_share_error[-1] < 0.001


def test_many_correlations_on_a_grid_agree_with_each_names_own():
    rhos, path = np.random.default_rng(2).uniform(0.02, 0.5, 200).tolist(), [-2.5, -1, 0.5]
    assets = [{"rating": "B", "lgd": 0.5, "rho": rho} for rho in rhos]
    alive = sum(np.linalg.multi_dot(given(rho, path))[5, :7] for rho in rhos)
    pool = collateral_migration(deal(cycle={"path": path}).replace(pool={"assets": assets}), "quick").pool
    assert pool.ccc_share[-1] == pytest.approx(alive[6] / alive.sum(), rel=1e-3)


@pytest.mark.parametrize("key", ["clo", "cycle"])
@pytest.mark.parametrize("shock", [{}, {"downgrade": 1}])
def test_today_is_what_the_quality_tests_find(key, shock):
    scenario = preset(key).replace(shock=shock, simulation={"paths": 64})
    pool, tests = collateral_migration(scenario, "quick").pool, quality(scenario)
    performing = 1 - tests.defaulted_share
    assert pool.defaulted_today == pytest.approx(tests.defaulted_share)
    assert pool.ccc_share_today * performing == pytest.approx(tests.ccc_share)
    assert pool.warf_today * performing + 10_000 * tests.defaulted_share == pytest.approx(tests.warf)


def test_held_tranches_stand_for_the_names_below_them():
    scenario = preset("abs-cdo").replace(simulation={"paths": 64})
    assert collateral_migration(scenario, "quick").pool.warf_today == pytest.approx(composition(scenario).pool.warf)


def test_a_name_keeps_its_notch_until_it_leaves_its_grade():
    matrix = np.eye(7, 8)
    matrix[5, 5:] = 0.7, 0.2, 0.1
    pool = collateral_migration(deal([(1, "B3")], rho=0, migration={"matrix": matrix.tolist()}), "quick").pool
    assert [pool.warf_today, pool.warf[0]] == pytest.approx([3490, (0.7 * 3490 + 0.2 * 6500) / 0.9], rel=1e-5)


def test_names_in_default_are_left_out_and_a_pool_of_them_has_no_figures():
    pool = collateral_migration(deal([(2, "B"), (1, "CCC"), (1, "D")]), "quick").pool
    assert (pool.defaulted_today, pool.ccc_share_today) == pytest.approx((1 / 4, 1 / 3))
    pool = collateral_migration(deal([(1, "D")]), "quick").pool
    assert np.isnan([pool.warf_today, *pool.ccc_share, *pool.warf_bad]).all()


def test_at_a_correlation_of_1_all_names_move_as_one():
    found = collateral_migration(deal([(1, "B")], rho=1.0, cycle={"path": [-1.5]}), "quick")
    assert (found.transition[0, 5, 6], found.pool.ccc_share[0]) == pytest.approx((1, 1))


def test_a_row_that_adds_up_to_0_is_refused():
    with pytest.raises(InputError, match="row of BBB adds up to 0"):
        deal(migration={"matrix": (np.eye(7, 8) * (np.arange(8) != 3)).tolist()})
