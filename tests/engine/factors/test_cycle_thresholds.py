import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit, ndtr, ndtri
from scipy.stats import multivariate_normal, norm

from engine.factors.cycle_thresholds import yearly_thresholds
from engine.paths.random_lgd import location

CUMULATIVE = np.array([[0.1, 0.18, 0.3], [0.002, 0.01, 0.015]])


@pytest.mark.parametrize(
    ("rho", "alpha"), [(0.12, 0.8), (0.5, 0.99), (0.3, 1), (0.9, 0.5), (0.99, 0.95), (1, 0.8), (1, 0.995), (0.97, 1)]
)
def test_survival_is_that_of_the_papers_multivariate_normal(rho, alpha):
    found = yearly_thresholds(CUMULATIVE, np.full(2, rho, dtype=float), alpha)
    lags = np.abs(np.arange(3)[:, None] - np.arange(3))
    covariance = np.where(lags == 0, 1, rho * alpha**lags)
    for row, cumulative in zip(found, CUMULATIVE, strict=True):
        for years in (2, 3):
            law = multivariate_normal(cov=covariance[:years, :years], abseps=1e-6, releps=1e-6, seed=0)
            assert 1 - law.cdf(-row[:years]) == pytest.approx(cumulative[years - 1], rel=1e-3)


@pytest.mark.parametrize(("rho", "alpha"), [(0.3, 0), (0, 0.8)])
def test_they_are_the_hazards_scores_when_survival_says_nothing(rho, alpha):
    found = yearly_thresholds(CUMULATIVE[:1], np.array([rho], dtype=float), alpha)
    assert ndtr(found[0]) == pytest.approx([0.1, 0.08 / 0.9, 0.12 / 0.82])


def test_a_frozen_factor_and_full_correlation_give_the_cumulative_pds():
    assert yearly_thresholds(CUMULATIVE, np.ones(2), 1.0) == pytest.approx(ndtri(CUMULATIVE))


def test_certain_and_impossible_years():
    found = yearly_thresholds(np.array([[0, 0.1, 0.1, 1, 1]]), np.array([0.3]), 0.8)[0]
    assert ndtr(found) == pytest.approx([0, 0.1, 0, 1, 1], abs=1e-7)


@pytest.mark.parametrize("sigma", [0.01, 0.35, 2, 5])
def test_the_lgds_location_keeps_its_mean(sigma):
    means = np.array([0, 0.001, 0.3, 0.5, 0.6, 0.999, 1])
    found = [quad(lambda x, mu=mu: expit(-mu - sigma * x) * norm.pdf(x), -9, 9)[0] for mu in location(means, sigma)]
    assert found == pytest.approx(means, abs=2e-6)
