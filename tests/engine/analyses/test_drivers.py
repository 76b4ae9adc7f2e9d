import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, norm

from engine.analyses.diversification.drivers import drivers
from engine.analyses.single_period.pool import pool
from engine.analyses.single_period.tranches import tranches
from engine.collateral.deal import edges
from engine.collateral.exposures import exposures_of
from engine.loss.exact.contributions import loss_contributions
from tests.enumeration import Enumeration, deal, uneven_names


def shares_of_outcomes(scenario, chance, loss):
    """What a unit of any name's loss adds, in each outcome, to the shortfall and to each tranche's EL."""
    tail, levels = 1 - scenario.confidence, loss.round(12)
    distinct, which = np.unique(levels, return_inverse=True)
    mass = np.bincount(which, chance)
    in_tail = np.clip((tail - (np.cumsum(mass[::-1])[::-1] - mass)) / np.maximum(mass, 1e-300), 0, 1)[which]
    of_tranches = [np.clip((loss - t.attach) / t.size, 0, 1) / np.maximum(loss, distinct[1]) for t in scenario.tranches]
    return chance * np.array([in_tail / tail, *of_tranches])


def by_row(result):
    return np.array([part.by_row for part in (result.shortfall, *result.tranches)])


@pytest.mark.parametrize(("sectors", "omega"), [("AAAAAAA", 1), ("AAABBBB", 0), ("AAABBCC", 0.5)])
def test_against_every_combination_of_defaults(sectors, omega):
    scenario = deal(uneven_names(sectors), omega, (0.05, 0.15), confidence=0.99)
    every = Enumeration(scenario)
    expected = shares_of_outcomes(scenario, every.weights @ every.chance, every.loss) @ every.name_loss
    assert by_row(drivers(scenario)) == pytest.approx(expected, rel=1e-4)


def test_many_small_names_beside_a_large_one():
    rows = [(1, 300, 0.03, 0.3), (500, 2, 0.1, 0.05), (4000, 1, 0.01, 0.25)]
    assets = [{"count": count, "notional": size, "pd": pd, "lgd": 1, "rho": rho} for count, size, pd, rho in rows]
    scenario = deal(assets, points=(0.03, 0.08))
    factor = np.linspace(-7, 7, 701)[:, None]
    laws = [
        binom.pmf(np.arange(count + 1), count, norm.cdf((norm.ppf(pd) - np.sqrt(rho) * factor) / np.sqrt(1 - rho)))
        for count, _, pd, rho in rows
    ]
    chance = np.einsum("m,ma,mb,mc->abc", norm.pdf(factor[:, 0]) * 0.02, *laws, optimize="greedy")
    likely = np.argwhere(chance > 1e-14)
    row_loss = likely * [300, 2, 1] / 5300
    expected = shares_of_outcomes(scenario, chance[tuple(likely.T)], row_loss.sum(axis=1)) @ row_loss
    assert by_row(drivers(scenario)) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("copula", [{}, {"factor_df": 5, "idiosyncratic_df": 5}])
def test_a_large_uneven_pool_adds_up_before_any_scaling(copula):
    draw = np.random.default_rng(3)
    terms = zip(draw.lognormal(size=500), draw.uniform(0.005, 0.1, 500), "AB" * 250, strict=True)
    assets = [{"notional": size, "pd": pd, "lgd": 0.5, "rho": 0.2, "sector": sector} for size, pd, sector in terms]
    scenario = deal(assets, 0.5).with_values({"pool.copula": copula})
    names = exposures_of(scenario)
    found, _ = loss_contributions(names, *edges(scenario), scenario.confidence)
    assert found[:, 0].sum() == pytest.approx(pool(scenario).pool.es, rel=2e-3)
    # A name's part in the 0–100% tranche is its own expected loss.
    assert found[:, 1] == pytest.approx(names.loss * names.pd, rel=1e-4)


ROWS = st.fixed_dictionaries(
    {
        "count": st.sampled_from([1, 1, 7]),
        "notional": st.sampled_from([1, 2.5, np.pi, 40]),
        "pd": st.sampled_from([0, 1e-4, 0.05, 0.5, 1]),
        "lgd": st.sampled_from([0, 0.45, 1]),
        "rho": st.sampled_from([0, 0.3, 1]),
        "sector": st.sampled_from("AB"),
    }
)


@given(st.lists(ROWS, min_size=1, max_size=4), st.sampled_from([0, 0.6, 1]))
def test_contributions_add_up_and_no_name_gives_more_than_it_can_lose(assets, omega):
    scenario = deal(assets, omega, (0.1,))
    result, names = drivers(scenario, top=1), exposures_of(scenario)
    totals = [pool(scenario).pool.es, *(t.expected_loss for t in tranches(scenario).tranches)]
    for part, total in zip((result.shortfall, *result.tranches), totals, strict=True):
        if total > 1e-10 or total == 0:
            assert part.by_row.sum() == pytest.approx(total)
            assert (part.by_row >= 0).all()
            for ranking in part.names, part.sectors:
                assert sum(d.contribution for d in (*ranking.top, ranking.rest) if d) == pytest.approx(total)
    assert (result.shortfall.by_row <= names.count * names.loss * 1.01).all()
    over_the_stack = np.nansum([0.1 * result.tranches[0].by_row, 0.9 * result.tranches[1].by_row], axis=0)
    assert over_the_stack == pytest.approx(names.count * names.loss * names.pd, rel=0.01, abs=1e-9)


def test_the_ranking_names_rows_and_sectors():
    result = drivers(deal(uneven_names(), 0.5), top=2)
    (whole,) = result.tranches
    assert [driver.name for driver in whole.names.top] == ["Name 6", "Name 3"]
    assert whole.names.top[0].share == pytest.approx(0.36 / 0.84)
    assert [(d.name, d.names) for d in (*whole.sectors.top, whole.sectors.rest)] == [
        ("C", 2),
        ("B", 2),
        ("All other sectors", 3),
    ]
    assert result.to_frame().shape == (7, 5)
