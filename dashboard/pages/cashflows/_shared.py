"""The deal that the page's tabs show, which always has cash-flow terms, and the edits that adopt them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from dashboard.elements import Context
from dashboard.elements.shared import require_tranches
from engine.cashflow.templates import TEMPLATES, suggested_template, with_template
from engine.core.text import shortened
from engine.scenario import Scenario

LEFT_OUT = "The waterfall leaves out day counts, hedges, trading, and the wording of any one indenture."

_ADOPTED = "Before any edits, the cash-flow template"
_LONGEST_NOTE, _MOST_NOTES = 2000, 200
_with_template = lru_cache(maxsize=2)(with_template)  # One request asks for the same several times.


class DealWithTerms(NamedTuple):
    """`warning` and `notes` are for the tab's `View`. The notes start with what the waterfall leaves out."""

    scenario: Scenario
    warning: str
    notes: Sequence[str]


def has_terms(scenario: Scenario) -> bool:
    """A template whose terms have all been cleared since must not come back by itself."""
    return scenario.has_cash_flow_terms or bool(_adoptions(scenario))


def deal_with_terms(context: Context) -> DealWithTerms:
    """The deal itself or, if it has no cash-flow terms, the deal under the template that suits it."""
    scenario = context.scenario
    require_tranches(scenario)
    if has_terms(scenario):
        return DealWithTerms(scenario, "", [LEFT_OUT, *_adoptions(scenario)])
    key = suggested_template(scenario)
    deal, assumed = _with_template(scenario, key)
    warning = (
        f"This deal has no cash-flow terms, so the template “{TEMPLATES[key]}” stands in. Its terms are at the foot."
    )
    return DealWithTerms(deal, warning, [LEFT_OUT, *assumed])


def adopting(context: Context, key: str) -> Context:
    """What the template assumed joins the deal's notes, so that a report says it too."""
    before, title = context.scenario, TEMPLATES[key]
    deal, assumed = _with_template(before, key)
    if deal == before:
        return context.saying(f"The deal already states all that the template “{title}” would add.")
    note = shortened(" ".join([f"{_ADOPTED} “{title}” assumed the following.", *assumed]), _LONGEST_NOTE)
    words = [f"The deal has adopted the template “{title}”. What that assumed is at the foot of the page."]
    if deal.horizon != before.horizon:
        words.append(f"The horizon goes from {before.horizon} to {deal.horizon} years, on every page.")
    return context.with_scenario(deal.replace(notes=[*deal.notes, note][:_MOST_NOTES])).saying(" ".join(words))


def on_screen(context: Context) -> Context:
    """The context to bind the deal's terms to: an edit of a template's terms makes them the deal's own."""
    require_tranches(context.scenario)
    return context if has_terms(context.scenario) else adopting(context, suggested_template(context.scenario))


def _adoptions(scenario: Scenario) -> list[str]:
    return [note for note in scenario.notes if note.startswith(_ADOPTED)]
