import re
from pathlib import Path

from dashboard.elements.settings import settings
from dashboard.export.contents import tranches_table
from engine.core.schema import Schema
from engine.scenario import Scenario, preset

EVERY_KEY = Path(__file__).parents[2] / "kept" / "format-1.json"


def test_every_setting_has_a_label_of_its_own_and_a_value_in_plain_words():
    for scenario in (preset(), Scenario.load(EVERY_KEY)):
        listed = settings(scenario).values()
        assert len({setting.label for setting in listed}) == len(listed)
        assert [s.label for s in listed if re.search(r"[._\[]|\b(pd|lgd|rho|df|omega)\b", s.label)] == []
        assert [s.text for s in listed if re.search("_|^[a-z]", s.text)] == []


def test_cash_flow_terms_have_their_units():
    shown = {setting.label: setting.text for setting in settings(preset("clo-cashflow")).values()}
    assert shown["Cash flows: defaults a year (CDR)"] == "2%"
    assert shown["Cash flows: interest diversion trigger"] == "104.2%"
    table = tranches_table(preset("clo-cashflow"))
    fixed_b = dict(zip((column.label for column in table.columns), table.rows[2], strict=True))
    assert (fixed_b["Fixed coupon"], fixed_b["OC trigger"], fixed_b["Ranks with above"]) == (0.057, 1.216, "Yes")


def test_a_key_that_has_no_wording_yet_is_spelt_out():
    class Test(Schema):
        cure_rule: str = "pay_down"
        lgd: float = 0.4

    class Later(Schema):
        coverage_tests: tuple[Test, ...] = (Test(),)

    assert {setting.label: setting.text for setting in settings(Later()).values()} == {
        "Coverage tests 1: cure rule": "Pay down",
        "Coverage tests 1: LGD": "40%",
    }
