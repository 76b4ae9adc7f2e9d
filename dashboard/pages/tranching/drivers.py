"""Which names and sectors drive a tranche's expected loss."""

from dashboard.charts.colours import tranche_colours
from dashboard.elements import PERCENT, Context, Panel, View
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import years
from dashboard.pages._drivers import chosen_drivers, driver_blocks, length_picker, who_drives


def view(context: Context) -> View:
    focus, result = chosen_tranche(context), chosen_drivers(context)
    tranche = result.tranches[focus]
    return View(
        f"{tranche.name} has an expected loss of {PERCENT.of(tranche, 'total')} over {years(result.horizon)}. "
        f"{who_drives(tranche)}",
        driver_blocks(tranche, "Expected loss", "tranche", tranche_colours(context.scenario)[focus]),
        notes=["In every outcome, the tranche's loss is shared among the names in default by what each of them lost."],
    )


PANEL = Panel(
    title="Drivers",
    view=view,
    controls=lambda context: [*tranche_picker(context), length_picker(context)],
    work={"pool": 3},
)
