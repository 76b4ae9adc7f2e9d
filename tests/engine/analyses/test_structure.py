import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.analyses.single_period.tranches import tranches
from engine.analyses.structuring.structure import structure
from engine.scenario import Scenario, preset


def deal(values, measure="expected_loss", **asset):
    assets = [{"count": 100, "pd": 0.05, "lgd": 0.5, "rho": 0.0} | asset]
    return Scenario.from_dict({"pool": {"assets": assets}, "targets": {"measure": measure, "values": values}})


def risk(scenario, attach, detach):
    measured = tranches(scenario.replace(tranches=[{"attach": attach, "detach": detach}])).tranches[0]
    return getattr(measured, scenario.targets.measure)


def test_hitting_targets_land_exactly_on_binomial_quantiles():
    limits = [0.0001, 0.02, 0.3]
    solved = structure(deal(limits, "hit_probability")).targets
    assert [target.attach for target in solved] == [stats.binom.isf(limit, 100, 0.05) / 200 for limit in limits]
    assert [target.detach for target in solved] == [1.0, solved[0].attach, solved[1].attach]


def test_expected_loss_target_of_one_name():
    # The tranche from A to 1 loses 0.1·(0.5 − A)/(1 − A), which is 2% at A = 3/8.
    result = structure(deal([0.02], count=1, pd=0.1))
    assert result.targets[0].attach == pytest.approx(0.375, abs=1e-8)
    assert result.equity == result.targets[0].attach


def test_an_infeasible_target_gives_the_best_attainable_and_takes_no_room():
    senior, infeasible, next_one = structure(deal([0.001, 0.0011, 0.2], "hit_probability")).targets
    assert not infeasible.feasible
    assert math.isnan(infeasible.attach)
    assert infeasible.best == pytest.approx(stats.binom.sf(round(senior.attach * 200) - 1, 100, 0.05))
    assert next_one.feasible
    assert next_one.detach == senior.attach
    assert next_one.name == "Class B"


def test_nothing_is_left_once_a_tranche_reaches_zero():
    result = structure(deal([0.5, 1.0]))
    assert result.targets[0].attach == 0
    assert not result.targets[1].feasible
    assert [(tranche.attach, tranche.detach) for tranche in result.stack()] == [(0, 1)]


@pytest.mark.parametrize("measure", ["expected_loss", "hit_probability"])
def test_a_target_of_zero_needs_the_largest_possible_loss(measure):
    assert structure(deal([0], measure)).targets[0].attach == 0.5
    assert not structure(deal([0], measure, lgd=1)).targets[0].feasible


def test_a_rating_stands_for_its_idealised_rate():
    # Moody's idealised five-year PD of Baa2 is 1.58%, and its EL is 55% of that.
    assert structure(deal(["Baa2"], "hit_probability")).targets[0].limit == pytest.approx(0.0158)
    assert structure(deal(["BBB"])).targets[0].limit == pytest.approx(0.00869)


def test_the_users_own_scale_sets_limits_and_hurdles():
    own = {"name": "own", "grades": [{"rating": "AAA", "pd": [0.001] * 5}, {"rating": "BB", "pd": [0.1] * 5}]}
    result = structure(deal(["AAA"], "hit_probability").replace(rating_scale=own))
    expected = stats.binom.isf([0.001, 0.1], 100, 0.05) / 200
    assert result.targets[0].attach == expected[0]
    assert [(hurdle.rating, hurdle.pool_loss) for hurdle in result.hurdles] == list(
        zip(["AAA", "BB"], expected, strict=True)
    )
    assert result.hurdles[0].multiple == pytest.approx(expected[0] / 0.025)


def test_without_targets_the_deals_own_ratings_are_kept():
    sample = preset("sample")
    assert [t.target for t in structure(sample).targets] == [t.rating for t in tranches(sample).tranches[:0:-1]]
    assert structure(sample.replace(tranches=[])).targets == ()


def test_lognormal_tranching_follows_the_papers_formula():
    scenario = deal([0.0019, 0.0051, 0.0101, 0.0361, 0.1331, 0.2973], "hit_probability").with_values(
        {"targets.model": "lognormal", "pricing.circular": {"wadp": 0.06, "diversity_score": 40}}
    )
    result = structure(scenario)
    sizes = [*(target.detach - target.attach for target in result.targets), result.equity]
    np.testing.assert_allclose(sizes, [0.8657, 0.0229, 0.0147, 0.0252, 0.0233, 0.0137, 0.0345], atol=6e-5)


@given(
    values=st.lists(st.floats(1e-6, 0.6), min_size=1, max_size=4).map(sorted),
    measure=st.sampled_from(["expected_loss", "hit_probability"]),
    rho=st.sampled_from([0, 0.1, 0.5, 1]),
    omega=st.sampled_from([0.3, 1]),
    notional=st.sampled_from([1, 2.5, math.pi]),
)
def test_a_solved_stack_meets_each_target_and_would_miss_it_any_lower(values, measure, rho, omega, notional):
    assets = [
        {"count": 30, "pd": 0.04, "lgd": 0.6, "rho": rho, "sector": "A"},
        {"count": 9, "pd": 0.1, "lgd": 0.4, "rho": rho, "sector": "B", "notional": notional},
    ]
    scenario = deal(values, measure).replace(pool={"assets": assets, "omega": omega})
    result = structure(scenario)
    for target in result.targets:
        if target.feasible:
            assert risk(scenario, target.attach, target.detach) <= target.limit * (1 + 1e-9)
        lower = (target.attach if target.feasible else target.detach) - 1e-7
        assert lower < 0 or risk(scenario, lower, target.detach) > target.limit
    limits = {target.name: target.limit for target in result.targets}
    for tranche in result.stack():
        assert risk(scenario, tranche.attach, tranche.detach) <= limits.get(tranche.name, 1) * (1 + 1e-9)
