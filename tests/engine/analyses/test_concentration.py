import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from engine.analyses.diversification.concentration import concentration
from engine.analyses.diversification.eight_pools import eight_pools, experiment_pool
from engine.analyses.diversification.ratio import ratio
from engine.core.errors import NotApplicableError
from engine.scenario import preset
from engine.scenario.presets import stack
from tests.enumeration import Enumeration, deal, uneven_names


@pytest.mark.parametrize(("sectors", "omega"), [("AAAAAAA", 0.4), ("AAABBBB", 0), ("AAABBCC", 0.5), ("AAABBBB", 1)])
def test_against_every_combination_of_defaults(sectors, omega):
    scenario = deal(uneven_names(sectors), omega, (0.05, 0.15))
    every = Enumeration(scenario)
    for tranche, found in zip(scenario.tranches, concentration(scenario).tranches, strict=True):
        given_factors = every.chance @ every.tranche_loss(tranche)
        mean, most = every.weights @ given_factors, every.tranche_loss(tranche).max()
        expected = (every.weights @ given_factors**2 - mean**2) / (most * mean - mean**2)
        assert found.cel_variance == pytest.approx(expected, abs=4 * found.cel_variance_error + 1e-5)
        assert found.cel_variance_error < 5e-4
        pd, r = mean / most, found.implied_rho
        joint = multivariate_normal.cdf([norm.ppf(pd)] * 2, cov=[[1, r], [r, 1]])
        assert (joint - pd**2) / (pd - pd**2) == pytest.approx(expected, abs=1e-3)


def test_a_thin_tranche_of_a_large_pool_in_two_sectors():
    """From an independent implementation by quadrature."""
    scenario = experiment_pool(0.05, 1000, 0.2).replace(tranches=stack("abc", (0.047, 0.048)))
    found = concentration(scenario).tranches
    assert [t.cel_variance for t in found] == pytest.approx([0.2385527, 0.7810012, 0.0468844], abs=5e-5)
    assert [t.implied_rho for t in found] == pytest.approx([0.406699, 0.9769744, 0.5385895], abs=5e-5)


@pytest.mark.parametrize("copula", [{}, {"factor_df": 4, "idiosyncratic_df": 5}])
@pytest.mark.parametrize(("omega", "count"), [(1, 30), (0.3, 30), (0.3, 20_000)])
def test_the_whole_pool_is_its_own_pass_through(copula, omega, count):
    assets = [{"count": count * size, "pd": 0.04, "lgd": 0.5, "rho": 0.3, "sector": f"{size}"} for size in (1, 2, 3)]
    (whole,) = concentration(deal(assets, omega).with_values({"pool.copula": copula})).tranches
    assert whole.cel_variance == pytest.approx(whole.pass_through.cel_variance, abs=4 * whole.cel_variance_error + 1e-4)
    assert (whole.bond.cel_variance > whole.pass_through.cel_variance + 1e-9) == (omega < 1)


def test_comparables_have_the_tranches_expected_loss():
    for tranche in concentration(deal([{"count": 50, "pd": 0.3, "lgd": 0.4, "rho": 0.15}], 1, (0.05, 0.2))).tranches:
        assert tranche.bond.pd * tranche.bond.lgd == pytest.approx(tranche.expected_loss)
        assert tranche.bond.implied_rho == pytest.approx(0.15)


@pytest.mark.parametrize("omega", [0.5, 1])
@pytest.mark.parametrize(("pd", "rho", "expected"), [(0.1, 0, 0), (0.1, 1, 1), (0, 0.3, np.nan), (1, 0.3, np.nan)])
def test_extremes(omega, pd, rho, expected):
    assets = [{"count": 10, "pd": pd, "lgd": 0.5, "rho": rho, "sector": sector} for sector in "AB"]
    first, _, unreachable = concentration(deal(assets, omega, (0.1, 0.5))).tranches
    assert [first.cel_variance, first.implied_rho] == pytest.approx([expected] * 2, abs=1e-6, nan_ok=True)
    assert np.isnan(unreachable.implied_rho)


def test_the_order_of_the_names_does_not_matter():
    results = [concentration(deal(uneven_names()[::step], 0.5, (0.1,))).tranches[1] for step in (1, -1)]
    assert results[0].cel_variance == pytest.approx(results[1].cel_variance, rel=1e-9)


def test_a_tranche_fills_the_ratios_inputs():
    scenario = preset("two-sectors").with_values({"diversification.omega": 0.9})
    inputs = concentration(scenario).ratio_inputs(1, scenario.diversification)
    assert (inputs.tranche_rho, inputs.bond_rho, inputs.omega, inputs.tranche_lgd) == (0.8166, 0.2, 0.05, 1)
    assert ratio(scenario.replace(diversification=inputs)).ratio > 1
    with pytest.raises(NotApplicableError, match="implies no correlation"):
        concentration(deal(uneven_names(), 1, (0.9,))).ratio_inputs(1, inputs)


def test_the_eight_pools_are_cut_as_in_the_papers_table_5():
    result = eight_pools(preset("two-sectors"))
    mezzanine, senior = np.array([[t.attach for t in pool.tranches[1:]] for pool in result.pools]).T
    assert mezzanine == pytest.approx([0.053, 0.206, 0.047, 0.207, 0.067, 0.124, 0.063, 0.123], abs=0.007)
    assert senior == pytest.approx([0.057, 0.456, 0.048, 0.446, 0.088, 0.968, 0.080, 0.953], abs=0.007)
    assert [pool.feasible for pool in result.pools] == [False, True, False, True, True, True, True, True]
    assert min(pool.tranches[1].implied_rho for pool in result.pools) > 0.8  # The paper's conclusion.
    # This preset is the first of the eight.
    assert result.deal.tranches[1].implied_rho == pytest.approx(result.pools[0].tranches[1].implied_rho)


def test_a_hard_pool_gets_more_draws_and_an_honest_error():
    assets = [{"count": 10, "pd": 0.02, "lgd": 0.6, "rho": 0.75, "sector": f"{sector}"} for sector in range(8)]
    whole = concentration(deal(assets, 0.05)).tranches[0]
    assert whole.cel_variance == pytest.approx(whole.pass_through.cel_variance, abs=4 * whole.cel_variance_error)
    assert max(t.cel_variance_error for t in concentration(deal(assets, 0.05, (0.04, 0.08))).tranches) < 0.002
