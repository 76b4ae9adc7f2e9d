import math
import random

import pytest
from scipy import integrate, stats

from engine.analyses.pricing.capital import capital
from engine.analyses.single_period.tranches import tranches
from engine.core.errors import InputError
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


@pytest.mark.parametrize(
    ("asset_class", "weight"), [("corporate", 1), ("mortgage", 0.35), ("revolving", 0.75), ("other_retail", 0.75)]
)
def test_defaulted_names_are_delinquent_and_weigh_150_percent(asset_class, weight):
    assets = [{"count": 19, "pd": 0.03, "lgd": 0.4, "rho": 0.2}, {"pd": 1, "lgd": 0.4, "rho": 0.2}]
    pool = capital(deal(0, 1, asset_class=asset_class).with_values({"pool.assets": assets})).pool
    k_sa = 0.08 * (0.95 * weight + 0.05 * 1.5)
    assert (pool.k_sa, pool.delinquent, pool.k_a) == pytest.approx((k_sa, 0.05, 0.95 * k_sa + 0.025))


def test_a_name_that_a_shock_defaults_loses_its_ratings_weight():
    scenario = deal(0, 1, asset={"name": "Fallen", "rating": "AA"}).replace(shock={"defaults": ["Fallen"]})
    assert (capital(scenario).pool.k_sa, capital(scenario).pool.k_a) == pytest.approx((0.12, 0.5))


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


def integrated_weight(attach, detach, k, p):
    """A thin slice needs all its capital below K, and above K a share that decays exponentially."""
    needed = integrate.quad(lambda loss: math.exp(min((k - loss) / (p * k), 0)), attach, detach, points=[k])[0]
    return 12.5 * needed / (detach - attach)


def resecuritised(assets=(), **settings):
    holding = {"deal": "Inner", "attach": 0.06, "detach": 0.12, "notional": 50}
    pool = {"assets": assets, "deals": [{"name": "Inner", "pool": deal(0, 1).pool}], "holdings": [holding]}
    return capital(deal(0.7, 1, **settings).with_values({"pool": pool, "tranches.0.rating": "AAA"}))


@pytest.mark.parametrize(
    ("settings", "k_assets"), [({}, 0.8 * 0.088 + 0.1), ({"delinquent": 0.5}, 0.5 * 0.088 + 0.25)], ids=["own", "typed"]
)
def test_a_resecuritisation_averages_the_k_of_its_two_kinds_of_asset(settings, k_assets):
    assets = [{"count": count, "pd": pd, "lgd": 0.5, "rho": 0.2} for count, pd in [(20, 0.02), (5, 1)]]
    k = (25 * k_assets + 50 * 0.08 * integrated_weight(0.06, 0.12, 0.08, 1)) / 75
    senior = resecuritised(assets, **settings).tranches[0]
    assert senior.sec_sa.risk_weight == pytest.approx(integrated_weight(0.7, 1, k, 1.5))
    assert all(map(math.isnan, (senior.sec_irba.risk_weight, senior.sec_erba.risk_weight, senior.sec_sa.cap)))


def test_a_typed_delinquent_share_spares_the_tranches_held():
    assert resecuritised(delinquent=0.1).pool.k_a == resecuritised().pool.k_a
    assert resecuritised(delinquent=0.1, k_sa=0.3).pool.k_a == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("rating", "attach", "detach", "settings", "weight"),
    [
        ("AAA", 0.3, 1, {"maturity": 0.25}, 0.15),
        ("Aaa", 0.3, 1, {"maturity": 40}, 0.2),
        ("Baa2 (sf)", 0.3, 1, {}, (0.9 + 1.05) / 2),
        ("BBB", 0.1, 0.2, {"maturity": 2}, (2.2 + 0.9 / 4) * 0.9),
        ("BB", 0.1, 0.9, {"maturity": 1}, 6.2 / 2),
        ("A", 0.1, 0.7, {"maturity": 1}, 0.5),  # Half of 80% is below the senior's weight.
        ("AAA", 0.3, 1, {"treatment": "stc"}, 0.1),
        ("AAA", 0.3, 0.6, {"maturity": 1, "treatment": "stc"}, 0.15),
        ("A+", 0.1, 0.7, {"maturity": 1, "treatment": "stc"}, 0.175),  # The senior's 20% is no floor here.
        ("B-", 0.3, 1, {"maturity": 1}, 3.8),
        ("CCC+", 0.3, 1, {"maturity": 1}, 4.6),
        ("Caa3", 0.3, 1, {"maturity": 5}, 5.05),
        ("CC", 0.1, 0.3, {}, 12.5),
        ("D", 0.3, 1, {"treatment": "stc"}, 12.5),
        (None, 0.3, 1, {}, math.nan),
    ],
)
def test_sec_erba(rating, attach, detach, settings, weight):
    scenario = deal(attach, detach, **settings).with_values({"tranches.0.rating": rating})
    assert capital(scenario).tranches[0].sec_erba.risk_weight == pytest.approx(weight, nan_ok=True)


