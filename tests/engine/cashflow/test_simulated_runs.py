"""The simulated waterfall, against the exact loss models, fixed runs and closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

import engine
from engine import NotApplicableError
from engine.cashflow import simulated
from tests.engine.cashflow_deals import deal, notes, random_deal


def quick(scenario, profiles=False):
    return engine.waterfall(scenario, precision="quick", profiles=profiles)


def column(result, name):
    return np.array([[getattr(note, key) for note in result.tranches] for key in (name, f"{name}_error")])


def assert_agree(found, wanted):
    assert (np.abs(found[0] - wanted[0]) <= 5 * np.hypot(found[1], wanted[1]) + 2e-4).all()


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([1, 0.4]))
def test_with_no_interest_or_tests_the_losses_are_those_of_the_tranches(seed, omega):
    full = random_deal(seed)
    assets = [
        a.replace(coupon=0.0, sector=str(i % 2), count=a.count * (1 + 9 * (i == 1)))
        for i, a in enumerate(full.pool.assets)
    ]
    plain = {"pool.assets": assets, "pool.omega": omega, "tranches": notes([0.03, 0.1, 0.2])}
    scenario = full.with_values(plain | {"cashflows": {"base_rate": 0, "frequency": full.cashflows.frequency}})
    assert_agree(column(quick(scenario), "expected_loss"), column(engine.tranches(scenario), "expected_loss"))


@pytest.mark.parametrize("copula", [{}, {"factor_df": 4, "idiosyncratic_df": 5}])
def test_so_are_the_profiles_of_obligors_with_several_loans(copula):
    loans = [
        {"obligor": str(i), "pd": 0.2, "maturity": maturity, "sector": str(i % 3)}
        for i in range(15)
        for maturity in (2, 9)
    ]
    scenario = deal(loans, notes([0.0501, 0.1501]), base_rate=0, frequency=2).with_values(
        {"pool.omega": 0.6, "pool.copula": copula}
    )
    found, wanted = quick(scenario, profiles=True), engine.tranches(scenario)
    for name in ("hit_probability", "loss_1_in_100"):
        assert_agree(column(found, name), column(wanted, name))
    assert_agree(column(found, "el_profile")[:, :, 20:70:10], column(wanted, "el_profile")[:, :, 20:70:10])


@pytest.mark.parametrize("cycle", [{"f0": -1, "lgd": {"model": "common", "sigma": 0.8}}, {"path": [-2, -1]}])
def test_and_under_the_cycle_those_of_the_cycle(cycle):
    loans = [{"count": 40, "pd": 0.2, "maturity": 3.4, "amortisation": "linear"}, {"count": 20, "pd": 0.1}]
    scenario = deal(loans, notes([0.04, 0.1]), base_rate=0).replace(model="cycle", cycle=cycle)
    result = quick(scenario)
    assert_agree(
        column(result, "expected_loss"), column(engine.cycle(scenario, precision="quick"), "expected_loss")[..., -1]
    )
    assert (result.tranches[0].rating is None) == ("path" in cycle)


def test_the_cycles_economy_is_the_standardised_sum_of_its_years():
    """With α = 0 and two years, each year's factor is M/√2 plus or minus one normal of variance ½."""
    scenario = deal([{"count": 50, "pd": 0.19, "lgd": 1}], notes([]), 2, base_rate=0).replace(
        model="cycle", cycle={"alpha": 0}
    )
    own, weights = np.polynomial.hermite_e.hermegauss(40)
    survives = [ndtr((np.sqrt(0.2) * (-2 + side * own) / np.sqrt(2) - ndtri(0.1)) / np.sqrt(0.8)) for side in (1, -1)]
    wanted = 1 - np.average(survives[0] * survives[1], weights=weights)
    assert_agree(column(quick(scenario, profiles=True), "el_profile")[:, 0, 30], np.array([wanted, 0]))
    assert quick(scenario.with_values({"cycle.path": [0, -1]}), profiles=True).tranches[0].el_profile is None


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_a_pool_of_countless_independent_names_is_a_fixed_run(seed):
    scenario = random_deal(seed)
    assets = [asset.replace(count=asset.count * 16_000, rho=0) for asset in scenario.pool.assets]
    # A switch that flips on one more default would part the two, and a fixed run caps prepayment differently.
    steady = {f"cashflows.{key}": None for key in ("cdr", "call", "acceleration_trigger", "pro_rata_until_loss")}
    scenario = scenario.with_values(steady | {"pool.assets": assets, "cashflows.cpr": 0, "simulation.paths": 64})
    fixed, result = engine.cashflows(scenario), quick(scenario)
    assert column(result, "cash")[0] == pytest.approx(
        [note.cash for note in fixed.tranches], abs=2e-3 * fixed.pool.notional
    )


