"""Every period of the deal's fixed run, for the workbook."""

from collections.abc import Sequence

import numpy as np

from dashboard.elements import COUNT, MONEY, NUMBER, PERCENT, Column, Table
from dashboard.elements.shared import by_seniority
from dashboard.elements.view import Cell
from engine.analyses.cashflow.cashflows import cashflows
from engine.core.arrays import Floats
from engine.scenario import Scenario

_DEAL = {
    "interest": "Interest collected",
    "scheduled": "Scheduled principal",
    "prepaid": "Prepayments",
    "recoveries": "Recoveries",
    "sale": "Sale of the collateral",
    "senior_fee": "Senior fee",
    "junior_fee": "Junior fee",
    "incentive_fee": "Incentive fee",
    "purchases": "New collateral",
    "defaults": "Defaults",
    "diverted": "Interest diverted",
    "from_principal": "Principal used for interest",
    "from_reserve": "Drawn from the reserve",
    "top_up": "Added to the reserve",
    "reserve": "Reserve, closing",
    "performing": "Performing par, closing",
    "pending": "Recoveries pending, closing",
}
_NOTE = {
    "interest": Column("Interest", MONEY),
    "arrears_paid": Column("Arrears paid", MONEY),
    "principal": Column("Principal", MONEY),
    "balance": Column("Balance with arrears, closing", MONEY),
    "arrears": Column("Arrears, closing", MONEY),
    "oc": Column("OC", PERCENT),
    "ic": Column("IC", PERCENT),
    "cure_from_interest": Column("Its tests' cure from interest", MONEY),
    "cure_from_principal": Column("Its tests' cure from principal", MONEY),
}
_OF_EQUITY = ("interest", "arrears_paid", "principal")


def flow_tables(scenario: Scenario) -> tuple[Table, Table]:
    """The deal's, with a row a period, and the notes', with a row for each note and period. Both are in currency."""
    result = cashflows(scenario)
    notes, dates = by_seniority(scenario, result.tranches), [Column("Period", COUNT), Column("Year", NUMBER)]

    def rows(series: Sequence[Floats]) -> list[list[float]]:
        return [[period, *row] for period, row in enumerate(np.column_stack([result.years, *series]).tolist(), 1)]

    columns = [
        *(Column(label, MONEY) for label in _DEAL.values()),
        *(Column(f"Paid to {n.name}", MONEY) for n in notes),
    ]
    paid = [note.interest + note.arrears_paid + note.principal for note in notes]
    deal = Table(
        "Cash flows by period", [*dates, *columns], rows([*(getattr(result.by_period, k) for k in _DEAL), *paid])
    )
    nothing = np.full(len(result.years), np.nan)
    by_note: list[list[Cell]] = [
        [note.name, *row]
        for note in notes
        for row in rows([nothing if note is notes[-1] and k not in _OF_EQUITY else getattr(note, k) for k in _NOTE])
    ]
    return deal, Table("Notes by period", [Column("Tranche"), *dates, *_NOTE.values()], by_note)
