import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine.analyses.held.portfolio import portfolio
from engine.collateral.deal_graph import deal_graph
from engine.core import progress
from engine.core.errors import NotApplicableError
from engine.loss.choice import deal_losses
from engine.loss.look_through.outcomes import SinglePeriodModel
from engine.loss.look_through.simulation import Simulator
from engine.loss.weighted import standard_error
from engine.scenario import Tranche, preset
from engine.scenario.cycle import Simulation
from engine.scenario.holdings import add_position, portfolio_holding
from engine.scenario.presets import sample_portfolio


def book(deals=(), edges=(0.05, 0.15), bonds=(), **settings):
    """One unit of the same tranche of each pool in `deals`."""
    listed = [{"name": f"Deal {i}", "pool": pool} for i, pool in enumerate(deals)]
    positions = [{"deal": deal["name"], "attach": edges[0], "detach": edges[1]} for deal in listed]
    return preset().replace(portfolio={"deals": listed, "positions": positions, "bonds": bonds}, **settings)


def named(numbers, **terms):
    return {"assets": [{"name": f"Name {i}", "pd": 0.05, "lgd": 0.5, "rho": 0.2} | terms for i in numbers]}


def graph(scenario):
    return deal_graph(scenario.portfolio.as_pool(scenario.pool.rating_scale), scenario).graph


def assert_adds_up(result):
    for part, whole in (("el", "expected_loss"), ("var", "var"), ("es", "es")):
        total = sum(getattr(position, f"{part}_contribution") for position in result.positions)
        assert total == pytest.approx(getattr(result.book, whole), abs=1e-7)
    assert sum(sector.es_contribution for sector in result.sectors) == pytest.approx(result.book.es, abs=1e-7)
    assert sum(sector.weight for sector in result.sectors) == pytest.approx(1)
    assert sum(p.es_contribution_as_bond for p in result.positions) == pytest.approx(result.as_bonds.es, abs=1e-7)


@pytest.fixture(scope="module")
def three_clos():
    return preset().with_portfolio(portfolio_holding(sample_portfolio(), sample_portfolio().positions[:6]))


def test_contributions_add_up_and_the_tail_is_far_worse_than_that_of_bonds(three_clos):
    result = portfolio(three_clos)
    assert_adds_up(result)
    assert result.book.es_error < 0.01 * result.book.es
    assert result.es_multiple > 2
    assert result.book.average_correlation > 5 * result.as_bonds.average_correlation


@pytest.mark.parametrize(("key", "attach", "detach"), [("sample", 0.065, 0.3), ("two-sectors", 0.053, 0.4)])
def test_a_book_of_one_tranche_has_that_tranches_exact_figures(key, attach, detach):
    result = portfolio(add_position(preset(), preset(key), Tranche(attach=attach, detach=detach), 7))
    exact, totals, size = deal_losses(preset(key)), result.book, detach - attach
    var = (exact.value_at_risk(0.999) - attach) / size
    es = var + exact.expected_loss(attach + var * size, detach)[0] * (1 - var) / 0.001
    assert totals.expected_loss == pytest.approx(exact.expected_loss(attach, detach)[0])
    assert totals.var == pytest.approx(var, abs=4 * totals.var_error + 1e-9)
    assert totals.es == pytest.approx(es, abs=4 * totals.es_error)
    assert totals.exceedance[0] == pytest.approx(exact.hit_probability(attach)[0], abs=4 * totals.exceedance_error[0])


def test_correlation_rises_with_overlap_and_is_1_when_it_is_full():
    result = portfolio(book([named(range(start, start + 20)) for start in (0, 0, 10, 20)]))
    assert result.correlation[0, 1] == pytest.approx(1)
    assert 1 > result.correlation[0, 2] > result.correlation[0, 3] > 0
    assert (result.names, result.shared_names, result.disputed_names) == (40, 30, 0)


def test_two_bonds_have_the_default_correlation_of_the_bivariate_normal():
    result = portfolio(book(bonds=named([1, 2], rho=0.4)["assets"]))
    both = stats.multivariate_normal(cov=[[1, 0.4], [0.4, 1]]).cdf([stats.norm.ppf(0.05)] * 2)
    expected = (both - 0.05**2) / (0.05 * 0.95)
    assert result.correlation[0, 1] == pytest.approx(expected, abs=4 * result.correlation_error[0, 1])
    assert result.es_multiple == 1


def test_contributions_count_only_the_needed_part_of_the_atom_at_the_var():
    # Independent bonds of 3 and 1, PD 20%. The worst 10% are both lost (4%) and the larger alone (6% of its 16%).
    bonds = [{"name": name, "notional": size, "pd": 0.2, "lgd": 1, "rho": 0} for name, size in (("A", 3), ("B", 1))]
    result = portfolio(book(bonds=bonds, confidence=0.9))
    large, small = result.positions
    assert (large.var_contribution, small.var_contribution, large.es_contribution) == pytest.approx((0.75, 0, 0.75))
    assert small.es_contribution == pytest.approx(0.25 * 0.4, abs=4 * small.es_contribution_error)
    assert [name.name for name in result.largest_names] == ["A", "B"]


def test_a_bond_defaults_with_the_same_name_in_a_deal():
    pool = named([1], sector="Retail") | {"omega": 0.3}
    result = portfolio(book([pool], bonds=pool["assets"]))
    assert result.correlation[0, 1] == pytest.approx(1)
    assert (result.largest_names[0].pools, result.largest_names[0].es_share) == (2, pytest.approx(1))


