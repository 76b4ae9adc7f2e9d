"""The header's controls, which every page shows: the deal's name, the deal picker and the shock badge."""

from collections.abc import Sequence

from dashboard.kit import Binding, Button, Choice, Context, Control, Hint, Row, Text
from dashboard.kit.shock_words import describe_shock
from engine.errors import InputError
from engine.scenario import Shock


def header_controls(context: Context) -> Sequence[Control]:
    def rename(name: str) -> Context:
        if not name.strip():
            raise InputError("The deal needs a name.")
        return context.with_values({"name": name.strip()})

    def open_deal(reference: str) -> Context:
        return context.with_scenario(context.deal(reference)).with_options({"tranche": None})

    controls: list[Control] = [
        Text("Deal name", Binding("header.name", context.scenario.name, rename)),
        Choice(
            "Open a deal",
            Binding("header.open", None, open_deal),
            context.deal_choices(current=False),
            placeholder="Open a deal…",
        ),
    ]
    if shock := describe_shock(context.scenario.shock):
        clear = Button("Clear shock", "header.clear-shock", lambda: context.with_values({"shock": Shock()}))
        controls.append(Row([Hint(f"Shock: {shock}", "header.shock"), clear]))
    return controls
