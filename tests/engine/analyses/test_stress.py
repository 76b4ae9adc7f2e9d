import numpy as np
import pytest
from scipy.stats import binom

from engine.analyses.cycle.cases import cases
from engine.analyses.cycle.cycle import cycle
from engine.analyses.cycle.fan import fan
from engine.analyses.cycle.heatmap import heatmap
from engine.analyses.cycle.outlook import outlook
from engine.analyses.cycle.replay import replay
from engine.analyses.cycle.reverse import reverse, with_reverse_level
from engine.analyses.cycle.sensitivity import sensitivity
from engine.analyses.cycle.stress import stress
from engine.core.errors import InputError
from engine.scenario import Scenario, preset
from tests.references import binomial_tranche

# Independent names, so every figure is a binomial's. The tranche is hit by a sixth default.
BINOMIAL = Scenario.from_dict(
    {
        "horizon": 2,
        "pool": {"assets": [{"count": 50, "pd": 0.05, "lgd": 0.5, "rho": 0}]},
        "tranches": [{"attach": 0.055, "detach": 0.1}],
        "simulation": {"paths": 64},
    }
)


def test_base_beside_stressed_is_table_7():
    tranche = stress(preset("cycle").replace(shock={"lgd_add": 0.1}), precision="quick").tranches[0]
    assert (tranche.base.hit_probability, tranche.stressed.hit_probability) == pytest.approx((0.4859, 0.66), abs=0.005)


def test_in_a_single_period_it_is_exact_and_the_tranche_falls_further_than_the_bond():
    tranche = stress(preset("sample").replace(shock={"pd_multiplier": 2}), model="single_period").tranches[2]
    assert tranche.stressed.expected_loss == pytest.approx(binomial_tranche(100, 0.065, 0.6, 0.1, 0.065, 0.115)[1])
    assert tranche.stressed.expected_loss_error == 0
    assert tranche.stressed.notches > tranche.stressed.bond_notches >= 1


@pytest.mark.parametrize("model", ["cycle", "single_period"])
@pytest.mark.parametrize("notches", [0, 2])
def test_a_downgrade_moves_the_bond_by_its_notches(model, notches):
    result = stress(preset("sample").replace(shock={"downgrade": notches}), model=model, precision="quick")
    assert [tranche.stressed.bond_notches for tranche in result.tranches[1:]] == [notches] * 3


def test_a_bond_takes_a_sectors_shock_by_that_sectors_share():
    def bond_ratings(shock):
        result = stress(preset("two-sectors").replace(shock=shock), model="single_period")
        return [tranche.stressed.bond_rating for tranche in result.tranches[1:]]

    half = bond_ratings({"by_sector": [{"sectors": ["Sector A"], "pd_multiplier": 9}]})
    assert half == bond_ratings({"pd_multiplier": 5}) != bond_ratings({"pd_multiplier": 9})


@pytest.mark.parametrize("lever", ["f0", "held_factor", "pd_multiplier", "lgd_add"])
def test_a_reverse_stress_put_back_in_gives_its_target(lever):
    asked = {"lever": lever, "measure": "expected_loss", "target": 0.2}
    scenario = preset("cycle").with_values({"cycle.reverse": asked, "tranches": preset("cycle").tranches[1:]})
    (answer,) = reverse(scenario, precision="quick").tranches
    fresh = with_reverse_level(scenario, lever, answer.level).replace(simulation={"seed": 7, "paths": 4096})
    assert stress(fresh).tranches[0].stressed.expected_loss == pytest.approx(0.2, abs=0.003)
    assert (answer.outcome, answer.already) == ("found", False)
    assert answer.level_error < 0.02


def test_the_multiplier_is_the_binomials_and_a_jump_is_met_at_its_edge():
    (answer,) = reverse(BINOMIAL).tranches
    assert binom.sf(5, 50, 0.05 * answer.level) == pytest.approx(0.5, abs=1e-3)
    (answer,) = reverse(BINOMIAL.with_values({"cycle.reverse": {"lever": "lgd_add", "target": 0.08}})).tranches
    assert 0.05 < answer.level < 0.051  # Five defaults pass 5.5% once LGD is above 55%.
    assert answer.reached == pytest.approx(binom.sf(4, 50, 0.05), rel=1e-4)


def test_a_target_rating_is_reached_at_the_answer_and_not_before():
    scenario = preset("sample").with_values({"cycle.reverse": {"measure": "rating", "rating": "BB"}})
    level = reverse(scenario, precision="quick").tranches[2].level
    shocked = (scenario.replace(shock={"pd_multiplier": share * level}) for share in (0.99, 1))
    assert [stress(s, precision="quick").tranches[2].stressed.rating for s in shocked] == ["Ba1", "Ba2"]


def test_it_says_when_no_level_or_every_level_reaches_the_target():
    for target, outcome in ((0.5, "never"), (0.01, "always")):
        (answer,) = reverse(BINOMIAL.with_values({"cycle.reverse": {"lever": "f0", "target": target}})).tranches
        assert answer.outcome == outcome
        assert np.isnan(answer.level)
        assert answer.reached == pytest.approx(binom.sf(5, 50, 0.05), rel=1e-4)


def test_the_tornado_and_the_heat_map_are_the_binomials():
    base = binom.sf(5, 50, 0.05)
    swings = {swing.driver: swing.hit_probability for swing in sensitivity(BINOMIAL).tranches[0].swings}
    assert swings["pd"] == pytest.approx(binom.sf(5, 50, [0.025, 0.075]) - base, abs=1e-5)
    assert swings["lgd"] == pytest.approx(binom.sf([6, 4], 50, 0.05) - base, abs=1e-5)
    assert [*swings["f0"], *swings["alpha"], *swings["omega"]] == pytest.approx([0] * 6, abs=1e-9)
    assert swings["rho"][1] > 0.01
    grid = heatmap(BINOMIAL, x="pd", y="lgd")
    survivable = np.floor(0.055 * 50 / (0.5 + np.array(grid.y_levels)) + 1e-9)
    expected = binom.sf(survivable[:, None], 50, 0.05 * np.array(grid.x_levels))
    assert grid.tranches[0].hit_probability == pytest.approx(expected, abs=1e-5)
    assert heatmap(BINOMIAL, x="omega", y="alpha").x_levels == (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
    with pytest.raises(InputError, match="two different inputs"):
        heatmap(BINOMIAL, x="pd", y="pd")


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        *((analysis, {"precision": "x"}) for analysis in (cases, cycle, fan, heatmap, outlook, replay, reverse)),
        (sensitivity, {"precision": ["quick"]}),
        (stress, {"precision": "x", "model": "single_period"}),
        (stress, {"model": "single"}),
        (cycle, {"profiles": "al"}),
        (heatmap, {"x": "PD"}),
        (heatmap, {"y": None}),
    ],
)
def test_an_unknown_option_is_refused_by_name(analysis, options):
    with pytest.raises(InputError, match=f"{next(iter(options))} must be one of"):
        analysis(BINOMIAL, **options)
