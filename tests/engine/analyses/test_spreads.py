import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.analyses.pricing.correlations import correlations
from engine.analyses.pricing.premiums import premiums
from engine.analyses.pricing.spreads import spreads
from engine.scenario import Scenario
from engine.scenario.itraxx import itraxx_example
from engine.scenario.presets import stack
from tests.enumeration import Enumeration, uneven_names

ITRAXX = itraxx_example()


def at_correlation(scenario, rho):
    return scenario.with_values({"pool.assets": [asset.replace(rho=rho) for asset in scenario.pool.assets]})


def test_one_name_is_a_credit_default_swap():
    hazard, rate = 0.02, 0.05
    asset = {"pd": -math.expm1(-5 * hazard), "lgd": 1, "rho": 0.3}
    tranche = {"attach": 0, "detach": 1, "spread": 0.01, "upfront": 0.05}
    swap = spreads(Scenario.from_dict({"pool": {"assets": [asset]}, "tranches": [tranche], "pricing": {"rate": rate}}))
    # Both legs are geometric series.
    premiums = sum(math.exp(-(hazard + rate) * quarter / 4) for quarter in range(1, 21))
    protection = premiums * math.expm1(hazard / 4) * math.exp(rate / 8)
    annuity = premiums / 4 + protection / 8
    found = swap.tranches[0]
    assert (found.protection_leg, found.annuity) == pytest.approx((protection, annuity))
    assert [found.par_spread, swap.pool_spread] == pytest.approx([protection / annuity] * 2)
    assert found.upfront == pytest.approx(protection - 0.01 * annuity)
    assert found.quote_value == pytest.approx(0.05 - found.upfront)


def test_an_unquoted_tranche_has_an_upfront_at_the_standard_coupon():
    found = spreads(ITRAXX.with_values({"tranches.1.spread": None, "pricing.coupon": 0.01})).tranches[1]
    assert found.upfront == pytest.approx((found.par_spread - 0.01) * found.annuity)
    assert math.isnan(found.quote_value)


@settings(max_examples=12)
@given(rho=st.floats(0.1, 0.9), pd=st.sampled_from([0.02, 0.08]), notional=st.sampled_from([1, math.e]))
def test_an_implied_correlation_reprices_its_quote(rho, pd, notional):
    assets = [
        {"count": 40, "pd": pd, "lgd": 0.6, "rho": rho},
        {"count": 20, "pd": 2 * pd, "lgd": 0.6, "rho": rho, "notional": notional},
    ]
    deal = Scenario.from_dict({"horizon": 2, "pool": {"assets": assets}, "tranches": stack("ABC", (0.03, 0.07))})
    quotes = [tranche.par_spread for tranche in spreads(deal).tranches]
    quoted = deal.replace(tranches=[t.replace(spread=q) for t, q in zip(deal.tranches, quotes, strict=True)])
    implied = correlations(quoted).tranches
    for index, tranche in enumerate(implied):
        assert tranche.solutions
        for solution in tranche.solutions:
            assert spreads(at_correlation(deal, solution)).tranches[index].par_spread == pytest.approx(
                quotes[index], rel=2e-3
            )
    assert [tranche.base for tranche in implied[:2]] == pytest.approx([rho, rho], abs=1e-3)
    assert implied[2].base_status == "insensitive"


def test_a_mezzanine_quote_can_have_two_correlations():
    quote = spreads(at_correlation(ITRAXX, 0.3)).tranches[1].par_spread
    mezzanine = correlations(ITRAXX.with_values({"tranches.1.spread": quote})).tranches[1]
    assert mezzanine.status == "several"
    assert mezzanine.compound == pytest.approx(0.3, abs=1e-4)
    assert mezzanine.compound < mezzanine.peak_rho < mezzanine.second_compound
    assert spreads(at_correlation(ITRAXX, mezzanine.second_compound)).tranches[1].par_spread == pytest.approx(
        quote, rel=1e-4
    )


def test_a_quote_beyond_every_correlation_says_on_which_side():
    high = correlations(ITRAXX.with_values({"tranches.1.spread": 0.05})).tranches[1]
    low = correlations(ITRAXX.with_values({"tranches.0.upfront": -0.3})).tranches[0]
    assert (high.status, high.solutions, low.status, low.base_status) == ("too_high", (), "too_low", "too_low")
    assert high.highest_spread < 0.05


def test_base_correlations_stop_at_a_gap_in_the_quotes():
    implied = correlations(ITRAXX.with_values({"tranches.2.spread": None})).tranches
    assert [t.base_status for t in implied] == ["unique", "unique", "unquoted", "unsupported", "unsupported"]
    assert implied[4].compound == pytest.approx(0.233, abs=0.001)


def test_the_order_of_tranches_and_the_pools_own_correlations_do_not_matter():
    changed = at_correlation(ITRAXX, 0.9).with_values({"pool.omega": 0.2, "tranches": ITRAXX.tranches[::-1]})
    assert [t.base for t in correlations(changed).tranches][::-1] == [t.base for t in correlations(ITRAXX).tranches]


def test_a_quote_of_nothing_on_a_remote_tranche_implies_no_correlation():
    assert correlations(ITRAXX.with_values({"tranches.4.spread": 0})).tranches[4].status == "insensitive"


