"""The header's controls, which every page shows: the deal's name and picker, saving, sharing and the shock badge."""

from collections.abc import Callable, Sequence
from functools import partial

from dashboard.elements import Binding, Button, Choice, Context, Control, Hint, Row, Text
from dashboard.elements.keeping import deal_name, open_deal, save_deal
from dashboard.elements.shock_words import describe_shock
from dashboard.store.references import PRESET
from engine.scenario import Shock


def header_controls(context: Context, share: Callable[[Context], Context]) -> Sequence[Control]:
    name = Binding("header.name", context.scenario.name, lambda typed: context.with_values({"name": deal_name(typed)}))
    own_first = dict(sorted(context.deal_choices(current=False).items(), key=lambda deal: deal[0].startswith(PRESET)))
    picker = Binding("header.open", None, partial(open_deal, context))
    controls: list[Control] = [
        Text("Deal name", name),
        Choice("Open a deal", picker, own_first, placeholder="Open a deal…"),
        Button("Save", "header.save", partial(save_deal, context)),
        Button("Share link", "header.share", partial(share, context)),
    ]
    if shock := describe_shock(context.scenario.shock):
        clear = Button("Clear shock", "header.clear-shock", lambda: context.with_values({"shock": Shock()}))
        controls.append(Row([Hint(f"Shock: {shock}", "header.shock"), clear]))
    return controls
