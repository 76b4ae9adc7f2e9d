import pytest

pytestmark = pytest.mark.exhaustive

WARF = "Average rating factor (WARF)"


def test_a_limit_can_be_edited_and_a_downgrade_fails_a_test(lab):
    def warf():
        row = lab.table("The tests")[WARF]
        return row["Limit"], row["Result"], row["Limit is"]

    lab.open("/collateral?tab=quality", preset="Synthetic CLO").type("Highest CCC share", "12")
    assert "For 12%, type the “%” too" in lab.errors
    assert lab.type("Highest CCC share", "12%").finding.startswith("The pool passes all")
    lab.type("Highest WARF", "2,000")
    assert warf() == ("2,000", "✗ Fail", "Your own")
    assert lab.finding.startswith("The pool fails 1 of")
    lab.type("Highest WARF", "")
    assert warf() == ("3,200", "✓ Pass", "Usual for a CLO")
    assert lab.type("Highest WARF", "").field("Highest WARF").input_value() == "3,200"
    lab.go("Stress").go("Shock").choose("Ready-made shock", "Two notches down").go("Collateral").go("Quality tests")
    assert warf() == ("3,200", "✗ Fail", "Usual for a CLO")
    assert lab.click("Usual CLO limits").finding.startswith("The pool fails its one test: the CCC share")
