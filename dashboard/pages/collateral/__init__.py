"""Load, edit and understand the pool."""

from collections.abc import Sequence

from dashboard.elements import Button, Context, Control, Page, Section
from dashboard.elements.shared import horizon_control, to_stack_editor
from dashboard.pages._pool_controls import correlation_controls
from dashboard.pages.collateral._quick_form import quick_form


def controls(context: Context) -> Sequence[Control]:
    return [
        Button("Import a tape", "collateral.import", lambda: context.going_to("/collateral?tab=upload"), primary=True),
        Button("Enter the classes", "collateral.classes", lambda: to_stack_editor(context)),
        Section("Quick pool of equal names", quick_form(context)),
        Section("Correlation and horizon", [*correlation_controls(context), horizon_control(context)]),
    ]


PAGE = Page(title="Collateral", path="/collateral", controls=controls)
