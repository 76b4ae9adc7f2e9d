"""No result hides an error, and its keys don't depend on whether it has one."""

import numpy as np
import pytest

from engine.analyses import analysis_names, find_analysis
from engine.core.errors import NotApplicableError
from engine.core.records import Record
from engine.loss.choice import deal_losses, edges
from engine.scenario import preset
from tests.enumeration import deal, inexact_deals

# These don't read the pool, or take long to do again what the others do.
ANALYSES = sorted(set(analysis_names()) - {"cases", "eight_pools", "study"})
# Axes and bar widths, which are chosen to fit the simulated range.
AXES = {"loss", "step", "subordination", "levels"}


def records(value, path=""):
    if isinstance(value, Record):
        yield path, value.fields()
        value = value.fields()
    if isinstance(value, dict | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from records(item, f"{path}.{key}")


def results(analysis, scenario):
    try:
        return dict(records(find_analysis(analysis)(scenario)))
    except NotApplicableError:
        return {}


def differ(one, other):
    is_figure = isinstance(one, float) or (isinstance(one, np.ndarray) and one.dtype.kind == "f")
    return is_figure and np.shape(one) == np.shape(other) and not np.allclose(one, other, 1e-9, 0, equal_nan=True)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_whatever_moves_with_the_seed_has_an_error(analysis):
    bare = set()
    for scenario in inexact_deals().values():
        first, second = (results(analysis, scenario.with_values({"simulation.seed": seed})) for seed in (0, 1))
        # A ranking may put another name in the same place.
        for path in (
            path for path in first.keys() & second.keys() if first[path].get("name") == second[path].get("name")
        ):
            moved = {key for key, value in first[path].items() if differ(value, second[path][key])}
            bare |= {
                f"{path}.{key}" for key in moved - AXES if f"{key}_error" not in first[path] and "_error" not in key
            }
    assert not bare


@pytest.mark.parametrize("analysis", ["pool", "tranches", "pricing", "structure", "capital", "equivalents", "premiums"])
def test_an_exact_result_has_the_same_keys_with_errors_of_zero(analysis):
    scenario = deal([{"count": 30, "pd": 0.1, "lgd": 0.5, "rho": 0.2}], 1, (0.1, 0.4))
    exact, simulated = results(analysis, scenario), results(analysis, inexact_deals()["simulated"])
    assert all(exact[path].keys() == simulated[path].keys() for path in exact.keys() & simulated.keys())
    errors = [value for fields in exact.values() for key, value in fields.items() if key.endswith("_error")]
    assert errors
    assert not any(np.nan_to_num(error).any() for error in errors)


def test_the_clo_is_within_the_tolerance_without_a_closer_look():
    """Or its sliders would wait for one."""
    losses, (attach, detach) = deal_losses(preset("clo")).unrefined, edges(preset("clo"))
    for value, error in (losses.hit(attach), losses.loss(attach, detach)):
        assert (error <= 5e-4 * value).all()
