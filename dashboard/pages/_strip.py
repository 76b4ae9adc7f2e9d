"""The strip under the menu: the tranche in focus against the baseline. It is drawn after the tab, as a job apart."""

from collections.abc import Sequence

from dashboard.elements import PERCENT, Button, Context, Control, Panel, Stat, View
from dashboard.elements.baseline import (
    as_baseline,
    baseline,
    like_for_like,
    like_for_like_words,
    namesakes,
    needs_the_cycle,
    rating_move,
)
from dashboard.elements.page import Work
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import measured, years
from dashboard.pages._after_waterfall import counterpart, in_one_model, losses_only, notes_of, simulations
from dashboard.pages._cycle_controls import precision
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.analyses.cycle._risk import at_horizon, risks
from engine.collateral.deal import edges
from engine.core import progress
from engine.core.errors import InputError, NotApplicableError
from engine.loss.choice import deal_losses
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.loss.risk import Risk, tranche_risks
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
    before, after = in_one_model([base, deal], lead=1)
    sides = [counterpart(before, after, focus), (after, focus)]
    base_has_notes = base.has_cash_flow_terms and not fault_words(sides[0][0].tranches)

    def risk(side: tuple[Scenario, int]) -> Risk | NoteRisk:
        scenario, index = side
        return (notes_of if side is sides[1] or base_has_notes else losses_only)(scenario, effort)[index]

    with progress.stage(0, 0.5):
        losses = rated = progress.each(risk, sides)
    over_the_cycle, rating_label = after.model == "cycle", "Implied rating after the waterfall"
    if over_the_cycle and after.cycle.path:
        sides = [(scenario.replace(model="single_period"), index) for scenario, index in sides]
        with progress.stage(0.5, 1):
            rated, rating_label = progress.each(risk, sides), f"{rating_label}, cycle aside"
    stats = [
        _loss("EL after the waterfall" + ", over the cycle" * over_the_cycle, *losses),
        _rating(rating_label, *(str(each.rating) for each in rated)),
    ]
    opening = "Baseline → now." if any(stat.detail != _SAME for stat in stats) else ""
    if not base_has_notes:
        opening = f"Baseline, which counts losses only over {years(base.horizon)} → now."
    horizons = _horizon_words(base, deal) if base_has_notes else ""
    economy = like_for_like_words(base, deal) if over_the_cycle else ""
    return View(
        " ".join(filter(None, [opening, economy, horizons, _counterpart_words(base, deal, focus)])), stats=stats
    )


def _losses_only(context: Context, base: Scenario, focus: int, why: str) -> View:
    deal = context.scenario
    sides, notes = like_for_like(base, deal), [why]
    with progress.stage(0, 0.5):
        losses = rated = progress.each(lambda side: _at_the_horizon(side, focus), sides)
    if needs_the_cycle(base, deal):
        try:
            with progress.stage(0.5, 1):
                losses = progress.each(lambda side: _over_the_cycle(side, focus, context), sides)
            notes.append(like_for_like_words(base, deal))
        except NotApplicableError:
            notes.append("The cycle doesn't apply to this pool, so these figures leave it out.")
    notes.append(_horizon_words(base, deal))
    loss_label, rating_label = "Expected loss", "Implied rating"
    if losses is not rated:
        loss_label, rating_label = "Expected loss over the cycle", "Implied rating, cycle aside"
    stats = [_loss(loss_label, *losses), _rating(rating_label, *(str(risk.rating) for risk in rated))]
    opening = "Baseline → now." if any(stat.detail != _SAME for stat in stats) else ""
    return View(" ".join(filter(None, [opening, *notes, _counterpart_words(base, deal, focus)])), stats=stats)


def _at_the_horizon(side: Scenario, focus: int) -> Risk:
    return tranche_risks(side, deal_losses(side), *edges(side))[focus]


def _over_the_cycle(side: Scenario, focus: int, context: Context) -> Risk:
    return risks(side, at_horizon(by_year(run_of(side, precision(context)))))[focus]


def _loss(label: str, before: Risk | NoteRisk, after: Risk | NoteRisk) -> Stat:
    old, new = (PERCENT.show(measured(risk, "expected_loss")) for risk in (before, after))
    return Stat(label, new, _SAME) if old == new else Stat(label, f"{old} → {new}")


def _rating(label: str, old: str, new: str) -> Stat:
    return Stat(label, new, _SAME) if old == new else Stat(label, f"{old} → {new}", rating_move(old, new))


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
    return {"pool": 1, "other pools": 1, "cycle": int(needs_the_cycle(baseline(context), context.scenario))}


STRIP = Panel(title="Against the baseline", view=view, controls=controls, work=_work)
