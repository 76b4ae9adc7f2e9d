"""The cases side by side, in the open deal's model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dashboard.elements import Binding, Choice, Context, Control, Panel, View
from dashboard.elements.baseline import baseline, like_for_like_words, namesakes
from dashboard.elements.page import Work
from dashboard.pages._after_waterfall import simulations
from dashboard.pages._cycle_controls import precision
from dashboard.pages._note_words import cannot_run
from dashboard.pages._one_model import drawn_in, switch_to
from dashboard.pages._parts import said_of_losses_only
from dashboard.pages.compare import _at_the_horizon, _cycle, _waterfall
from dashboard.pages.compare._cases import case_controls, cases, compares_cash_flow_terms, compares_the_baseline
from engine.core.errors import InputError
from engine.core.text import listed

# Links hold these keys. The first is in the deal's model, whichever that is.
_VIEWS = {"single_period": "At the horizon", "cycle": "Year by year"}
_WITH_TERMS = {"waterfall": "After the waterfall"} | {
    key: f"Losses only: {title.lower()}" for key, title in _VIEWS.items()
}


def _views(context: Context) -> Mapping[str, str]:
    return _WITH_TERMS if compares_cash_flow_terms(context) else _VIEWS


def _shown(context: Context) -> Binding:
    """It opens on the one that the strip shows."""
    return context.option("compare.model", next(iter(_views(context))), among=_views(context))


def controls(context: Context) -> Sequence[Control]:
    views, switch = _views(context), switch_to("cycle", context) * (_shown(context).value == "cycle")
    return [Choice("Show", _shown(context), views, segmented=views is _VIEWS), *switch, *case_controls(context)]


def view(context: Context) -> View:
    if _shown(context).value != "waterfall":
        return _losses_only(context)
    try:
        return _against_the_baseline(context, _waterfall.view(cases(context), precision(context)))
    except InputError as error:
        drawn = _losses_only(context)
        return replace(drawn, warning=f"{cannot_run(error)} {drawn.warning}".strip())


def _losses_only(context: Context) -> View:
    if _shown(context).value == "cycle":
        drawn = drawn_in("cycle", context, lambda in_the_cycle: _cycle.view(cases(in_the_cycle)))
    else:
        drawn = _at_the_horizon.view(cases(context))
    if compares_cash_flow_terms(context):
        drawn = said_of_losses_only(drawn)
    return _against_the_baseline(context, drawn)


def _against_the_baseline(context: Context, drawn: View) -> View:
    if not compares_the_baseline(context):
        return drawn
    base, deal = baseline(context), context.scenario
    new = [tranche.label for tranche, old in zip(deal.tranches, namesakes(base, deal), strict=True) if old is None]
    slices = f"The baseline lacks {listed(new)}, so it shows the same slices of its own pool." if new else ""
    economy = like_for_like_words(base, deal)
    return replace(drawn, notes=[*filter(None, [slices, economy]), *drawn.notes])


def _work(context: Context) -> Work:
    if _shown(context).value == "waterfall":
        return {"other pools": 4, **simulations(context, averages=2, profiles=2)}
    return {"cycle": 2, "other pools": 4} if _shown(context).value == "cycle" else {"pool": 4, "other pools": 4}


PANEL = Panel(title="Side by side", view=view, controls=controls, work=_work)
