"""What the tour's fixed words claim must be true of the figures beside them."""

import re

import numpy as np
import pytest

from dashboard.elements import Context
from dashboard.pages.overview._steps import STEPS
from dashboard.pages.overview.tour import PANEL
from engine.scenario import preset
from tests.browser.driver import number
from tests.dashboard.pages.test_every_panel import AWKWARD

RATING, CYCLE, PRICE, MANY = STEPS


def scene_of(step, value):
    return step.scene(preset(), 2, value)


def stats(step, value):
    return [number(stat.value) for stat in scene_of(step, value).stats]


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.title)
def test_each_chart_holds_its_data_at_both_ends_of_the_slider(step):
    scenes = [scene_of(step, value) for value in (step.slider.low, step.slider.high)]
    assert scenes[0].finding != scenes[1].finding
    for scene in scenes:
        top = scene.chart.layout["yaxis"].get("range", [0, np.inf])[1]
        assert max(np.max(trace["y"], initial=0) for trace in scene.chart.data) < top


def test_the_tranche_is_safer_in_ordinary_times_and_worse_in_a_downturn():
    assert np.diff(stats(RATING, 0)) > 0 > np.diff(stats(RATING, RATING.start))


def test_the_cycle_moves_the_tranche_many_times_as_far():
    tranche, bond = np.divide(stats(CYCLE, -1), stats(CYCLE, 1))
    assert tranche > 5 * bond


def test_any_bad_start_raises_the_tranches_risk():
    assert stats(CYCLE, -0.1)[0] > stats(CYCLE, 0)[0]


def test_the_rating_is_enough_only_when_risk_is_free():
    assert np.diff(stats(PRICE, 0)) == 0
    # “Systematic Risk of CDOs and CDO Arbitrage”, tables 4 and 3.
    assert stats(PRICE, 0.4) == pytest.approx([80.293, 77.14], abs=0.2)


def test_the_fund_of_tranches_loses_less_in_a_normal_economy_and_more_in_a_downturn():
    assert np.diff(stats(MANY, MANY.slider.low)) < 0 < np.diff(stats(MANY, MANY.start))


DEALS = {name: deal for name, deal in AWKWARD.items() if deal.tranches} | {"holds tranches": preset("abs-cdo")}


@pytest.mark.parametrize("name", DEALS)
@pytest.mark.parametrize("step", range(1, len(STEPS)))
def test_each_step_draws_an_awkward_deal_or_says_why_not(name, step):
    view = PANEL.view(Context(DEALS[name], {"tour.step": step, "tranche": 0}))
    assert view.stats or view.finding == "This step has no picture for this deal."
    assert not re.search(r"\b(nan|inf)\b|–", view.finding.replace(DEALS[name].tranches[0].label, ""))
