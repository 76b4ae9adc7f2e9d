"""The term sheets are synthetic. Most describe one deal, of 500m."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.stack.term_sheet import read_term_sheet

PAR = 5e8
ATTACHMENTS = [0.38, 0.25, 0.105, 0]
FULL = """Synthetic CLO 1: capital structure

Class\tOriginal balance ($)\t% of deal\tMoody's / S&P\tCoupon\tPar subordination\tOC trigger\tWAL
A-1\t310,000,000\t62.0%\tAaa (sf) / AAA\tSOFR + 1.40%\t38.0%\t\t6.1
B\t65,000,000\t13.0%\tNR / AA\tS+185\t25.0%\t120.5%\t7.9
C\t72,500,000\t14.5%\tBaa3\t7.25%\t10.5%\t105.0%\t8.8
Total rated\t447,500,000\t89.5%
Subordinated notes\t52,500,000\t10.5%\tNR\tResidual\tN/A
Total\t500,000,000\t100.0%
(1) Ratings are preliminary.
"""


def read(text, par=PAR):
    sheet = read_term_sheet(text, par, lambda amount: f"{amount / 1e6:g}m")
    return sheet.tranches[::-1], " ".join([sheet.fit, *sheet.remarks])


def assert_attachments(tranches, expected):
    assert [t.attach for t in tranches] == pytest.approx(expected, abs=1e-12)
    assert [t.detach for t in tranches] == [1, *(t.attach for t in tranches[:-1])]


def test_a_whole_term_sheet():
    tranches, said = read(FULL)
    assert_attachments(tranches, ATTACHMENTS)
    assert [(t.name, t.rating, t.spread) for t in tranches] == [
        ("A-1", "Aaa", 0.014),
        ("B", "AA", 0.0185),
        ("C", "Baa3", None),
        ("Subordinated notes", None, None),
    ]
    assert said == (
        "The classes add up to the pool. The amounts are from “Original balance ($)”. "
        "Read as a fixed coupon: “7.25%”. The OC triggers are from “OC trigger”. Not used: “WAL”."
    )
    assert [(t.coupon, t.oc_trigger) for t in tranches] == [(None, None), (None, 1.205), (0.0725, 1.05), (None, None)]


@pytest.mark.parametrize(
    "text",
    [
        "A\t310m\nB\t65m\nC\t72.5m",
        "A\t310\r\nB\t65\r\nC\t72.5\r\nSub\t52.5\r\n\t500\r\n",
        "A\t310,000\nB\t65,000\nC\t72,500\nEquity",
        "310,000,000\n65,000,000\n72,500,000",
        "Class A $310,000,000 Aaa S+140\nClass B $65,000,000 Aa2 S + 185\nClass C $72.5 million Baa3 S+300",
        "Class 1 310m\nClass 2 65m\nClass 3 72.5m",
        "Class A    310 000 000\nClass B    65 000 000\nClass C    72 500 000",
        "Klasse;Betrag (Mio. EUR)\nA;310\nB;65\nC;72,5\nSumme;447,5",
        "A\t310.000.000,00 €\nB\t65.000.000,00 €\nC\t72.500.000,00 €",
        'deal,class,size_usd_m,initial_oc_pct\nOne,A,310,161\nOne,B,65,133\nOne,"C",72.5,112',
        "One\tA\t310\t140\nOne\tB\t65\t185\nOne\tC\t72.5\t300",
        "| Class | Size |\n|---|---|\n| A | 62% |\n| B | 13% |\n| C | 14.5% |",
        "Class\tSize\n\t($000)\nSenior notes\nA\t310000\nB\t65000*\nMezzanine notes\nC\t72500(1)",
        "Class\tOriginal balance\tCurrent balance\nA\t400m\t310m\nB\t65m\t65m\nC\t72.5m\t72.5m",
        "1\tA\tAAA\t140\t310,000,000\n2\tB\tAA\t185\t65,000,000\n3\tC\tBBB-\t300\t72,500,000",
        "Equity\t52.5m\nC\t72.5m\nB\t65m\nA\t310m",
        "C\t72.5m\nB\t65m\nA\t310m",
        "X\t2m\nA\t310m\nA-2\t0\nB\t65m\nC\t72.5m",
        "A\t62%\nB\t13%\nC\t14.5%\nEquity\t10.5%",
        "A\t0.62\nB\t0.13\nC\t0.145",
        "A\t38%\nB\t25%\nC\t10.5%\nD\t0%",
        "deal,class,size\nOne (2025; S+1),A,310\nOne (2025; S+1),B,65\nOne (2025; S+1),C,72.5",
        "Tranche\tC/E (%)\nA\t38\nB\t25\nC\t10.5",
        "Attachment\n38%\n25%\n10.5%",
        "Name\tDetach\nA\t100%\nB\t38%\nC\t25%\nD\t10.5%",
        "D\t0%\t10.5%\nC\t10.5%\t25%\nB\t25%\t38%\nA\t38%\t100%",
    ],
)
def test_every_way_of_writing_one_deal(text):
    assert_attachments(read(text)[0], ATTACHMENTS)


@pytest.mark.parametrize(
    ("text", "par", "attachments", "words"),
    [
        ("A\t400m\nSub\t108m", PAR, [0.2, 0], "8m more than the pool. As the remainder, Sub is 100m and not 108m."),
        ("A\t400m\nSub\t90m", PAR, [0.2, 0], "10m less than the pool"),
        ("A\t400m", PAR, [0.2, 0], "Equity was added for the remaining 20% (100m)"),
        ("A\t600m\nSub\t200m", PAR, [0.25, 0], "add up to 800m and the pool to 500m, so each class keeps its share"),
        ("A\t150m\nSub\t50m", PAR, [0.25, 0], "add up to 200m and the pool to 500m"),
        ("A\t150m\nB\t50m", None, [0.25, 0], "no amounts, so each class keeps its share of their total. B takes the"),
        ("Class\tSize\tC/E\nA\t600m\t23%\nSub\t200m", PAR, [0.23, 0], "attaches where the sheet says"),
        ("Class\tSize\tC/E\nA\t400m\t23%", PAR, [0.2, 0], "A attaches at 20%; the sheet has 23%"),
        ("A\t400m\nSub\t100m\nTotal\t550m", PAR, [0.2, 0], "Row 3 gives a total of 550m, which the classes don't"),
        ("Class\tSize\tRating\nA\t400\tAAA\nA-IO\tn/a\tAAA", PAR, [0.2, 0], "Left out, with no size: A-IO"),
        ("Class A 400m\nClass B 6S.5m", PAR, [0.2, 0], "Left out, with no size: Class B 6S.5m"),
    ],
)
def test_it_says_how_the_classes_were_set_on_the_pool(text, par, attachments, words):
    tranches, said = read(text, par)
    assert_attachments(tranches, attachments)
    assert words in said


@pytest.mark.parametrize(
    ("column", "cell"),
    [("Spread (bp)", "140"), ("Spread", "1.40"), ("Margin", "0.014"), ("Spread", "1.4%"), ("Coupon", "3mE + 140bps")],
)
def test_a_spread_in_any_unit(column, cell):
    assert read(f"Class\tSize\t{column}\nA\t400m\t{cell}")[0][0].spread == 0.014


@pytest.mark.parametrize(
    ("headers", "cells", "terms"),
    [
        (
            "initial_oc_pct\toc_trigger_pct\tic_trigger_pct",
            "125\t121.58\t115",
            {"oc_trigger": 1.2158, "ic_trigger": 1.15},
        ),
        ("OC test\tO/C Trigger\tOC cushion", "125%\t1.2x\t5%", {"oc_trigger": 1.2}),
        ("Min. interest coverage\tOC test result", "110,5 %\t125%", {"ic_trigger": 1.105}),
        ("OC\tOC test", "125%\tPass", {}),
        ("Spread (bp)", "fixed 9.52%", {"coupon": 0.0952}),
        ("Coupon", "5.25", {"coupon": 0.0525}),
        ("Spread\tCurrent coupon", "140\t5.7%", {"spread": 0.014}),
        ("Coupon\tMargin", "5.7%\t1.4%", {"spread": 0.014}),
        ("Coupon\tType", "5.7%\tFloating", {}),
        ("Interest deferrable", "Yes", {"deferrable": True}),
        ("PIKable", "N", {}),
        ("Non-deferrable", "Yes", {}),
    ],
)
def test_the_terms_of_a_note(headers, cells, terms):
    note = read(f"Class\tSize\t{headers}\nA\t400m\t{cells}")[0][0]
    assert note.model_dump(exclude_defaults=True, exclude={"name", "attach", "detach"}) == terms


@pytest.mark.parametrize("par", [PAR, 10 * PAR, None])
@pytest.mark.parametrize("detachments", [("", "", "", "", ""), ("Detach", "100%", "38%", "38%", "25%")])
def test_classes_that_attach_together_share_their_range_and_rank_equally(par, detachments):
    rows = ["Class\tSize\tC/E", "A\t310m\t38%", "B-1\t50m\t25%", "B-2\t15m\t25%", "Sub\t125m\t0%"]
    tranches, said = read("\n".join(map("\t".join, zip(rows, detachments, strict=True))), par)
    assert_attachments(tranches, [0.38, 0.28, 0.25, 0])
    assert [t.pari_passu for t in tranches] == [False, False, True, False]
    assert "B-1 and B-2 attach together, so they rank equally." in said
    assert "the sheet has" not in said


def test_attachments_with_detachments_are_taken_as_they_stand():
    tranches, _ = read("Name\tAttach\tDetach\nWide\t3%\t12%\nThin\t3%\t6%")
    assert [(t.attach, t.detach) for t in tranches] == [(0.03, 0.12), (0.03, 0.06)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Class\tSize\tOC trigger\nA\t400m\t95%", "Row 2, “OC trigger”: a trigger is above 100%"),
        ("Dear all", "No class was found"),
        ("A\t310m\nB\t6S m\nC\t70m", "Row 2, column 2: “6S m” is not a number"),
        ("A\t310m\nB\t(65m)", "is negative"),
        ("A\t310m\nB\t#REF!\nC\t70m", "Row 2: B has no size"),
        ("A\t310m\nB\t13%", "Only some cells"),
        ("A\t310m\nB\t65", "Check its figures and units"),
        ("A\t38%\nB\t25%\nC\t10%", "may be thicknesses or attachments"),
        ("A\t80%\nB\t30%\nC\t40%", "add up to 150%"),
        ("Class\tAttach\nA\t30%\nB\t35%\nC\t10%", "don't fall"),
        ("A,310,000,000\nB,65,000,000", "thousands can't be told from columns"),
        ("Deal\tClass\tSize\nOne\tA\t310m\nTwo\tB\t65m", "of 2 deals"),
        ("A\t310m\nA\t65m", "“A” is listed 2 times"),
        ("Class\tSpread\nA\t140\nB\t185", "No column is headed Amount"),
    ],
)
def test_what_is_unclear_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


WORDS = ["", "A", "B", "Sub", "X", "Total", "Class", "Size", "Attach", "Detach", "Spread", "Rating", "%", "-", '"']
CELLS = st.sampled_from([*WORDS, "0", "1", "0.5", "30%", "70%", "100%", "250", "250m", "1,5", "1e300", "S+1", "AAA"])


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=5), st.sampled_from("\t, "), st.sampled_from([PAR, None]))
def test_any_table_gives_classes_or_a_message(rows, separator, par):
    try:
        outcome = read("\n".join(separator.join(row) for row in rows), par)[0]
    except InputError as error:
        outcome = str(error)
    assert outcome
