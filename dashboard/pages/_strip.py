"""The strip under the menu: the tranche in focus against the baseline. It is drawn after the tab, as a job apart."""

from collections.abc import Sequence

from dashboard.elements import PERCENT, Button, Context, Control, Panel, Stat, View
from dashboard.elements.baseline import (
    as_baseline,
    baseline,
    like_for_like,
    like_for_like_words,
    measured_like,
    namesakes,
    notches_moved,
)
from dashboard.elements.page import Work
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import measured, years
from dashboard.pages._after_waterfall import counterpart, notes_of, simulations
from dashboard.pages._cycle_controls import precision
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.analyses.cycle._rerating import on_the_way
from engine.analyses.cycle._risk import knowing_as_much
from engine.core import progress
from engine.core.errors import InputError
from engine.loss.choice import deal_risks
from engine.loss.risk import Risk
from engine.scenario import Scenario
from engine.stack.layout import fault_words

_SAME = "as in the baseline"


def controls(context: Context) -> Sequence[Control]:
    def keep() -> Context:
        return as_baseline(context).saying("Changes are now measured from the deal as it stands.")

    explained = "The baseline is the deal as it was opened or imported. This makes it the deal as it stands now."
    return [*tranche_picker(context), Button("Set as baseline", "strip.baseline", keep, help=explained)]


def view(context: Context) -> View:
    deal, base, focus = context.scenario, baseline(context), chosen_tranche(context)
    if not deal.has_cash_flow_terms:
        dropped = "Both count losses only, since the deal has no cash-flow terms now."
        return _losses_only(context, base, focus, dropped * base.has_cash_flow_terms)
    try:
        return _after_the_waterfall(context, base, focus)
    except InputError:
        return _losses_only(context, base, focus, "Losses only: the waterfall can't run, and Cash flows says why.")


def _after_the_waterfall(context: Context, base: Scenario, focus: int) -> View:
    deal, effort = context.scenario, precision(context)
    before, after = knowing_as_much(measured_like(base, deal), deal), knowing_as_much(deal, base)
    before, old_focus = counterpart(before, after, focus)
    base_has_notes = base.has_cash_flow_terms and not fault_words(before.tranches)
    sides = [(before, old_focus, base_has_notes), (after, focus, True)]

    def risk(scenario: Scenario, index: int, has_notes: bool) -> Risk | NoteRisk:
        return (notes_of(scenario, effort) if has_notes else deal_risks(scenario))[index]

    with progress.stage(0, 0.5):
        losses = rated = progress.each(lambda side: risk(*side), sides)
    rating_label = "Implied rating after the waterfall"
    if after.sees_ahead:
        with progress.stage(0.5, 1):
            rated = progress.each(lambda side: risk(side[0].without_foresight(), side[1], side[2]), sides)
        rating_label += ", today"
    stats = [_loss("EL after the waterfall", *losses), _rating(rating_label, *(str(each.rating) for each in rated))]
    opening = "Baseline → now." if any(stat.detail != _SAME for stat in stats) else ""
    if not base_has_notes:
        opening = f"Baseline, which counts losses only over {years(base.horizon)} → now."
    horizons = _horizon_words(base, deal) if base_has_notes else ""
    economy = like_for_like_words(base, deal)
    return View(
        " ".join(filter(None, [opening, economy, horizons, _counterpart_words(base, deal, focus)])), stats=stats
    )


def _losses_only(context: Context, base: Scenario, focus: int, why: str) -> View:
    deal = context.scenario
    sides = like_for_like(base, deal)
    with progress.stage(0, 0.5):
        risks = progress.each(lambda side: deal_risks(side)[focus], sides)
    stats = [_loss("Expected loss", *risks), _rating("Implied rating", *(str(risk.rating) for risk in risks))]
    if all(side.sees_ahead for side in sides):
        with progress.stage(0.5, 1):
            lowest = progress.each(lambda side: on_the_way(side, focus).lowest_rating, sides)
        stats[1:] = [stats[1]._replace(label="Implied rating today"), _rating("Lowest on the way", *lowest)]
    opening = "Baseline → now." if any(stat.detail != _SAME for stat in stats) else ""
    notes = [why, like_for_like_words(base, deal), _horizon_words(base, deal), _counterpart_words(base, deal, focus)]
    return View(" ".join(filter(None, [opening, *notes])), stats=stats)


def _loss(label: str, before: Risk | NoteRisk, after: Risk | NoteRisk) -> Stat:
    old, new = (PERCENT.show(measured(risk, "expected_loss")) for risk in (before, after))
    return Stat(label, new, _SAME) if old == new else Stat(label, f"{old} → {new}")


def _rating(label: str, old: str, new: str) -> Stat:
    return Stat(label, new, _SAME) if old == new else Stat(label, f"{old} → {new}", notches_moved(old, new))


def _horizon_words(base: Scenario, deal: Scenario) -> str:
    if base.horizon == deal.horizon:
        return ""
    return f"The baseline runs for {years(base.horizon)}, and the deal for {deal.horizon}."


def _counterpart_words(base: Scenario, deal: Scenario, focus: int) -> str:
    old, new = namesakes(base, deal)[focus], deal.tranches[focus]
    if old is None:
        return "A new class, set against the same slice of the baseline's pool."
    if (old.attach, old.detach) == (new.attach, new.detach):
        return ""
    return f"In the baseline it ran from {PERCENT.show(old.attach)} to {PERCENT.show(old.detach)}."


def _work(context: Context) -> Work:
    if context.scenario.has_cash_flow_terms:
        return simulations(context, averages=1)  # The baseline's is in the cache after the first time.
    return {"pool": 1, "other pools": 1, "cycle": 4 * context.scenario.sees_ahead}


STRIP = Panel(title="Against the baseline", view=view, controls=controls, work=_work)
