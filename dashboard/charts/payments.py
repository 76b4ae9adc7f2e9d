"""A fixed run of the waterfall through time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashboard.charts.colours import BAD, INK, SERIES, faded
from dashboard.charts.traces import axis, bars, line, points, rule
from dashboard.elements import PERCENT, Chart, Unit
from dashboard.elements.units import date_in_years
from dashboard.elements.view import Figure
from engine.analyses.cashflow.cashflows import CashFlowsResult, NoteFlows
from engine.core.arrays import Floats

_FEES, _KEPT = "#8c8c8c", "#cc79a7"
_DWARFS = 2.5  # A date whose cash is this many times that of any other would flatten the rest.
_HEADROOM = 1.15  # Times the highest opening ratio or trigger. A ratio has no bound as its notes are repaid.


class Amounts(NamedTuple):
    """The pool's currency times `scale` is in this `unit`, which `title` names."""

    unit: Unit
    scale: float
    title: str


class Ranked(NamedTuple):
    note: NoteFlows
    colour: str


def collections_chart(result: CashFlowsResult, amounts: Amounts, period: int, clicks: str) -> Chart:
    flows = result.by_period
    parts = [
        ("Interest", flows.interest, SERIES[0]),
        ("Scheduled", flows.scheduled, SERIES[2]),
        ("Prepaid", flows.prepaid, SERIES[5]),
        ("Recoveries", flows.recoveries, SERIES[3]),
        ("Sale", flows.sale, SERIES[6]),
    ]
    return _by_date("The collateral's cash", parts, result.years, amounts, period, clicks)


def recipients_chart(
    result: CashFlowsResult, notes: Sequence[Ranked], amounts: Amounts, period: int, clicks: str
) -> Chart:
    flows = result.by_period
    parts = [
        ("Fees", flows.senior_fee + flows.junior_fee + flows.incentive_fee, _FEES),
        *((note.name, note.interest + note.arrears_paid + note.principal, colour) for note, colour in notes),
        ("Reinvested", flows.purchases, faded(_KEPT, 0.45)),
        ("To the reserve", flows.top_up, _KEPT),
    ]
    return _by_date("Who gets it", parts, result.years, amounts, period, clicks)


def _by_date(
    title: str, parts: Sequence[tuple[str, Floats, str]], years: Floats, amounts: Amounts, period: int, clicks: str
) -> Chart:
    dates = list(range(1, len(years) + 1))
    data = [
        bars(years, cash * amounts.scale, name, colour, customdata=dates) for name, cash, colour in parts if cash.any()
    ]
    totals, up, caption = sum(cash for _, cash, _ in parts) * amounts.scale, axis(amounts.title, amounts.unit), ""
    *others, largest = np.sort(totals)
    if others and largest > _DWARFS * others[-1] > 0:
        up["range"] = [0, 1.25 * others[-1]]
        date = date_in_years(years[np.argmax(totals)])
        caption = f"The bar at year {date} is cut short: it is {amounts.unit.show(largest)}."
    layout = {
        "barmode": "stack",
        "bargap": 0.12,
        "showlegend": True,
        "legend": {"traceorder": "normal"},
        "xaxis": axis("Year"),
        "yaxis": up | {"hoverformat": ".3~%" if amounts.unit is PERCENT else ",.0f"},
        "shapes": [rule(x=float(years[period]), colour=INK)],
    }
    return Chart(title, data, layout, span=6, height=290, clicks=clicks, caption=caption)


def balances_chart(result: CashFlowsResult, notes: Sequence[Ranked], amounts: Amounts) -> Chart:
    """`notes` are those above the equity. Each balance holds until the next date."""
    years = np.insert(result.years, 0, 0)

    def steps(opening: float, balance: Floats, name: str, colour: str, **more: object) -> Figure:
        trace = line(years, np.insert(balance, 0, opening) * amounts.scale, name, colour, width=1.5)
        return trace | {"line": trace["line"] | {"shape": "hv"}} | more

    data = [
        steps(note.par, note.balance, note.name, colour, stackgroup="notes", fillcolor=faded(colour, 0.45))
        for note, colour in notes
    ]
    data.append(steps(result.pool.notional, result.by_period.performing, "Performing collateral", INK))
    layout = {
        "xaxis": axis("Year"),
        "yaxis": axis(amounts.title, amounts.unit, rangemode="tozero"),
        "legend": {"traceorder": "normal"},
    }
    return Chart("The notes' balances", data, layout, span=6, caption="With any arrears of interest.")


def coverage_chart(title: str, test: str, years: Floats, notes: Sequence[Ranked], span: int) -> Chart:
    """`test` is `oc` or `ic`. A trigger is dashed, in its note's colour."""
    data, marks, openings = [], [], []
    for index, (note, colour) in enumerate(notes):
        ratio, trigger = getattr(note, test), getattr(note, f"{test}_trigger")
        data.append(line(years, ratio, note.name, colour, legendgroup=index))
        openings += [ratio[0], trigger]
        if np.isfinite(trigger):
            level, name = np.full(len(years), trigger), f"{note.name} trigger"
            data.append(line(years, level, name, colour, dash="dash", width=1.2, legendgroup=index, showlegend=False))
        if (ratio < trigger).any():
            marks.append((years[(first := (ratio < trigger).argmax())], ratio[first]))
    if marks:
        data.append(points([x for x, _ in marks], [y for _, y in marks], "First failure", BAD, symbol="x", size=11))
    up, caption = axis(f"{test.upper()} ratio", PERCENT), "Each dashed line is the trigger of the note in its colour."
    shown = np.concatenate([np.asarray(trace["y"], dtype=float) for trace in data])
    top = _HEADROOM * max(filter(np.isfinite, openings), default=np.inf)
    if top > 0 and (shown > top).any():
        up["range"] = [np.nanmin(shown) - 0.02 * top, top]
        caption += " A ratio leaves the chart as its notes are repaid."
    layout = {"xaxis": axis("Year"), "yaxis": up, "showlegend": True}
    return Chart(title, data, layout, span=span, height=360, caption=caption)
