"""Named scenarios, on one year of fifty equal names, where the answers are binomial."""

import pytest

from engine import InputError, Scenario, stresses, tranches
from tests.engine.analyses.test_like_with_like import ONE_YEAR, hit_from, hit_given
from tests.references import binomial_tranche

KEPT = ONE_YEAR.with_values(
    {
        "simulation.paths": 4096,
        "stresses": [
            {"name": "Doubled", "shock": {"pd_multiplier": 2}},
            {"name": "Weak start", "f0": -2},
            {"name": "Two bad years", "path": [-2, -3]},
        ],
    }
)


def hit_at(pd):
    return pytest.approx(binomial_tranche(50, pd, 0.5, 0.2, 0.055, 0.1).hit_probability, rel=0.005)


def hits(result):
    return [(s.tranches[0].base.hit_probability, s.tranches[0].stressed.hit_probability) for s in result.stresses]


@pytest.mark.parametrize("in_force", [{}, {"shock.lgd_add": 0.3, "cycle.f0": -2, "cycle.path": [-2]}])
def test_each_has_a_base_that_knows_as_much_whatever_is_in_force(in_force):
    result = stresses(KEPT.with_values(in_force))
    doubled, weak, bad = hits(result)
    assert doubled == (hit_at(0.05), hit_at(0.1))
    assert weak == pytest.approx((hit_from(0), hit_from(-2)), rel=0.005)
    assert bad == (hit_given(0), hit_given(-2))
    assert [named.tranches[0].stressed.rating is None for named in result.stresses] == [False, False, True]


def test_the_single_period_sees_only_the_shock():
    base = hit_at(0.05)
    assert hits(stresses(KEPT, model="single_period")) == [(base, hit_at(0.1)), (base, base), (base, base)]


def test_they_are_kept_in_the_file_and_move_no_other_result():
    assert Scenario.from_json(KEPT.to_json()) == KEPT
    assert tranches(KEPT).to_dict() == tranches(KEPT.replace(stresses=())).to_dict()
    assert "stresses" not in ONE_YEAR.to_dict()


def test_what_the_pool_lacks_is_passed_over_and_named():
    shock = {"pd_multiplier": 2, "by_sector": [{"sectors": ["Oil"], "downgrade": 3}], "defaults": ["Gone"]}
    result = stresses(KEPT.replace(stresses=[{"name": "Old", "shock": shock}]), model="single_period")
    assert hits(result) == [(hit_at(0.05), hit_at(0.1))]
    assert [(row["stress"], row["absent"]) for row in result.rows()] == [("Old", "Oil, Gone")]


@pytest.mark.parametrize(
    ("kept", "cause"),
    [
        ([{"name": "A"}, {"name": "A"}], "stresses: 2 are named “A”"),
        ([{"name": ""}], r"stresses\[0\].name"),
        ([{"name": "A", "paths": [1]}], "Did you mean path"),
        ([{"name": str(number)} for number in range(21)], "at most 20"),
    ],
)
def test_bad_ones_are_refused(kept, cause):
    with pytest.raises(InputError, match=cause):
        ONE_YEAR.replace(stresses=kept)
