"""The quality tests, against figures worked out by hand."""

import math
import random

import numpy as np
import pytest

from engine import InputError, NotApplicableError, Scenario, composition, preset, quality
from tests.enumeration import deal

LOANS = [
    {"name": "A 1", "obligor": "A", "notional": 30, "rating": "B2", "sector": "X", "maturity": 2.1, "margin": 0.04},
    {"name": "A 2", "obligor": "A", "notional": 10, "rating": "B3", "sector": "X", "maturity": 6, "margin": 0.07},
    {"name": "B", "notional": 20, "rating": "CCC+", "sector": "Y", "maturity": 4, "coupon": 0.09, "lgd": 0.7},
    {"name": "C", "count": 4, "notional": 10, "rating": "BB", "sector": "Y", "maturity": 3, "margin": 0.03}
    | {"floor": 0.06, "amortisation": "linear"},
]


def pool_of(*assets, points=(), **settings):
    return deal([{"lgd": 0.5, "rho": 0.2} | asset for asset in assets], points=points, **settings)


def verdicts(scenario):
    return {test.name: test for test in quality(scenario).tests if test.passes is not None}


def test_each_figure_of_a_small_pool():
    result = quality(pool_of(*LOANS))
    wal = 0.3 * 2.1 + 0.1 * 6 + 0.2 * 4 + 0.4 * (12 + 1) / 2 / 4
    assert result.obligors == 6
    assert result.warf == pytest.approx(0.3 * 2720 + 0.1 * 3490 + 0.2 * 4770 + 0.4 * 1350)
    # The average obligor is 100/6. X has one unit; Y has 1 + 4 × 0.6, which lies between 3 (2) and 6 (3).
    assert result.diversity_score == pytest.approx(1 + 2 + 0.4 / 3)
    assert result.wal == pytest.approx(wal)
    assert result.was == pytest.approx((30 * 0.04 + 10 * 0.07 + 40 * 0.03) / 80)
    assert (result.wac, result.recovery, result.ccc_share) == pytest.approx((0.09, 0.46, 0.2))
    assert (result.largest_obligor, result.largest_sector) == pytest.approx((0.4, 0.6))
    factors = {2859.5: 0.3, 3610.11: 0.1, 4641.4: 0.2, 1233.63: 0.4}
    warf = sum(factor * share for factor, share in factors.items())
    dispersion = sum(abs(factor - warf) * share for factor, share in factors.items())
    obligors, sectors = 1 / (0.4**2 + 0.2**2 + 4 * 0.1**2), 1 / (0.4**2 + 0.6**2)
    diversity = obligors / 7677.8 + sectors / 2177.56 + 1 / 34.0948
    assert result.sp_warf == pytest.approx(warf)
    assert result.sp_sdr_aaa == pytest.approx(
        0.247621 + warf / 9162.65 - dispersion / 16757.2 - diversity + wal / 27.3896
    )
    listed = [(o.name, o.count, o.weight, o.rating) for o in result.largest_obligors]
    assert listed == [("A", 1, 0.4, "B3"), ("B", 1, 0.2, "Caa1"), ("C", 4, 0.1, "Ba2")]
    first = result.largest_sectors[0]
    assert (first.name, first.warf, first.ccc_share) == (
        "Y",
        pytest.approx((4770 + 2 * 1350) / 3),
        pytest.approx(1 / 3),
    )


def test_the_largest_obligor_test_takes_the_worst_band():
    scenario = pool_of(
        {"count": 3, "notional": 100, "rating": "AA"},
        {"count": 8, "notional": 30, "rating": "BBB"},
        {"count": 23, "notional": 20, "rating": "B"},
    )
    found = [(c.rating, c.loss * 1000 / 0.95, c.obligors, c.rated_at_most) for c in quality(scenario).sp_obligor_losses]
    assert found == [
        ("AAA", pytest.approx(300), 3, "AA+"),
        ("AA", pytest.approx(200), 2, "AA+"),
        ("A", pytest.approx(120), 6, "B+"),
        ("BBB", pytest.approx(80), 4, "B+"),
        ("BB", pytest.approx(60), 3, "B+"),
        ("B", pytest.approx(40), 2, "B+"),
        ("CCC", pytest.approx(20), 1, "B+"),
    ]


