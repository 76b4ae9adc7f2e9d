"""The correlation of two equal tranches against subordination and shared names, and with an outside name."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.overlap import by_share_chart, by_subordination_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import NUMBER, PERCENT, Column, Context, Control, Number, Panel, Slider, View
from dashboard.elements.shared import chosen_tranche, senior_first
from dashboard.elements.units import figures, years
from dashboard.pages._diversification_inputs import JOINT_DISTRESS, deal_controls, too_certain
from engine.analyses.diversification.overlap import OverlapResult, TrancheOverlap, overlap

_MEASURES = {
    "rho_apart": Column("No names in common", NUMBER),
    "rho_shared": Column("With names in common", NUMBER),
    "outside_rho": Column("With one outside name", NUMBER, "An average name, in neither the pool nor its sectors."),
    "outside_r2": Column(
        "R² that this implies", NUMBER, "What a loan would need to move with the outside name as much."
    ),
}


def controls(context: Context) -> Sequence[Control]:
    share = Number(
        "Names in common",
        context.at("diversification.shared_share"),
        PERCENT,
        0,
        1,
        slider=Slider(0, 1, 0.05),
        help="The share of this pool's names that an otherwise equal pool also holds.",
    )
    return [share, *deal_controls(context)]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result, order, colours = overlap(scenario), senior_first(scenario), tranche_colours(scenario)
    table = tranche_table(
        scenario,
        f"Implied asset correlation over {years(result.horizon)}",
        [Column("Attach", PERCENT), *_MEASURES.values()],
        [figures(tranche, "attach", *_MEASURES) for tranche in result.tranches],
        caption=f"An average name of the pool has an R² of {NUMBER.show(result.name_r2)} on the economy.",
    )
    return View(
        _finding(result, result.tranches[focus]),
        [by_share_chart(result, order, colours, focus), by_subordination_chart(result), table],
        notes=[JOINT_DISTRESS, "The other pool has names with the same terms in the same sectors."],
    )


def _finding(result: OverlapResult, tranche: TrancheOverlap) -> str:
    if math.isnan(tranche.rho_apart):
        return too_certain(tranche.name)
    finding = (
        f"{tranche.name} and its like in another pool have a correlation of {NUMBER.of(tranche, 'rho_apart')} with no "
        "name in common"
    )
    if result.shared:
        finding += f", and {NUMBER.of(tranche, 'rho_shared')} with {result.shared:,} of {result.names:,}"
    return f"{finding}. Two names of one sector have {NUMBER.show(result.rho)}."


PANEL = Panel(title="Overlap", view=view, controls=controls, work={"pool": 12})
