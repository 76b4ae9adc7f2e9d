import math

import numpy as np
import pytest
from scipy import stats

from engine.analyses.pricing.premiums import premiums
from engine.scenario import Scenario

SIGMA = math.sqrt(math.log(1 + (1 / 0.06 - 1) * 0.046))
LOSS = stats.lognorm(SIGMA, scale=0.03 * math.exp(-(SIGMA**2) / 2))
DEAL = Scenario.from_dict(
    {
        "pool": {"assets": [{"count": 10, "pd": 0.06, "lgd": 0.5, "rho": 0.2, "sector": str(s)} for s in range(10)]},
        "tranches": [
            {"attach": 0, "detach": 0.05},
            {"attach": 0.05, "detach": 0.09, "spread": 0.03, "rating": "Ba2"},
            {"attach": 0.09, "detach": 0.15, "spread": 0.009, "rating": "AA"},
            {"attach": 0.15, "detach": 1, "spread": 0.0035, "rating": "Aaa"},
        ],
    }
)


def expected(losses, payoffs):
    """The lognormal's mean of a payoff that is linear between the given points."""
    pieces = zip([0, *losses], [*losses, np.inf], strict=True)
    return sum(LOSS.expect(lambda loss: np.interp(loss, losses, payoffs), lb=low, ub=high) for low, high in pieces)


def test_tranche_premiums():
    result = premiums(DEAL)
    assert result.pool.adjusted_diversity_score == pytest.approx(1 / (0.01 + 0.09 * 0.2 + 0.9 * 0.02))
    for tranche in result.tranches[1:]:
        annual_loss = expected([tranche.attach, tranche.detach], [0, 1]) / 5
        assert tranche.lognormal.annual_premium == pytest.approx(tranche.spread - annual_loss)
        assert tranche.lognormal.relative_premium == pytest.approx(tranche.spread / annual_loss - 1, rel=1e-5)
    assert math.isnan(result.tranches[0].lognormal.relative_premium)
    assert [t.market_relative_premium for t in result.tranches[1:]] == [3.31, 7.97, 47.7]


def test_all_rated_tranches_together():
    spread = (0.04 * 0.03 + 0.06 * 0.009 + 0.85 * 0.0035) / 0.95
    assert premiums(DEAL).rated.lognormal.annual_premium == pytest.approx(spread - expected([0.05, 1], [0, 1]) / 5)


def test_a_butterfly_is_a_triangle_that_is_zero_outside_its_tranches():
    lower, upper = premiums(DEAL).butterflies
    assert (lower.attach, lower.detach, lower.spread) == pytest.approx((0.05, 0.15, 0.021))
    assert lower.lognormal.expected_loss == pytest.approx(expected([0.05, 0.09, 0.15], [0, 1, 0]))
    assert upper.lognormal.expected_loss == pytest.approx(expected([0.09, 0.15, 1], [0, 1, 0]))


def test_the_first_loss_piece():
    first = premiums(DEAL).first_loss
    assert first.loss_share == pytest.approx(expected([0, 0.05], [0, 0.05]) / 0.03)
    assert first.exhausted == pytest.approx(LOSS.sf(0.05), rel=1e-5)


def test_a_loss_of_exactly_its_size_exhausts_the_first_loss_piece():
    independent = DEAL.with_values({"pool.assets": [{"count": 100, "pd": 0.06, "lgd": 0.5, "rho": 0}]})
    assert premiums(independent).first_loss.copula_exhausted == pytest.approx(stats.binom.sf(9, 100, 0.06))


def test_a_synthetic_deal_keeps_the_super_senior():
    result = premiums(DEAL)
    assert (result.true_sale.sold, result.true_sale.super_senior) == pytest.approx((0.95, 0))
    assert (result.synthetic.sold, result.synthetic.super_senior) == pytest.approx((0.145, 0.805))
    assert result.synthetic.cost == pytest.approx(0.04 * 0.03 + 0.06 * 0.009 + 0.045 * 0.0035)
    assert result.synthetic.loss_share_sold == pytest.approx(expected([0.05, 0.195], [0, 0.145]) / 0.03)