def test_a_name_in_default_leaves_the_ccc_share_and_s_and_ps_averages_and_its_loss_is_counted():
    result = quality(pool_of(*LOANS, shock={"defaults": ["B"]}))
    assert (result.ccc_share, result.defaulted_share) == pytest.approx((0, 0.2))
    assert result.warf == pytest.approx(0.3 * 2720 + 0.1 * 3490 + 0.2 * 10_000 + 0.4 * 1350)
    assert result.sp_warf == pytest.approx((30 * 2859.5 + 10 * 3610.11 + 40 * 1233.63) / 80)
    assert result.sp_obligor_loss_aaa == pytest.approx(0.2 * 0.7 + 0.8 * 0.95)
    assert result.sp_sdr_aaa == pytest.approx(quality(pool_of(*LOANS[:2], LOANS[3])).sp_sdr_aaa)


def test_the_figures_follow_a_shock():
    scenario = pool_of(*LOANS, shock={"lgd_add": 0.1, "by_sector": [{"sectors": ["X"], "downgrade": 1}]})
    result = quality(scenario)
    assert (result.recovery, result.ccc_share) == pytest.approx((0.36, 0.3))
    assert result.warf == pytest.approx(0.3 * 3490 + 0.3 * 4770 + 0.4 * 1350) == composition(scenario).pool.warf
    assert [obligor.is_implied for obligor in result.largest_obligors] == [True, False, False]


def test_a_figure_without_data_is_undefined_and_has_no_verdict():
    scenario = preset("sample").replace(quality={"usual_limits": True, "min_wac": 0.05})
    data = quality(scenario).to_dict()
    undefined = ["wal", "was", "wac", "largest_sector", "sp_sdr_aaa"]
    assert [data[key] for key in [*undefined, "run_off"]] == [None] * 6
    assert not verdicts(scenario).keys() & set(undefined)
    assert math.isnan(quality(pool_of({"count": 1001, "rating": "B2", "maturity": 5})).sp_sdr_aaa)
    assert math.isnan(quality(pool_of({"pd": 1, "maturity": 5})).sp_warf)


def test_gaps_in_the_terms_are_measured_and_a_row_without_par_counts_for_nothing():
    empty = {"name": "Repaid", "notional": 0, "rating": "CCC", "maturity": 40, "coupon": 0.1}
    result = quality(pool_of({"notional": 3, "pd": 0.1, "maturity": 1, "margin": 0.04}, {"pd": 0.1}, empty))
    assert (result.undated_share, result.unpriced_share) == (0.25, 0.25)
    assert (result.obligors, result.wal, result.was) == pytest.approx((2, 0.75 + 0.25 * 5, 0.03))
    assert math.isnan(result.wac)
    assert result.run_off.maturing.tolist() == [0.75, 0, 0, 0, 0.25]
    assert [obligor.name for obligor in result.largest_obligors] == ["Row 1", "Row 2"]


def test_the_run_off_and_the_ladder():
    bullet = {"notional": 1, "pd": 0.19, "maturity": 0.9}
    annuity = {"notional": 3, "pd": 0.36, "maturity": 3, "amortisation": "annuity", "coupon": 0.1}
    run_off = quality(pool_of(bullet, annuity, horizon=2, cashflows={"frequency": 1})).run_off
    payment = 0.1 / (1 - 1.1**-3)
    first, second = 1.1 - payment, (1.1 - payment) * 1.1 - payment
    assert run_off.time.tolist() == [0, 1, 2, 3]
    assert run_off.scheduled == pytest.approx([1, 0.75 * first, 0.75 * second, 0])
    assert run_off.performing == pytest.approx([1, 0.75 * first * 0.8, 0.75 * second * 0.64, math.nan], nan_ok=True)
    assert run_off.maturing == pytest.approx([0.25, 0, 0.75])
    assert run_off.principal_due == pytest.approx([1 - 0.75 * first, 0.75 * (first - second), 0.75 * second])


