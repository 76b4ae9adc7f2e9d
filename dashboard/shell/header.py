"""The header's controls, on every page: the deal's name, picker and model, saving, sharing and the stress badge."""

from collections.abc import Callable, Sequence
from functools import partial

from dashboard.elements import Binding, Button, Choice, Context, Control, Hint, Row, Text
from dashboard.elements.keeping import deal_name, open_deal, save_deal
from dashboard.elements.model import model_control
from dashboard.elements.resizing import resize_offer
from dashboard.elements.stresses import stresses_in_force
from dashboard.store.references import PRESET


def header_controls(context: Context, share: Callable[[Context], Context]) -> Sequence[Control]:
    name = Binding("header.name", context.scenario.name, lambda typed: context.with_values({"name": deal_name(typed)}))
    own_first = dict(sorted(context.deal_choices(current=False).items(), key=lambda deal: deal[0].startswith(PRESET)))
    picker = Binding("header.open", None, partial(open_deal, context))
    controls: list[Control] = [
        Text("Deal name", name),
        model_control(context),
        Choice("Open a deal", picker, own_first, placeholder="Open a deal…"),
        Button("Save", "header.save", partial(save_deal, context)),
        Button("Share link", "header.share", partial(share, context)),
    ]
    controls += resize_offer(context)
    deal = context.scenario
    if stresses := stresses_in_force(context.scenario):
        clear = Button(
            "Clear stresses", "header.unstress", lambda: context.with_scenario(context.scenario.unstressed())
        )
        count = "Stress" if len(stresses) == 1 else f"{len(stresses)} stresses"
        unseen = " (the single period ignores the economy)" * (deal.cycle.economy_is_set and deal.model != "cycle")
        controls.append(Row([Hint(f"{count}: {'; '.join(stresses)}{unseen}", "header.stresses"), clear]))
    return controls
