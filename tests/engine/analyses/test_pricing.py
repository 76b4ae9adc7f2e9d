import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine.analyses import find_analysis
from engine.analyses.pricing.pricing import pricing
from engine.analyses.structuring.experiments import experiments
from engine.core.errors import NotApplicableError
from engine.loss.lattice import LatticeRows
from engine.scenario import Scenario, preset
from engine.scenario.presets import stack

DISCOUNTED = 100 * math.exp(-0.2)
SHIFT = 0.4 * math.sqrt(5)


def test_the_exact_price_averages_the_profile_over_the_shifted_economy():
    defaults = np.arange(101)
    payoff = np.clip((defaults * 0.006 - 0.065) / 0.05, 0, 1)

    def weighted_profile(factor):
        pd = stats.norm.cdf((stats.norm.ppf(0.0325) - math.sqrt(0.1) * factor) / math.sqrt(0.9))
        return stats.binom.pmf(defaults, 100, pd) @ payoff * stats.norm.pdf(factor + SHIFT)

    loss = integrate.quad(weighted_profile, -9, 7)[0]
    mezzanine = pricing(preset("sample")).tranches[2]
    assert mezzanine.price == pytest.approx(DISCOUNTED * (1 - loss), abs=1e-5)
    assert mezzanine.spread == pytest.approx(-math.log(mezzanine.price / 100) / 5 - 0.04)


def test_with_sectors_only_the_economy_is_priced():
    scenario = preset("two-sectors").replace(tranches=[{"attach": 0, "detach": 1}])
    q = stats.norm.cdf(stats.norm.ppf(0.0189) + math.sqrt(0.2 * 0.05) * SHIFT)
    whole = pricing(scenario).tranches[0]
    assert whole.rho == pytest.approx(0.01, abs=1e-6)
    assert [whole.price, whole.price_bond, whole.price_rating] == pytest.approx([DISCOUNTED * (1 - 0.582 * q)] * 3)
    assert whole.price_floor == pytest.approx(DISCOUNTED * (1 - 0.582 * stats.norm.cdf(stats.norm.ppf(0.0189) + SHIFT)))


def test_the_equitys_residual_price_completes_the_pool():
    result = pricing(preset("sample"))
    raised = sum((t.detach - t.attach) * t.price_rating for t in result.tranches[1:])
    assert raised + 0.04 * result.residual_price == pytest.approx(result.pool.price)
    assert result.gain == pytest.approx(0.04 * (result.tranches[0].price - result.residual_price))


def test_overlapping_tranches_have_no_residual_price():
    overlapping = [{"attach": 0, "detach": 0.05}, {"attach": 0.03, "detach": 0.1}]
    assert math.isnan(pricing(preset("sample").replace(tranches=overlapping)).residual_price)


def test_nothing_is_gained_where_risk_has_no_price():
    result = pricing(preset("sample").replace(pricing={"sharpe": 0}))
    assert result.gain == pytest.approx(0, abs=1e-9)
    assert [t.price for t in result.tranches] == pytest.approx(
        [DISCOUNTED * (1 - t.expected_loss) for t in result.tranches]
    )


@pytest.mark.parametrize("analysis", ["pricing", "equivalents", "experiments"])
def test_gaussian_analyses_refuse_a_double_t(analysis):
    with pytest.raises(NotApplicableError, match="Gaussian"):
        find_analysis(analysis)(preset("sample").with_values({"pool.copula.factor_df": 4}))


def test_a_pool_that_holds_one_whole_tranche_is_priced_as_that_tranche():
    sample = preset("sample")
    pool = {
        "deals": [{"name": "Inner", "pool": sample.pool}],
        "holdings": [{"deal": "Inner", "attach": 0.065, "detach": 0.115}],
    }
    assert pricing(sample.replace(pool=pool)).pool.price == pytest.approx(77.27347, abs=1e-3)


def test_simulated_prices_are_within_their_errors():
    names = [{"name": f"Name {i}", "pd": 0.05, "lgd": 0.5, "rho": 0.2, "sector": "ABC"[i % 3]} for i in range(30)]
    inner = Scenario.from_dict({"pool": {"assets": names, "omega": 0.5}, "tranches": [{"attach": 0.04, "detach": 0.1}]})
    twice = {
        "omega": 0.5,
        "deals": [{"name": name, "pool": inner.pool} for name in "XY"],
        "holdings": [{"deal": name, "attach": 0.04, "detach": 0.1} for name in "XY"],
    }
    simulated = pricing(inner.replace(pool=twice, tranches=[{"attach": 0, "detach": 1}])).tranches[0]
    exact = pricing(inner).tranches[0]
    for name in ("price", "price_bond", "price_rating", "rho"):
        assert 0 < abs(getattr(simulated, name) - getattr(exact, name)) < 4 * getattr(simulated, f"{name}_error")


