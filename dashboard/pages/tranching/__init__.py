"""Cut the pool into tranches, and see what each is exposed to."""

from collections.abc import Sequence

from dashboard.elements import Context, Control, Page, Section
from dashboard.elements.shared import confidence_control, horizon_control
from dashboard.pages._cycle_controls import precision_control
from dashboard.pages._pool_controls import copula_controls, correlation_controls
from dashboard.pages.tranching._sliders import attachment_sliders


def controls(context: Context) -> Sequence[Control]:
    return [
        *attachment_sliders(context),
        Section(
            "Correlation and horizon",
            [*correlation_controls(context), horizon_control(context), confidence_control(context)],
        ),
        *[precision_control(context)] * (context.scenario.model == "cycle"),
        Section("Heavy tails", copula_controls(context), folded=True),
    ]


PAGE = Page(title="Tranching", path="/tranching", controls=controls)
