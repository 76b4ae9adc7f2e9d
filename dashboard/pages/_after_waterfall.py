"""The notes after the waterfall, and what they are set beside. Every page takes them from here, so that all agree."""

from collections.abc import Sequence
from typing import NamedTuple

from dashboard.elements import Context
from dashboard.elements.baseline import namesakes
from dashboard.elements.page import Work
from dashboard.pages._cycle_controls import precision
from engine.analyses.cashflow.waterfall import NoteRisk, waterfall
from engine.core.arrays import Floats
from engine.loss.choice import ONE_IN_100, PROFILE
from engine.loss.cycle.run import Precision
from engine.loss.rated_bonds import bond_losses
from engine.scenario import Scenario

_EFFORT = {"quick": 1, "standard": 8, "high": 64}


class RatedBond(NamedTuple):
    el_profile: Floats
    loss_1_in_100: float
    loss_1_in_100_error: float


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
