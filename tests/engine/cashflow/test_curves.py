import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.cashflow.curves import PSA, SDA, restated, with_frequency
from engine.cashflow.notes import by_period
from engine.core.errors import InputError
from engine.core.limits import MAX_HORIZON
from engine.scenario.cashflows import CashFlows

FREQUENCIES = st.sampled_from([1, 2, 4, 12])


def test_psa_rises_by_a_fifth_of_a_point_a_month_up_to_six_percent():
    assert by_period(PSA.at(100, 12), 360) == pytest.approx([min(0.002 * age, 0.06) for age in range(1, 361)])
    assert by_period(PSA.at(165, 12), 360)[[4, 29, 359]] == pytest.approx([0.0165, 0.099, 0.099])


def test_sda_rises_holds_and_falls():
    def cdr(age):
        return 0.0002 * min(age, 30) - 0.000095 * min(max(age - 60, 0), 60)

    assert by_period(SDA.at(200, 12), 360) == pytest.approx([2 * cdr(age) for age in range(1, 361)])


def test_a_quarter_leaves_what_its_three_months_would():
    assert PSA.at(100, 4)[0] == pytest.approx(1 - (0.998 * 0.996 * 0.994) ** (1 / 3))


@given(st.sampled_from([PSA, SDA]), st.integers(1, 1666), FREQUENCIES, FREQUENCIES)
def test_a_speed_is_recognised_and_survives_a_change_of_frequency(curve, speed, old, new):
    key = "cpr" if curve is PSA else "cdr"
    terms = with_frequency(CashFlows(frequency=old, **{key: curve.at(speed, old)}), new)
    assert curve.speed_of(getattr(terms, key), new) == speed


def test_other_rates_have_no_speed():
    assert [PSA.speed_of(rates, 1) for rates in [(0.06,), (0.0,) * 4, (0.06,) * 4, (1.0, 1.0)]] == [None] * 4


def test_a_speed_that_would_prepay_more_than_everything_is_refused():
    with pytest.raises(InputError, match="0 to 1,666 PSA"):
        PSA.at(1700, 12)


@given(st.lists(st.floats(0, 0.99), min_size=1, max_size=30), FREQUENCIES, FREQUENCIES)
def test_restating_keeps_each_years_survival_and_interest(rates, old, new):
    def by_year(values, frequency):
        return by_period(values, 32 * frequency).reshape(32, frequency)

    left = np.prod((1 - by_year(restated(rates, old, new, compounds=True), new)) ** (1 / new), axis=1)
    assert left == pytest.approx(np.prod((1 - by_year(rates, old)) ** (1 / old), axis=1))
    interest = by_year(restated(rates, old, new, compounds=False), new).mean(axis=1)
    assert interest == pytest.approx(by_year(rates, old).mean(axis=1))


def test_a_change_of_frequency_restates_every_list_and_leaves_single_numbers():
    terms = CashFlows(frequency=2, cdr=[0.1, 0.2, 1], base_rate=[0.01, 0.03], ccc_share=[0.1, 0.3], cpr=0.2)
    yearly = with_frequency(terms, 1)
    assert yearly.cdr == pytest.approx((1 - math.sqrt(0.9 * 0.8), 1))
    assert (yearly.base_rate, yearly.ccc_share, yearly.cpr) == ((0.02, 0.03), (0.2, 0.3), (0.2,))
    assert with_frequency(terms, 4).cdr == (0.1, 0.1, 0.2, 0.2, 1, 1)
    assert len(with_frequency(CashFlows(frequency=1, cpr=[0.1] * 100), 12).cpr) == 12 * MAX_HORIZON
