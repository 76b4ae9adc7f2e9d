import math

import numpy as np
import pytest
from scipy import integrate, stats

from engine.collateral.exposures import exposures_of
from engine.factors.copula import factor_score, factor_value, pd_given_factor, thresholds
from engine.loss.exact.single_period import loss_distribution
from engine.scenario import Scenario


def pool(assets, factor_df, own_df, omega=1.0):
    copula = {"factor_df": factor_df, "idiosyncratic_df": own_df}
    rows = [{"lgd": 1} | asset for asset in assets]
    return exposures_of(Scenario.from_dict({"pool": {"assets": rows, "omega": omega, "copula": copula}}))


def unit(df):
    return stats.norm() if df is None else stats.t(df, scale=math.sqrt(1 - 2 / df))


def test_factors_have_unit_variance_and_keep_their_rarity():
    scores = np.linspace(-6, 6, 13)
    np.testing.assert_allclose(unit(4).cdf(factor_value(scores, 4)), stats.norm.cdf(scores), rtol=1e-9)
    np.testing.assert_allclose(factor_score(factor_value(scores, 4), 4), scores, atol=1e-9)


@pytest.mark.parametrize("df", [2.000001, 3, 1e6])
def test_conditional_pd(df):
    factors = np.array([-5, -1, 0, 3.0])
    found = pd_given_factor(np.array([-0.5]), np.array([0.36]), factors, df)[:, 0]
    np.testing.assert_allclose(found, unit(df).cdf((-0.5 - 0.6 * factors) / 0.8), rtol=1e-4)


@pytest.mark.parametrize(("factor_df", "own_df"), [(5, 5), (3, None), (None, 3), (2.001, 2.001)])
@pytest.mark.parametrize(("rho", "pd"), [(0.3, 0.05), (0.3, 1e-6), (0.9, 1e-6), (0.01, 0.7)])
def test_thresholds_keep_the_pd(factor_df, own_df, rho, pd):
    threshold = thresholds(pool([{"pd": pd, "rho": rho}], factor_df, own_df))[0]
    stretched = np.linspace(-25, 25, 200_001)
    factor = np.sinh(stretched) / 100
    given = unit(own_df).cdf((threshold - math.sqrt(rho) * factor) / math.sqrt(1 - rho))
    assert integrate.trapezoid(
        given * unit(factor_df).pdf(factor) * np.cosh(stretched) / 100, stretched
    ) == pytest.approx(pd, rel=2e-4)


@pytest.mark.parametrize(("omega", "tolerance"), [(1, 2e-4), (0.5, 2e-3)])
@pytest.mark.parametrize(("factor_df", "own_df"), [(2.1, 2.1), (3, 3), (3, None)])
@pytest.mark.parametrize("rho", [0.05, 0.3, 0.8, 0.97])
def test_the_pool_keeps_a_tiny_pd_under_very_heavy_tails(omega, tolerance, factor_df, own_df, rho):
    assets = [{"count": 50, "pd": 1e-6, "rho": rho, "sector": sector} for sector in "AB"]
    found = loss_distribution(pool(assets, factor_df, own_df, omega)).expected_loss(0, 1)[0]
    assert found == pytest.approx(1e-6, rel=tolerance)


def test_thresholds_at_the_extremes():
    assets = [{"pd": 0.1, "rho": 0}, {"pd": 0.1, "rho": 1}, {"pd": 0, "rho": 0.2}, {"pd": 1, "rho": 0.2}]
    np.testing.assert_allclose(
        thresholds(pool(assets, 3, 7)), [unit(7).ppf(0.1), unit(3).ppf(0.1), -np.inf, np.inf], rtol=1e-6
    )


def test_many_correlations_are_interpolated_accurately():
    assets = [{"pd": 0.002, "rho": rho} for rho in np.linspace(0.05, 0.6, 500).tolist()]
    alone = [thresholds(pool([asset], 3, None))[0] for asset in assets[7::100]]
    np.testing.assert_allclose(thresholds(pool(assets, 3, None))[7::100], alone, rtol=2e-5)


@pytest.mark.parametrize("omega", [1, 0.4])
def test_the_loss_distribution_matches_a_simulation(omega):
    rng, paths = np.random.default_rng(5), 400_000
    economy = unit(4).rvs((paths, 1, 1), rng)
    sectors = math.sqrt(omega) * economy + math.sqrt(1 - omega) * rng.standard_normal((paths, 2, 1))
    values = math.sqrt(0.3) * sectors + math.sqrt(0.7) * unit(6).rvs((paths, 2, 5), rng)
    loss = (values < np.quantile(values, 0.05)).mean(axis=(1, 2))
    exposures = pool([{"count": 5, "pd": 0.05, "rho": 0.3, "sector": sector} for sector in "AB"], 4, 6, omega)
    points = np.array([0.05, 0.25, 0.55])
    simulated = (loss > points[:, None]).mean(axis=1)
    errors = np.abs(loss_distribution(exposures).hit_probability(points) - simulated)
    assert np.all(errors < 4 * np.sqrt(simulated / paths))


def test_many_degrees_of_freedom_are_gaussian():
    assets = [{"count": 50, "pd": 0.02, "rho": 0.2}]
    heavy, normal = (loss_distribution(pool(assets, df, df)).hit_probability([0, 0.1, 0.3]) for df in (1e7, None))
    np.testing.assert_allclose(heavy, normal, rtol=1e-4)
