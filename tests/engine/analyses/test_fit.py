import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.special import ndtr, ndtri

from engine.analyses.cycle.fit import fit
from engine.core.errors import NotApplicableError
from engine.scenario import preset
from tests.references import pd_given


def own_history(rates):
    return preset().with_values({"cycle.history": {"name": "own", "rates": list(rates)}})


def test_the_fit_recovers_a_long_synthetic_history():
    random, factor = np.random.default_rng(3), [0.0]
    for news in random.standard_normal(5000):
        factor.append(0.6 * factor[-1] + 0.8 * news)
    rates = ndtr((ndtri(0.03) - np.sqrt(0.15) * np.array(factor)) / np.sqrt(0.85))
    result = fit(own_history(rates.tolist()))
    assert abs(result.rho - 0.15) < 3 * result.rho_error < 0.015
    assert abs(result.alpha - 0.6) < 3 * result.alpha_error < 0.04
    assert (result.pd, result.f0) == (pytest.approx(0.03, rel=0.08), pytest.approx(factor[-1], abs=0.1))
    inside = (result.forecast[:, 0] < rates) & (rates < result.forecast[:, 2])
    assert inside.mean() == pytest.approx(0.9, abs=0.015)


def test_the_agencies_histories():
    result = fit(preset())
    assert (round(result.rho, 3), round(result.alpha, 2), result.floored_years) == (0.077, 0.44, 0)
    moodys = fit(preset().with_values({"cycle.history.name": "moodys_speculative"}))
    assert moodys.floored_years == (moodys.rate == 0).sum() > 0
    assert np.isfinite(moodys.factor).all()


@pytest.mark.parametrize(("rates", "cause"), [([0.01, 0.02], "at least 5 years"), ([0.0] * 9, "same in every year")])
def test_a_history_that_cannot_be_fitted_is_refused(rates, cause):
    with pytest.raises(NotApplicableError, match=cause):
        fit(own_history(rates))


def fits(alpha, years, count=300):
    """Of synthetic histories with ρ = 0.1 and a PD of 3%; and their last factors."""
    factors = np.random.default_rng(years).multivariate_normal(
        np.zeros(years), toeplitz(alpha ** np.arange(years)), count, method="cholesky"
    )
    return [fit(own_history(rates)) for rates in pd_given(0.03, 0.1, factors).tolist()], factors[:, -1]


def column(results, name):
    return np.array([getattr(result, name) for result in results])


@pytest.mark.parametrize("years", [10, 20, 60])
@pytest.mark.parametrize("alpha", [0, 0.5, 0.8, 0.95])
@pytest.mark.exhaustive
def test_the_intervals_cover_as_often_as_they_claim(alpha, years):
    results, _ = fits(alpha, years)
    for name, truth in {"alpha": alpha, "rho": 0.1}.items():
        low, high = column(results, f"{name}_interval").T
        # The coverage of 300 histories is itself known to 0.013.
        assert ((low <= truth) & (truth <= high)).mean() == pytest.approx(0.95, abs=0.04), name


@pytest.mark.parametrize(("alpha", "years"), [(0, 20), (0.5, 20), (0.8, 20), (0.8, 60)])
@pytest.mark.exhaustive
def test_the_corrected_estimates_average_near_the_truth_and_scatter_as_stated(alpha, years):
    results, last = fits(alpha, years)
    assert column(results, "alpha_corrected").mean() == pytest.approx(alpha, abs=0.05)
    assert column(results, "rho_corrected").mean() == pytest.approx(0.1, abs=0.01)
    for name in ("alpha", "rho", "alpha_corrected", "rho_corrected", "pd", "f0"):
        scatter = (column(results, name) - (last if name == "f0" else 0)).std()
        assert column(results, f"{name}_error").mean() == pytest.approx(scatter, rel=0.35), name


def test_the_plain_estimates_keep_their_bias():
    results, _ = fits(0.8, 20)
    assert column(results, "alpha").mean() == pytest.approx(0.57, abs=0.03)
    assert column(results, "rho").mean() < 0.08


@pytest.mark.parametrize("rates", [np.linspace(0.01, 0.1, 30), [0.01, 0.05] * 15, [0, 0, 0, 0, 0.5]])
def test_an_extreme_history_gives_a_usable_fit(rates):
    result = fit(own_history(np.asarray(rates, dtype=float).tolist()))
    assert -1 < result.alpha_interval[0] <= result.alpha_corrected <= result.alpha_interval[1] < 1
    assert 0 < result.rho_interval[0] <= result.rho_corrected <= result.rho_interval[1] < 1
