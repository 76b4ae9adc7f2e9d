import pytest

from dashboard.elements import Estimate
from dashboard.elements.money import Money, money_of
from engine.scenario import preset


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
    assert (real.cells(0.5, 0.25), [column.label for column in real.columns("Amount")]) == ([2e8, 1e8], ["Amount"])
    assert (units.with_percent(0.25), units.cells(0.5), units.columns("Amount")) == ("25.0%", [], [])
