import numpy as np
import pytest
from scipy.stats import binom, norm

from engine.collateral.exposures import exposures_of
from engine.loss.approximate.given_factors import GivenFactors, as_table, lattice_for
from engine.loss.approximate.small_names import SmallNames, split_small
from engine.loss.exact.single_period import loss_distribution
from tests.enumeration import deal

FACTORS = np.array([[-3.0, -1.0], [0.3, -2.2], [2.0, 2.5]])


def conditional(assets):
    pool = exposures_of(deal(assets, omega=0.5))
    lattice = lattice_for(pool, 1)
    pd = norm.cdf((norm.ppf(pool.pd) - np.sqrt(pool.rho) * FACTORS[:, pool.sector]) / np.sqrt(1 - pool.rho))
    names = SmallNames(pool, norm.ppf(pool.pd), np.arange(len(assets)), lattice.unit)
    return pool, pd, as_table(lattice, *names.given(FACTORS))


def test_equal_names_are_binomial_even_when_defaults_are_few():
    _, pd, table = conditional([{"count": 400, "pd": 0.002, "lgd": 1, "rho": 0.2, "sector": "A"}])
    assert table.exceedance([0, 2 / 400, 10 / 400]) == pytest.approx(binom.sf([0, 2, 10], 400, pd), abs=1e-3)


def test_unequal_names_keep_their_mean_and_variance():
    draw = np.random.default_rng(1)
    terms = zip(draw.lognormal(size=900), draw.uniform(0.01, 0.3, 900), "AB" * 450, strict=True)
    pool, pd, table = conditional([{"notional": n, "pd": p, "lgd": 0.5, "rho": 0.3, "sector": s} for n, p, s in terms])
    for line in range(len(FACTORS)):
        start, chances = table.window(line)
        losses = (start + np.arange(len(chances))) * table.lattice.unit
        assert chances.sum() == pytest.approx(1)
        assert chances @ losses == pytest.approx(pd[line] @ pool.loss, rel=1e-3)
        variance = chances @ (losses - chances @ losses) ** 2
        assert variance == pytest.approx((pd * (1 - pd))[line] @ pool.loss**2, rel=0.02)


def test_large_and_small_names_together_match_the_exact_distribution():
    draw = np.random.default_rng(2)
    terms = zip(draw.lognormal(0, 1.2, 1500), draw.uniform(0.005, 0.1, 1500), strict=True)
    pool = exposures_of(deal([{"notional": size, "pd": pd, "lgd": 0.5, "rho": 0.2} for size, pd in terms]))
    lattice, factors, losses = lattice_for(pool, 4096), np.array([-2.0, 0.0]), np.linspace(0, 0.12, 25)
    found = as_table(lattice, *GivenFactors(pool, lattice, 4096).windows(factors[:, None]))
    assert found.exceedance(losses) == pytest.approx(
        loss_distribution(pool, factors).given.exceedance(losses), abs=0.005
    )


def test_large_rows_are_the_largest_at_risk_that_the_limits_allow():
    terms = [(2, 0.1), (9, 0), (5, 0.1), (1, 0.1), (3, 0.1)]
    pool = exposures_of(deal([{"notional": size, "pd": pd, "lgd": 1, "rho": 0.2} for size, pd in terms]))

    def split(**limits):
        return [rows.tolist() for rows in split_small(pool, **limits)]

    assert split() == [[2, 4, 0, 3], []]
    assert split(most=3) == [[2, 4, 0], [3]]
    assert split(least_loss=2.5 / 20) == [[2, 4], [0, 3]]
    assert split(most=3, cost=np.full(5, 2.0)) == [[2], [4, 0, 3]]
