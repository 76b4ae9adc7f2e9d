"""Facilities named after their borrower. The names are synthetic."""

import pytest

from engine.tape import read_tape


def obligors(*names, **options):
    text = "Description\tPar\tRating\n" + "".join(f"{name}\t100\tB\n" for name in names)
    return [asset.name for asset in read_tape(text.encode(), **options).pool.assets]


@pytest.mark.parametrize(
    "suffix",
    [
        " - Term Loan B",
        " – Term Loan B-2 (EUR)",
        "-Term Loan",
        " Term Loan",
        ", Initial Term Loan",
        " (Term Loan B)",
        " / Second Lien",
        ": Revolver",
        " - Facility B",
        " - Incremental Facility B2",
        " - Senior Facility",
        " Facility B3 (USD)",
        " - 2021 Refinancing Term Loan B",
        " 2024-1 Incremental Term Loans",
        " Amendment No. 3 Term Loan",
        " Initial Dollar Term B-1 Loan",
        " Tranche B-2 Term Loan",
        " - Tranche A",
        " T/L B (02/21)",
        " TL",
        " TLB",
        " TL B2",
        " TL 1L USD",
        " 1L TL",
        " 2nd Lien TL",
        " First-Lien Term Loan",
        " - Delayed Draw",
        " DDTL",
        " RCF",
        " Revolving Credit Facility",
        " Senior Secured Notes",
        " 5.25% 2031",
        " 6 1/2% Senior Notes due 2029",
        ", 5.250%, 01/15/29",
        ", 144A, 7.000%, 06/15/30",
        " FRN 2030",
        " *",
        " (4)(7)",
    ],
)
def test_a_facility_belongs_to_its_borrower(suffix):
    assert obligors(f"Ardle Mills, Inc.{suffix}", "Brisk", "Ardle Mills Inc") == ["Ardle Mills, Inc.", "Brisk"]


def test_a_coupon_may_come_first():
    assert obligors("7.85% Ardle Ltd (15/03/2029) **", "8.1% Ardle Ltd 2031") == ["Ardle Ltd"]


@pytest.mark.parametrize(
    "names",
    [
        ("Ardle - North", "Ardle - South"),
        ("Ardle - North Term Loan", "Ardle - South Term Loan"),
        ("Fund A Term Loan", "Fund B Term Loan"),
        ("Borrower 1 Term Loan", "Borrower 2 Term Loan"),
        ("Ardle I LLC - Term Loan", "Ardle II LLC - Term Loan"),
        ("Ardle Term Loan Fund I", "Ardle Term Loan Fund II"),
        ("Ardle Facility Services", "Ardle Bond Street", "Ardle"),
        ("Ardle - Facility Management", "Ardle - Notes and Coins"),
        ("Ardle Terminals", "Ardle Tlaloc", "Ardle"),
        ("Auto Loan 1", "Auto Loan 2"),
        ("SME Term Loan 1", "SME Term Loan 2"),
        ("Senior Term Loan 1", "Senior Term Loan 2"),
        ("Corporate Bond A", "Corporate Bond B"),
        ("Borrower (1)", "Borrower (2)"),
        ("J Smith***", "J Smith****"),
        tuple(f"Green Term Loan {number}" for number in range(40)),
    ],
)
def test_different_borrowers_stay_apart(names):
    assert obligors(*names) == list(names)


def test_facilities_stay_apart_on_request():
    assert obligors("Ardle - TLB", "Ardle - RCF", merge=False) == ["Ardle - TLB", "Ardle - RCF"]
