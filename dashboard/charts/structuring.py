"""Solved stacks, loan equivalents, the experiments and model risk."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dashboard.charts.colours import ACCENT, MUTED, SERIES, faded
from dashboard.charts.traces import axis, bars, category_axis, correlation_axis, factor_axis, line, rule, tranche_block
from dashboard.elements import COUNT, PERCENT, Chart
from dashboard.elements.units import years
from dashboard.elements.view import Figure
from engine.analyses.structuring.equivalents import Equivalents
from engine.analyses.structuring.experiments import SuperSenior, Variant
from engine.analyses.structuring.model_risk import ModelRisk
from engine.analyses.structuring.structure import Structure

_DASHES = ("solid", "dash", "dot", "dashdot", "solid")


class Slice(NamedTuple):
    name: str
    attach: float
    detach: float
    colour: str


def stacks_chart(title: str, stacks: Mapping[str, Sequence[Slice]], span: int, height: int = 330) -> Chart:
    """Stacks side by side. A tall senior tranche is cut short so that thin ones can be read."""
    inner = [edge for slices in stacks.values() for piece in slices for edge in piece[1:3] if edge < 1]
    top = min(1.0, 1.2 * max(inner, default=0)) or 1.0
    data = [
        tranche_block(label, piece.attach, piece.detach, piece.name, piece.colour, top, width=0.86)
        for label, slices in stacks.items()
        for piece in slices
    ]
    layout = {
        "xaxis": category_axis(),
        "yaxis": axis("Pool loss" + (" (cut short of 100%)" if top < 1 else ""), PERCENT, range=[0, top]),
        "barmode": "overlay",
        "showlegend": False,
    }
    return Chart(title, data, layout, span=span, height=height)


def hurdle_chart(result: Structure, span: int) -> Chart:
    wanted = {target.target for target in result.targets}
    ratings = [hurdle.rating for hurdle in result.hurdles]
    colours = [ACCENT if rating in wanted else faded(ACCENT, 0.4) for rating in ratings]
    layout = {
        "xaxis": category_axis(tickangle=-45),
        "yaxis": axis(f"Pool loss over {years(result.horizon)}", PERCENT),
        "showlegend": False,
    }
    return Chart(
        "The pool loss that each rating must withstand",
        [bars(ratings, [hurdle.pool_loss for hurdle in result.hurdles], "Pool loss", colours)],
        layout,
        span=span,
        height=300,
        caption="It is exceeded as rarely as a bond of that rating defaults. Rated on expected loss, a thick tranche "
        "can attach below it, and a thin one must attach above.",
    )


def bond_fit_chart(result: Equivalents, order: Sequence[int], colours: Sequence[str], span: int) -> Chart:
    data = []
    for index in order:
        tranche, colour = result.tranches[index], colours[index]
        own = line(result.factor, tranche.el_profile, tranche.name, faded(colour, 0.45), width=6)
        bond = line(result.factor, tranche.bond.el_profile, f"{tranche.name} as a bond", colour, dash="dash", width=1.8)
        data += [own | {"legendgroup": str(index)}, bond | {"legendgroup": str(index), "showlegend": False}]
    layout = {"xaxis": factor_axis(range=[-5, 3]), "yaxis": axis("Expected loss, of the tranche", PERCENT)}
    title = f"EL profiles over {years(result.horizon)} and their fitted bonds"
    return Chart(title, data, layout, span=span, log=False, caption="The wide lines are the tranches.")


def more_names_chart(variants: Sequence[Variant], colours: Mapping[str, str], pool_rho: float) -> Chart:
    counts = [COUNT.show(variant.count) for variant in variants]
    rhos = [{tranche.name: tranche.rho for tranche in variant.tranches} for variant in variants]
    data = [
        line(counts, [by_name.get(name) for by_name in rhos], name, colour, mode="lines+markers")
        for name, colour in colours.items()
    ]
    return _experiment_chart("More names", data, category_axis("Names in the pool"), pool_rho)


def tranchelet_chart(variants: Sequence[Variant], colour: str, pool_rho: float) -> Chart:
    """The whole tranche and its finest cut, each piece drawn across the losses that it takes."""
    data = [
        line(
            [edge for piece in variant.tranches for edge in (piece.attach, piece.detach)],
            [piece.rho for piece in variant.tranches for _ in range(2)],
            name,
            shade,
            dash=dash,
        )
        for variant, name, shade, dash in [
            (variants[0], "Whole", MUTED, "dash"),
            (variants[-1], f"{variants[-1].count} tranchelets", colour, "solid"),
        ]
    ]
    title = f"{variants[0].tranches[0].name} in tranchelets"
    return _experiment_chart(title, data, axis("Pool loss", PERCENT), pool_rho)


def super_senior_chart(split: SuperSenior, colour: str, pool_rho: float) -> Chart:
    rhos = [tranche.rho for tranche in (split.whole, split.lower, split.upper)]
    shades = [faded(colour, 0.4), colour, colour]
    data = [bars(["Whole", "Lower\nslice", "Super\nsenior"], rhos, "ρ", shades, showlegend=False)]
    return _experiment_chart("A super senior split off", data, category_axis(tickangle=0), pool_rho)


def _experiment_chart(title: str, data: list[Figure], xaxis: Figure, pool_rho: float) -> Chart:
    layout = {
        "xaxis": xaxis,
        "yaxis": correlation_axis("Correlation with the economy"),
        "shapes": [rule(y=pool_rho, label="" if data[0]["type"] == "bar" else "Pool")],
    }
    return Chart(title, data, layout, span=4, height=290)


def model_tail_chart(result: ModelRisk, attach: float, name: str) -> Chart:
    data = [
        line(result.loss, model.exceedance, model.title, colour, dash=dash)
        for model, colour, dash in zip(result.models, SERIES, _DASHES, strict=False)
    ]
    layout = {
        "xaxis": axis("Loss, of the pool", PERCENT),
        "yaxis": axis("Chance of a greater loss", PERCENT),
        "shapes": [rule(x=attach, label=f"{name} attaches")],
    }
    return Chart(f"The tail of the pool's loss over {years(result.horizon)}, by model", data, layout, log=True)
