"""The cases side by side, at the horizon or over the credit cycle."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.elements import Binding, Choice, Context, Control, Panel, View
from dashboard.elements.baseline import baseline, needs_the_cycle
from dashboard.elements.page import Work
from dashboard.pages.compare import _cycle, _single_period
from dashboard.pages.compare._cases import case_controls, cases, compares_the_baseline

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
    chosen = cases(context)
    drawn = _cycle.view(chosen) if _model(context).value == "cycle" else _single_period.view(chosen)
    return replace(drawn, notes=[*dict.fromkeys(case.note for case in chosen if case.note), *drawn.notes])


def _work(context: Context) -> Work:
    return {"cycle": 2, "other pools": 4} if _model(context).value == "cycle" else {"pool": 4, "other pools": 4}


PANEL = Panel(title="Side by side", view=view, controls=controls, work=_work)
