"""The loss distribution against closed forms and plain SciPy."""

import itertools

import numpy as np
import pytest
from scipy.stats import binom, norm

from engine.collateral.exposures import exposures_of
from engine.core.cache import fingerprint
from engine.loss.exact.single_period import economy_nodes, loss_distribution
from engine.scenario import Asset, Pool, Scenario
from tests.references import FACTOR, WEIGHT, binomial_tranche, pd_given, sector_losses, tranche_figures

STACK = [(0, 0.03), (0.03, 0.07), (0.07, 0.15), (0.15, 0.3), (0.3, 1)]


def distribution(assets, omega=1.0):
    return loss_distribution(exposures_of(Scenario(pool=Pool(assets=assets, omega=omega))))


def figures(losses, attach, detach):
    return losses.hit_probability(attach)[0], losses.expected_loss(attach, detach)[0]


def named(notional, pd, rho, sector=None, lgd=1.0):
    sectors = [None] * len(pd) if sector is None else map(str, sector)
    rows = zip(notional.tolist(), pd.tolist(), rho.tolist(), sectors, strict=True)
    return [Asset(notional=n, pd=p, rho=r, sector=s, lgd=lgd) for n, p, r, s in rows]


@pytest.mark.parametrize(
    ("names", "pd", "rho"),
    [(1, 0.3, 0.2), (100, 0.05, 0), (100, 1e-5, 0.3), (1000, 0.0325, 0.75), (50, 0.9, 0.4), (40, 0.03, 0.995)],
)
def test_equal_names(names, pd, rho):
    losses = distribution([Asset(count=names, pd=pd, lgd=0.6, rho=rho)])
    for attach, detach in STACK:
        expected = binomial_tranche(names, pd, 0.6, rho, attach, detach)
        assert figures(losses, attach, detach) == pytest.approx(expected, rel=2e-5, abs=1e-12)


def test_a_loss_equal_to_the_attachment_does_not_hit():
    losses = distribution([Asset(count=100, pd=0.1, lgd=0.5, rho=0)])
    for defaults in range(25):
        assert losses.hit_probability(defaults * 0.005)[0] == pytest.approx(binom.sf(defaults, 100, 0.1), rel=1e-6)


def test_fully_correlated_names_default_in_order_of_their_pds():
    losses = distribution([Asset(count=10, pd=pd, lgd=1, rho=1) for pd in (0.01, 0.05, 0.2, 1.0)])
    assert losses.hit_probability([0, 0.25, 0.5, 0.75, 1]) == pytest.approx([1, 0.2, 0.05, 0.01, 0], rel=1e-7)


def test_a_pool_that_cannot_lose():
    losses = distribution([Asset(pd=0, lgd=1, rho=0.2), Asset(pd=0.5, lgd=0, rho=0.2)])
    assert figures(losses, 0, 0.1) == (0, 0)
    assert losses.expected_shortfall(0.99) == 0


@pytest.mark.parametrize("omega", [0, 0.05, 0.6, 0.999, 1])
def test_unequal_names_in_sectors(omega):
    random = np.random.default_rng(4)
    units, sector = random.integers(1, 6, 24), random.integers(0, 4, 24)
    pd, rho = random.uniform(0.005, 0.15, 24), random.uniform(0.05, 0.6, 24)
    probabilities = sector_losses(units, pd, rho, sector, omega, step=0.2)
    losses = distribution(named(units, pd, rho, sector, lgd=0.7), omega)
    for attach, detach in STACK:
        expected = tranche_figures(0.7 * np.arange(len(probabilities)) / units.sum(), probabilities, attach, detach)
        assert figures(losses, attach, detach) == pytest.approx(expected, rel=2e-5, abs=1e-11)


def test_independent_sectors_that_each_default_as_one():
    assets = [Asset(count=7, pd=0.1, lgd=1, rho=1, sector=str(sector)) for sector in range(5)]
    hit = distribution(assets, omega=0).hit_probability(np.arange(5) / 5)
    assert hit == pytest.approx(binom.sf(np.arange(5), 5, 0.1), rel=1e-6)


def test_names_without_a_common_loss_unit_against_every_outcome():
    random = np.random.default_rng(1)
    notional, pd, rho = random.lognormal(0, 1, 11), random.uniform(0.02, 0.3, 11), random.uniform(0.1, 0.4, 11)
    outcomes = np.array(list(itertools.product([0, 1], repeat=11)))
    given = pd_given(pd, rho, FACTOR[::20, None])
    probabilities = np.where(outcomes[:, None, :], given, 1 - given).prod(axis=2) @ (20 * WEIGHT[::20])
    losses = distribution(named(notional, pd, rho))
    for attach, detach in STACK:
        expected = tranche_figures(outcomes @ notional / notional.sum(), probabilities, attach, detach)
        assert figures(losses, attach, detach) == pytest.approx(expected, rel=5e-4)


