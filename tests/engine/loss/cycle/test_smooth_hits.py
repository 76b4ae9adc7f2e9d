"""Hazard profiles from cumulants, against names that are drawn one by one."""

import numpy as np
import pytest

from engine import cycle, preset
from engine.core.estimate import jackknifed
from engine.loss.cycle.measures import given_factor, hits_given_factor
from engine.loss.cycle.run import run_of
from engine.loss.cycle.smooth_hits import is_smooth
from tests.cycle_reference import measures, simulate
from tests.enumeration import deal

ASSETS = [
    {
        "count": 10,
        "notional": 1 + np.sqrt(i) / 3,
        "hazards": [0.03 + 0.004 * i] * 2,
        "lgd": 0.5,
        "rho": 0.2,
        "sector": "ABC"[i % 3],
    }
    for i in range(15)
]


@pytest.mark.parametrize("lgd", [{"model": "fixed"}, {"model": "common", "sigma": 0.8, "weight": 0.3}])
def test_the_first_year_is_that_of_a_plain_simulation(lgd):
    terms = {"horizon": 2, "cycle": {"alpha": 0.8, "f0": 0, "lgd": lgd}}
    scenario = deal(ASSETS, 0.6, (0.09, 0.2), **terms)
    assert is_smooth(run_of(scenario, "quick")).tolist() == [False, True, True]
    result = cycle(scenario, precision="quick", profiles="hazard")
    losses, _ = simulate(
        {"pool": {"assets": ASSETS, "omega": 0.6}, "horizon": 1, "cycle": terms["cycle"] | {"path": [-2.5]}}
    )
    for tranche in result.tranches:
        expected, error = measures(losses, tranche.attach, tranche.detach, 0)["hazard_rate"]
        assert tranche.hazard_profile[0, result.factor.tolist().index(-2.5)] == pytest.approx(
            expected, abs=3 * error + 0.004
        )


def test_the_first_year_has_the_loss_at_a_first_hit_too():
    terms = {"alpha": 0.8, "f0": 0, "lgd": {"model": "fixed"}}
    result = cycle(deal(ASSETS, 0.6, (0.09, 0.2), horizon=2, cycle=terms), precision="quick")
    losses, _ = simulate({"pool": {"assets": ASSETS, "omega": 0.6}, "horizon": 1, "cycle": terms | {"path": [-2.5]}})
    expected = np.minimum((losses[losses > 0.09] - 0.09) / 0.11, 1).mean()
    mezzanine, place = result.tranches[1], (0, result.factor.tolist().index(-2.5))
    error = mezzanine.first_hit_lgd_profile_error[place]
    assert mezzanine.first_hit_lgd_profile[place] == pytest.approx(expected, abs=min(4 * error, 0.05))


def test_later_years_of_a_pool_that_matures_are_those_of_the_names_drawn():
    clo, factors = preset("clo"), np.array([-3.75, -2.5])
    run = run_of(clo.with_values({"tranches": [clo.tranches[3]], "simulation.paths": 2**13}), "quick")
    smooth, drawn = (
        jackknifed(m.hazard_rate)
        for m in (hits_given_factor(run, factors), given_factor(run, np.tile(factors, (5, 1))))
    )
    assert (np.abs(smooth.value - drawn.value) < 4 * np.hypot(smooth.error, drawn.error) + 1e-4).all()


def test_a_clo_s_mezzanine_hardly_moves_with_the_seed():
    clo = preset("clo")
    deals = (clo.with_values({"tranches": [clo.tranches[3]], "simulation.seed": seed}) for seed in range(3))
    profiles = [cycle(each, precision="quick", profiles="hazard").tranches[0].hazard_profile for each in deals]
    assert np.ptp(profiles, axis=0).max() < 0.005


@pytest.mark.parametrize(
    "assets",
    [
        [{"count": 5000, "pd": 0.1, "lgd": 0.5, "rho": 0.2}],
        [*ASSETS, {"notional": 40, "pd": 0.1, "lgd": 0.5, "rho": 0.2}],
        [asset | {"count": 1} for asset in ASSETS],
    ],
    ids=["equal losses leave steps", "one name is a large part", "few names"],
)
def test_a_lumpy_pool_keeps_its_names(assets):
    assert not is_smooth(run_of(deal(assets, points=(0.09,), horizon=2), "quick")).any()
