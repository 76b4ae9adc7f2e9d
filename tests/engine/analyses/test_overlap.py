import numpy as np
import pytest
from scipy.stats import binom, norm

from engine.analyses.diversification.deal_pair import deal_pair
from engine.analyses.diversification.overlap import overlap
from engine.analyses.diversification.regions import regions
from engine.collateral.exposures import exposures_of
from engine.factors.gaussian import implied_correlation, joint_pd
from engine.loss.dependence.equal_pools import equal_pools
from engine.loss.exact.single_period import loss_distribution
from tests.enumeration import Enumeration, deal, uneven_names

HIGH_YIELD = deal([{"count": 100, "pd": 0.02, "lgd": 0.7, "rho": 0.25}], points=(0.03, 0.08))


def joint_hit_probability(pool, attach, shared=0):
    correlation, _ = equal_pools(pool, shared).correlation(attach)
    return joint_pd(loss_distribution(pool).hit_probability(attach), np.nan_to_num(correlation))


def test_the_high_yield_deal_of_the_correlation_paper():
    """From an independent implementation by quadrature."""
    result = overlap(HIGH_YIELD)
    columns = np.searchsorted(result.shares, [0, 0.3, 0.65, 1])
    expected = [[0.6662, 0.7926, 0.9291, 1], [0.8728, 0.9128, 0.9588, 1], [0.9238, 0.9472, 0.9742, 1]]
    assert np.array([t.by_share[columns] for t in result.tranches]) == pytest.approx(np.array(expected), abs=6e-5)
    assert [t.rho_shared for t in result.tranches] == pytest.approx([0.7926, 0.9128, 0.9472], abs=6e-5)
    assert [t.outside_r2 for t in result.tranches] == pytest.approx([0.6912, 0.8736, 0.9235], abs=6e-5)
    assert result.apart.rho[np.isclose(result.subordination, 0.028)] == pytest.approx([0.8728], abs=6e-5)


@pytest.mark.parametrize("omega", [0, 0.5])
def test_joint_distress_shares_the_sector_factors(omega):
    scenario = deal(uneven_names(), omega, (0.05, 0.15))
    every, attach = Enumeration(scenario), [0, 0.05, 0.15]
    hit = np.array([every.chance @ every.is_hit(point) for point in attach])
    pool = exposures_of(scenario)
    assert joint_hit_probability(pool, attach) == pytest.approx(hit**2 @ every.weights, rel=2e-3)
    assert joint_hit_probability(pool, attach, shared=7) == pytest.approx(hit @ every.weights, rel=1e-4)


def test_the_outside_name_is_tied_only_by_the_economy():
    scenario = deal(uneven_names("AAABBBB"), 0.5, (0.1,))
    every, pool = Enumeration(scenario), exposures_of(scenario)
    pd, r2, hit = pool.weight @ pool.pd, 0.5 * pool.average_rho, every.chance @ every.is_hit(0.1)
    outside = norm.cdf((norm.ppf(pd) - np.sqrt(r2) * every.economy) / np.sqrt(1 - r2))
    expected = implied_correlation(every.weights @ hit, pd, every.weights @ (hit * outside))
    found = overlap(scenario).tranches[1]
    assert found.outside_rho == pytest.approx(expected, abs=4 * found.outside_rho_error + 1e-4)
    assert (np.diff(found.by_share) > 0).all()


def test_with_independent_names_only_the_overlap_correlates():
    pool = exposures_of(deal([{"count": 40, "pd": 0.1, "lgd": 1, "rho": 0}]))
    shared = np.arange(11)
    expected = binom.pmf(shared, 10, 0.1) @ binom.sf(4 - shared, 30, 0.1) ** 2
    assert joint_hit_probability(pool, 0.1, shared=10) == pytest.approx([expected])
    assert equal_pools(pool).correlation(0.1)[0] == pytest.approx([0], abs=1e-6)