assets = st.fixed_dictionaries(
    {
        "count": st.integers(1, 30),
        "notional": st.sampled_from([1, 2, 3.7]),
        "pd": st.sampled_from([0, 0.001, 0.05, 0.4, 1]),
        "lgd": st.sampled_from([0, 0.45, 1]),
        "rho": st.sampled_from([0, 0.2, 0.8, 1]),
        "sector": st.sampled_from("AB"),
    }
)


@given(
    assets=st.lists(assets, min_size=1, max_size=3),
    omega=st.sampled_from([0, 0.4, 1]),
    points=st.sets(st.integers(1, 99), max_size=4),
    horizon=st.sampled_from([1, 5, 30]),
)
def test_a_full_stacks_exact_prices_add_up_to_the_pools(assets, omega, points, horizon):
    tranches = stack([""] * (len(points) + 1), [point / 100 for point in sorted(points)])
    result = pricing(
        Scenario.from_dict({"pool": {"assets": assets, "omega": omega}, "tranches": tranches, "horizon": horizon})
    )
    assert sum((t.detach - t.attach) * t.price for t in result.tranches) == pytest.approx(result.pool.price, abs=1e-4)
    assert all(t.price_floor <= min(t.price, t.price_bond, t.price_rating) + 1e-3 for t in result.tranches)


def test_more_names_keep_the_hitting_probabilities_and_raise_systematic_risk():
    present, *finer = experiments(preset("sample")).more_names
    assert [variant.count for variant in finer] == [200, 500, 1000]
    for variant in finer:
        for before, after in zip(present.tranches[1:], variant.tranches[1:], strict=True):
            assert 0.8 * before.hit_probability < after.hit_probability <= before.hit_probability
            assert after.rho > before.rho
        assert variant.gain > present.gain
    # The paper's table 5 cuts its 500 names at 3.5%, 5.75% and 10.25%.
    assert [t.attach for t in finer[1].tranches] == pytest.approx([0, 0.035, 0.0575, 0.1025], abs=0.004)


def test_tranchelets_are_worth_the_tranche_and_sell_for_more():
    variants = experiments(preset("sample"), tranche=2).tranchelets
    whole = pricing(preset("sample")).tranches[2]
    for variant in variants:
        assert len(variant.tranches) == variant.count
        assert np.mean([piece.price for piece in variant.tranches]) == pytest.approx(whole.price)
    assert np.all(np.diff([variant.gain for variant in variants]) > 0)


def test_the_slice_below_a_super_senior_is_hit_as_often_but_worth_less():
    split = experiments(preset("sample-500")).super_senior
    assert (split.lower.attach, split.lower.detach) == pytest.approx((0.1025, 0.1225))
    assert split.lower.hit_probability == pytest.approx(split.whole.hit_probability)
    # The paper's tables 7 and 8: 81.865 by rating against 80.792.
    assert split.overpayment == pytest.approx(81.865 - 80.792, abs=0.1)


ANALYSES = "structure equivalents distress pricing spreads correlations premiums experiments model_risk capital"


@pytest.mark.parametrize("analysis", ANALYSES.split())
def test_moving_an_attachment_point_convolves_nothing(analysis, monkeypatch):
    scenario = preset("sample").with_horizon(1)
    before = find_analysis(analysis)(scenario).to_dict()
    monkeypatch.delattr(LatticeRows, "windows")
    moved = scenario.with_values({"tranches.1.detach": 0.05, "tranches.2.attach": 0.05})
    assert find_analysis(analysis)(moved).to_dict() != before


EDGES = {
    "one name": {"count": 1},
    "no risk": {"pd": 0},
    "all default": {"pd": 1},
    "no loss": {"lgd": 0},
    "total loss": {"pd": 1, "lgd": 1},
    "independent": {"rho": 0},
    "as one": {"rho": 1},
    "remote": {"pd": 1e-12},
}


@pytest.mark.parametrize("analysis", ANALYSES.split())
@pytest.mark.parametrize("edge", [*EDGES, "no tranches", "sectors apart", "overlap"])
def test_every_analysis_gives_strict_json_at_the_edges(analysis, edge):
    asset = {"count": 10, "pd": 0.1, "lgd": 0.6, "rho": 0.3} | EDGES.get(edge, {})
    cuts = {"no tranches": [], "overlap": [(0.1, 0.5), (0, 0.2), (0.1, 0.5)]}.get(
        edge, [(0, 0.1), (0.1, 0.7), (0.7, 1)]
    )
    apart = {"assets": [asset | {"sector": "A"}, asset | {"sector": "B"}], "omega": 0}
    scenario = Scenario.from_dict(
        {
            "horizon": 1,
            "pool": apart if edge == "sectors apart" else {"assets": [asset]},
            "tranches": [{"attach": low, "detach": high, "spread": 0.02} for low, high in cuts],
            "targets": {"values": ["Aaa", 0.1]},
            "pricing": {"convention": "market"},
        }
    )
    result = find_analysis(analysis)(scenario)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["horizon"] == 1
    assert isinstance(result.rows(), list)
