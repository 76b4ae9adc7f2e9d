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
from dashboard.pages._cycle_controls import precision
from engine.analyses.cycle._risk import at_horizon, risks
from engine.core import progress
from engine.core.errors import NotApplicableError
from engine.loss.choice import deal_losses, edges
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.loss.risk import Risk, tranche_risks
from engine.scenario import Scenario

_SAME = "as in the baseline"


def controls(context: Context) -> Sequence[Control]:
    def keep() -> Context:
        return as_baseline(context).saying("Changes are now measured from the deal as it stands.")

    explained = "The baseline is the deal as it was opened or imported. This makes it the deal as it stands now."
    return [*tranche_picker(context), Button("Set as baseline", "strip.baseline", keep, help=explained)]


def view(context: Context) -> View:
    deal, base, focus = context.scenario, baseline(context), chosen_tranche(context)
    sides, notes = like_for_like(base, deal), []
    with progress.stage(0, 0.5):
        losses = rated = progress.each(lambda side: _at_the_horizon(side, focus), sides)
    if needs_the_cycle(base, deal):
        try:
            with progress.stage(0.5, 1):
                losses = progress.each(lambda side: _over_the_cycle(side, focus, context), sides)
            notes.append(like_for_like_words(base, deal))
        except NotApplicableError:
            notes.append("The cycle doesn't apply to this pool, so these figures leave it out.")
    if base.horizon != deal.horizon:
        notes.append(f"The baseline runs for {years(base.horizon)}, and the deal for {deal.horizon}.")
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


def _loss(label: str, before: Risk, after: Risk) -> Stat:
    old, new = (PERCENT.show(measured(risk, "expected_loss")) for risk in (before, after))
    return Stat(label, new, _SAME) if old == new else Stat(label, f"{old} → {new}")


def _rating(label: str, old: str, new: str) -> Stat:
    return Stat(label, new, _SAME) if old == new else Stat(label, f"{old} → {new}", rating_move(old, new))


def _counterpart_words(base: Scenario, deal: Scenario, focus: int) -> str:
    old, new = namesakes(base, deal)[focus], deal.tranches[focus]
    if old is None:
        return "A new class, set against the same slice of the baseline's pool."
    if (old.attach, old.detach) == (new.attach, new.detach):
        return ""
    return f"In the baseline it ran from {PERCENT.show(old.attach)} to {PERCENT.show(old.detach)}."


def _work(context: Context) -> Work:
    return {"pool": 1, "other pools": 1, "cycle": int(needs_the_cycle(baseline(context), context.scenario))}


STRIP = Panel(title="Against the baseline", view=view, controls=controls, work=_work)
