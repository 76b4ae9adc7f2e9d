"""Plain charts with two things to compare, for the first page."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from dashboard.charts.colours import ACCENT, BAD, INK, MUTED, faded
from dashboard.charts.traces import axis, bars, factor_axis, heights, line, names_axis, points, rule
from dashboard.elements import BP, PERCENT, Chart, Unit
from dashboard.elements.units import Measured, figures, measured, value_of, years
from dashboard.elements.view import Figure
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.analyses.single_period.tranches import TrancheMeasures, TranchesResult
from engine.valuation.capm import TranchePrices

_GREY = "#9aa5b3"
_HEADROOM = 1.2
_SQUARE = 0.84


def beside_bonds_chart(
    tranches: Sequence[TrancheMeasures | NoteRisk], bonds: Sequence[Measured], colours: Sequence[str], when: str
) -> Chart:
    """Each tranche's loss in a 1-in-100 economy, beside its rated bond's. All are senior first."""
    own = [measured(tranche, "loss_1_in_100") for tranche in tranches]
    data = [
        _labelled_bars("A bond with the same rating as the tranche beside it", bonds, _GREY, PERCENT),
        # These have many colours, which the axis names and a legend can't.
        _labelled_bars("The tranche", own, list(colours), PERCENT) | {"showlegend": False},
    ]
    names = [f"{tranche.name}\nimplied {tranche.rating}" for tranche in tranches]
    layout = _bar_layout(names, axis("Loss, of the tranche or bond", PERCENT, rangemode="tozero"))
    title = f"Same rating, different risk: expected loss {when} in a 1-in-100 economy"
    return Chart(title, data, layout | {"showlegend": True}, span=9, height=290)


def after_a_year_chart(
    names: Sequence[str], normal: Sequence[Measured], chosen: Sequence[Measured], horizon: int, top: float
) -> Chart:
    """Expected losses after an average year and after the one chosen. The axis stays at `top` while a slider moves."""
    data = [
        _labelled_bars("After an average year", normal, _GREY, PERCENT),
        _labelled_bars("After the year that you chose", chosen, ACCENT, PERCENT),
    ]
    layout = _bar_layout(names, axis("Loss, of the tranche or bond", PERCENT, range=[0, _HEADROOM * top]))
    return Chart(f"Expected loss over the next {years(horizon)}", data, layout, caption="± is one standard error.")


def fair_yield_chart(tranche: TranchePrices, colour: str, top: float) -> Chart:
    data = [_labelled_bars("Spread", figures(tranche, "spread_rating", "spread"), [_GREY, colour], BP)]
    up = axis("Yield spread a year", BP, range=[0, _HEADROOM * top * BP.scale])
    layout = _bar_layout(["What its rating suggests", "What its risk is worth"], up) | {"bargap": 0.5}
    return Chart(f"What {tranche.name} should pay above the risk-free rate", data, layout)


def funds_chart(losses: Mapping[str, float], title: str) -> Chart:
    """Each fund as ten rows of ten squares, of which the lost ones fill it from the bottom."""
    square, middles = np.arange(100), [13 * place + 4.5 for place in range(len(losses))]
    x, y = np.concatenate([middle - 4.5 + square % 10 for middle in middles]), np.tile(square // 10, len(losses))
    lost = np.concatenate([square < round(100 * loss) for loss in losses.values()])
    data = [
        bars(x[chosen], np.full(chosen.sum(), _SQUARE), name, colour, base=y[chosen], width=_SQUARE, hoverinfo="skip")
        for name, chosen, colour in (("Lost", lost, BAD), ("Kept", ~lost, faded(_GREY, 0.45)))
    ]
    layout = {
        "xaxis": names_axis(list(losses), title=None, tickvals=middles, tickfont={"size": 14, "color": INK}),
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "barmode": "overlay",
        "showlegend": True,
        "legend": {"x": 0.5, "xanchor": "center", "font": {"size": 13}},
        "margin": {"l": 16},
    }
    return Chart(title, data, layout, caption="Each square is 1 of every 100 invested.")


def _labelled_bars(name: str, values: Sequence[Measured], colour: str | list[str], unit: Unit) -> Figure:
    return (
        bars(list(range(len(values))), heights(values, unit), name, colour, text=[_brief(unit, v) for v in values])
        | {"textposition": "outside", "cliponaxis": False, "textfont": {"color": INK, "size": 12}}
        | {"hovertext": [unit.show(value) for value in values], "hoverinfo": "text+name"}
    )


def _bar_layout(names: Sequence[str], up: Figure) -> Figure:
    across = names_axis(names, title=None, tickfont={"size": 12, "color": INK})
    return {"xaxis": across, "yaxis": up, "bargap": 0.28, "bargroupgap": 0.06}


def _brief(unit: Unit, figure: Measured) -> str:
    """Short enough to stand above a bar."""
    value = value_of(figure)
    if unit is PERCENT and value > 0.9995:
        return "100%"
    return f"<0.1{unit.suffix}" if 0 < value * unit.scale < 0.1 else unit.show(figure).replace(" ± ", "\n± ")


def one_economy_chart(result: TranchesResult, focus: int, colour: str, at: int) -> Chart:
    """A tranche's EL profile and its rated bond's, marked at the factor with the index `at`."""
    tranche, factor = result.tranches[focus], result.factor
    curves = [
        (f"{tranche.name} tranche, implied {tranche.rating}", np.asarray(tranche.el_profile), colour),
        (f"{tranche.rating} bond", np.asarray(tranche.rated_bond.el_profile), MUTED),
    ]
    data = [line(factor, profile, name, shade, width=3.2) for name, profile, shade in curves]
    data += [
        points([factor[at]], [profile[at]], name, shade, size=13, showlegend=False, hoverinfo="skip")
        for name, profile, shade in curves
    ]
    odds = partial(np.interp, xp=factor, fp=result.factor_probability)
    layout = {
        "xaxis": factor_axis("State of the economy (left is worse)", odds, range=[-4.1, 2.1]),
        "yaxis": axis("Loss, of the tranche or bond", PERCENT, range=[-0.03, 1.02]),
        "shapes": [rule(x=factor[at], label="This economy")],
    }
    return Chart(f"Expected loss over {years(result.horizon)}, given the economy", data, layout)
