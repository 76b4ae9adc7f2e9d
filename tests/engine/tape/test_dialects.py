"""One pool, written in random dialects, reads back the same."""

import csv
import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.tape import read_tape

POOL = [  # Name, notional, one-year PD, LGD, sector.
    ("Müller & Söhne", 1_250_000.5, 0.0125, 0.45, "Retail"),
    ("Smith, Jones; Co", 2_300_000.0, 0.02, 0.6, "Énergie"),
    ('The "Best" Bakery', 750.25, 0.005, 0.4, "Retail"),
    ("Total SA", 4_100_000.0, 0.035, 0.55, "Énergie"),
    ("=1+1", 98_000.0, 0.0075, 0.5, "Transport"),
    ("O'Neil", 1_500.0, 0.11, 0.65, "Transport"),
]
HEADERS = [
    ["Obligor", "borrower name", "ISSUER", "Kreditnehmer", "counterparty_name"],
    ["Notional", "Par Amount", "EAD", "Current Balance (EUR)", "Nennwert", "exposureAtDefault"],
    ["PD", "1Y PD", "Probability of default", "pd_12m", "Ausfallwahrscheinlichkeit"],
    ["LGD", "Loss given default", "Recovery rate", "recovery"],
    ["Sector", "Industry", "Branche", "GICS Sector"],
]
MARKS = [("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), ("\u00a0", ",")]


def table_in(dialect, *, is_workbook):
    headers = [dialect.choice(names) for names in HEADERS]
    marks = str.maketrans(dict(zip(",.", dialect.choice(MARKS), strict=True)))
    as_numbers = is_workbook and dialect.random() < 0.7
    currency = dialect.choice(["{}", "€{}", "{} €", "EUR {}"])
    styles = [dialect.choice(["fraction", "sign", "percent"]) for _ in range(2)]
    if styles[0] == "percent":
        headers[2] += " (%)"

    def money(value):
        return value if as_numbers else currency.format(f"{value:,.2f}".translate(marks))

    def rate(value, style):
        shown = round(value * (1 if style == "fraction" else 100), 6)
        if as_numbers:
            return (value, "0.00%") if style == "sign" else shown
        return f"{shown:g}".translate(marks) + "%" * (style == "sign")

    def total(label, positions):
        return [label, money(sum(position[1] for position in positions)), "", "", "", "", ""]

    rows, has_subtotals = [], dialect.random() < 0.3
    for index, (name, notional, pd, lgd, sector) in enumerate(POOL):
        share = round(1 - lgd, 6) if "ecovery" in headers[3] else lgd
        name = f" {name}" if is_workbook else name  # Or the workbook would hold a formula.
        values = [name, money(notional), rate(pd, styles[0]), rate(share, styles[1]), sector]
        rows.append([*values, money(notional * 0.97), "2031-06-30"])
        if has_subtotals and index % 3 == 2:
            rows.append(total("Subtotal", POOL[index - 2 : index + 1]))
        if dialect.random() < 0.1:
            rows.append([""] * 7)
    if dialect.random() < 0.5:
        rows.append(total(dialect.choice(["Total", "Grand Total", "Summe", ""]), POOL))
    order, margin = dialect.sample(range(7), 7), [""] * dialect.randrange(3)
    rows = [
        margin + [row[place] for place in order] + margin for row in [[*headers, "Market value", "Maturity"], *rows]
    ]
    title = dialect.choice([[], [["Loan portfolio"], []], [["Fund:", "Example"], ["As of:", "2026-06-30"], []]])
    return title + rows + dialect.choice([[], [[], ["Source: synthetic data, for tests only."]]])


def assert_is_the_pool(tape):
    assets = tape.pool.assets
    assert [(asset.name, asset.sector) for asset in assets] == [(position[0], position[4]) for position in POOL]
    for asset, position in zip(assets, POOL, strict=True):
        assert (asset.notional, asset.pd, asset.lgd) == pytest.approx(position[1:4], rel=1e-12)


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_text_in_any_dialect(seed):
    dialect, text = random.Random(seed), io.StringIO(newline="")
    csv.writer(
        text,
        delimiter=dialect.choice(",;\t|"),
        lineterminator=dialect.choice(["\n", "\r\n", "\r"]),
        quoting=dialect.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(table_in(dialect, is_workbook=False))
    encoding = dialect.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac_roman"])
    assert_is_the_pool(read_tape(text.getvalue().encode(encoding), horizon=1))


@settings(max_examples=50)
@given(st.integers(0, 2**32))
def test_a_workbook_in_any_dialect(workbook, seed):
    dialect = random.Random(seed)
    cover = dialect.choice([{}, {"Cover": [["Monthly report"], ["Prepared for the committee"]]}])
    assert_is_the_pool(read_tape(workbook(**cover, Loans=table_in(dialect, is_workbook=True)), horizon=1))
