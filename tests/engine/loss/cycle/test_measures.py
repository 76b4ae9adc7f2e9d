import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from engine.collateral.exposures import exposures_of
from engine.core import progress
from engine.core.estimate import jackknifed
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.scenario import Scenario, preset
from tests.references import binomial_tranche


def hits(scenario, method="best"):
    found = jackknifed(by_year(run_of(scenario, "quick"), method).hit).named("hit")
    return found["hit"], found["hit_error"]


def deal(tranches, horizon=5, cycle=None, **asset):
    stack = [{"attach": attach, "detach": detach} for attach, detach in tranches]
    assets = [{"count": 100, "lgd": 0.5} | asset]
    return Scenario.from_dict({"horizon": horizon, "pool": {"assets": assets}, "tranches": stack, "cycle": cycle or {}})


@pytest.mark.parametrize("method", ["best", "simulation"])
def test_ten_losses_of_half_a_percent_do_not_hit_five_percent(method):
    value, error = hits(deal([(0.05, 0.08)], pd=0.1, rho=0), method)
    assert abs(value[-1, 0] - binom.sf(10, 100, 0.1)) < 4 * error[-1, 0] + 1e-5


@pytest.mark.parametrize("count", [100, 600])
def test_one_year_through_the_cycle_is_the_single_period_model(count):
    value, error = hits(deal([(0.03, 0.06)], horizon=1, count=count, pd=0.03, rho=0.2), "simulation")
    assert abs(value[0, 0] - binomial_tranche(count, 0.03, 0.5, 0.2, 0.03, 0.06).hit_probability) < 4 * error[0, 0]


def test_the_normalised_factor_restores_the_correlation_that_a_frozen_one_loses():
    frozen = deal([(0.03, 0.06)], horizon=1, cycle={"alpha": 1, "f0": 0}, pd=0.03, rho=0.2)
    assert hits(frozen)[1] < 1e-7
    value, error = hits(frozen.with_values({"cycle.normalised": True}))
    assert abs(value[0, 0] - binomial_tranche(100, 0.03, 0.5, 0.2, 0.03, 0.06).hit_probability) < 4 * error[0, 0]


@pytest.mark.parametrize(
    ("name", "changes"),
    [("cycle", {}), ("cycle", {"cycle.lgd.model": "separate"}), ("clo", {"horizon": 3}), ("consumer", {})],
)
def test_reported_errors_match_the_scatter_across_seeds(name, changes):
    scenario, found = preset(name).with_values(changes), []
    for seed in range(40):
        measures = by_year(run_of(scenario.replace(simulation={"paths": 256, "seed": seed}), "quick"))
        estimates = np.stack([measures.hit, measures.loss, measures.hazard_rate, measures.lgd], axis=-1)[:, -1, 1]
        found.append(list(jackknifed(estimates).named("x").values()))
    values, errors = np.swapaxes(found, 0, 1)
    # The scatter of 40 values is itself known to about 11%.
    assert values.std(axis=0, ddof=1) / np.sqrt((errors**2).mean(axis=0)) == pytest.approx(1, abs=0.35)


share = st.sampled_from([0, 1]) | st.floats(0.01, 0.99)
assets = st.fixed_dictionaries(
    {
        "count": st.sampled_from([1, 7, 300]),
        "notional": st.sampled_from([1, 2, 3.7]),
        "pd": share,
        "lgd": share,
        "rho": share,
        "sector": st.sampled_from("ABC"),
    }
)


@given(
    st.lists(assets, min_size=1, max_size=4),
    share,
    share,
    st.sampled_from([1, 4]),
    st.sampled_from(["fixed", "separate"]),
)
def test_a_full_stack_shares_out_the_pools_expected_loss(rows, omega, alpha, horizon, model):
    edges = [0, 0.05, 0.3, 1]
    scenario = Scenario.from_dict(
        {
            "horizon": horizon,
            "pool": {"assets": rows, "omega": omega},
            "tranches": [{"attach": edges[i], "detach": edges[i + 1]} for i in range(3)],
            # An LGD that is independent of defaults keeps the pool's mean.
            "cycle": {"alpha": alpha, "lgd": {"model": model, "correlation": 0, "alpha": 0, "sigma": 1}},
        }
    )
    measures, pool = by_year(run_of(scenario, "quick")), exposures_of(scenario)
    found = jackknifed(measures.loss @ np.diff(edges)).named("loss")
    expected = (pool.weight * pool.lgd) @ pool.cumulative_pd
    assert (np.abs(found["loss"] - expected) <= 5 * found["loss_error"] + 1e-4).all()
    assert (np.diff(measures.hit, axis=2) <= 1e-12).all()
    assert (np.diff(measures.loss, axis=1) >= -1e-12).all()


def test_the_order_of_names_does_not_matter():
    scenario = preset("cycle")
    assert hits(scenario.with_values({"pool.assets": scenario.pool.assets[::-1]}))[0] == pytest.approx(
        hits(scenario)[0]
    )


def test_a_small_move_of_a_slider_is_not_drowned_in_noise():
    before, error = hits(preset("clo").with_values({"cycle.f0": 0}))
    after, _ = hits(preset("clo").with_values({"cycle.f0": -0.001}))
    assert 0 < (after - before)[-1, 1] < error[-1, 1] / 2


def test_results_do_not_depend_on_the_threads(monkeypatch):
    monkeypatch.setenv("TRANCHELAB_CACHE", "off")
    found = []
    for threads in "13":
        monkeypatch.setenv("TRANCHELAB_THREADS", threads)
        found.append(hits(preset("consumer").replace(simulation={"paths": 8192}))[0])
    assert (found[0] == found[1]).all()


def test_memory_does_not_grow_with_the_paths(monkeypatch):
    monkeypatch.setenv("TRANCHELAB_THREADS", "1")
    scenario, peaks = deal([(0.1, 0.2)], horizon=2, count=5, pd=0.1, rho=0.2), []
    for paths in (64, 2**14, 2**17):
        tracemalloc.start()
        hits(scenario.replace(simulation={"paths": paths}))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_a_long_run_can_be_cancelled():
    def cancel(done):
        if done > 0.1001:
            raise progress.CancelledError

    with progress.listen(cancel), pytest.raises(progress.CancelledError):
        hits(preset("cycle").replace(simulation={"paths": 2**24}))