@pytest.mark.parametrize("rho", [0.08, 0.6])
def test_a_long_tape_with_a_few_large_names_recovers_its_correlation(rho):
    assets = [
        {"pd": 0.002 + i / 4000, "lgd": 0.5, "rho": rho, "notional": 1 + i % 7 + 60 * (i % 100 == 0)}
        for i in range(400)
    ]
    deal = Scenario.from_dict({"horizon": 1, "pool": {"assets": assets}, "tranches": stack("ABC", (0.03, 0.07))})
    quoted = [t.replace(spread=p.par_spread) for t, p in zip(deal.tranches, spreads(deal).tranches, strict=True)]
    equity, mezzanine, senior = correlations(deal.replace(tranches=quoted)).tranches
    assert [equity.base, mezzanine.base, senior.compound] == pytest.approx([rho] * 3, abs=1e-3)


@pytest.mark.parametrize(("convention", "day_count"), [("textbook", 1), ("market", 360 / 365)])
def test_a_pool_of_names_quoted_at_500_bp_has_that_spread(convention, day_count):
    # Without discounting, a name's par spread is LGD·hazard but for the timing of defaults within a quarter.
    pool = {"assets": [{"count": 125, "pd": -math.expm1(-5 * 0.05 / 0.6), "lgd": 0.6, "rho": 0.3}]}
    found = spreads(Scenario.from_dict({"pool": pool, "pricing": {"rate": 0, "convention": convention}}))
    assert found.pool_spread == pytest.approx(0.05 * day_count, rel=1e-4)


@pytest.mark.parametrize("convention", ["textbook", "market"])
def test_the_legs_of_unequal_names_match_an_enumeration_of_their_cash_flows(convention):
    names, market, rate = uneven_names("A" * 7), convention == "market", 0.06
    cuts = [(0, 0.1), (0.1, 0.35), (0.35, 0.8), (0.8, 1), (0, 1)]
    attach, detach = np.transpose(cuts)
    terms = {"tranches": [{"attach": a, "detach": b} for a, b in cuts], "horizon": 1}
    terms["pricing"] = {"rate": rate, "convention": convention}
    notional = np.array([name["notional"] for name in names])
    lost, left, protection, annuity = 0, 1, 0, 0
    for years in (0.25, 0.5, 0.75, 1):
        so_far = [name | {"pd": 1 - (1 - name["pd"]) ** years} for name in names]
        states = Enumeration(Scenario.from_dict({"pool": {"assets": so_far}}))
        chance, loss = states.weights @ states.chance, states.loss[:, None]
        top = 1 - (states.defaults @ notional / notional.sum() - states.loss)[:, None] * market
        now_lost = chance @ (np.clip(loss, attach, detach) - attach) / (detach - attach)
        now_left = chance @ (np.clip(top, attach, detach) - np.clip(loss, attach, detach)) / (detach - attach)
        midway = math.exp(-rate * (years - 1 / 8))
        protection += midway * (now_lost - lost)
        annuity += (math.exp(-rate * years) * now_left / 4 + midway * (left - now_left) / 8) * (365 / 360) ** market
        lost, left = now_lost, now_left
    found = spreads(Scenario.from_dict({"pool": {"assets": names}} | terms))
    assert [t.annuity for t in found.tranches] == pytest.approx(annuity, rel=1e-7)
    assert [t.upfront for t in found.tranches] == pytest.approx(protection - 0.05 * annuity, abs=1e-7)
    whole = found.tranches[-1].par_spread
    assert found.pool_spread == pytest.approx(whole) if market else found.pool_spread > 1.02 * whole


@pytest.mark.parametrize("convention", ["textbook", "market"])
@pytest.mark.parametrize(("names", "rho"), [(12, 0.4), (125, 0.05), (125, 0.25)])
def test_implied_correlations_follow_the_convention_to_within_their_errors(convention, names, rho):
    draws = np.random.default_rng(names).uniform([0.05, 0.3, 1], [0.3, 0.8, 9], (names, 3)).tolist()
    pool = {"assets": [{"pd": pd, "lgd": lgd, "notional": size, "rho": rho} for pd, lgd, size in draws]}
    terms = {"horizon": 1, "tranches": stack("ABC", (0.08, 0.12)), "pricing": {"convention": convention}}
    deal = Scenario.from_dict({"pool": pool} | terms)
    fair = zip(deal.tranches, spreads(deal).tranches, strict=True)
    quoted = deal.replace(tranches=[t.replace(upfront=found.upfront) for t, found in fair])
    equity, mezzanine, senior = correlations(quoted).tranches
    for tranche, name in [(equity, "compound"), (mezzanine, "base"), (senior, "compound")]:
        assert abs(getattr(tranche, name) - rho) < 2 * getattr(tranche, f"{name}_error") + 1e-6 < 2e-3


def test_a_premium_counts_the_days_that_the_convention_pays_for():
    textbook, market = (
        premiums(ITRAXX.with_values({"pricing.convention": convention})).tranches
        for convention in ("textbook", "market")
    )
    assert market[0].spread == pytest.approx(0.05 * 365 / 360 + 0.1034 / 5)
    assert market[1].lognormal.annual_premium - textbook[1].lognormal.annual_premium == pytest.approx(0.004159 / 72)
    fair = ITRAXX.with_values({"pricing.convention": "market", "tranches.1.spread": market[1].market_spread})
    assert premiums(fair).tranches[1].lognormal.relative_premium == pytest.approx(market[1].market_relative_premium)
