"""Each path's CCC share as the haircut of a simulated waterfall."""

import numpy as np
import pytest

import engine
from engine.analyses.cycle._collateral_migration import collateral_migration
from tests.engine.cashflow_deals import deal, notes

LOANS = [{"count": 100, "pd": 0.1, "rating": "B", "margin": 0.03}]
STACK = notes([0.15], oc_trigger=[None, 1.12])
DEAL = deal(LOANS, STACK, horizon=3, frequency=2, ccc_price=0.5).replace(model="cycle", simulation={"paths": 4096})
ON = DEAL.replace(migration={"haircut": True})


def figures(scenario):
    """The chance that the senior note's OC test fails in each year, and then its average life."""
    senior = engine.waterfall(scenario, precision="quick", profiles=False).tranches[1]
    return np.append(senior.oc_failure_probability, senior.wal)


def along(scenario, *path):
    return scenario.with_values({"cycle.path": path})


def test_it_lowers_oc_on_a_bad_path_and_not_on_a_good_one():
    assert figures(along(ON, -1, -1, -1))[1] > figures(along(DEAL, -1, -1, -1))[1] + 0.2
    assert figures(along(ON, 1, 1, 1)).tolist() == figures(along(DEAL, 1, 1, 1)).tolist()


def test_on_a_pinned_path_it_is_that_of_the_same_share_typed_in():
    pinned = along(ON, -1, -2, 0)
    by_period = np.interp(np.arange(1, 7) / 2, range(4), [0, *collateral_migration(pinned, "quick").pool.ccc_share])
    typed = pinned.with_values({"migration.haircut": False, "cashflows.ccc_share": by_period.tolist()})
    assert figures(pinned) == pytest.approx(figures(typed))


def test_bad_paths_fail_more_tests_than_the_expected_share_would_make_them():
    by_period = np.interp(np.arange(1, 7) / 2, range(4), [0, *collateral_migration(ON, "quick").pool.ccc_share])
    assert figures(ON)[1] > figures(DEAL.with_values({"cashflows.ccc_share": by_period.tolist()}))[1] + 0.02


@pytest.mark.parametrize("change", [{"model": "single_period"}, {"cashflows.ccc_share": 0.1}])
def test_it_is_off_in_the_single_period_and_where_a_share_is_given(change):
    assert figures(ON.with_values(change)).tolist() == figures(DEAL.with_values(change)).tolist()
