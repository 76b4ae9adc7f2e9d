"""Importing a large tape, from the file's bytes to a validated deal.

The tape is synthetic: 100,000 loans to 80,000 obligors in 30 sectors, with ten columns and a total at the foot. Each
loan has a coupon, and matures on some day in the next 30 years. It is written as a plain CSV, as a German CSV with
thousands marks, percent signs and the day first, and as a workbook with percent and date formats. Each reading must
give back the number of positions, the total notional and the sum of the maturities. Writing the files is not timed.
"""

import csv
import io
import math
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

import numpy as np
import xlsxwriter

from benchmarks.harness import Figure, seconds
from engine.ratings.symbols import MOODYS_SYMBOLS
from engine.tape import read_tape

ROWS = 100_000
AS_OF = date(2026, 6, 30)
HEADER = ("Loan ID", "Borrower", "Balance", "PD", "LGD", "Rating", "Industry", "Country", "Maturity", "Coupon")


class Loan(NamedTuple):
    code: str
    borrower: str
    balance: float
    pd: float
    lgd: float
    rating: str
    industry: str
    country: str
    maturity: date
    coupon: float


def _loans() -> list[Loan]:
    random = np.random.default_rng(1)
    balances = random.lognormal(11, 1, ROWS).round(2).tolist()
    pds = random.uniform(0.001, 0.08, ROWS).round(6).tolist()
    lgds = random.uniform(0.2, 0.8, ROWS).round(4).tolist()
    days = random.integers(1, 11_000, ROWS).tolist()
    coupons = random.uniform(0.02, 0.09, ROWS).round(4).tolist()
    return [
        Loan(
            f"L{row:07}",
            f"Borrower {(obligor := row % 80_000)}",
            balances[row],
            pds[obligor],
            lgds[row],
            MOODYS_SYMBOLS[8 + obligor % 9],
            f"Industry {obligor % 30}",
            "DE",
            AS_OF + timedelta(days[row]),
            coupons[row],
        )
        for row in range(ROWS)
    ]


def _csv(
    loans: list[Loan], separator: str, money: Callable[[float], str], rate: Callable[[float], str], day: str
) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(HEADER)
    writer.writerows(
        (*x[:2], money(x.balance), rate(x.pd), rate(x.lgd), *x[5:8], f"{x.maturity:{day}}", rate(x.coupon))
        for x in loans
    )
    writer.writerow(("Total", "", money(math.fsum(loan.balance for loan in loans)), *[""] * 7))
    return text.getvalue().encode()


def _workbook(loans: list[Loan]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd mmm yyyy"}) as book:
        sheet = book.add_worksheet()
        sheet.set_column("D:E", None, book.add_format({"num_format": "0.00%"}))
        for row, cells in enumerate([HEADER, *loans, ("Total", "", math.fsum(loan.balance for loan in loans))]):
            sheet.write_row(row, 0, cells)
    return file.getvalue()


def _import(data: bytes, total: float, years: float) -> None:
    tape = read_tape(data, as_of=AS_OF)
    tape.scenario()
    if tape.positions != ROWS or not math.isclose(tape.notional, total):
        raise AssertionError(tape.reconciliation)
    if not math.isclose(sum(asset.maturity or 0 for asset in tape.pool.assets), years):
        raise AssertionError("The maturities were misread.")


def measure() -> list[Figure]:
    loans, german = _loans(), str.maketrans(".,", ",.")
    total = math.fsum(loan.balance for loan in loans)
    years = sum((loan.maturity - AS_OF).days for loan in loans) / 365.25
    files = {
        "CSV": _csv(loans, ",", str, str, "%Y-%m-%d"),
        "German CSV": _csv(
            loans, ";", lambda x: f"{x:,.2f} €".translate(german), lambda x: f"{x:.4%}".translate(german), "%d.%m.%Y"
        ),
        "xlsx": _workbook(loans),
    }
    return [
        Figure(
            f"Import {ROWS:,} rows with dates, {kind}",
            seconds(partial(_import, data, total, years), repeats=1),
            "s",
            at_most=10,
            detail=f"{len(data) / 2**20:.1f} MB",
        )
        for kind, data in files.items()
    ]
