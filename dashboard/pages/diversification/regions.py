"""One factor against many regional ones."""

import math
from collections.abc import Sequence

from dashboard.charts.overlap import regional_factors, regions_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import COUNT, NUMBER, PERCENT, Column, Context, Control, Number, Panel, Slider, View
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import figures, years
from dashboard.pages._diversification_inputs import JOINT_DISTRESS, correlation, too_certain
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
    result = regions(scenario)
    columns = [
        Column("Attach", PERCENT),
        Column("One factor", NUMBER),
        Column(regional_factors(result.regions), NUMBER),
    ]
    rows = [figures(tranche, "attach", "rho_one_factor", "rho_regional") for tranche in result.tranches]
    title = f"Implied asset correlation over {years(result.horizon)}"
    return View(
        _finding(result, result.tranches[focus]),
        [regions_chart(result), tranche_table(scenario, title, columns, rows)],
        notes=[JOINT_DISTRESS, "The pool's names are dealt out evenly over the regions, which replace its sectors."],
    )


def _finding(result: RegionsResult, tranche: TrancheRegions) -> str:
    if math.isnan(tranche.rho_one_factor) or math.isnan(tranche.rho_regional):
        return too_certain(tranche.name)
    return (
        f"{tranche.name} and its like in another pool have a correlation of {NUMBER.of(tranche, 'rho_one_factor')} on "
        f"one factor, and {NUMBER.of(tranche, 'rho_regional')} on {regional_factors(result.regions)}."
    )


PANEL = Panel(title="Regions", view=view, controls=controls, work={"pool": 1, "cycle": 1})
