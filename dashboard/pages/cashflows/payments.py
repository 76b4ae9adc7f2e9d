"""What each note is paid, and when, at fixed rates of default and prepayment."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.charts.payments import Amounts, balances_chart, collections_chart, recipients_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import (
    BP,
    MONEY,
    NUMBER,
    PERCENT,
    Binding,
    Choice,
    Click,
    Column,
    Context,
    Control,
    Number,
    Panel,
    Section,
    Table,
    View,
)
from dashboard.elements.money import money_of
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import date_in_years
from dashboard.elements.view import Cell
from dashboard.pages.cashflows._grid import MEASURES, grid_table
from dashboard.pages.cashflows._priority import DUST, Line, cash_in, cash_out
from dashboard.pages.cashflows._rates import assumption_controls, assumption_words
from dashboard.pages.cashflows._run import at_year, first_failure, ranked_notes
from dashboard.pages.cashflows._shared import deal_with_terms, on_screen
from dashboard.pages.cashflows._terms import template_offer
from engine.analyses.cashflow.cashflows import CashFlowsResult, NoteFlows, cashflows
from engine.core.cache import remembered
from engine.scenario import Scenario
from engine.scenario.cashflows import MAX_PRICE

_DATE, _BARS, _MARGIN = "payments.period", "payments.bars", "payments.margin"
_LOWEST_MARGIN, _HIGHEST_MARGIN = -0.1, 1
_PRICE = replace(PERCENT, decimals=2)
_cashflows = remembered(cashflows)  # The controls, the view and the next edit all ask for the same run.


def _date(context: Context, result: CashFlowsResult) -> Binding:
    """The period, counted from 1. It opens at the first cure, if there is one."""
    periods = range(1, len(result.years) + 1)
    cures = sum(note.cure_from_interest + note.cure_from_principal for note in result.tranches)
    return context.option(_DATE, int(np.argmax(cures > 0)) + 1, among=periods)


def _margin(context: Context) -> Binding:
    binding = context.option(_MARGIN)
    fits = isinstance(binding.value, int | float) and _LOWEST_MARGIN <= binding.value <= _HIGHEST_MARGIN
    return binding if fits else binding._replace(value=None)


def _measure(context: Context) -> Binding:
    return context.option("payments.grid", "yield", among=MEASURES)


def controls(context: Context) -> Sequence[Control]:
    shown, focus = on_screen(context), chosen_tranche(context)
    result = _cashflows(shown.scenario, discount_margin=_margin(context).value)
    dates = {period: f"{period}: {at_year(year)}" for period, year in enumerate(result.years, 1)}
    date = _date(context, result)

    def pick(period: Any) -> Context:
        return date.set(period) if isinstance(period, int) and period in dates else context

    price = shown.at(f"tranches.{focus}.price")._replace(key="payments.price")
    in_focus: list[Control] = [
        Number("Its price", price, PERCENT, 0.0001, MAX_PRICE, help="Of par. Its yield and margin are at this price."),
        Number(
            "Margin to price at",
            _margin(context),
            BP,
            _LOWEST_MARGIN,
            _HIGHEST_MARGIN,
            blank="Own rates",
            help="Each note's cash is discounted at the base rate plus this.",
        ),
        Choice("The grid shows", _measure(context), MEASURES, segmented=True),
    ]
    return [
        *assumption_controls(shown),
        Choice("Payment date", date, dates, help="The date whose waterfall is listed. A click on a bar picks it too."),
        Click(_BARS, pick),
        Section("The tranche in focus", in_focus),
    ]


def view(context: Context) -> View:
    deal, warning, notes = deal_with_terms(context)
    focus, margin = chosen_tranche(context), _margin(context).value
    result, money = _cashflows(deal, discount_margin=margin), money_of(deal)
    period, ranked = int(_date(context, result).value) - 1, ranked_notes(deal, result)
    shares = Amounts(PERCENT, 1 / result.pool.notional, "Of the starting pool")
    amounts = Amounts(money.unit, 1, "Amount") if money.real else shares
    blocks = (
        collections_chart(result, amounts, period, _BARS),
        recipients_chart(result, ranked, amounts, period, _BARS),
        _notes_table(deal, result, margin),
        _waterfall_table(deal, result, period, amounts),
        balances_chart(result, ranked[:-1], amounts),
        grid_table(deal, focus, _measure(context).value),
    )
    return View(_finding(deal, result, result.tranches[focus]), blocks, notes=notes, warning=warning)


def _finding(deal: Scenario, result: CashFlowsResult, note: NoteFlows) -> str:
    earns = f"yields {PERCENT.show(note.annual_yield)}"
    if math.isnan(note.annual_yield):
        outcome = "is paid nothing"
    elif note is ranked_notes(deal, result)[-1].note:
        outcome = f"{earns} on what the others leave"
    else:
        repaid = f"loses {PERCENT.show(note.loss)}" if note.loss else "is paid in full"
        outcome = f"{repaid} and {earns}, with an average life of {NUMBER.show(note.wal)} years"
    words = [f"At {assumption_words(deal)}, {note.name} {outcome}."]
    if failure := first_failure(deal, result):
        words.append(f"A coverage test first fails at {at_year(failure.year)}.")
    if math.isfinite(result.accelerated_at):
        words.append(f"The deal accelerates at {at_year(result.accelerated_at)}.")
    if result.called:
        words.append(f"The deal is called at {at_year(result.years[-1])}.")
    return " ".join(words)


def _notes_table(deal: Scenario, result: CashFlowsResult, margin: float | None) -> Table:
    money, equity = money_of(deal), ranked_notes(deal, result)[-1].note
    columns = [
        *money.columns("Par"),
        Column("Average life", NUMBER, "In years. Principal that is never repaid counts up to the deal's end."),
        Column("Principal window", help="The years of its first and last payments of principal."),
        Column("Price", _PRICE),
        Column("Yield", PERCENT, "At its price, compounded on each payment date."),
        Column("Discount margin", BP, "At its price, over the base rate."),
        Column(f"Price at {'its own rate' if margin is None else BP.entry(margin)}", _PRICE),
        Column("Loss", PERCENT, "The share of its par that its cash falls short of, discounted at its promised rates."),
    ]
    rows: list[list[Cell]] = [
        [
            *money.cells(tranche.size),
            None if note is equity else note.wal,
            _window(note),
            tranche.price,
            note.annual_yield,
            note.discount_margin,
            None if note is equity and margin is None else note.price_at_margin,
            note.loss,
        ]
        for tranche, note in zip(deal.tranches, result.tranches, strict=True)
    ]
    caption = "The lowest class takes what is left, and its cost includes any reserve."
    return tranche_table(deal, "The notes", columns, rows, caption=caption)


def _window(note: NoteFlows) -> str | None:
    if math.isnan(note.first_principal):
        return None
    return " to ".join(dict.fromkeys(map(date_in_years, (note.first_principal, note.last_principal))))


def _waterfall_table(deal: Scenario, result: CashFlowsResult, period: int, amounts: Amounts) -> Table:
    """With enough digits for the lines to be added up."""
    whole = "." not in amounts.unit.spreadsheet_format
    unit = replace(PERCENT, decimals=4) if amounts.unit is PERCENT else replace(MONEY, decimals=0 if whole else 2)
    in_remarks = replace(PERCENT, scale=100 * amounts.scale, decimals=4) if amounts.unit is PERCENT else unit
    lines: list[Line] = []
    for title, part in (
        ("Total cash in", cash_in(deal, result, period)),
        ("Total cash out", cash_out(deal, result, period, in_remarks)),
    ):
        lines += [*part, Line(title, sum(line.interest for line in part), sum(line.principal for line in part))]

    def cell(amount: float) -> Cell:
        return float(amount * amounts.scale) if abs(amount) > DUST * result.pool.notional else ""

    rows = [
        [line.label, *map(cell, (line.interest, line.principal, line.interest + line.principal)), line.remark]
        for line in lines
    ]
    columns = [Column("Line"), *(Column(label, unit) for label in ("Interest proceeds", "Principal proceeds", "Total"))]
    ranked = ranked_notes(deal, result)
    return Table(
        f"The waterfall at {at_year(result.years[period])}",
        [*columns, Column("Remark")],
        rows,
        colours=[None if line.note is None else ranked[line.note].colour for line in lines],
        caption="In the order of payment. Click a bar above to see another date."
        + (" Amounts are shares of the starting pool." if amounts.unit is PERCENT else ""),
    )


PANEL = Panel(title="Payments", view=view, controls=controls, editors=template_offer, editors_first=True)
