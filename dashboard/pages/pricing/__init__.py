"""What the tranches are worth, what their quotes imply, and what capital they need."""

from collections.abc import Sequence

from dashboard.elements import Button, Context, Control, Page, Section
from dashboard.elements.keeping import with_new_deal
from dashboard.elements.shared import horizon_control
from dashboard.pages._pool_controls import correlation_controls
from engine.scenario.itraxx import itraxx_example


def controls(context: Context) -> Sequence[Control]:
    def load_example() -> Context:
        loaded = with_new_deal(context, itraxx_example()).going_to("/pricing?tab=correlations")
        return loaded.saying("Hull's iTraxx example is open. Undo brings back your deal.")

    example = Button(
        "Load Hull's iTraxx quotes",
        "pricing.example",
        load_example,
        help="Opens a deal of 125 names with market quotes on five tranches, in place of this one.",
    )
    return [
        Section("Correlation and horizon", [*correlation_controls(context), horizon_control(context)]),
        Section("Example", [example]),
    ]


PAGE = Page(title="Pricing", path="/pricing", controls=controls)