def test_deals_that_disagree_on_a_name_keep_their_own_terms():
    result = portfolio(book([named([1], pd=0.1), named([1], pd=0.2)]))
    assert result.disputed_names == 1
    assert [position.hit_probability for position in result.positions] == pytest.approx([0.1, 0.2])
    # The name defaults in the second whenever it does in the first.
    assert result.correlation[0, 1] == pytest.approx((0.1 - 0.02) / np.sqrt(0.09 * 0.16), abs=0.02)


def test_a_tranches_loss_is_put_down_to_names_in_proportion_to_their_losses():
    assets = [*named([1], pd=1, notional=3)["assets"], *named([2], pd=1)["assets"], *named([3], pd=0)["assets"]]
    result = portfolio(book([{"assets": assets}], edges=(0.3, 0.5)))
    assert [name.es_contribution for name in result.largest_names] == pytest.approx([0.375, 0.125, 0])
    assert [name.weight for name in result.largest_names] == pytest.approx([0.6, 0.2, 0.2])


def test_a_shock_reaches_the_names_below():
    shock = {"by_sector": [{"sectors": ["Retail"], "pd_multiplier": 3}]}
    result = portfolio(book([named([1], sector="Retail"), named([2])], edges=(0, 1), shock=shock))
    assert [position.expected_loss for position in result.positions] == pytest.approx([0.075, 0.025])


def test_a_tranche_of_the_abs_cdo_is_looked_through_twice():
    cdo = preset("abs-cdo")
    result = portfolio(add_position(preset(), cdo, cdo.tranches[-1], 1))
    exact = (deal_losses(cdo).expected_shortfall(0.999) - 0.12) / 0.88
    assert result.book.es == pytest.approx(exact, abs=4 * result.book.es_error)
    assert_adds_up(result)


def test_importance_sampling_agrees_with_plain_simulation_and_is_more_precise(three_clos):
    tilted, plain = (
        Simulator(SinglePeriodModel(graph(three_clos)), 0.99, Simulation(paths=paths), tilted=tilted).sample()
        for tilted, paths in ((True, 2**13), (False, 2**16))
    )
    for measure in (lambda s: s.expected_shortfall(0.99), lambda s: s.exceedance([0, 0.1, 0.5]), lambda s: s.excess(0)):
        gap = np.abs(measure(tilted).mean(axis=0) - measure(plain).mean(axis=0))
        assert np.all(gap < 4 * np.hypot(standard_error(measure(tilted)), standard_error(measure(plain))))
    assert standard_error(tilted.expected_shortfall(0.99)) < standard_error(plain.expected_shortfall(0.99))


def test_standard_errors_match_the_spread_between_seeds():
    deals = [named(range(start, start + 30)) for start in (0, 10, 20)]
    runs = [portfolio(book(deals, (0.05, 0.4), simulation={"paths": 2048, "seed": seed})) for seed in range(30)]
    for figure in (
        lambda run: (run.book.es, run.book.es_error),
        lambda run: (run.positions[0].es_contribution, run.positions[0].es_contribution_error),
        lambda run: (run.positions[0].es_share, run.positions[0].es_share_error),
        lambda run: (run.correlation[0, 2], run.correlation_error[0, 2]),
    ):
        values, errors = np.array([figure(run) for run in runs]).T
        assert 0.6 < values.std(ddof=1) / errors.mean() < 1.5


def test_results_do_not_depend_on_the_thread_count(monkeypatch):
    monkeypatch.setenv("TRANCHELAB_CACHE", "off")
    results = []
    for threads in "13":
        monkeypatch.setenv("TRANCHELAB_THREADS", threads)
        results.append(portfolio(book([named(range(20)), named(range(10, 30))], simulation={"paths": 4096})).to_dict())
    assert results[0] == results[1]


def test_progress_rises_and_the_work_can_be_cancelled():
    reports = []

    def listener(done):
        reports.append(done)
        if done > 0.7:
            raise progress.CancelledError

    with progress.listen(listener), pytest.raises(progress.CancelledError):
        portfolio(book([named(range(20))], simulation={"seed": 77}))
    assert len(reports) > 20
    assert np.diff(reports).min() > -1e-12


def test_an_empty_book_is_said_to_be_empty():
    with pytest.raises(NotApplicableError, match="no positions"):
        portfolio(preset())


ends = st.sampled_from([0, 0.3, 1])
assets = st.fixed_dictionaries(
    {"name": st.sampled_from("ABCD"), "count": st.sampled_from([1, 5]), "sector": st.sampled_from("UVWXYZ")}
    | {"pd": ends, "lgd": ends, "rho": ends}
)
pools = st.fixed_dictionaries({"assets": st.lists(assets, min_size=1, max_size=4), "omega": ends})


@settings(max_examples=40)
@given(st.lists(pools, min_size=1, max_size=3), st.lists(assets, max_size=2), st.sampled_from([0.5, 0.99, 0.999999]))
def test_contributions_add_up_in_any_book(deals, bonds, confidence):
    result = portfolio(book(deals, bonds=bonds, confidence=confidence, simulation={"paths": 2048}))
    assert_adds_up(result)
    assert 0 <= result.book.var <= result.book.es + 1e-12 <= 1 + 1e-9
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["book"]["es"] == result.book.es