def test_rating_range_gap_and_asymmetry():
    # Notches 1, 3 and 12 leave gaps of 1 and 8.
    ratings = premiums(DEAL).ratings
    assert (ratings.count, ratings.range, ratings.average_gap) == (3, 12, 4.5)
    assert ratings.asymmetry == pytest.approx(1 / 4.5 / 3 + 8 / 4.5 * 2 / 3 - 1)
    assert (ratings.market_range, ratings.market_gap) == (9, 3)


def test_diversity_scores_of_unequal_names():
    sizes, sectors = np.array([1, 1, 1, 1, 6, 2]), np.array(list("AAAABB"))
    assets = [
        {"notional": int(n), "pd": 0.1, "lgd": 0.5, "rho": 0, "sector": str(s)}
        for n, s in zip(sizes, sectors, strict=True)
    ]
    pool = premiums(DEAL.with_values({"pool.assets": assets, "pricing.within_sector": 0.3})).pool
    correlation = np.maximum(np.where(sectors[:, None] == sectors, 0.3, 0.02), np.eye(6))
    assert pool.adjusted_diversity_score == pytest.approx(144 / (sizes @ correlation @ sizes))
    # The average size is 2, so each sector has two units, which score 1.5.
    assert pool.diversity_score == pytest.approx(3)


def test_a_weighted_pd_and_a_diversity_score_are_enough():
    circular = {"wadp": 0.06, "diversity_score": 1 / 0.046}
    result = premiums(
        DEAL.with_values({"pool.assets": [{"pd": 0.9, "lgd": 0.5, "rho": 0}], "pricing.circular": circular})
    )
    assert result.tranches[1].lognormal.expected_loss == pytest.approx(expected([0.05, 0.09], [0, 1]))
    assert result.tranches[1].copula is None


def test_an_upfront_counts_towards_the_spread():
    assert premiums(DEAL.with_values({"tranches.1.upfront": 0.1})).tranches[1].spread == pytest.approx(0.05)


def predicted(scenario):
    return 100 * np.array([(t.predicted_by_structure, t.predicted_by_rating) for t in premiums(scenario).tranches]).T


def test_predicted_premiums_are_table_7s_in_percent_with_or_without_a_quote():
    by_structure, by_rating = predicted(DEAL.with_values({"pricing.bbb_spread": 0.02, "tranches.2.spread": None}))
    pool = 0.0867 + 0.253 * 6 / 5 - 0.072 * (5 - 2.72 * 6 / 5) + 0.754 * 2
    assert by_structure == pytest.approx([math.nan, pool + 1.067, pool - 0.262, pool - 2 * 0.262], nan_ok=True)
    market = -1.008 + 0.714 * 2
    assert by_rating[1:] == pytest.approx([market + 12 * 0.117 + 0.881, market + 3 * 0.117, market + 0.117])


def test_tranches_that_rank_equally_count_as_one_and_a_rating_below_b3_predicts_nothing():
    by_structure, by_rating = predicted(DEAL.with_values({"tranches.1.pari_passu": True, "tranches.1.rating": "Caa1"}))
    assert np.diff(by_structure[1:]) == pytest.approx([-1.067, -0.262])
    assert np.isnan(by_rating).tolist() == [True, True, False, False]


def test_the_average_true_sales_aaa_tranche_gets_the_papers_32_bp_at_an_ordinary_bbb_spread():
    average = DEAL.replace(horizon=7).with_values(
        {"pricing.circular.wadp": 0.106, "tranches.0.detach": 0.087, "tranches.1.attach": 0.087}
    )
    low, high = (predicted(average.with_values({"pricing.bbb_spread": spread}))[:, 3] for spread in (0.008, 0.02))
    assert (low < 0.32).all()
    assert (high > 0.32).all()