@pytest.mark.parametrize(("years", "step"), [(5, 1 / 12), (15, 1 / 4), (30, 1)])
def test_a_long_pool_is_followed_at_fewer_dates(years, step):
    loan = {"pd": 0.1, "maturity": years, "amortisation": "linear"}
    run_off = quality(pool_of(loan, cashflows={"frequency": 12})).run_off
    assert np.diff(run_off.time) == pytest.approx(step)
    assert run_off.scheduled == pytest.approx(1 - run_off.time / years)
    assert run_off.principal_due == pytest.approx([1 / years] * years)


@pytest.mark.parametrize("seed", range(10))
def test_a_count_is_that_many_obligors_and_splitting_a_facility_changes_nothing(seed):
    draw = random.Random(seed)
    rows = [
        {"count": draw.randint(1, 15), "notional": draw.uniform(1, 9), "sector": draw.choice("XYZ")}
        | {"rating": draw.choice(["AA", "BBB-", "BB", "B", "CCC", "CC"]), "maturity": draw.uniform(0, 9)}
        | {"amortisation": draw.choice(["bullet", "linear", "annuity"]), draw.choice(["margin", "coupon"]): 0.05}
        for _ in range(8)
    ]
    split = [
        row | {"count": 1, "obligor": f"{index} {copy}", "notional": share * row["notional"]}
        for index, row in enumerate(rows)
        for copy in range(row["count"])
        for share in (0.3, 0.7)
    ]

    def figures(assets):
        result = quality(pool_of(*assets))
        losses = [case.loss for case in result.sp_obligor_losses]
        return [result.obligors, *(test.value for test in result.tests), *losses, *result.run_off.performing]

    assert figures(split) == pytest.approx(figures(rows), nan_ok=True)


def test_cushions_and_verdicts():
    limits = {"max_warf": 2600, "min_was": 0.03, "min_recovery": 0.46, "max_ccc_share": 0}
    found = {name: (test.cushion, test.passes) for name, test in verdicts(pool_of(*LOANS, quality=limits)).items()}
    assert found == {
        "warf": (pytest.approx(2600 - 2659), False),
        "was": (pytest.approx(0.03875 - 0.03), True),
        "recovery": (0, True),
        "ccc_share": (pytest.approx(-0.2), False),
    }


def test_the_usual_limits_are_for_a_pool_like_a_clos():
    loans = [{"count": 10, "rating": "B2", "sector": f"Sector {number}"} for number in range(10)]
    clo = pool_of(*loans, points=(0.1, 0.36))
    assert (verdicts(clo)["warf"].limit, verdicts(clo)["sp_obligor_loss_aaa"].limit) == (3200, 0.36)
    assert verdicts(clo.replace(shock={"downgrade": -8})).keys() == verdicts(clo).keys()
    own = verdicts(clo.replace(quality={"max_warf": 2500}))
    assert (own["warf"].limit, own["ccc_share"].limit) == (2500, 0.075)
    assert not verdicts(clo.replace(quality={"usual_limits": False}))
    for change in ({"rating": "Baa3"}, {"count": 4}, {"count": 101}, {"sector": "One"}, {"amortisation": "linear"}):
        assert not verdicts(pool_of(*(loan | change for loan in loans))), change
    for key in ("sample", "cycle", "two-sectors", "consumer", "abs-cdo"):
        assert not verdicts(preset(key)), key


def test_tranches_held_are_left_out():
    scenario = preset("abs-cdo")
    result = quality(scenario)
    assert (result.held_share, result.obligors, result.warf, result.largest_obligor) == pytest.approx(
        (0.8, 40, 360, 1 / 40)
    )
    with pytest.raises(NotApplicableError, match="only tranches"):
        quality(scenario.with_values({"pool.assets": []}))


def test_limits_are_kept_in_the_file_and_a_bad_one_is_named():
    scenario = preset().replace(quality={"usual_limits": False, "max_wal": 6})
    assert Scenario.from_json(scenario.to_json()) == scenario
    with pytest.raises(InputError, match=r"quality\.max_ccc_share must be at most 1.*fractions"):
        preset().replace(quality={"max_ccc_share": 7.5})
