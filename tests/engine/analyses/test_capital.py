import math

import pytest
from scipy import stats

from engine.analyses.capital import capital
from engine.analyses.tranches import tranches
from engine.scenario import Scenario, preset


def deal(attach, detach, horizon=3, asset=None, **settings):
    return Scenario.from_dict(
        {
            "horizon": horizon,
            "pool": {"assets": [{"count": 100, "pd": 0.03, "lgd": 0.4, "rho": 0.2} | (asset or {})]},
            "tranches": [{"attach": attach, "detach": detach}],
            "pricing": {"capital": settings},
        }
    )


@pytest.mark.parametrize(
    ("scenario", "weight"),
    [
        (deal(0.1, 0.3, k_sa=0.08), 3.574365),
        (deal(0.05, 0.15, k_sa=0.08, delinquent=0.05), 11.227977),
        (deal(0.2, 0.4, k_sa=0.1, treatment="resecuritisation"), 3.544517),
        (deal(0.02, 0.08, k_sa=0.08), 12.5),
        (deal(0.6, 1, k_sa=0.08), 0.15),
        (deal(0.6, 1, k_sa=0.08, treatment="stc"), 0.1),
        (deal(0.6, 0.9, k_sa=0.08, treatment="stc"), 0.15),
        (deal(0.9, 1, k_sa=0.08, treatment="resecuritisation"), 1),
        (deal(0, 1, k_sa=0), 0.15),
    ],
)
def test_sec_sa(scenario, weight):
    assert capital(scenario).tranches[0].sec_sa.risk_weight == pytest.approx(weight, abs=1e-6)


def test_sec_irba():
    assert capital(deal(0.1, 0.2, k_irb=0.06)).tranches[0].sec_irba.risk_weight == pytest.approx(0.635327, abs=1e-6)
    assert math.isnan(capital(deal(0.1, 0.2, treatment="resecuritisation")).tranches[0].sec_irba.risk_weight)


@pytest.mark.parametrize(
    ("scenario", "p"),
    [
        (deal(0.1, 1, k_irb=0.06), 0.0356 - 0.111 + 0.22 + 0.21),
        (deal(0.1, 1, k_irb=0.06, asset={"count": 10}), 0.11 + 0.261 - 0.1746 + 0.272 + 0.21),
        (deal(0.1, 0.2, k_irb=0.06, asset={"count": 10}), 0.22 + 0.235 - 0.1476 + 0.192 + 0.21),
        (deal(0.1, 1, horizon=30, k_irb=0.06, retail=True), -0.4488 + 0.284 + 1.2),
        (deal(0.1, 0.2, k_irb=0.06, retail=True, treatment="stc"), (-0.3468 + 0.22 + 0.81) / 2),
        (deal(0.1, 1, k_irb=0.06, treatment="stc"), 0.3),
    ],
)
def test_the_supervisory_parameter(scenario, p):
    assert capital(scenario).tranches[0].sec_irba.p == pytest.approx(p)


def test_corporate_irb_capital_includes_expected_loss():
    # The weight is linear in maturity, and 92.32% at 2.5 years.
    pools = [capital(deal(0, 1, years, {"pd": None, "hazards": [0.01] * 3, "lgd": 0.45})).pool for years in (2, 3)]
    assert 12.5 * (sum(pool.k_irb for pool in pools) / 2 - 0.0045) == pytest.approx(0.9232, abs=5e-5)


def test_retail_irb_capital():
    rho = 0.16 - 0.13 * (1 - math.exp(-35 * 0.03)) / (1 - math.exp(-35))
    stressed = stats.norm.cdf((stats.norm.ppf(0.03) + math.sqrt(rho) * stats.norm.ppf(0.999)) / math.sqrt(1 - rho))
    pool = capital(deal(0, 1, horizon=1, retail=True)).pool
    assert (pool.k_irb, pool.k_sa) == pytest.approx((0.4 * stressed, 0.06))


@pytest.mark.parametrize(
    ("rating", "downgrade", "weight"),
    [
        ("AA-", 0, 0.2),
        ("AA-", 1, 0.5),
        ("Baa3", 0, 0.75),
        ("BB-", 0, 1),
        ("B1", 0, 1.5),
        ("AAA", -3, 0.2),
        (None, 5, 1),
    ],
)
def test_the_pools_standardised_capital_follows_its_ratings(rating, downgrade, weight):
    scenario = deal(0, 1, asset={"rating": rating}).replace(shock={"downgrade": downgrade})
    assert capital(scenario).pool.k_sa == pytest.approx(0.08 * weight)


def test_defaulted_names_are_delinquent():
    assets = [{"count": 19, "pd": 0.03, "lgd": 0.4, "rho": 0.2}, {"pd": 1, "lgd": 0.4, "rho": 0.2}]
    assert capital(deal(0, 1).with_values({"pool.assets": assets})).pool.k_a == pytest.approx(0.95 * 0.08 + 0.025)


def test_marginal_var_is_that_of_the_tranches_analysis():
    sample = preset("sample")
    assert [t.marginal_var for t in capital(sample).tranches] == [t.marginal_var for t in tranches(sample).tranches]


def test_a_held_tranche_counts_with_its_own_sec_sa_capital():
    pool = {
        "deals": [{"name": "Inner", "pool": deal(0, 1).pool}],
        "holdings": [{"deal": "Inner", "attach": 0.1, "detach": 0.3}],
    }
    result = capital(deal(0.5, 1).replace(pool=pool))
    assert result.pool.k_sa == pytest.approx(0.08 * 3.574365)
    assert (result.treatment, result.tranches[0].sec_sa.p) == ("resecuritisation", 1.5)
