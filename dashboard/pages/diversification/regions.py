"""One factor against many regional ones."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.overlap import regional_factors, regions_chart
from dashboard.elements import COUNT, NUMBER, PERCENT, Column, Context, Control, Number, Panel, Slider, Table, View
from dashboard.elements.shared import chosen_tranche, senior_first, tranche_picker
from dashboard.elements.units import measured, years
from dashboard.pages.diversification._inputs import JOINT_DISTRESS, correlation
from engine.analyses.diversification.regions import RegionsResult, TrancheRegions, regions
from engine.core.limits import MAX_SECTORS


def controls(context: Context) -> Sequence[Control]:
    return [
        Number("Regions", context.at("diversification.regions"), COUNT, 1, MAX_SECTORS, slider=Slider(1, 100, 1)),
        correlation(context, "Correlation between regions", "regional_omega", "At 1 they are one economy."),
        *tranche_picker(context),
    ]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result, order, colours = regions(scenario), senior_first(scenario), tranche_colours(scenario)
    columns = [
        Column("Tranche"),
        Column("Attach", PERCENT),
        Column("One factor", NUMBER),
        Column(regional_factors(result.regions), NUMBER),
    ]
    rows = [
        (t.name, t.attach, measured(t, "rho_one_factor"), measured(t, "rho_regional"))
        for t in (result.tranches[i] for i in order)
    ]
    title = f"Implied asset correlation over {years(result.horizon)}"
    return View(
        _finding(result, result.tranches[focus]),
        [regions_chart(result), Table(title, columns, rows, colours=[colours[i] for i in order])],
        notes=[JOINT_DISTRESS, "The pool's names are dealt out evenly over the regions, which replace its sectors."],
    )


def _finding(result: RegionsResult, tranche: TrancheRegions) -> str:
    if math.isnan(tranche.rho_one_factor) or math.isnan(tranche.rho_regional):
        return f"Whether {tranche.name} is hit is all but certain, so it implies no correlation."
    return (
        f"{tranche.name} and its like in another pool have a correlation of {NUMBER.of(tranche, 'rho_one_factor')} on "
        f"one factor, and {NUMBER.of(tranche, 'rho_regional')} on {regional_factors(result.regions)}."
    )


PANEL = Panel(title="Regions", view=view, controls=controls, work={"pool": 1, "cycle": 1})
