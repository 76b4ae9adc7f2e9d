"""Same rating, different risk: each tranche's loss given the economy."""

from dashboard.charts.colours import tranche_colours
from dashboard.charts.tranches import profile_chart, stack_chart
from dashboard.elements import PERCENT, TIMES, Context, Estimate, Panel, View
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import measured, value_of
from dashboard.pages.tranching._measures import measures_table, rating_note
from dashboard.pages.tranching._stack import tranche_grid
from engine.analyses.single_period.tranches import TrancheMeasures, tranches


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result, colours = tranches(scenario), tranche_colours(scenario)
    return View(
        finding(result.tranches[focus]),
        [
            profile_chart(result, colours, focus, span=9),
            stack_chart(result.tranches, colours),
            measures_table(scenario, result),
        ],
        notes=[rating_note(scenario)],
    )


def finding(tranche: TrancheMeasures) -> str:
    own, bond = measured(tranche, "loss_1_in_100"), tranche.rated_bond.loss_1_in_100
    opening = f"In a 1-in-100 economy {tranche.name} loses {PERCENT.show(own)}"
    comparison = f"the {PERCENT.show(bond)} of a bond with its {tranche.rating} rating"
    if bond > 0 and value_of(own) / bond >= 1.1:
        multiple = own.times(1 / bond) if isinstance(own, Estimate) else own / bond
        return f"{opening}: {TIMES.show(multiple)} {comparison}."
    return f"{opening}, against {comparison}."


PANEL = Panel(title="EL profiles", view=view, controls=tranche_picker, editors=tranche_grid)
