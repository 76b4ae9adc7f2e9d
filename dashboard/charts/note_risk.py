"""The notes after the waterfall: their break-evens, profiles, risks by year, and the equity's yield."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from dashboard.charts.colours import INK, MUTED
from dashboard.charts.cycle import yearly, yearly_layout
from dashboard.charts.traces import (
    UNDER_A_BAR,
    axis,
    band,
    bars,
    error_bars,
    factor_axis,
    line,
    names_axis,
    points,
    rule,
)
from dashboard.elements import PERCENT, Chart
from dashboard.elements.view import Figure
from engine.analyses.cashflow.break_even import NoteBreakEven
from engine.analyses.cashflow.cushions import NoteCushion
from engine.analyses.cashflow.waterfall import EquityYield, NoteRisk, WaterfallResult
from engine.core.arrays import Floats

_YIELDS_A_BAR = 2


def break_even_chart(notes: Sequence[NoteBreakEven], colours: Sequence[str], marks: Mapping[str, float]) -> Chart:
    """`notes` are senior first, and `marks` are the CDRs to set them against."""
    cdrs, ends = [note.cdr for note in notes], [-0.5, len(notes) - 0.5]
    labels = ["" if math.isnan(cdr) else PERCENT.show(cdr) for cdr in cdrs]
    data = [
        _by_note("Break-even CDR", cdrs, colours)
        | {"text": labels, "textposition": "outside", "cliponaxis": False, "textfont": {"color": INK}},
        *(
            line(ends, [cdr, cdr], f"{name}: {PERCENT.show(cdr)}", INK, dash=dash, width=1.4)
            for (name, cdr), dash in zip(marks.items(), ("dash", "dot"), strict=False)
        ),
    ]
    names = [note.name + "\nnever loses" * math.isnan(note.cdr) for note in notes]
    return Chart("The yearly default rate at which each note first loses", data, _layout(names, "CDR"), span=6)


def cushion_chart(notes: Sequence[NoteCushion], colours: Sequence[str]) -> Chart:
    asked = points(
        list(range(len(notes))),
        [note.rating_default_rate for note in notes],
        "What its rating must withstand",
        INK,
        symbol="diamond",
        error_y=error_bars([note.rating_default_rate_error for note in notes]),
    )
    data = [_by_note("Break-even default rate", [note.break_even for note in notes], colours), asked]
    names = [f"{note.name}\n{note.rating}" + "\nnever loses" * math.isnan(note.break_even) for note in notes]
    layout = _layout(names, "Defaults, of the starting pool")
    return Chart("The agencies' view: cumulative defaults that each can bear", data, layout, span=6)


def _by_note(name: str, values: Sequence[float], colours: Sequence[str]) -> Figure:
    return bars(list(range(len(values))), list(values), name, list(colours), showlegend=False)


def _layout(names: Sequence[str], up: str) -> Figure:
    across = names_axis(names, title=None, width=UNDER_A_BAR)
    return {"xaxis": across, "yaxis": axis(up, PERCENT, rangemode="tozero"), "showlegend": True}


def note_profile_chart(
    result: WaterfallResult, focus: int, colour: str, losses_only: Floats | None, bond: Floats | None
) -> Chart:
    note, factor = result.tranches[focus], result.factor
    assert note.el_profile is not None
    assert note.el_profile_error is not None
    low, high = ((note.el_profile + side * note.el_profile_error).clip(0, 1) for side in (-1, 1))
    data = [
        band(factor, low, high, "One standard error", colour, showlegend=False),
        line(factor, note.el_profile, "After the waterfall", colour, width=3.2),
        line(factor, losses_only, "Losses only", INK, dash="dot", width=1.6),
    ]
    if bond is not None:
        data.append(line(factor, bond, f"{note.rating} bond", MUTED, dash="dash"))
    layout = {
        "xaxis": factor_axis(probability=lambda m: np.interp(m, factor, result.factor_probability), range=[-5, 3]),
        "yaxis": axis("Expected loss, of the note", PERCENT),
        "shapes": [rule(x=float(np.interp(0.01, result.factor_probability, factor)), label="1 in 100")],
    }
    return Chart(f"EL profile of {note.name}: its loss, given the economy", data, layout, span=7, log=False)


def hazard_chart(note: NoteRisk, colour: str, span: int) -> Chart:
    data = [yearly(note, "hazard_rate", note.name, colour)]
    layout = yearly_layout(len(note.hazard_rate), "Chance, given no earlier loss")
    caption = "A loss dates from the first year in which the note is in arrears, or the pool doesn't cover it."
    return Chart(f"Hazard rate of {note.name}", data, layout, span=span, caption=caption)


def failures_chart(tests: Sequence[tuple[NoteRisk, str, str]], horizon: int) -> Chart:
    """Each test is its note, `oc` or `ic`, and its colour."""
    dashes = {"oc": "solid", "ic": "dot"}
    data = [
        yearly(note, f"{test}_failure_probability", f"{note.name} {test.upper()}", colour, dash=dashes[test])
        for note, test, colour in tests
    ]
    layout = yearly_layout(horizon, "Probability") | {"showlegend": True}
    return Chart("Chance that each coverage test fails, by year", data, layout, span=6)


def equity_yield_chart(equity: EquityYield, name: str, colour: str, span: int) -> Chart:
    """The lowest and the highest bar take all that lies beyond them."""
    edges = np.arange(_YIELDS_A_BAR - 1, len(equity.yields), _YIELDS_A_BAR)
    chances = np.diff(equity.below[edges[:-1]], prepend=0, append=1).clip(0)
    width = float(equity.yields[edges[1]] - equity.yields[edges[0]])
    seen = np.flatnonzero(chances > 1e-4)
    shown = slice(seen[0], seen[-1] + 1)
    data = [bars(equity.yields[edges][shown] - width / 2, chances[shown], "Chance", colour, width=0.9 * width)]
    layout = {"xaxis": axis("Yield a year", PERCENT, showgrid=False), "yaxis": axis("Probability", PERCENT)}
    return Chart(f"The yield of {name}", data, layout, span=span)
