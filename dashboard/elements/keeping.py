"""Opening and saving the deal, which the header and the page of saved deals both offer."""

from dataclasses import replace

from dashboard.elements.baseline import as_baseline
from dashboard.elements.context import Context
from dashboard.store.library import SavedDeal
from dashboard.store.references import SAVED
from engine.core.errors import InputError
from engine.scenario import Scenario
from engine.scenario.holdings import keeping_portfolio

_ORIGIN = "_origin"
"""The digest of the saved deal that this one began as. Saving replaces that one and no other."""


def deal_name(typed: str) -> str:
    if not typed.strip():
        raise InputError("The deal needs a name.")
    return typed.strip()


def with_new_deal(context: Context, scenario: Scenario) -> Context:
    context = replace(context, deals_opened=context.deals_opened + 1)
    return as_baseline(context.with_scenario(scenario)).with_options({"tranche": None, _ORIGIN: None})


def open_deal(context: Context, reference: str) -> Context:
    if not reference.startswith(SAVED):
        return with_new_deal(context, keeping_portfolio(context.deal(reference), context.scenario))
    saved = context.deals.library.deal(reference.removeprefix(SAVED))
    return with_new_deal(context, saved.scenario()).with_options({_ORIGIN: saved.digest})


def save_deal(context: Context) -> Context:
    name = context.scenario.name
    saved = context.deals.library.save(context.scenario, replacing=context.option(_ORIGIN, "").value)
    beside = "" if saved.name == name else f", beside the different deal that you saved as “{name}”"
    return _as_saved(context, saved).saying(f"Saved as “{saved.name}”{beside}.")


def rename_saved_deal(context: Context, deal: SavedDeal, name: str) -> Context:
    """Renames a saved deal. If it is the open deal, that takes the name too."""
    renamed = context.deals.library.rename(deal.id, deal_name(name))
    is_open = context.option(_ORIGIN, "").value == deal.digest and context.scenario.name == deal.name
    return _as_saved(context, renamed) if is_open else context


def _as_saved(context: Context, saved: SavedDeal) -> Context:
    named = context if saved.name == context.scenario.name else context.with_values({"name": saved.name})
    return named.with_options({_ORIGIN: saved.digest})