def test_the_senior_cap_is_the_pools_average_weight_even_below_the_floor():
    scenario = deal(0.001, 1, k_sa=0.008, k_irb=0.03, delinquent=0.1).with_values({"tranches.0.rating": "BBB"})
    senior = capital(scenario).tranches[0]
    for charge, cap in [(senior.sec_sa, 0.1), (senior.sec_erba, 0.1), (senior.sec_irba, 0.375)]:
        assert charge.risk_weight > charge.capped_risk_weight == charge.cap == pytest.approx(cap)
    remote, junior = (capital(deal(0.6, detach)).tranches[0].sec_sa for detach in (1, 0.9))
    assert (remote.cap, remote.capped_risk_weight, junior.capped_risk_weight) == pytest.approx((1, 0.15, 0.15))
    assert math.isnan(junior.cap)


def irb_by_the_book(pd, lgd, asset_class, years):
    corporate, retail = ((1 - math.exp(-speed * pd)) / (1 - math.exp(-speed)) for speed in (50, 35))
    rho = {
        "corporate": 0.12 * corporate + 0.24 * (1 - corporate),
        "mortgage": 0.15,
        "revolving": 0.04,
        "other_retail": 0.03 * retail + 0.16 * (1 - retail),
    }[asset_class]
    stressed = stats.norm.cdf((stats.norm.ppf(pd) + rho**0.5 * stats.norm.ppf(0.999)) / (1 - rho) ** 0.5)
    b = (0.11852 - 0.05478 * math.log(pd)) ** 2
    return lgd * (pd + (stressed - pd) * ((1 + (years - 2.5) * b) / (1 - 1.5 * b) if asset_class == "corporate" else 1))


def p_by_the_book(k, names, lgd, years, *, retail, senior):
    if retail:
        return -7.48 * k + 0.71 * lgd + 0.24 * years if senior else -5.78 * k + 0.55 * lgd + 0.27 * years
    if senior:
        pool = 3.56 / names - 1.85 * k + 0.55 * lgd if names >= 25 else 0.11 + 2.61 / names - 2.91 * k + 0.68 * lgd
    else:
        granular = 0.16 + 2.87 / names - 1.03 * k + 0.21 * lgd
        pool = granular if names >= 25 else 0.22 + 2.35 / names - 2.46 * k + 0.48 * lgd
    return pool + 0.07 * years


@pytest.mark.parametrize("asset_class", ["corporate", "mortgage", "revolving", "other_retail"])
@pytest.mark.parametrize("seed", range(8))
def test_sec_irba_on_random_pools(asset_class, seed):
    draw = random.Random(f"{asset_class}{seed}")
    horizon, maturity, stc = draw.randint(1, 7), draw.choice([None, 0.5, 2.5, 9]), draw.random() < 0.5
    rows = [(draw.randint(2, 30), size, draw.uniform(0.001, 0.05), draw.choice([0.25, 0.5])) for size in (1, 3)]
    assets = [{"count": n, "notional": x, "hazards": [pd] * 7, "lgd": lgd, "rho": 0.2} for n, x, pd, lgd in rows]
    total = sum(n * x for n, x, _, _ in rows)
    k = sum(n * x * irb_by_the_book(pd, lgd, asset_class, min(horizon, 5)) for n, x, pd, lgd in rows) / total
    names, lgd = total**2 / sum(n * x**2 for n, x, _, _ in rows), sum(n * x * lgd for n, x, _, lgd in rows) / total
    attach, years = draw.uniform(0, 2 * k), min(max(maturity or horizon, 1), 5)
    settings = {"asset_class": asset_class, "maturity": maturity, "treatment": "stc" if stc else "standard"}
    for detach in (attach + 0.05, 1):
        p = p_by_the_book(k, names, lgd, years, retail=asset_class != "corporate", senior=detach == 1)
        weight = integrated_weight(attach, detach, k, max(0.3, p / 2 if stc else p))
        found = capital(deal(attach, detach, horizon, **settings).with_values({"pool.assets": assets})).tranches[0]
        assert found.sec_irba.risk_weight == pytest.approx(max(weight, 0.1 if stc and detach == 1 else 0.15))


def test_retail_still_means_other_retail_as_the_consumer_preset_is():
    assert capital(deal(0, 1, retail=True)).to_dict() == capital(deal(0, 1, asset_class="other_retail")).to_dict()
    assert deal(0, 1, retail=True, asset_class="mortgage").pricing.capital.pool_class == "mortgage"
    assert preset("consumer").pricing.capital.pool_class == "other_retail"
    with pytest.raises(InputError, match="retail is true, but asset_class is corporate"):
        deal(0, 1, retail=True, asset_class="corporate")


def test_a_simulated_pools_marginal_var_has_the_error_of_its_whole_stack():
    shared = [{"name": f"Name {i}", "pd": 0.1, "lgd": 0.5, "rho": 0.2, "notional": 1 + i**0.5} for i in range(30)]
    deals = [{"name": name, "pool": {"assets": shared[first : first + 20]}} for name, first in [("A", 0), ("B", 10)]]
    pool = {"deals": deals, "holdings": [{"deal": name, "attach": 0.1, "detach": 0.4} for name in "AB"]}
    simulated = capital(deal(0, 1).with_values({"pool": pool, "simulation.paths": 4096}))
    assert simulated.pool.marginal_var_error == simulated.tranches[0].marginal_var_error > 0
    assert capital(deal(0, 1)).pool.marginal_var_error == 0
