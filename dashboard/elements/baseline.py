"""The baseline: the deal as it was opened or imported, until the user sets another."""

from dashboard.elements.context import Context
from dashboard.elements.model import cycle_applies
from dashboard.store.drafts import save_draft
from dashboard.store.references import DRAFT
from engine.analyses.cycle._risk import knowing_as_much
from engine.core.errors import InputError
from engine.core.text import counted
from engine.ratings.symbols import notch_of
from engine.scenario import Scenario, Tranche

_BASELINE = "_baseline"
"""The reference to its draft. `session.js` keeps it through undo."""


def as_baseline(context: Context) -> Context:
    """The context with its deal as the baseline."""
    return context.with_options({_BASELINE: DRAFT + save_draft(context.scenario).key})


def has_baseline(context: Context) -> bool:
    return bool(_reference(context))


def baseline(context: Context) -> Scenario:
    """Where none was kept, as in a notebook, the deal is its own baseline."""
    try:
        return context.deal(_reference(context)) if has_baseline(context) else context.scenario
    except InputError:
        raise InputError("The baseline is no longer on this server. Press “Set as baseline” for a new one.") from None


def has_changed(context: Context) -> bool:
    """Whether the deal differs from a baseline that is still there, in more than its name."""
    try:
        base, deal = baseline(context), context.scenario
    except InputError:
        return False
    return base.pool.digest != deal.pool.digest or base.replace(name=deal.name, pool=deal.pool) != deal


def _reference(context: Context) -> str:
    reference = context.option(_BASELINE, "").value
    return reference if reference.startswith(DRAFT) else ""


def namesakes(base: Scenario, deal: Scenario) -> list[Tranche | None]:
    """For each of the deal's tranches, the one that it was in `base`, if any.

    A stack that shares only the odd name, such as Equity, is another stack, and none of its tranches is matched.
    """
    unmatched, found = list(base.tranches), []
    for tranche in deal.tranches:
        named = [other for other in unmatched if other.label == tranche.label]
        found.append(min(named, key=lambda other: abs(other.attach - tranche.attach), default=None))
        unmatched = [other for other in unmatched if other is not found[-1]]
    shared = len(base.tranches) - len(unmatched)
    return found if 2 * shared > min(len(base.tranches), len(deal.tranches)) else [None] * len(found)


def with_counterparts(base: Scenario, deal: Scenario) -> Scenario:
    """`base` with a tranche for each of the deal's, in its order: the namesake, or else the same attachment points."""
    return base.replace(tranches=[old or new for old, new in zip(namesakes(base, deal), deal.tranches, strict=True)])


def measured_like(scenario: Scenario, deal: Scenario) -> Scenario:
    """In the deal's model and at its precision, so that neither passes for a change in risk."""
    if deal.model == "cycle" and not cycle_applies(scenario):
        return scenario
    return scenario.with_values({"model": deal.model, "simulation.precision": deal.simulation.precision})


def like_for_like(base: Scenario, deal: Scenario) -> tuple[Scenario, Scenario]:
    """The two as they are compared: with the same tranches and model, and knowing as much of the economy."""
    return knowing_as_much(measured_like(with_counterparts(base, deal), deal), deal), knowing_as_much(deal, base)


def like_for_like_words(base: Scenario, deal: Scenario) -> str:
    """Says which of the two was given an average economy, if either was."""
    if deal.model != "cycle":
        return ""
    for name, side, other in (("baseline", base, deal), ("deal", deal, base)):
        entered, compared = side.cycle, knowing_as_much(side, other).cycle
        if compared.macro != entered.macro:
            return f"Like for like, the {name} gets the Fed's baseline scenario."
        if added := len(compared.path) - len(entered.path):
            return f"Like for like, the {name} gets {counted(added, 'average year')}."
        if compared.f0 != entered.f0:
            return f"Like for like, the {name} starts in an average economy."
    return ""


def notches_moved(old: str, new: str) -> str:
    fall = notch_of(new) - notch_of(old)
    return f"{counted(abs(fall), 'notch', 'notches')} {'down' if fall > 0 else 'up'}" if fall else ""
