"""No result hides or misstates an error, and its keys don't depend on whether it has one."""

import re
from collections import defaultdict

import numpy as np
import pytest

from engine.analyses import analysis_names, find_analysis
from engine.collateral.deal import edges
from engine.core.errors import NotApplicableError
from engine.core.records import Record
from engine.loss.choice import deal_losses
from engine.scenario import preset
from tests.enumeration import deal, inexact_deals

# These don't read the pool, or take long to do again what the others do.
ANALYSES = sorted(set(analysis_names()) - {"cases", "eight_pools", "study"})
# Axes and bar widths, which are chosen to fit the simulated range.
AXES = {"loss", "step", "subordination", "levels"}
SEEDS = 20
SLOW = ("heatmap", "overlap", "regions", "reverse")
# The first two state a bound for their error, and a search holds the other two at its target.
BOUNDED = (".el_profile", ".misfit", ".reached", ".targets.expected_loss")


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


def scatter_over_error(runs):
    """Of each figure of a record, in the entries that move freely: a quantile may only hop between a few losses."""
    # A ranking may put another name in the same place.
    if len({run.get("name") for run in runs}) > 1:
        return
    for key in (key for key in runs[0] if f"{key}_error" in runs[0]):
        if len({np.shape(run[key]) for run in runs}) == 1:
            values, errors = (np.array([np.ravel(run[name]) for run in runs]) for name in (key, f"{key}_error"))
            with np.errstate(divide="ignore", invalid="ignore"):
                scatter, steps = values.std(axis=0, ddof=1), np.diff(np.sort(values, axis=0), axis=0)
                is_free = (steps > 1e-9 * np.abs(values[1:])).mean(axis=0) > 0.5
                yield key, (scatter / np.sqrt((errors**2).mean(axis=0)))[is_free]


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.exhaustive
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


@pytest.mark.parametrize(
    ("analysis", "kind"),
    [
        *((name, "simulated") for name in ("capital", "equivalents", "look_through", "pool", "pricing", "structure")),
        *((name, "sectors") for name in ("concentration", "deal_pair", "distress", "equivalents", "portfolio")),
        *((name, "sectors") for name in ("cycle", "outlook", "replay", "sensitivity", "stress")),
        *(("tranches", "simulated"), ("tranche_ratios", "sectors")),
        *(pytest.param(name, "sectors", marks=pytest.mark.exhaustive) for name in SLOW),
    ],
)
def test_every_stated_error_is_the_scatter_over_seeds(analysis, kind):
    scenario, ratios = inexact_deals()[kind], defaultdict(list)
    runs = [results(analysis, scenario.with_values({"simulation.seed": seed})) for seed in range(SEEDS)]
    for path in set.intersection(*map(set, runs)):
        # Another seed may give a tranche on the edge of its rating another bond.
        if path.endswith(".rated_bond") and len({run[path.rpartition(".")[0]]["rating"] for run in runs}) > 1:
            continue
        for key, ratio in scatter_over_error([run[path] for run in runs]):
            ratios[re.sub(r"\.\d+", "", f"{path}.{key}")].extend(ratio)
    typical = {figure: np.median(found) for figure, found in ratios.items() if found}
    assert typical
    # The scatter of 20 values is itself known to 16%, and some errors add up terms that partly cancel.
    assert not {figure: ratio for figure, ratio in typical.items() if ratio > 2}
    assert not {figure: ratio for figure, ratio in typical.items() if ratio < 0.4 and not figure.endswith(BOUNDED)}


@pytest.mark.parametrize("analysis", ["pool", "tranches", "pricing", "structure", "capital", "equivalents", "premiums"])
def test_an_exact_result_has_the_same_keys_with_errors_of_zero(analysis):
    scenario = deal([{"count": 30, "pd": 0.1, "lgd": 0.5, "rho": 0.2}], 1, (0.1, 0.4))
    exact, simulated = results(analysis, scenario), results(analysis, inexact_deals()["simulated"])
    assert all(exact[path].keys() == simulated[path].keys() for path in exact.keys() & simulated.keys())
    errors = [value for fields in exact.values() for key, value in fields.items() if key.endswith("_error")]
    assert errors
    assert not any(np.nan_to_num(error).any() for error in errors)


def test_the_table_of_drivers_has_their_errors():
    result = find_analysis("drivers")(inexact_deals()["rounded"])
    table, losses = result.to_frame(), [result.shortfall, *result.tranches]
    for title, loss in zip(table.columns[1:], losses, strict=False):
        assert loss.by_row_error.any()
        assert (list(table[title]), list(table[f"{title}_error"])) == (list(loss.by_row), list(loss.by_row_error))


def test_the_super_seniors_row_has_the_errors_that_the_other_experiments_have():
    result = find_analysis("experiments")(inexact_deals()["rounded"])
    (first, *_, last), split = result.rows(), result.super_senior
    assert (last["experiment"], list(last)) == ("super_senior", list(first))
    errors = [split.lower.rho_error, split.gain_error, split.extra_gain_error]
    assert [last[f"{name}_error"] for name in ("rho", "gain", "extra_gain")] == errors
    assert any(errors)


def test_a_multiple_of_a_simulated_mean_has_its_error():
    # The rarest losses are the most that the pool can lose, so only the mean that divides them is uncertain.
    scenario = inexact_deals()["simulated"].with_values({f"pool.holdings.{i}.detach": 0.1 for i in range(3)})
    rarest = find_analysis("structure")(scenario).hurdles[0]
    assert rarest.pool_loss_error == 0 < rarest.multiple_error


def test_the_clo_is_within_the_tolerance_without_a_closer_look():
    """Or its sliders would wait for one."""
    losses, (attach, detach) = deal_losses(preset("clo")).unrefined, edges(preset("clo"))
    for value, error in (losses.hit(attach), losses.loss(attach, detach)):
        assert (error <= 5e-4 * value).all()
