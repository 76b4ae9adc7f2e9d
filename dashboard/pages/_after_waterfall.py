"""The notes after the waterfall, and what they are set beside. Every page takes them from here, so that all agree."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from dashboard.elements import Context
from dashboard.elements.baseline import namesakes
from dashboard.elements.page import Work
from dashboard.pages._cycle_controls import precision
from engine.analyses.cashflow.waterfall import NoteRisk, waterfall
from engine.analyses.cycle._risk import at_horizon, knowing_as_much, risks
from engine.analyses.single_period.tranches import TrancheMeasures, tranches
from engine.collateral.deal import edges
from engine.core.arrays import Floats
from engine.loss.choice import ONE_IN_100, PROFILE, deal_losses
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import Precision, run_of
from engine.loss.rated_bonds import bond_losses
from engine.loss.risk import Risk, tranche_risks
from engine.scenario import Scenario, Tranche
from engine.scenario.cashflows import CashFlows

_EFFORT = {"quick": 1, "standard": 8, "high": 64}
_SLIVER = 1e-6


class RatedBond(NamedTuple):
    el_profile: Floats
    loss_1_in_100: float
    loss_1_in_100_error: float


def economy_is_set(deal: Scenario) -> bool:
    """Whether a replay, fixed years or a start is in force, which only the cycle sees."""
    return bool(deal.cycle.path) or deal.cycle.f0 is not None


def in_its_model(deal: Scenario) -> Scenario:
    """The deal with the `model` that its notes are shown in: its own, unless that would miss a stress or can't run."""
    wanted = "cycle" if economy_is_set(deal) else deal.model
    return deal.replace(model=wanted if deal.pool.copula.is_gaussian else "single_period")


def in_one_model(deals: Sequence[Scenario], lead: int) -> list[Scenario]:
    """The deals, each knowing as much of the economy as any other, in the model of the one at `lead`."""
    informed = [reduce(knowing_as_much, deals, deal) for deal in deals]
    model = in_its_model(informed[lead]).model
    return [deal.replace(model=model) for deal in informed]


def model_words(deal: Scenario) -> str:
    return "over the cycle" if deal.model == "cycle" else "in the single period"


def notes_of(deal: Scenario, effort: Precision, *, profiles: bool = False) -> Sequence[NoteRisk]:
    return waterfall(deal, precision=effort, profiles=profiles).tranches


def counterpart(base: Scenario, deal: Scenario, index: int) -> tuple[Scenario, int]:
    """Where to find one of the deal's notes in `base`: its namesake, or else itself in the deal's stack on that pool.

    A waterfall needs a whole stack, so the two stacks can't be mixed as they are where only losses count.
    """
    old = namesakes(base, deal)[index]
    return (base, base.tranches.index(old)) if old else (base.replace(tranches=deal.tranches), index)


def losses_only(deal: Scenario, effort: Precision) -> Sequence[Risk]:
    """Each tranche without the waterfall, in the deal's `model`."""
    if deal.model == "cycle":
        return risks(deal, at_horizon(by_year(run_of(deal, effort))))
    return tranche_risks(deal, deal_losses(deal), *edges(deal))


def losses_only_profile(deal: Scenario, index: int, effort: Precision) -> TrancheMeasures | NoteRisk:
    """One of them given the economy. Over the cycle, a waterfall that pays it no interest has the same economies."""
    if deal.model == "single_period":
        return tranches(deal).tranches[index]
    tranche = deal.tranches[index]
    # The lowest slice takes all the interest, so even the equity needs one below it.
    low = tranche.attach or _SLIVER * tranche.detach
    slices = [(0, low), (low, tranche.detach), (tranche.detach, 1)]
    bare = deal.replace(
        tranches=[Tranche(attach=a, detach=d, coupon=0) for a, d in slices if a < d],
        cashflows=CashFlows(frequency=deal.cashflows.frequency, base_rate=deal.cashflows.base_rate),
    )
    return notes_of(bare, effort, profiles=True)[1]


def rated_bonds(deal: Scenario, notes: Sequence[NoteRisk]) -> list[RatedBond]:
    """A bond with each note's rating and average life. Fixed years imply no ratings, and then there are none."""
    if not all(note.rating for note in notes):
        return []
    losses = bond_losses(deal, [str(note.rating) for note in notes], [note.wal for note in notes])
    return [RatedBond(losses.value[PROFILE, i], *losses.at((ONE_IN_100, i))) for i in range(len(notes))]


def simulations(context: Context, *, averages: float = 0, profiles: float = 0) -> Work:
    """The work of so many runs of the waterfall, at the precision chosen."""
    effort = _EFFORT[precision(context)]
    return {"notes": effort * averages, "note profiles": effort * profiles}
