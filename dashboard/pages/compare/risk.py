"""The cases side by side, at the horizon or over the credit cycle."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dashboard.elements import Binding, Choice, Context, Control, Panel, View
from dashboard.elements.baseline import baseline, like_for_like_words, namesakes, needs_the_cycle
from dashboard.elements.labels import MODELS
from dashboard.elements.page import Work
from dashboard.elements.shared import LOSSES_ONLY
from dashboard.pages._after_waterfall import simulations
from dashboard.pages._cycle_controls import precision
from dashboard.pages._note_words import cannot_run
from dashboard.pages.compare import _cycle, _single_period, _waterfall
from dashboard.pages.compare._cases import case_controls, cases, compares_cash_flow_terms, compares_the_baseline
from engine.core.errors import InputError
from engine.core.text import listed

_WITH_TERMS = {"waterfall": "After the waterfall"} | {
    model: f"Losses only: {title.lower()}" for model, title in MODELS.items()
}
_HELP = "The single period draws one economy for the whole horizon. Only the cycle sees a replay or today's economy."


def _models(context: Context) -> Mapping[str, str]:
    return _WITH_TERMS if compares_cash_flow_terms(context) else MODELS


def _model(context: Context) -> Binding:
    """It opens on the one that the strip shows."""
    if compares_cash_flow_terms(context):
        return context.option("compare.model", "waterfall", among=_WITH_TERMS)
    cycle = compares_the_baseline(context) and needs_the_cycle(baseline(context), context.scenario)
    applies = context.scenario.pool.copula.is_gaussian and not context.scenario.pool.holdings
    return context.option("compare.model", "cycle" if cycle and applies else "single_period", among=MODELS)


def controls(context: Context) -> Sequence[Control]:
    models = _models(context)
    return [Choice("Model", _model(context), models, segmented=models is MODELS, help=_HELP), *case_controls(context)]


def view(context: Context) -> View:
    if _model(context).value != "waterfall":
        return _losses_only(context)
    try:
        return _against_the_baseline(context, _waterfall.view(cases(context), precision(context)))
    except InputError as error:
        drawn = _losses_only(context)
        return replace(drawn, warning=f"{cannot_run(error)} {drawn.warning}".strip())


def _losses_only(context: Context) -> View:
    over_the_cycle = _model(context).value == "cycle"
    drawn = (_cycle.view if over_the_cycle else _single_period.view)(cases(context))
    if compares_cash_flow_terms(context):
        drawn = replace(drawn, blocks=[*drawn.blocks, LOSSES_ONLY])
    return _against_the_baseline(context, drawn, over_the_cycle)


def _against_the_baseline(context: Context, drawn: View, over_the_cycle: bool = False) -> View:
    if not compares_the_baseline(context):
        return drawn
    base, deal = baseline(context), context.scenario
    new = [tranche.label for tranche, old in zip(deal.tranches, namesakes(base, deal), strict=True) if old is None]
    slices = f"The baseline lacks {listed(new)}, so it shows the same slices of its own pool." if new else ""
    economy = like_for_like_words(base, deal) if over_the_cycle else ""
    return replace(drawn, notes=[*filter(None, [slices, economy]), *drawn.notes])


def _work(context: Context) -> Work:
    if _model(context).value == "waterfall":
        return {"other pools": 4, **simulations(context, averages=2, profiles=2)}
    return {"cycle": 2, "other pools": 4} if _model(context).value == "cycle" else {"pool": 4, "other pools": 4}


PANEL = Panel(title="Side by side", view=view, controls=controls, work=_work)
