"""The analyses that follow the deal's model, in the credit cycle."""

import numpy as np
import pytest
from scipy.stats import norm

import engine
from engine import Tranche, look_through, pool, premiums, preset, pricing, structure, tranches
from engine.analyses import analysis_names, find_analysis
from engine.loss.choice import pricing_shift
from tests.cycle_reference import simulate
from tests.enumeration import deal

BONDS = deal([{"count": 100, "pd": 0.0325, "lgd": 0.6, "rho": 0.1}], points=(0.03, 0.065, 0.115), model="cycle")
RANDOM_LGD = {"model": "common", "sigma": 1.0, "weight": 0.5}


@pytest.mark.parametrize(
    ("f0", "hit", "loss", "at_minus_2", "price"),
    [
        (
            None,
            [0.84643, 0.18168, 0.035716],
            [0.51828, 0.094731, 0.011614],
            [0.99532, 0.76818, 0.13646],
            [25.064, 63.303, 78.062],
        ),
        (
            -1.5,
            [0.97422, 0.45758, 0.12055],
            [0.79019, 0.26905, 0.040201],
            [0.99977, 0.95238, 0.42719],
            [7.288, 39.987, 69.910],
        ),
    ],
)
def test_measures_and_prices_are_those_of_an_independent_implementation(f0, hit, loss, at_minus_2, price):
    scenario = BONDS.with_values({"cycle.f0": f0})
    found = tranches(scenario).tranches[:3]
    assert [t.hit_probability for t in found] == pytest.approx(hit, rel=0.01)
    assert [t.expected_loss for t in found] == pytest.approx(loss, rel=0.01)
    assert [t.el_profile[30] for t in found] == pytest.approx(at_minus_2, rel=0.01)
    assert [t.price for t in pricing(scenario).tranches[:3]] == pytest.approx(price, abs=0.1)


@pytest.mark.parametrize("name", ["sample", "two-sectors", "clo", "abs-cdo"])
def test_the_horizon_has_the_figures_of_the_last_year(name):
    scenario = preset(name).replace(model="cycle")
    by_year = engine.outlook(scenario, precision="quick").tranches
    for own, other in zip(tranches(scenario).tranches, by_year, strict=True):
        assert own.rating == other.rating
        assert own.expected_loss == pytest.approx(other.current.expected_loss[-1], rel=1e-5)
        assert own.hit_probability == pytest.approx(
            other.current.hit_probability[-1], abs=0.1 * own.hit_probability_error
        )
        assert own.expected_loss_error == pytest.approx(other.current.expected_loss_error[-1], rel=0.1)


def test_the_pool_follows_the_start_and_a_random_lgd():
    assets = [{"count": 30, "notional": 1, "hazards": [0.03] * 3, "lgd": 0.5, "rho": 0.2}]
    terms = {"horizon": 3, "cycle": {"alpha": 0.6, "f0": -1.5, "lgd": RANDOM_LGD}}
    losses = simulate({"pool": {"assets": assets}} | terms)[0][:, -1]
    found = pool(deal(assets, model="cycle", confidence=0.95, **terms)).pool
    assert (found.expected_loss, found.var) == pytest.approx((losses.mean(), np.quantile(losses, 0.95)), rel=0.015)


def test_a_holding_of_a_whole_pool_is_that_pool_with_a_random_lgd_too():
    inner = BONDS.with_values({"cycle.lgd": RANDOM_LGD, "name": "Inner"})
    held = {
        "assets": [],
        "deals": [{"name": "Inner", "pool": inner.pool}],
        "holdings": [{"deal": "Inner", "attach": 0, "detach": 1}],
    }
    result = look_through(inner.replace(name="Outer", pool=held))
    assert result.loan_equivalents is None
    for outer, own in zip(result.tranches, tranches(inner).tranches, strict=True):
        assert outer.expected_loss == pytest.approx(own.expected_loss, abs=4 * own.expected_loss_error)


def test_targets_are_met_in_the_cycle():
    stack = structure(BONDS.with_values({"targets.values": ["Aaa", "Baa2"]})).stack()
    assert [t.rating for t in tranches(BONDS.replace(tranches=stack)).tranches[1:]] == ["Baa2", "Aaa"]
    assert (
        stack[1].attach
        != structure(BONDS.with_values({"targets.values": ["Aaa", "Baa2"], "model": "single_period"})).stack()[1].attach
    )


def test_pinned_years_leave_today_s_rating_and_with_all_of_them_no_profile():
    crisis = tranches(BONDS.with_values({"cycle.path": [-3] * 5})).tranches[2]
    assert (crisis.rating, crisis.el_profile) == ("Baa3", None)
    assert crisis.expected_loss > 0.5


def test_a_premium_is_set_beside_that_of_today_s_rating():
    assert premiums(BONDS.with_values({"cycle.path": [-3] * 5})).tranches[2].rating == "Baa3"


@pytest.mark.parametrize(("alpha", "path", "free"), [(0, [], 5), (0, [-1, -1], 3), (0.8, [0] * 5, 0)])
def test_only_unpinned_news_is_priced(alpha, path, free):
    scenario = BONDS.with_values({"cycle.alpha": alpha, "cycle.path": path})
    assert pricing_shift(scenario, 0.4) == pytest.approx(0.4 * np.sqrt(free))


def test_the_bonds_are_priced_under_the_cycle_s_own_shift():
    weights = np.array([sum(0.8**lag for lag in range(years)) for years in range(1, 6)])
    shift = 0.4 * weights.sum() / np.linalg.norm(weights)
    (found,) = pricing(BONDS.with_values({"cycle.f0": 0, "tranches": [Tranche(attach=0.065, detach=0.115)]})).tranches
    assert found.price_floor == pytest.approx(100 * np.exp(-0.2) * norm.sf(norm.ppf(found.expected_loss) + shift))


@pytest.mark.parametrize("cycle", [{"alpha": 0}, {"alpha": 0.8, "f0": -1}, {"alpha": 1, "f0": 0}, {"path": [-2]}])
def test_a_bond_is_worth_what_its_rating_suggests(cycle):
    (bond,) = pricing(deal([{"rating": "Ba1", "lgd": 0.5, "rho": 0.2}], model="cycle", cycle=cycle)).tranches
    assert bond.spread_rating == pytest.approx(bond.spread, rel=0.005)


@pytest.mark.parametrize(
    "name", ["concentration", "drivers", "equivalents", "overlap", "spreads", "model_risk", "deal_pair"]
)
def test_the_others_say_that_they_use_the_single_period(name):
    in_the_cycle = find_analysis(name)(BONDS.with_values({"cycle.f0": -2})).to_dict()
    assert in_the_cycle["model"] == "single_period"
    assert in_the_cycle == find_analysis(name)(BONDS.replace(model="single_period")).to_dict()


def test_every_result_that_rests_on_a_model_names_it():
    without = {
        name
        for name in analysis_names()
        if "model" not in find_analysis(name).__annotations__["return"].__dataclass_fields__
    }
    assert without == {"composition", "quality", "fit", "cashflows", "break_even"}
