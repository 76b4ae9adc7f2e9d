"""The baseline, and the strip that sets the tranche in focus against it."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.elements import Context
from dashboard.elements.baseline import as_baseline, baseline, like_for_like, namesakes
from dashboard.elements.controls import leaves
from dashboard.elements.keeping import open_deal
from dashboard.jobs.task import Task
from dashboard.jobs.work_orders import pack_task, unpack_task
from dashboard.pages._strip import STRIP
from dashboard.shell.header import header_controls
from engine.scenario import preset
from engine.scenario.presets import stack
from tests.browser.driver import number
from tests.references import binomial_tranche, pd_given

SAMPLE = preset()
IN_THE_CYCLE = SAMPLE.replace(model="cycle")
ONE_YEAR = IN_THE_CYCLE.replace(horizon=1, tranches=[{"attach": 0, "detach": 1}])


def strip(changes, base=SAMPLE, **options):
    return STRIP.view(as_baseline(Context(base, options)).with_values(changes))


def losses(view):
    return [number(text) for text in view.stats[0].value.split(" → ")]


def loss(attach=0.065, detach=0.115, lgd=0.6):
    return pytest.approx(binomial_tranche(100, 0.0325, lgd, 0.1, attach, detach).expected_loss, rel=0.006)


def test_an_unchanged_deal_shows_one_figure():
    view = strip({"name": "Renamed"})
    assert (losses(view), view.stats[1].value, view.finding) == ([loss()], "Baa3", "")


def test_a_shock_moves_the_loss_and_the_rating():
    view = strip({"shock.lgd_add": 0.2})
    assert losses(view) == [loss(), loss(lgd=0.8)]
    # On Moody's idealised scale, five-year losses of 0.91% and 3.5% are within the limits of Baa3 and Ba2.
    assert view.stats[1][1:] == ("Baa3 → Ba2", "2 notches down")


def test_a_moved_tranche_meets_its_namesake_wherever_that_stands_in_the_list():
    moved = SAMPLE.with_values({"tranches.2.attach": 0.08}).tranches[::-1]
    view = strip({"tranches": moved}, tranche=1)
    assert losses(view) == [loss(), loss(attach=0.08)]
    assert "it ran from 6.50% to 11.5%" in view.finding


@pytest.mark.parametrize(("focus", "points"), [(0, (0, 0.05)), (1, (0.05, 0.09))])
def test_a_term_sheets_classes_meet_the_same_slices_even_if_one_is_a_namesake(focus, points):
    view = strip({"tranches": stack(("Equity", "B", "A"), (0.05, 0.09)), "shock.lgd_add": 0.1}, tranche=focus)
    assert losses(view) == [loss(*points), loss(*points, lgd=0.7)]
    assert "same slice" in view.finding


def test_twins_are_matched_one_each():
    twins = SAMPLE.replace(tranches=stack(("A", "A", "A"), (0.05, 0.09)))
    assert namesakes(twins, twins.replace(tranches=twins.tranches[::-1])) == list(twins.tranches[::-1])


@pytest.mark.parametrize(
    ("before", "after", "factors"), [((), (-2,), (0, -2)), ((-2,), (), (-2, 0)), ((-1,), (-2,), (-1, -2))]
)
def test_a_fixed_year_is_compared_with_one_as_well_known(before, after, factors):
    view = strip({"cycle.path": after}, ONE_YEAR.with_values({"cycle.path": before}))
    assert losses(view) == pytest.approx([0.6 * pd_given(0.0325, 0.1, factor) for factor in factors], rel=0.006)


def test_a_replay_in_both_leaves_only_the_edit_to_see():
    view = strip({"shock.lgd_add": 0.1}, ONE_YEAR.with_values({"cycle.path": (-2,)}))
    assert losses(view) == pytest.approx([lgd * pd_given(0.0325, 0.1, -2) for lgd in (0.6, 0.7)], rel=0.006)


def test_a_fixed_year_leaves_the_implied_rating_alone():
    assert strip({"cycle.path": (-2,)}, IN_THE_CYCLE).stats[1] == ("Implied rating today", "Baa3", "as in the baseline")


def test_a_simulated_loss_shows_its_error():
    assert strip({"cycle.f0": -1}, IN_THE_CYCLE).stats[0].value.count("±") == 2


def test_a_change_of_model_is_no_change_in_risk():
    assert [stat.detail for stat in strip({"model": "cycle"}).stats] == ["as in the baseline"] * 2


def test_the_badge_says_that_the_single_period_leaves_out_a_replay():
    replayed = Context(SAMPLE.with_values({"cycle.path": (-2,)}))
    badge = next(each for each in leaves(header_controls(replayed, lambda c: c)) if each.key == "header.stresses")
    assert badge.text.endswith("(the single period ignores the economy)")


CYCLES = st.fixed_dictionaries({"f0": st.none() | st.floats(-3, 3), "path": st.lists(st.floats(-3, 3), max_size=5)})


@given(CYCLES, CYCLES)
def test_both_sides_know_as_much_and_keep_what_they_knew(first, second):
    sides = [side.cycle for side in like_for_like(SAMPLE.replace(cycle=first), SAMPLE.replace(cycle=second))]
    assert len({(side.f0 is None, len(side.path)) for side in sides}) == 1
    for side, entered in zip(sides, (first, second), strict=True):
        assert list(side.path) == (entered["path"] + [0] * 5)[: len(side.path)]
        assert (side.f0 or 0) == (entered["f0"] or 0)


def test_opening_a_deal_makes_it_the_baseline_and_a_worker_is_sent_it():
    context = open_deal(as_baseline(Context(SAMPLE)), "preset:clo").with_values({"shock.lgd_add": 0.1})
    order = pack_task(Task.of_the_strip(context))
    assert context.options["_baseline"].replace(":", "/") in order.entries
    sent = unpack_task(order.request)
    assert baseline(sent.context) == preset("clo")
    assert sent.perform() == STRIP.view(context).to_json()


def test_a_lost_baseline_says_how_to_set_another():
    lost = Task.of_the_strip(Context(SAMPLE, {"_baseline": "draft:gone"}))
    assert "Set as baseline" in json.loads(lost.perform())["warning"]
