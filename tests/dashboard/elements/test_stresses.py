import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.elements.ready_shocks import ready_shocks
from dashboard.elements.shock_words import ShockLine, shock_lines, shock_of
from dashboard.elements.stresses import stresses_in_force
from engine.analyses.cycle.replay import crisis_path
from engine.collateral.exposures import own_exposures
from engine.scenario import Pool, preset
from tests.enumeration import deal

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
        ({"cycle.f0": 0}, ["an average economy today"]),
        ({"cycle.macro": {"name": "fed_2025_baseline"}}, ["the Fed's 2025 baseline scenario"]),
    ],
)
def test_each_stress_is_named_and_cleared(changes, phrases):
    stressed = CALM.with_values(changes)
    assert stresses_in_force(stressed) == phrases
    assert stressed.unstressed() == CALM


def test_the_start_of_recoveries_counts_only_where_the_model_reads_it():
    unread = CALM.with_values({"cycle.lgd.g0": -2})
    read = unread.with_values({"cycle.lgd.model": "separate"})
    assert (stresses_in_force(unread), stresses_in_force(read)) == ([], ["poor recoveries today (−2)"])
    assert read.unstressed().cycle.lgd.g0 is None


POOL = Pool(assets=[{"name": name, "sector": name.upper(), "pd": 0.01, "lgd": 0.5, "rho": 0.2} for name in "ab"])
WHOM = st.sampled_from([((), ()), (("A",), ()), (("A", "B"), ()), ((), ("b",))])
MOVE = st.sampled_from([("pd_multiplier", 2), ("pd_multiplier", 0.5), ("lgd_add", 0.05), ("lgd_add", 0)])


@given(st.lists(st.builds(lambda move, whom: ShockLine(*move, *whom), MOVE, WHOM), max_size=6))
def test_lines_add_up_name_by_name_and_come_back_from_their_shock(lines):
    for shock in (shock_of(lines), shock_of(shock_lines(shock_of(lines)))):
        found = own_exposures(POOL, 1, shock)
        for row, name in enumerate("ab"):
            own = [x for x in lines if name in x.names or name.upper() in x.sectors or not (x.names or x.sectors)]
            pd = 0.01 * math.prod(x.amount for x in own if x.what == "pd_multiplier")
            lgd = 0.5 + sum(x.amount for x in own if x.what == "lgd_add")
            assert (found.pd[row], found.lgd[row]) == pytest.approx((pd, lgd))


@pytest.mark.parametrize(("lone", "name", "defaulted"), [(5, "Acme", [0, 1, 0, 1]), (7, "Lone", [0, 0, 1, 0])])
def test_the_ready_made_default_is_of_the_largest_obligor_and_not_the_largest_row(lone, name, defaulted):
    rows = [("Small", "", 1), ("Term loan", "Acme", 3), ("Lone", "", lone), ("Revolver", "Acme", 3)]
    risk = {"pd": 0.05, "lgd": 0.5, "rho": 0.2}
    scenario = deal([risk | dict(zip(("name", "obligor", "notional"), row, strict=True)) for row in rows])
    shock = ready_shocks(scenario)["name"].shock
    assert shock.defaults == (name,)
    assert list(own_exposures(scenario.pool, scenario.horizon, shock).pd == 1) == defaulted
