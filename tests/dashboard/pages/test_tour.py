"""What the tour's fixed words claim must be true of the figures beside them."""

import numpy as np
import pytest

from dashboard.pages.overview._steps import STEPS
from tests.browser.driver import number

RATING, CYCLE, PRICE, MANY = STEPS


def stats(step, value):
    return [number(stat.value) for stat in step.scene(value).stats]


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.title)
def test_each_chart_holds_its_data_at_both_ends_of_the_slider(step):
    scenes = [step.scene(value) for value in (step.slider.low, step.slider.high)]
    assert scenes[0].finding != scenes[1].finding
    for scene in scenes:
        top = scene.chart.layout["yaxis"].get("range", [0, np.inf])[1]
        assert max(np.max(trace["y"]) for trace in scene.chart.data) < top


def test_the_tranche_is_safer_in_ordinary_times_and_worse_in_a_downturn():
    assert np.diff(stats(RATING, 0)) > 0 > np.diff(stats(RATING, RATING.start))


def test_the_cycle_moves_the_tranche_many_times_as_far():
    tranche, bond = np.divide(stats(CYCLE, -1), stats(CYCLE, 1))
    assert tranche > 5 * bond


def test_any_bad_start_raises_the_tranches_risk():
    assert number(CYCLE.scene(-0.1).finding.partition(" years is ")[2]) > 1


def test_the_rating_is_enough_only_when_risk_is_free():
    assert np.diff(stats(PRICE, 0)) == 0
    # “Systematic Risk of CDOs and CDO Arbitrage”, tables 4 and 3.
    assert stats(PRICE, 0.4) == pytest.approx([80.293, 77.14], abs=0.2)


def test_sectors_stop_helping_once_they_have_a_little_in_common():
    assert MANY.scene(MANY.start).finding.startswith("It takes")
    assert "any number of sectors" in MANY.scene(0.2).finding
