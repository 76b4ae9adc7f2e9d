import pytest

from tests.browser.driver import number

TARGETS = "/tranching?tab=targets"


def test_solve_and_apply_a_stack(lab):
    lab.open(TARGETS).type("Target 1", "aa2").type("Target 2", "3%").type("Target 3", "")
    assert lab.field("Target 1").input_value() == "Aa2"
    assert lab.field("Target 3").count() == 0
    solved = lab.table("The solved stack")
    # Moody's idealised five-year expected loss of Aa2 is 0.0374%.
    assert [solved[name]["Expected loss"] for name in ("Class A", "Class B")] == ["0.0374%", "3.00%"]

    applied = lab.click("Apply this stack").go("EL profiles").table("Tranche measures")
    assert list(applied) == ["Class A", "Class B", "Equity"]
    assert applied["Class A"]["Implied rating"] == "Aa2"
    assert number(applied["Class B"]["Attach"]) == pytest.approx(number(solved["Class B"]["Attach"]), abs=1.1e-4)
    assert "Mezzanine" in lab.click("Undo").table("Tranche measures")


@pytest.mark.exhaustive
def test_an_infeasible_target_is_explained(lab):
    lab.open(TARGETS).type("Target 2", "Aaa")
    solved = lab.table("The solved stack")
    assert lab.warning.startswith("Aaa is infeasible")
    assert solved["Infeasible"]["Best attainable"] in lab.warning
    assert solved["Class B"]["Detach"] == solved["Class A"]["Attach"]

    lab.type("Target 2", "Excellent")
    assert "not a Moody's, S&P or Fitch rating" in lab.errors
    assert lab.table("The solved stack") == solved


@pytest.mark.exhaustive
def test_ones_own_rating_scale(lab):
    lab.open(TARGETS).choose("Rate on", "Hitting probability").choose("Rating scale", "Your own")
    lab.type("Your own rating scale", "Rating\t1\t2\t3\t4\t5\nAAA\t0\t0\t0\t0,1\t0,14\nBBB\t1\t2\t2\t3\t3,2")
    # The paper's senior and mezzanine tranches are hit with probabilities of 0.14% and 3.16%, at 19 and 10 defaults.
    hurdles = lab.table("Pool loss to withstand")
    assert {rating: row["Pool loss"] for rating, row in hurdles.items()} == {"AAA": "11.4%", "BBB": "6.00%"}


@pytest.mark.exhaustive
def test_loan_equivalents_experiments_and_model_risk(lab):
    mezzanine = lab.open("/tranching?tab=equivalents").table("Loan equivalents")["Mezzanine"]
    assert (mezzanine["Fitted correlation"], mezzanine["Correlation by joint distress"]) == ("0.753", "0.790")
    assert {"Mezzanine", "Mezzanine as a bond"} <= set(lab.traces("EL profiles"))
    assert "0.790" in lab.go("Overlap").choose("Vary", "Pool PD").finding
    lab.open("/method?tab=experiments")
    assert number(lab.stat("With 1,000 names")) > 0
    assert "Double t (3/3)" in lab.open("/tranching?tab=model_risk").type("Degrees of freedom", "3").traces("The tail")