def test_regions_against_the_first_default_in_closed_form():
    """Given the economy the regions are independent, so no default anywhere is a power of none in one region."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    weights /= weights.sum()
    region = np.sqrt(0.65) * nodes[:, None] + np.sqrt(0.35) * nodes
    survives = norm.sf((norm.ppf(0.02) - 0.5 * region) / np.sqrt(0.75))
    none_in_one, none_in_both = (weights @ (survives**names @ weights) ** 50 for names in (2, 4))
    result = regions(HIGH_YIELD)
    first = result.tranches[0]
    expected = implied_correlation(none_in_one, none_in_one, none_in_both)
    assert first.rho_regional == pytest.approx(expected, abs=4 * first.rho_regional_error)
    assert first.rho_one_factor == pytest.approx(0.6662, abs=6e-5)
    assert all(t.rho_regional < t.rho_one_factor for t in result.tranches)


def test_there_are_no_more_regions_than_names():
    assert regions(deal(uneven_names(), points=(0.1,))).regions == 7


def test_two_deals_against_every_combination_of_defaults():
    names = uneven_names("AABBA")
    first = deal(names[:4], 0.5, (0.1,))
    respelt = [names[1] | {"name": "NAME 1, Inc.", "notional": 4}, names[3] | {"notional": 1}, names[4]]
    second = deal(respelt, 0.5, (0.1,))
    every = Enumeration(deal(names, 0.5))
    hit = [every.defaults @ [2, 0.6, 1, 0.6, 0] / 11 > point for point in (0, 0.1)]
    other_hit = [every.defaults @ [0, 2.4, 0, 0.2, 1] / 6 > point + 1e-12 for point in (0, 0.1)]
    result = deal_pair(first, other=second)
    assert (result.shared_names, result.shared_sectors) == (2, 2)
    assert [result.deal.shared_weight, result.other.shared_weight] == pytest.approx([4 / 11, 5 / 6])
    assert (result.largest_shared[0].name, result.largest_shared[0].other_name) == ("Name 1", "NAME 1, Inc.")
    for pair, (one, other) in zip(result.pairs, [(a, b) for a in hit for b in other_hit], strict=True):
        chances = [every.weights @ every.chance @ event for event in (one, other, one & other)]
        apart = every.weights @ ((every.chance @ one) * (every.chance @ other))
        assert pair.both_hit == pytest.approx(chances[2], abs=4 * pair.both_hit_error)
        assert pair.rho == pytest.approx(implied_correlation(*chances), abs=4 * pair.rho_error)
        assert pair.rho_apart == pytest.approx(implied_correlation(*chances[:2], apart), abs=4 * pair.rho_apart_error)
        assert pair.rho_error < 0.02


def test_full_overlap_gives_a_correlation_of_1():
    scenario = deal(uneven_names(), 0.5, (0.05, 0.15))
    assert [pair.rho for pair in deal_pair(scenario).pairs] == [1] * 9
    reordered = deal_pair(scenario, other=deal(uneven_names()[::-1], 0.5, (0.05, 0.15)))
    assert [reordered.pairs_of(i)[i].rho for i in range(3)] == pytest.approx([1, 1, 1])


def test_rows_of_several_names_and_placeholders_are_not_matched():
    rows = [
        {"name": name, "count": count, "pd": 0.02, "lgd": 0.7, "rho": 0.25}
        for name, count in (("Bonds", 99), ("n/a", 1))
    ]
    result = deal_pair(deal(rows, points=(0.03, 0.08)))
    assert (result.shared_names, result.deal.named) == (0, 0)
    assert [result.pairs_of(i)[i].rho for i in range(3)] == pytest.approx([0.6662, 0.8728, 0.9238], abs=1e-3)


def test_the_other_deal_takes_this_deals_horizon():
    one_year = HIGH_YIELD.with_horizon(1)
    assert deal_pair(HIGH_YIELD, other=one_year).pairs[4].rho == pytest.approx(0.8728, abs=1e-3)


def test_a_correlation_that_the_joint_probability_cannot_fix_is_undefined():
    surely_hit = deal([{"count": 500, "pd": 0.02, "lgd": 0.7, "rho": 0.25}])
    assert np.isnan(deal_pair(HIGH_YIELD, other=surely_hit).pairs[2].rho)
