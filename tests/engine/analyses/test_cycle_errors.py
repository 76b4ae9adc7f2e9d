"""The errors that the cycle's analyses state are those that other seeds show."""

import numpy as np
import pytest
from scipy.stats import binom

from engine.analyses.cycle.cycle import cycle
from engine.analyses.cycle.fan import fan
from engine.analyses.cycle.outlook import outlook
from engine.analyses.cycle.replay import replay
from engine.analyses.cycle.reverse import reverse
from engine.analyses.cycle.sensitivity import sensitivity
from engine.scenario import Scenario, preset

SHORT = preset().with_horizon(3)
RANDOM_LGD = SHORT.with_values({"cycle.lgd.model": "common"})
FIGURES = {
    "outlook": (outlook, SHORT, lambda r: r.tranches[1], ["hit_ratio", "bond_pd_ratio"]),
    "against the base": (
        outlook,
        SHORT.with_values({"cycle.f0": -2}),
        lambda r: r.tranches[1],
        ["hit_over_base", "bond_pd_over_base"],
    ),
    "replay": (
        replay,
        RANDOM_LGD,
        lambda r: r.tranches[1].replays["2008–09"],
        ["hit_probability_change", "expected_loss_change"],
    ),
    "tornado": (sensitivity, SHORT, lambda r: r.tranches[1].swings[-1], ["hit_probability", "expected_loss"]),
    "reverse": (reverse, SHORT.replace(tranches=SHORT.tranches[1:2]), lambda r: r.tranches[0], ["level"]),
}


def across_seeds(analysis, scenario):
    return [analysis(scenario.replace(simulation={"paths": 256, "seed": seed})) for seed in range(30)]


def scatter_over_error(records, name):
    values, errors = (np.array([getattr(record, key) for record in records]) for key in (name, f"{name}_error"))
    return values.std(axis=0, ddof=1) / np.sqrt((errors**2).mean(axis=0))


@pytest.mark.parametrize("case", FIGURES)
@pytest.mark.exhaustive
def test_ratios_and_differences_scatter_as_stated(case):
    analysis, scenario, pick, names = FIGURES[case]
    records = [pick(result) for result in across_seeds(analysis, scenario)]
    for name in names:
        # The scatter of 30 values is itself known to about 13%.
        assert scatter_over_error(records, name) == pytest.approx(1, abs=0.4), name


def test_quantiles_scatter_as_stated():
    results = across_seeds(fan, preset("consumer"))
    assert np.median(scatter_over_error(results, "loss")) == pytest.approx(1, abs=0.3)


def test_a_quantile_that_may_be_either_of_two_losses_says_so():
    # The median lies exactly between 2 and 3 defaults of 5, and the 75% point well inside 3.
    coins = Scenario.from_dict({"horizon": 1, "pool": {"assets": [{"count": 5, "pd": 0.5, "lgd": 1, "rho": 0}]}})
    results = across_seeds(fan, coins)
    assert {round(result.loss[0, 3], 9) for result in results} == {0.4, 0.6}
    assert np.median([result.loss_error[0, 3] for result in results]) > 0.05
    assert {(round(result.loss[0, 4], 9), result.loss_error[0, 4]) for result in results} == {(0.6, 0)}


def test_an_event_that_no_simulated_outcome_shows_is_not_called_impossible():
    assets = [{"count": 1000, "pd": 0.01, "lgd": 0.5, "rho": 0}, {"notional": np.pi, "pd": 1e-12, "lgd": 1, "rho": 0}]
    deal = Scenario.from_dict({"horizon": 1, "pool": {"assets": assets}, "tranches": [{"attach": 0.015, "detach": 1}]})
    tranche = cycle(deal, precision="quick", profiles="none").tranches[0]
    assert tranche.hit_probability[0] == 0 < binom.sf(30, 1000, 0.01) < tranche.hit_probability_error[0] < 1e-3
