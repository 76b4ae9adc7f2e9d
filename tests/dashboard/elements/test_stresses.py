import pytest

from dashboard.elements.stresses import stresses_in_force, unstressed
from engine.analyses.cycle.replay import crisis_path
from engine.scenario import preset

CALM = preset("cycle").with_values({"cycle.f0": None})
SECTOR, NAME = CALM.pool.sectors[0], CALM.pool.assets[0].name


@pytest.mark.parametrize(
    ("changes", "phrases"),
    [
        ({"shock": {"downgrade": 2, "lgd_add": -0.1}}, ["2 notches down", "LGD −10 points"]),
        ({"shock.by_sector": [{"sectors": [SECTOR], "pd_multiplier": 3}]}, [f"{SECTOR}: PD ×3"]),
        ({"shock.by_name": [{"names": [NAME], "downgrade": -1}]}, [f"{NAME}: 1 notch up"]),
        ({"shock.defaults": [NAME]}, [f"{NAME} in default"]),
        ({"cycle.path": crisis_path(CALM, "2008–09")}, ["replay of 2008–09 (Financial crisis)"]),
        ({"cycle.path": (0, 0)}, ["the economy fixed for 2 years"]),
        ({"cycle.f0": -1}, ["a weak economy today (−1)"]),
        ({"cycle.f0": 0.5}, ["a strong economy today (+0.5)"]),
    ],
)
def test_each_stress_is_named_and_cleared(changes, phrases):
    stressed = CALM.with_values(changes)
    assert stresses_in_force(stressed) == phrases
    assert unstressed(stressed) == CALM


def test_a_normal_year_is_no_stress_and_is_left():
    normal = CALM.with_values({"cycle.f0": 0})
    assert (stresses_in_force(normal), unstressed(normal)) == ([], normal)


def test_the_start_of_recoveries_counts_only_where_the_model_reads_it():
    unread = CALM.with_values({"cycle.lgd.g0": -2})
    read = unread.with_values({"cycle.lgd.model": "separate"})
    assert (stresses_in_force(unread), stresses_in_force(read)) == ([], ["poor recoveries today (−2)"])
    assert unstressed(read).cycle.lgd.g0 is None
