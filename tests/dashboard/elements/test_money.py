import pytest

from dashboard.elements import Estimate, Table
from dashboard.elements.money import Money, money_of
from engine.scenario import preset
from tests.enumeration import deal


@pytest.mark.parametrize(
    ("name", "money"),
    [("sample", (100, False)), ("consumer", (20_000 * 15_000, True)), ("abs-cdo", (40 * 1e7 + 40 * 2.5e6, True))],
)
def test_a_pool_of_unit_notionals_has_no_amounts(name, money):
    assert money_of(preset(name)) == money


def test_weights_are_no_amounts():
    assert not money_of(preset().with_values({"pool.assets.0.notional": 0.01})).real


def test_money_stands_beside_a_percentage_only_where_it_is_real():
    real, units = Money(4e8, real=True), Money(100, real=False)
    assert real.with_percent(0.25, of=0.1) == "25.0% (10.0m)"
    assert real.show(Estimate(0.25, 0.01)) == "100m ± 4m"
    assert real.show(Estimate(0.25, 0.01), of=0.1) == "10.0m ± 0.4m"
    assert (real.cells(0.5, 0.25), [column.label for column in real.columns("Amount")]) == ([2e8, 1e8], ["Amount"])
    assert (units.with_percent(0.25), units.cells(0.5), units.columns("Amount")) == ("25.0%", [], [])


@pytest.mark.parametrize(
    ("amount", "shown"),
    [
        *[(0, "0"), (0.25, "0.250"), (600, "600"), (999.6, "1.00k"), (1_700, "1.70k"), (-45_600, "−45.6k")],
        *[(999_400, "999k"), (999_600, "1.00m"), (248e6, "248m"), (1.234e9, "1.23bn"), (5e12, "5,000bn")],
        *[(Estimate(1_700, 40), "1.70k ± 0.04k"), (Estimate(0, 5_000), "0k ± 5k"), (None, "–"), (float("nan"), "–")],
    ],
)
@pytest.mark.parametrize("par", [5e3, 4e8, 2e11])
def test_an_amount_has_the_suffix_that_suits_it_whatever_the_pools_size(par, amount, shown):
    assert Money(par, real=True).unit.show(amount) == shown


def test_a_file_has_plain_numbers_where_the_page_has_suffixes():
    money = Money(2**30, real=True)
    rows = [money.cells(share, of=0.5) for share in (0.5, Estimate(2**-18, 2**-23))]
    table = Table("", money.columns("Amount"), rows).to_dict()
    assert table["rows"] == [["268m"], ["2.05k ± 0.06k"]]
    assert table["csv"][1:] == [[2**28, None], [2048, 64]]


@pytest.mark.parametrize(("facility", "other", "real"), [(1, 5e6, True), (5e6, 1, False)])
def test_an_obligor_counts_once_however_many_rows_it_has(facility, other, real):
    risk = {"pd": 0.05, "lgd": 0.5, "rho": 0.2}
    rows = [risk | {"obligor": "Acme", "notional": facility}] * 5 + [risk | {"notional": other, "count": 2}]
    assert money_of(deal(rows)) == (5 * facility + 2 * other, real)
