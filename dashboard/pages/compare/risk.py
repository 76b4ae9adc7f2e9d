"""The cases side by side, at the horizon or over the credit cycle."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.elements import Binding, Choice, Context, Control, Panel, View
from dashboard.elements.baseline import baseline, like_for_like_words, namesakes, needs_the_cycle
from dashboard.elements.page import Work
from dashboard.pages.compare import _cycle, _single_period
from dashboard.pages.compare._cases import case_controls, cases, compares_the_baseline
from engine.core.text import listed

_MODELS = {"single_period": "Single period", "cycle": "Over the cycle"}
_HELP = "The single period draws one economy for the whole horizon. Only the cycle sees a replay or today's economy."


def _model(context: Context) -> Binding:
    """It opens on the one that the strip shows."""
    cycle = compares_the_baseline(context) and needs_the_cycle(baseline(context), context.scenario)
    applies = context.scenario.pool.copula.is_gaussian and not context.scenario.pool.holdings
    return context.option("compare.model", "cycle" if cycle and applies else "single_period", among=_MODELS)


def controls(context: Context) -> Sequence[Control]:
    return [Choice("Model", _model(context), _MODELS, segmented=True, help=_HELP), *case_controls(context)]


def view(context: Context) -> View:
    over_the_cycle = _model(context).value == "cycle"
    drawn = (_cycle.view if over_the_cycle else _single_period.view)(cases(context))
    if not compares_the_baseline(context):
        return drawn
    base, deal = baseline(context), context.scenario
    new = [tranche.label for tranche, old in zip(deal.tranches, namesakes(base, deal), strict=True) if old is None]
    slices = f"The baseline lacks {listed(new)}, so it shows the same slices of its own pool." if new else ""
    economy = like_for_like_words(base, deal) if over_the_cycle else ""
    return replace(drawn, notes=[*filter(None, [slices, economy]), *drawn.notes])


def _work(context: Context) -> Work:
    return {"cycle": 2, "other pools": 4} if _model(context).value == "cycle" else {"pool": 4, "other pools": 4}


PANEL = Panel(title="Side by side", view=view, controls=controls, work=_work)
