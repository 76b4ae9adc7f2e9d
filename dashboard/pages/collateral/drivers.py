"""Which names and sectors drive the pool's tail."""

from dashboard.charts.colours import BAD
from dashboard.elements import PERCENT, Context, Panel, View
from dashboard.elements.shared import confidence_control
from dashboard.elements.units import years
from dashboard.pages._drivers import chosen_drivers, driver_blocks, length_picker, who_drives


def view(context: Context) -> View:
    result = chosen_drivers(context)
    shortfall = result.shortfall
    return View(
        f"The pool's {PERCENT.entry(result.confidence)} expected shortfall over {years(result.horizon)} is "
        f"{PERCENT.of(shortfall, 'total')}. {who_drives(shortfall)}",
        driver_blocks(shortfall, "Expected shortfall", "pool", BAD),
        notes=["A name contributes what it loses on average in the outcomes that make up the shortfall."],
    )


PANEL = Panel(
    title="Tail drivers",
    view=view,
    controls=lambda context: [confidence_control(context), length_picker(context)],
    work={"pool": 3},
)
