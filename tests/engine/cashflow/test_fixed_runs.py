"""The waterfall against published deals and hand calculations, and what must hold for any deal."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import engine
from engine import InputError, NotApplicableError, Scenario
from tests.engine.cashflow_deals import deal, notes, random_deal


def yearly(monthly):
    return 1 - (1 - monthly) ** 12


def test_the_bond_market_associations_cash_flow_a():
    """1% a month prepays and 1% defaults, with none in the last year; 20% is lost, a year later."""
    loans = [{"count": 1000, "notional": 1e5, "lgd": 0.2, "coupon": 0.08, "maturity": 30, "amortisation": "annuity"}]
    terms = {"frequency": 12, "cpr": yearly(0.01), "cdr": [yearly(0.01)] * 348 + [0], "recovery_lag": 1}
    pool = engine.cashflows(deal(loans, notes([0.1], coupon=[0.075, 0.075]), 30, **terms)).pool
    wanted = (31_400_900, 4_895_697, 47_527_660, 47_576_640)
    assert (pool.interest, pool.scheduled, pool.prepaid, pool.defaults) == pytest.approx(wanted, rel=3e-7)


def test_fabozzis_sequential_classes():
    """At 165% of the PSA curve, on loans that are three months old."""
    loans = [{"notional": 4e8, "coupon": 0.08125, "maturity": 29.75, "amortisation": "annuity"}]
    terms = {"frequency": 12, "cpr": [1.65 * 0.002 * age for age in range(4, 31)], "senior_fee": 0.00625}
    result = engine.cashflows(deal(loans, notes([0.1825, 0.42375, 0.51375], coupon=[0.075] * 4), 30, **terms))
    assert [note.wal for note in result.tranches[1:]] == pytest.approx([11.19, 7.49, 3.48], abs=0.02)
    assert [note.annual_yield for note in result.tranches] == pytest.approx([0.075] * 4)


def test_a_deal_of_the_open_source_risk_engine():
    """Four of 100 names default in each of five quarters, with no recovery."""
    cdr = [1 - (1 - 4 / (104 - 2 * k)) ** 4 if k in (2, 4, 6, 8, 10) else 0 for k in range(20)]
    classes = notes(
        [0.15, 0.3], coupon=[None, 0.06, 0.04], oc_trigger=[None, 1.12, None], deferrable=[False, True, False]
    )
    result = engine.cashflows(deal([{"notional": 1e8, "lgd": 1, "coupon": 0.075}], classes, 5, cdr=cdr))
    assert [note.cash for note in result.tranches] == pytest.approx([9_599_381, 19_500_000, 83_150_620], rel=1e-7)


def two_years(classes, **terms):
    """Of 100 at 10%, 20 default in the first year with a recovery of 10."""
    return engine.cashflows(deal([{"notional": 100, "coupon": 0.1}], classes, 2, frequency=1, cdr=[0.2, 0], **terms))


def test_an_oc_cure_takes_interest_and_then_principal():
    # OC is 90/80. Interest of 8 pays the coupon of 4, and 4 of the cure of 80 − 90/1.2. Then (1.2·76 − 90)/0.2 is 6.
    senior = two_years(notes([0.2], coupon=[None, 0.05], oc_trigger=[None, 1.2])).tranches[1]
    found = senior.oc[0], senior.cure_from_interest[0], senior.cure_from_principal[0], senior.balance[0]
    assert found == pytest.approx((1.125, 4, 6, 66))
    assert (senior.first_oc_failure, senior.first_principal, senior.last_principal, senior.wal) == pytest.approx(
        (1, 1, 2, 146 / 80)
    )


def test_an_ic_cure_is_the_least_repayment_that_passes():
    # Interest of 8 covers 2.05 times a coupon of 5% on 78.05.
    senior = two_years(notes([0.2], coupon=[None, 0.05], ic_trigger=[None, 2.05])).tranches[1]
    assert (senior.ic[0], senior.cure_from_interest[0], senior.first_ic_failure) == pytest.approx(
        (2, 80 - 8 / 2.05 / 0.05, 1)
    )


@pytest.mark.parametrize(("deferrable", "arrears", "drawn"), [(True, 4, 0), (False, 0, 3)])
def test_only_a_note_that_cannot_defer_draws_on_the_reserve(deferrable, arrears, drawn):
    result = two_years(notes([0.2], coupon=[None, 0.15], deferrable=[False, deferrable]), reserve=0.03)
    # Unpaid interest of 4 is the first thing that the recovery of 10 then repays.
    assert (result.tranches[1].arrears_paid[0], result.by_period.from_reserve[0]) == pytest.approx((arrears, drawn))
    assert result.by_period.from_principal[0] == pytest.approx(0 if deferrable else 1)
    assert result.tranches[0].cost == pytest.approx(23)


def test_reinvested_par_earns_from_the_next_period():
    result = two_years(notes([0.2], coupon=[None, 0.05]), reinvest_until=1, reinvest_price=0.8, sale_price=0.9)
    assert result.by_period.interest == pytest.approx([8, 9.25])
    assert result.by_period.sale == pytest.approx([0, 12.5 * 0.9])


def test_the_manager_shares_what_is_above_the_hurdle():
    # The equity, which cost 10, gets 4 and then 88 − 73.5.
    classes = notes([0.2], coupon=[None, 0.05], price=[0.5, 1])
    result = two_years(classes, incentive_fee=0.2, hurdle=0.1)
    assert result.by_period.incentive_fee == pytest.approx([0, 0.2 * (14.5 - (10 * 1.1 - 4) * 1.1)])


def test_acceleration_shuts_out_the_junior_notes():
    classes = notes([0.1, 0.2], coupon=[None, 0.1, 0.05], deferrable=[False, True, False])
    result = two_years(classes, acceleration_trigger=1.15)
    assert (result.accelerated_at, result.tranches[2].balance[0]) == pytest.approx((1, 66))
    assert (result.tranches[1].arrears[0], result.tranches[0].interest[0]) == pytest.approx((1, 0))


def test_a_call_waits_until_the_notes_can_be_paid():
    def ends(sale_price):
        return two_years(notes([0.2], coupon=[None, 0.05]), call=1, sale_price=sale_price).years[-1]

    assert (ends(0.826), ends(0.824)) == (1, 2)  # 80 × price + 10 + 8 must cover 84.


def test_classes_that_rank_equally_are_paid_as_one():
    terms = {"deferrable": True, "spread": 0.03, "oc_trigger": 1.15}
    loans, assumed = [{"margin": 0.03, "maturity": 4}], {"cdr": 0.12, "cpr": 0.1}
    one = engine.cashflows(
        deal(
            loans,
            [{"attach": 0, "detach": 0.05}, {"attach": 0.05, "detach": 0.2} | terms, {"attach": 0.2, "detach": 1}],
            **assumed,
        )
    )
    halves = [{"attach": 0.05, "detach": 0.1, "pari_passu": True} | terms, {"attach": 0.1, "detach": 0.2} | terms]
    two = engine.cashflows(
        deal(loans, [{"attach": 0, "detach": 0.05}, *halves, {"attach": 0.2, "detach": 1}], **assumed)
    )
    assert one.tranches[1].loss > 0.1
    assert [note.loss for note in two.tranches[1:3]] == pytest.approx([one.tranches[1].loss] * 2)
    assert two.tranches[2].balance == pytest.approx(one.tranches[1].balance * 2 / 3)


def test_yields_margins_and_prices_agree():
    classes = notes([0.2], spread=[None, 0.02], price=[1, 0.97])
    scenario = deal([{"margin": 0.04}], classes, base_rate=[0.01, 0.07, 0.03], cpr=0.2)
    senior = engine.cashflows(scenario).tranches[1]
    payments, periods = senior.interest + senior.principal, np.arange(1, 21)
    assert payments @ (1 + senior.annual_yield / 4) ** -periods == pytest.approx(0.97 * 0.8)
    assert senior.price_at_margin == pytest.approx(1)
    assert engine.cashflows(scenario, discount_margin=senior.discount_margin).tranches[
        1
    ].price_at_margin == pytest.approx(0.97)


def test_a_shock_reaches_a_fixed_run():
    loans = [{"name": name, "sector": name} for name in "ABC"]
    shock = {"by_sector": [{"sectors": ["A"], "pd_multiplier": 3, "lgd_add": 0.1}], "defaults": ["B"]}
    pool = engine.cashflows(deal(loans, notes([0.5]), 1, cdr=0.1, recovery=0.7).replace(shock=shock)).pool
    assert (pool.defaults, pool.recoveries) == pytest.approx((0.3 + 1 + 0.1, 0.3 * 0.6 + 1.1 * 0.7))


def test_without_a_cdr_each_asset_defaults_at_its_own_hazard():
    pool = engine.cashflows(deal([{"pd": 0.2}, {"pd": 0.5, "maturity": 2.5}], notes([0.5]))).pool
    assert pool.defaults == pytest.approx(0.2 + 1 - 0.5**0.5)


def test_break_evens_without_interest_have_a_closed_form():
    result = engine.break_even(deal([{}], notes([0.1, 0.3, 0.6]), base_rate=0))
    assert [note.cdr for note in result.tranches] == pytest.approx(
        [0, 1 - 0.8**0.2, 1 - 0.4**0.2, np.nan], abs=1e-6, nan_ok=True
    )
    assert [note.defaults for note in result.tranches[1:3]] == pytest.approx([0.2, 0.6], abs=1e-5)


def test_the_cushion_is_the_break_even_less_the_ratings_default_rate():
    scenario = deal([{"count": 100, "pd": 0.1, "rho": 0}], notes([0.15], rating=["Caa1", "Baa2"]), base_rate=0)
    senior, asked = engine.cushions(scenario).tranches[1], binom.isf(0.0158, 100, 0.1) / 100  # Baa2 over five years.
    assert (senior.break_even, senior.rating_default_rate, senior.cushion) == pytest.approx(
        (0.3, asked, 0.3 - asked), abs=1e-5
    )


def test_early_defaults_leave_less_excess_spread():
    scenario = deal([{"margin": 0.05, "pd": 0.1}], notes([0.1], oc_trigger=[None, 1.1], rating=["Caa1", "A1"]))
    result = engine.cushions(scenario)
    senior, front_loaded = result.tranches[1], result.timings[:, 0].argmax()
    assert senior.break_even == senior.by_timing.min() > 0.2
    assert len(set(senior.by_timing)) == 4
    assert result.timings[front_loaded].tolist() == [0.39, 0.22, 0.16, 0.13, 0.1]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"tranches.1.attach": 0.25}, NotApplicableError, "gap in the stack from 20% to 25%"),
        ({"tranches.1.oc_trigger": 0.9}, InputError, r"tranches\[1\].oc_trigger must be above 1"),
        ({"cashflows.call": 6}, InputError, "call is after 6 years, but the deal ends at 5"),
        ({"tranches.0.ic_trigger": 1.1}, InputError, "is the equity"),
        ({"tranches.1.pari_passu": True}, InputError, "is the top class"),
        ({"cashflows.frequency": 3}, InputError, "frequency must be 1, 2, 4 or 12"),
        ({"tranches": []}, NotApplicableError, "no tranches"),
    ],
)
def test_terms_that_make_no_sense_are_named(changes, error, message):
    with pytest.raises(error, match=message):
        engine.cashflows(deal([{}], notes([0.2])).with_values(changes))


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_cash_in_equals_cash_out_and_no_balance_is_negative(seed):
    scenario = random_deal(seed)
    result = engine.cashflows(scenario)
    flows, notional = result.by_period, result.pool.notional
    released = -np.diff(flows.reserve, prepend=scenario.cashflows.reserve * notional)
    paid = sum(note.interest + note.arrears_paid + note.principal for note in result.tranches)
    cash_in = flows.interest + flows.scheduled + flows.prepaid + flows.recoveries + flows.sale + released
    cash_out = flows.senior_fee + flows.junior_fee + flows.incentive_fee + flows.purchases + paid
    assert cash_in == pytest.approx(cash_out, abs=1e-10 * notional)
    amounts = [
        *flows.fields().values(),
        *(getattr(note, key) for note in result.tranches for key in ("balance", "arrears", "interest", "principal")),
    ]
    assert np.min(amounts) >= 0
    assert Scenario.from_json(scenario.to_json()) == scenario


@given(st.integers(0, 10**6))
def test_splitting_a_row_or_reordering_the_notes_changes_nothing(seed):
    scenario = random_deal(seed)
    first, *rest = scenario.pool.assets
    parts = [first.replace(notional=first.notional * share) for share in (0.3, 0.7)]
    changed = scenario.with_values({"pool.assets": [*parts, *rest], "tranches": scenario.tranches[::-1]})
    before, after = engine.cashflows(scenario).tranches, engine.cashflows(changed).tranches[::-1]
    assert [note.cash for note in after] == pytest.approx([note.cash for note in before], rel=1e-7, abs=1e-7)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_note_loses_just_above_its_break_even_and_not_just_below(seed):
    scenario = random_deal(seed)
    for index, note in enumerate(engine.break_even(scenario).tranches):
        if 1e-4 < note.cdr < 0.9999:
            runs = (
                engine.cashflows(scenario.with_values({"cashflows.cdr": note.cdr + step})) for step in (-2e-6, 2e-6)
            )
            assert [run.tranches[index].loss > 0 for run in runs] == [False, True]
