import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, norm

from engine.analyses.single_period.pool import pool
from engine.analyses.single_period.tranches import tranches
from engine.loss.choice import deal_losses
from engine.loss.exact import single_period
from engine.scenario import Asset, Pool, Scenario, preset
from engine.scenario.presets import stack
from tests.references import pd_given, tranche_figures


def fractions(low, high):
    return st.sampled_from([0.0, 1.0]) | st.floats(low, high) | st.floats(low, high)


assets = st.builds(
    Asset,
    count=st.integers(1, 20),
    notional=st.integers(1, 5) | st.floats(0.1, 10),
    pd=fractions(1e-4, 0.5),
    lgd=fractions(0.05, 1),
    rho=fractions(0.01, 0.95),
    sector=st.sampled_from("ABC"),
)
pools = st.builds(Pool, assets=st.lists(assets, min_size=1, max_size=6).map(tuple), omega=fractions(0.01, 0.99))
stacks = st.sets(st.integers(1, 99), max_size=5).map(
    lambda cuts: stack([""] * (len(cuts) + 1), sorted(c / 100 for c in cuts))
)
deals = st.builds(Scenario, pool=pools, tranches=stacks)


@given(deals)
def test_probabilities_are_not_negative_and_sum_to_one(deal):
    probabilities = deal_losses(deal).probabilities
    assert probabilities.min() >= 0
    assert probabilities.sum() == pytest.approx(1, abs=1e-9)


@given(deals)
def test_a_full_stack_loses_what_the_pool_does(deal):
    rows = deal.pool.assets
    expected = sum(a.count * a.notional * a.lgd * a.pd for a in rows) / sum(a.count * a.notional for a in rows)
    total = sum((t.detach - t.attach) * t.expected_loss for t in tranches(deal).tranches)
    assert total == pytest.approx(expected, rel=1e-4, abs=1e-10)


@given(deals)
def test_a_more_senior_tranche_or_a_better_economy_is_never_worse(deal):
    results = tranches(deal).tranches
    assert (np.diff([t.hit_probability for t in results]) <= 1e-12).all()
    assert all(t.expected_loss <= t.hit_probability + 1e-4 * t.expected_loss + 1e-10 for t in results)
    assert all((np.diff(t.el_profile) <= 1e-6).all() for t in results)


@given(deals, st.randoms())
def test_the_order_of_the_names_does_not_matter(deal, random):
    shuffled = deal.with_values({"pool.assets": random.sample(deal.pool.assets, len(deal.pool.assets))})
    for one, other in zip(tranches(deal).tranches, tranches(shuffled).tranches, strict=True):
        assert (one.hit_probability, one.expected_loss) == pytest.approx((other.hit_probability, other.expected_loss))


def test_the_published_hitting_probabilities_of_the_sample_deal():
    """“Systematic Risk of CDOs and CDO Arbitrage” simulated these, and printed them to four places."""
    hit = [t.hit_probability for t in tranches(preset("sample")).tranches]
    assert hit == pytest.approx([0.8545, 0.1282, 0.0316, 0.0014], abs=2.5e-4)


def test_the_profile_marginal_var_and_rated_bond():
    result = tranches(preset("sample"))
    mezzanine, defaults = result.tranches[2], np.arange(101)

    def given_economy(factor):
        probabilities = binom.pmf(defaults, 100, pd_given(0.0325, 0.1, factor))
        return tranche_figures(0.006 * defaults, probabilities, 0.065, 0.115).expected_loss

    assert mezzanine.el_profile == pytest.approx([given_economy(m) for m in np.linspace(-5, 5, 101)], abs=1e-7)
    assert mezzanine.marginal_var == pytest.approx(given_economy(norm.ppf(0.001)))
    assert mezzanine.rating == "Baa3"  # 0.91% lies between Baa2's idealised loss, 0.869%, and Baa3's, 1.6775%.
    assert mezzanine.rated_bond.loss_1_in_100 == pytest.approx(0.55 * pd_given(0.0305, 0.1, norm.ppf(0.01)))
    assert list(result.to_frame()["name"]) == ["Equity", "Junior", "Mezzanine", "Senior"]


def test_a_tranche_that_cannot_be_hit_has_no_lgd():
    deal = preset("sample").replace(tranches=[{"attach": 0.6, "detach": 1}])
    assert tranches(deal).to_dict()["tranches"][0]["lgd"] is None


def test_moving_an_attachment_point_does_not_recompute_the_distribution(monkeypatch):
    deal = preset("sample").with_values({"pool.assets.0.count": 123})
    before = tranches(deal).tranches[2].expected_loss
    monkeypatch.setattr(single_period, "Convolution", None)
    assert tranches(deal.with_values({"tranches.2.attach": 0.07})).tranches[2].expected_loss < before


def test_the_measures_of_a_pool():
    rows = [Asset(count=2, notional=1, rating="Baa2", lgd=0.5, rho=0), Asset(notional=2, rating="B2", lgd=0.4, rho=0)]
    result = pool(Scenario(pool=Pool(assets=rows)))
    assert (result.pool.names, result.pool.notional) == (3, 4)
    assert result.pool.wadp == pytest.approx((0.0158 + 0.2071) / 2)
    assert result.pool.expected_loss == pytest.approx((0.0158 * 0.5 + 0.2071 * 0.4) / 2)
    assert result.pool.warf == pytest.approx((360 + 2720) / 2)
    assert result.pool.effective_names == pytest.approx(1 / (2 / 16 + 1 / 4))
    assert result.probability.sum() == pytest.approx(1, abs=2e-6)
