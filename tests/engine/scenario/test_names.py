import pytest

from engine.scenario.names import obligor_key


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Acme Corp.", "ACME  CORPORATION"),
        ("Acme", "The Acme Co., Ltd."),
        ("Société Fictive S.A.", "societe fictive SA"),
        ("Smith & Jones", "Smith and Jones L.L.C."),
        ("J.P. Widget & Co", "JPWidget"),
        ("Ｌoan ７", "loan-7"),
    ],
)
def test_spellings_of_one_name_share_a_key(one, other):
    assert obligor_key(one) == obligor_key(other) is not None


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Acme", "Acme Holdings"),
        ("Fund AB", "Fund SA"),
        ("Loan 1-23", "Loan 12-3"),
        ("Loan 1.23", "Loan 12.3"),
        ("Company A", "Company B"),
        ("バス", "パス"),
    ],
)
def test_different_names_stay_apart(one, other):
    assert obligor_key(one) != obligor_key(other)


@pytest.mark.parametrize("name", ["", "  ", "—", "N/A", "Confidential"])
def test_a_placeholder_identifies_nobody(name):
    assert obligor_key(name) is None