def test_a_large_unequal_pool_nears_the_large_pool_limit():
    random = np.random.default_rng(2)
    assets = [Asset(count=2000, notional=n, pd=0.03, lgd=0.5, rho=0.2) for n in random.uniform(1, 3, 100).tolist()]
    losses = distribution(assets)
    assert losses.value_at_risk(0.999) == pytest.approx(0.5 * pd_given(0.03, 0.2, norm.ppf(0.001)), rel=2e-3)
    limit = tranche_figures(0.5 * pd_given(0.03, 0.2, FACTOR), WEIGHT, 0.03, 0.07)
    assert losses.expected_loss(0.03, 0.07)[0] == pytest.approx(limit.expected_loss, rel=2e-3)


def test_expected_shortfall_counts_only_the_needed_part_of_the_atom():
    losses = distribution([Asset(count=2, pd=0.1, lgd=1, rho=0)])
    assert losses.value_at_risk(0.95) == pytest.approx(0.5)
    assert losses.expected_shortfall(0.95) == pytest.approx((0.01 * 1 + 0.04 * 0.5) / 0.05)
    assert losses.value_at_risk(0.99) == pytest.approx(0.5)


def test_the_number_of_threads_changes_nothing(monkeypatch):
    monkeypatch.setenv("TRANCHELAB_CACHE", "off")
    random = np.random.default_rng(3)
    assets = named(random.uniform(1, 3, 60), random.uniform(0, 0.1, 60), np.full(60, 0.3), random.integers(0, 5, 60))
    results = []
    for threads in "13":
        monkeypatch.setenv("TRANCHELAB_THREADS", threads)
        results.append(distribution(assets, omega=0.4).probabilities)
    assert np.array_equal(*results)


def unequal_sectors(rho=0.3, names=80, sectors=8):
    random = np.random.default_rng(4)
    sizes, pd = random.uniform(1, 3, names), random.uniform(0, 0.2, names)
    assets = named(sizes, pd, np.full(names, rho), random.integers(0, sectors, names))
    return exposures_of(Scenario(pool=Pool(assets=assets, omega=0.5)))


@pytest.mark.parametrize("copula", [{}, {"factor_df": 4.0}, {"idiosyncratic_df": 4.0}])
def test_what_earlier_moves_left_in_the_cache_changes_nothing(monkeypatch, copula):
    pool, factors = unequal_sectors().replace(**copula), np.array([-2.4, 0.05])
    moves = [pool, pool.replace(omega=0.55), pool.replace(omega=0.56), pool.replace(omega=0.56, rho=pool.rho + 0.01)]
    moves += [pool.replace(omega=0.9), pool.replace(omega=1.0), pool.replace(sector=pool.sector[::-1].copy())]
    in_turn = [fingerprint(loss_distribution(moved, factors)) for moved in moves]
    monkeypatch.setenv("TRANCHELAB_CACHE", "off")
    assert in_turn == [fingerprint(loss_distribution(moved, factors)) for moved in moves]


def test_factor_values_that_are_nodes_too_keep_their_lines():
    pool, levels = unequal_sectors(), np.linspace(0, 0.5, 11)
    factors = np.array([1.2, -2.33, 0, -2.4, 1.2, 0.07, -1.2])
    assert 0 < np.isin(factors, economy_nodes(pool)[0]).sum() < len(factors)
    shared, apart = (loss_distribution(pool, values) for values in (factors, factors + 1e-12))
    assert shared.given.exceedance(levels) == pytest.approx(apart.given.exceedance(levels), abs=1e-11)
    assert np.array_equal(shared.probabilities, apart.probabilities)


@pytest.mark.parametrize(("rho", "omega"), [(0.3, 0.2), (0.3, 0.5), (0.3, 0.95), (0.8, 0.6), (1, 0.5)])
def test_the_economys_even_grid_agrees_with_a_much_finer_one(rho, omega):
    pool, levels, fine = unequal_sectors(rho).replace(omega=omega), np.linspace(0, 0.9, 31), np.arange(-140, 141) / 16
    assert np.ptp(np.diff(economy_nodes(pool)[0])) < 1e-12
    losses, weights = loss_distribution(pool, fine), norm.pdf(fine) / 16
    expected = weights @ losses.given.exceedance(levels)
    assert losses.overall.exceedance(levels)[0] == pytest.approx(expected, rel=1e-7, abs=1e-14)
