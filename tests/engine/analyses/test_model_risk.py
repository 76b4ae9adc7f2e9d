import math

import numpy as np
import pytest
from scipy import integrate, stats

from engine.analyses.structuring.model_risk import model_risk
from engine.scenario import preset


def verdicts(scenario, model):
    return [next(v for v in tranche.verdicts if v.model == model) for tranche in model_risk(scenario).tranches]


def vasicek_tail(loss):
    return stats.norm.cdf(
        (stats.norm.ppf(0.0325) - math.sqrt(0.9) * stats.norm.ppf(min(loss / 0.6, 1))) / math.sqrt(0.1)
    )


def test_the_large_pool_limit_is_vasiceks():
    sample = preset("sample")
    for tranche, verdict in zip(sample.tranches, verdicts(sample, "large_pool"), strict=True):
        assert verdict.hit_probability == pytest.approx(vasicek_tail(tranche.attach), rel=1e-4)
        loss = integrate.quad(vasicek_tail, tranche.attach, min(tranche.detach, 0.6), epsabs=1e-13)[0] / tranche.size
        assert verdict.expected_loss == pytest.approx(loss, rel=1e-4)


def test_the_large_pool_limit_keeps_sector_factors():
    scenario = preset("two-sectors").with_values({"pool.omega": 0.4})
    sectors = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], 2_000_000)
    loss = 0.582 * stats.norm.cdf((stats.norm.ppf(0.0189) - math.sqrt(0.2) * sectors) / math.sqrt(0.8)).mean(axis=1)
    for tranche, verdict in zip(scenario.tranches, verdicts(scenario, "large_pool"), strict=True):
        assert verdict.hit_probability == pytest.approx(np.mean(loss > tranche.attach), rel=0.03)
        assert verdict.expected_loss == pytest.approx(
            np.clip((loss - tranche.attach) / tranche.size, 0, 1).mean(), rel=0.03
        )


@pytest.mark.parametrize(("rho", "hit", "loss"), [(0, 1, 0.0095 / 0.02), (1, 0.0325, 0.0325)])
def test_the_large_pool_limit_at_extreme_correlations(rho, hit, loss):
    scenario = preset("sample").with_values({"pool.assets.0.rho": rho, "tranches": [{"attach": 0.01, "detach": 0.03}]})
    verdict = verdicts(scenario, "large_pool")[0]
    assert (verdict.hit_probability, verdict.expected_loss) == pytest.approx((hit, loss))


def test_the_matched_lognormal_has_the_binomial_variance():
    scenario = preset("sample").with_values({"pool.assets.0.rho": 0})
    sigma = math.sqrt(math.log(1 + (1 / 0.0325 - 1) / 100))
    tail = stats.lognorm(sigma, scale=0.0195 * math.exp(-(sigma**2) / 2)).sf(0.04)
    assert verdicts(scenario, "lognormal_matched")[1].hit_probability == pytest.approx(tail)


@pytest.mark.parametrize("key", ["sample", "two-sectors"])
def test_every_model_keeps_the_pools_expected_loss(key):
    scenario = preset(key).replace(tranches=[{"attach": 0, "detach": 1}])
    asset, whole = scenario.pool.assets[0], model_risk(scenario).tranches[0]
    *exact, lognormal = (verdict.expected_loss for verdict in whole.verdicts)
    assert exact == pytest.approx([asset.pd * asset.lgd] * 4, rel=1e-4)
    # A wide lognormal puts a little of it beyond a loss of 100%.
    assert lognormal == pytest.approx(asset.pd * asset.lgd, rel=0.01)
    assert whole.notches == 0


def test_a_double_t_deal_is_compared_under_its_own_degrees_of_freedom():
    result = model_risk(preset("sample").with_values({"pool.copula.factor_df": 3}))
    assert [model.title for model in result.models[:2]] == ["Gaussian copula", "Double t (3/∞)"]
    gaussian, double_t = result.tranches[3].verdicts[:2]
    assert gaussian.hit_probability == pytest.approx(0.0014, abs=5e-5)
    assert double_t.expected_loss > 5 * gaussian.expected_loss
