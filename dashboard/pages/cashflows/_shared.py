"""The deal that the page's tabs show, which always has cash-flow terms, and the edits that adopt them."""

from collections.abc import Sequence
from typing import NamedTuple

from dashboard.elements import Context
from dashboard.elements.shared import require_tranches
from engine.cashflow.templates import TEMPLATES, suggested_template, with_template
from engine.core.text import shortened
from engine.scenario import Scenario

LEFT_OUT = "The waterfall leaves out day counts, hedges, trading, and the wording of any one indenture."

_ADOPTED = "Before any edits, the cash-flow template"
_LONGEST_NOTE = 2000


class DealWithTerms(NamedTuple):
    """`warning` and `notes` are for the tab's `View`. The notes start with what the waterfall leaves out."""

    scenario: Scenario
    warning: str
    notes: Sequence[str]


def deal_with_terms(context: Context) -> DealWithTerms:
    """The deal itself or, if it has no cash-flow terms, the deal under the template that suits it."""
    scenario = context.scenario
    require_tranches(scenario)
    if scenario.has_cash_flow_terms:
        return DealWithTerms(scenario, "", [LEFT_OUT, *(note for note in scenario.notes if note.startswith(_ADOPTED))])
    key = suggested_template(scenario)
    deal, assumed = with_template(scenario, key)
    warning = (
        f"This deal has no cash-flow terms, so the template “{TEMPLATES[key]}” stands in. Its terms are at the foot."
    )
    return DealWithTerms(deal, warning, [LEFT_OUT, *assumed])


def adopting(context: Context, key: str) -> Context:
    """What the template assumed joins the deal's notes, so that a report says it too."""
    deal, assumed = with_template(context.scenario, key)
    if deal == context.scenario:
        return context.saying(f"The deal already states all that the template “{TEMPLATES[key]}” would add.")
    words = " ".join(assumed)
    note = shortened(f"{_ADOPTED} “{TEMPLATES[key]}” assumed the following. {words}", _LONGEST_NOTE)
    adopted = context.with_scenario(deal.replace(notes=[*deal.notes, note]))
    return adopted.saying(f"The deal has adopted the template “{TEMPLATES[key]}”. {words}")


def on_screen(context: Context) -> Context:
    """The context to bind the deal's terms to: an edit of a template's terms makes them the deal's own."""
    require_tranches(context.scenario)
    return context if context.scenario.has_cash_flow_terms else adopting(context, suggested_template(context.scenario))
