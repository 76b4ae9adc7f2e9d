"""Plain charts with two things to compare, for the first page."""

from collections.abc import Mapping, Sequence

from dashboard.charts.colours import INK, MUTED
from dashboard.charts.traces import axis, bars, factor_axis, heights, line, names_axis, points, rule
from dashboard.elements import BP, PERCENT, Chart, Unit
from dashboard.elements.units import Measured, measured, value_of, years
from dashboard.elements.view import Figure
from engine.analyses.single_period.tranches import TrancheMeasures, TranchesResult
from engine.valuation.capm import TranchePrices

_GREY = "#9aa5b3"


def beside_bonds_chart(tranches: Sequence[TrancheMeasures], colours: Sequence[str], horizon: int) -> Chart:
    """Each tranche's loss in a 1-in-100 economy, beside its rated bond's. `tranches` are senior first."""
    series: dict[str, Sequence[Measured]] = {
        "A bond with the same rating": [tranche.rated_bond.loss_1_in_100 for tranche in tranches],
        "The tranche, in its colour": [measured(tranche, "loss_1_in_100") for tranche in tranches],
    }
    names = [f"{tranche.name}\nrated {tranche.rating}" for tranche in tranches]
    data, layout = _paired_bars(names, series, colours, PERCENT, "Loss, of the tranche or bond")
    title = f"Same rating, different risk: expected loss over {years(horizon)} in a 1-in-100 economy"
    return Chart(title, data, layout, span=9, height=290)


def fair_yield_chart(tranches: Sequence[TranchePrices], colours: Sequence[str]) -> Chart:
    series = {
        "What its rating suggests": [measured(tranche, "spread_rating") for tranche in tranches],
        "What its risk is worth, in its colour": [measured(tranche, "spread") for tranche in tranches],
    }
    data, layout = _paired_bars([tranche.name for tranche in tranches], series, colours, BP, "Yield spread a year")
    return Chart("What each tranche should pay above the risk-free rate", data, layout)


def _paired_bars(
    names: Sequence[str], series: Mapping[str, Sequence[Measured]], colours: Sequence[str], unit: Unit, title: str
) -> tuple[list[Figure], Figure]:
    """A grey bar beside a coloured one for each tranche."""
    places = list(range(len(names)))
    shades: tuple[str | list[str], ...] = (_GREY, list(colours))
    data = [
        bars(places, heights(values, unit), label, colour, text=[_brief(unit, v) for v in values])
        | {"textposition": "outside", "cliponaxis": False, "textfont": {"color": INK, "size": 12}}
        | {"hovertext": [unit.show(value) for value in values], "hoverinfo": "text+name"}
        for (label, values), colour in zip(series.items(), shades, strict=True)
    ]
    across = names_axis(names, title=None, tickfont={"size": 12, "color": INK})
    return data, {"xaxis": across, "yaxis": axis(title, unit, rangemode="tozero"), "bargap": 0.28, "bargroupgap": 0.06}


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
        (f"{tranche.name} tranche, rated {tranche.rating}", tranche.el_profile, colour),
        (f"Bond, rated {tranche.rating}", tranche.rated_bond.el_profile, MUTED),
    ]
    data = [line(factor, profile, name, shade, width=3.2) for name, profile, shade in curves]
    data += [
        points([factor[at]], [profile[at]], name, shade, size=13, showlegend=False, hoverinfo="skip")
        for name, profile, shade in curves
    ]
    layout = {
        "xaxis": factor_axis("State of the economy (left is worse)", range=[-4.1, 2.1]),
        "yaxis": axis("Loss, of the tranche or bond", PERCENT, range=[-0.03, 1.02]),
        "shapes": [rule(x=factor[at], label="This economy")],
    }
    return Chart(f"Expected loss over {years(result.horizon)}, given the economy", data, layout)