def test_survivors_prepay_a_share_of_their_balance():
    scenario = deal([{"count": 10, "pd": 0.36, "lgd": 1, "coupon": 0.1}], notes([]), 2, frequency=1, cpr=0.25)
    survive = np.array([0.8, 0.64])
    wanted = 10 * (survive @ [0.1 + 0.25, 0.75 * 1.1])
    assert_agree(column(quick(scenario), "cash"), np.array([[wanted], [0]]))


def test_one_loans_note_defers_fails_and_loses_when_that_loan_defaults():
    classes = notes(
        [0.2], coupon=[None, 0.05], deferrable=[False, True], oc_trigger=[None, 1.1], ic_trigger=[None, 1.1]
    )
    result = quick(deal([{"pd": 0.19, "lgd": 1, "coupon": 0.1}], classes, 2, frequency=1))
    wanted = {"deferral_probability": 0.19, "hit_probability": 0.19, "hazard_rate": [0.1, 0.1]}
    for name, value in (
        wanted | dict.fromkeys(("oc_failure_probability", "ic_failure_probability"), (0.1, 0.19))
    ).items():
        assert_agree(column(result, name)[:, 1], np.array([value, np.zeros_like(value)]))
    # The equity, which cost 20, gets nothing; or 6 once, a yield of −70%; or 6 twice and its par, a yield of 30%.
    equity = result.equity_yield
    below = [equity.below[np.isclose(equity.yields, level)][0] for level in (-0.72, -0.68, 0.28, 0.32)]
    assert below == pytest.approx([0.1, 0.19, 0.19, 1], abs=2e-3)
    assert equity.quantiles[3] == pytest.approx(0.3, abs=0.011)
    assert np.isnan(equity.quantiles[0])


def test_a_rating_is_read_at_the_notes_own_life():
    """Each loses 0.2%. Moody's allows Baa2 0.0935% and Baa3 0.231% over a year, and A2 0.257% over five."""
    short, long = (
        deal([{"count": 50, "pd": pd, "maturity": years}], notes([]), base_rate=0)
        for pd, years in ((0.02, 1), (0.004, 5))
    )
    assert quick(long).tranches[0].rating == "A2"
    # Only the equity lives to the end, so the short note is a senior one over a sliver of equity.
    assert quick(short.replace(tranches=notes([1e-6]))).tranches[1].rating == "Baa3"


def test_errors_are_honest_and_an_edit_keeps_the_draws():
    scenario = engine.preset("clo").with_values(
        {"cashflows": {"cpr": 0.2, "reinvest_until": 2}, "simulation.paths": 2048}
    )
    runs = np.array(
        [column(quick(scenario.with_values({"simulation.seed": seed})), "expected_loss")[:, :3] for seed in range(24)]
    )
    assert runs[:, 0].std(axis=0, ddof=1) == pytest.approx(runs[:, 1].mean(axis=0), rel=0.45)
    worse = column(quick(scenario.with_values({"shock.pd_multiplier": 1.002})), "expected_loss")[0, :3]
    assert ((worse > runs[0, 0]) & (worse - runs[0, 0] < 0.03 * runs[0, 0])).all()


def test_splitting_a_facility_changes_nothing():
    loans = [
        {"obligor": str(i), "pd": 0.3, "notional": 1 + i, "margin": 0.04, "maturity": 1 + i / 3} for i in range(12)
    ]
    parts = [loans[0] | {"notional": share} for share in (0.25, 0.75)]
    classes, terms = notes([0.1, 0.2], oc_trigger=[None, 1.05, 1.2]), {"cpr": 0.2, "reinvest_until": 2}
    before, after = (
        column(quick(deal(each, classes, **terms)), "cash") for each in (loans, [parts[0], *loans[1:], parts[1]])
    )
    assert after[0] == pytest.approx(before[0], rel=1e-9)


def test_too_large_a_pool_is_refused(monkeypatch):
    monkeypatch.setattr(simulated, "MOST_CELLS", 39)
    with pytest.raises(NotApplicableError, match="2 rows over 20 periods"):
        quick(deal([{}, {"pd": 0.123}], notes([0.1])))
