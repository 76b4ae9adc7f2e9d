"""One payment date, line by line in the order of payment.

The ledger has each note's totals. Replaying the date's cures against them gives the line that each was paid on.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dashboard.elements import PERCENT, Unit
from dashboard.elements.shared import by_seniority
from engine.analyses.cashflow.cashflows import CashFlowsResult, NoteFlows
from engine.scenario import Scenario

DUST = 1e-11  # Of the pool.


class Line(NamedTuple):
    """An amount of interest proceeds and one of principal proceeds. `note` counts from the top."""

    label: str
    interest: float = 0.0
    principal: float = 0.0
    note: int | None = None
    remark: str = ""


def cash_in(deal: Scenario, result: CashFlowsResult, period: int) -> list[Line]:
    flows, is_last = result.by_period, period == len(result.years) - 1
    reserve = flows.reserve[period - 1] if period else deal.cashflows.reserve * result.pool.notional
    lines = [
        Line("Interest collected", flows.interest[period]),
        Line("Drawn from the reserve", flows.from_reserve[period]),
        Line("Scheduled principal", 0, flows.scheduled[period]),
        Line("Prepayments", 0, flows.prepaid[period]),
        Line("Recoveries", 0, flows.recoveries[period]),
        Line("Sale of the collateral", 0, flows.sale[period]),
        Line("Reserve released", 0, reserve * is_last),
    ]
    return _worth_showing(lines, result)


def cash_out(deal: Scenario, result: CashFlowsResult, period: int, unit: Unit) -> list[Line]:
    """`unit` is for the amounts in remarks."""
    return _worth_showing(list(_Date(deal, result, period, unit).lines()), result)


def _worth_showing(lines: Sequence[Line], result: CashFlowsResult) -> list[Line]:
    return [
        line for line in lines if line.remark or abs(line.interest) + abs(line.principal) > DUST * result.pool.notional
    ]


class _Date:
    def __init__(self, deal: Scenario, result: CashFlowsResult, period: int, unit: Unit) -> None:
        self._result, self._period, self._unit = result, period, unit
        *self._notes, self._equity = by_seniority(deal, result.tranches)
        self._ranks: list[list[int]] = []
        for index, tranche in enumerate(by_seniority(deal, deal.tranches)[:-1]):
            self._ranks += [] if tranche.pari_passu else [[]]
            self._ranks[-1].append(index)
        self._drawn = result.by_period.from_reserve[period]
        self._interest = result.by_period.interest[period] + self._drawn
        # As they stand once the period's interest has been paid or deferred.
        self._arrears = np.array([note.arrears[period] + note.arrears_paid[period] for note in self._notes])
        self._owed = np.array([n.balance[period] + n.arrears_paid[period] + n.principal[period] for n in self._notes])
        self._is_accelerated = result.years[period] >= result.accelerated_at

    def lines(self) -> Iterator[Line]:
        flows, period = self._result.by_period, self._period
        yield self._paid("Senior fee", flows.senior_fee[period])
        for rank in self._ranks:
            *others, last = map(self._note_interest, rank)
            cure = self._first_cure(rank)
            if cure.interest or cure.principal:
                yield from (*others, last, cure)
            else:  # Tests that move no cash need no line of their own.
                yield from (*others, last._replace(remark=f"{last.remark} {cure.remark}".strip()))
            yield from self._arrears_paid(rank)
        yield self._paid("Topping up the reserve", flows.top_up[period])
        diverted = self._paid("Diverted to buy collateral", flows.diverted[period])
        yield diverted._replace(principal=-diverted.interest)
        junior_fee = self._paid("Junior fee", flows.junior_fee[period])
        yield junior_fee._replace(principal=0)
        for rank in () if self._is_accelerated else self._ranks:
            if amount := self._notes[rank[0]].cure_from_principal[period]:
                yield Line(f"{self._names(rank)}: cure from principal", 0, amount, rank[0], self._repay(amount))
        yield Line("New collateral", 0, flows.purchases[period])
        for index, note in enumerate(self._notes):
            yield Line(f"{note.name}: repayment", 0, self._owed[index] - note.balance[period], index)
        yield Line("Junior fee still due", 0, junior_fee.principal)
        equity, fee = self._equity, flows.incentive_fee[period]
        left = equity.interest[period] + equity.principal[period] + fee
        share = min(self._interest / left, 1) if fee else 0
        yield Line("Incentive fee", fee * share, fee * (1 - share))
        yield Line(f"{equity.name}: what is left", equity.interest[period], equity.principal[period], len(self._notes))

    def _paid(self, label: str, amount: float, note: int | None = None) -> Line:
        """From interest proceeds while they last."""
        from_interest = min(amount, self._interest)
        self._interest -= from_interest
        return Line(label, from_interest, amount - from_interest, note)

    def _note_interest(self, index: int) -> Line:
        note, period = self._notes[index], self._period
        unpaid = self._arrears[index] - (note.arrears[period - 1] if period else 0)
        remark = f"{self._unit.show(unpaid)} is unpaid, and joins its arrears." if self._counts(unpaid) else ""
        return self._paid(f"{note.name}: interest", note.interest[period], index)._replace(remark=remark)

    def _first_cure(self, rank: list[int]) -> Line:
        note, period = self._notes[rank[0]], self._period
        interest = note.cure_from_interest[period]
        principal = note.cure_from_principal[period] if self._is_accelerated else 0
        self._interest = max(self._interest - interest, 0)
        repaid = self._repay(interest + principal)
        if self._is_accelerated:
            return Line(f"{self._names(rank)}: accelerated", interest, principal, rank[0], repaid)
        remark = f"{_test_words(note, period)} {repaid}".strip()
        return Line(f"{self._names(rank)}: cure from interest", interest, 0, rank[0], remark)

    def _arrears_paid(self, rank: list[int]) -> Iterator[Line]:
        due = self._arrears[rank].sum()
        share = min(max(self._interest - self._drawn, 0) / due, 1) if due > 0 else 0
        for index in rank:
            amount = share * self._arrears[index]
            self._arrears[index] -= amount
            self._owed[index] -= amount
            yield self._paid(f"{self._notes[index].name}: arrears", amount, index)

    def _repay(self, amount: float) -> str:
        """In sequence. Returns who was repaid, in words."""
        paid = np.zeros(len(self._notes))
        for rank in self._ranks:
            if (owed := self._owed[rank].sum()) > 0:
                paid[rank] = self._owed[rank] * min(max(amount - paid.sum(), 0) / owed, 1)
        self._owed, self._arrears = self._owed - paid, np.maximum(self._arrears - paid, 0)
        repaid = [index for index, part in enumerate(paid) if self._counts(part)]
        return f"Repays {self._names(repaid)}." if repaid else ""

    def _names(self, indices: Sequence[int]) -> str:
        return " and ".join(self._notes[index].name for index in indices)

    def _counts(self, amount: float) -> bool:
        return amount > DUST * self._result.pool.notional


def _test_words(note: NoteFlows, period: int) -> str:
    tests = [("OC", note.oc[period], note.oc_trigger), ("IC", note.ic[period], note.ic_trigger)]
    return " ".join(
        f"{name} {ratio:.2%} {'fails' if ratio < trigger else 'passes'} at {PERCENT.entry(trigger)}."
        for name, ratio, trigger in tests
        if np.isfinite(ratio + trigger)
    )
