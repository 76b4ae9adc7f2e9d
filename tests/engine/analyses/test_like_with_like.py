"""A stress is set beside a base that knows as much about the economy."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import binom

from engine.analyses.cycle.heatmap import heatmap
from engine.analyses.cycle.outlook import outlook
from engine.analyses.cycle.replay import CRISES, crisis_path, replay
from engine.analyses.cycle.reverse import reverse
from engine.analyses.cycle.sensitivity import sensitivity
from engine.analyses.cycle.stress import stress
from engine.scenario import Scenario, preset
from engine.scenario.presets import PRESET_TITLES
from tests.references import binomial_tranche, pd_given

PRESETS = [key for key in PRESET_TITLES if not preset(key).pool.holdings]
# The tranche is hit by a sixth default.
ONE_YEAR = Scenario.from_dict(
    {
        "horizon": 1,
        "pool": {"assets": [{"count": 50, "pd": 0.05, "lgd": 0.5, "rho": 0.2}]},
        "tranches": [{"attach": 0.055, "detach": 0.1}],
    }
)


def hit_given(factor):
    return pytest.approx(binom.sf(5, 50, pd_given(0.05, 0.2, factor)), rel=1e-4)


def hit_from(f0):
    """Given F₀, the year's factor explains only ρ·(1 − α²) of what is left of an asset's variance."""
    left = 1 - 0.2 * 0.8**2
    pd = ndtr((ndtri(0.05) - np.sqrt(0.2) * 0.8 * f0) / np.sqrt(left))
    return binomial_tranche(50, pd, 0.5, 0.2 * (1 - 0.8**2) / left, 0.055, 0.1).hit_probability


def variant(name, horizon, changes):
    deal = preset(name).with_values({"simulation.paths": 256} | changes)
    return deal.with_horizon(horizon) if horizon else deal


VARIANTS = [
    (None, {}),
    (1, {}),
    (2, {"cycle.f0": -2}),
    (7, {"cycle.f0": 1.5, "cycle.alpha": 0.3}),
    (3, {"cycle.f0": None, "cycle.lgd.model": "separate"}),
]


@pytest.mark.parametrize(("horizon", "changes"), VARIANTS)
@pytest.mark.parametrize("name", PRESETS)
def test_no_replay_lowers_a_loss_or_gives_a_rating(name, horizon, changes):
    for tranche in replay(variant(name, horizon, changes), precision="quick").tranches:
        for key, risk in tranche.replays.items():
            assert risk.expected_loss >= risk.base.expected_loss, (tranche.name, key)
            assert risk.expected_loss_change == risk.expected_loss - risk.base.expected_loss
            assert {risk.rating, risk.notches, risk.bond_rating, risk.bond_notches, risk.base.rating} == {None}


@pytest.mark.parametrize(("horizon", "changes"), VARIANTS)
@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.exhaustive
def test_a_bad_start_never_lowers_a_loss_in_the_tornado(name, horizon, changes):
    for tranche in sensitivity(variant(name, horizon, changes), precision="quick").tranches:
        bad, good = next(swing.expected_loss for swing in tranche.swings if swing.driver == "f0")
        assert bad >= 0 >= good, tranche.name


def test_a_replay_runs_from_the_first_bad_year_to_the_last():
    paths = {key: crisis_path(preset(), key) for key in CRISES}
    assert [len(path) for path in paths.values()] == [5, 4, 4, 2, 2, 1]
    # S&P's speculative grade gives F = −1.90 in 2009.
    assert paths["2007–11"] == paths["2008–09"] == (-0.18, -1.9)
    assert crisis_path(ONE_YEAR, "2007–11") == (-0.18,)
    # A good year inside a crisis could lower a loss at a horizon that ends with it.
    assert max(map(max, paths.values())) < 0


def test_a_replay_and_its_base_are_the_binomials():
    result = replay(ONE_YEAR.with_values({"cycle.path": [3]}), precision="quick")
    assert list(result.paths) == list(result.tranches[0].replays) == list(CRISES)
    for key, risk in result.tranches[0].replays.items():
        assert (risk.hit_probability, risk.base.hit_probability) == (hit_given(result.paths[key][0]), hit_given(0))


def test_a_pinned_path_has_the_same_base_and_no_rating_in_every_analysis():
    pinned = ONE_YEAR.with_values({"cycle.path": [-1.5]})
    shocked, seen = stress(pinned, precision="quick").tranches[0], outlook(pinned, precision="quick").tranches[0]
    assert [shocked.base.hit_probability, seen.base.hit_probability[0]] == [hit_given(0)] * 2
    assert [shocked.stressed.hit_probability, seen.current.hit_probability[0]] == [hit_given(-1.5)] * 2
    unrated = [shocked.base, shocked.stressed, seen.current, sensitivity(pinned, precision="quick").tranches[0].base]
    assert {risk.rating for risk in unrated} == {None}
    assert stress(pinned, model="single_period").tranches[0].stressed.notches == 0
    held = reverse(ONE_YEAR.with_values({"cycle.reverse.lever": "held_factor"}), precision="quick")
    assert held.tranches[0].base == hit_given(0)


@pytest.mark.parametrize("f0", [None, 0])
def test_a_move_in_the_start_is_measured_from_an_average_one(f0):
    deal = ONE_YEAR.with_values({"cycle.f0": f0, "cycle.reverse.lever": "f0", "simulation.paths": 4096})
    swing = sensitivity(deal).tranches[0].swings[-1]
    assert swing.hit_probability == pytest.approx([hit_from(f) - hit_from(0) for f in (-1, 1)], rel=0.005)
    seen = outlook(deal.with_values({"cycle.f0": -2})).tranches[0]
    bases = [
        reverse(deal).tranches[0].base,
        heatmap(deal).tranches[0].hit_probability[3, 3],
        *seen.base.hit_probability,
    ]
    assert bases == pytest.approx([hit_from(0)] * 3, rel=0.005)
    ratios = [hit_from(-2) / hit_from(0), hit_from(-1) / hit_from(1)]
    assert [seen.hit_over_base, seen.hit_ratio] == pytest.approx(ratios, rel=0.01)


def test_a_known_start_is_its_own_base_in_the_tornado():
    swing = sensitivity(ONE_YEAR.with_values({"cycle.f0": -1, "simulation.paths": 4096})).tranches[0].swings[-1]
    assert swing.hit_probability == pytest.approx([hit_from(f) - hit_from(-1) for f in (-2, 0)], rel=0.005)
