"""What is said of the notes after the waterfall, wherever they are shown."""

from dashboard.elements import PERCENT, Column, Estimate
from dashboard.elements.labels import RATING_MEASURES
from dashboard.elements.units import Measured, as_estimate, measured
from dashboard.pages._after_waterfall import model_words
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.core.errors import InputError
from engine.core.estimate import quotient
from engine.ratings.scales import IDEALISED_LGD, rating_scale
from engine.scenario import Scenario

RATING_COLUMN = Column("Implied rating", help="After the waterfall, at the note's own average life.")
LOSS_ONLY_RATING_COLUMN = Column("Rating, losses only", help="Implied with no interest or tests, over the horizon.")

_CLEAR = 2  # Standard errors.
_SMALLEST_CHANGE = 1e-6
_NEARLY_ALL = 0.995


def protection(name: str, average: tuple[Measured, Measured], rare: tuple[Measured, Measured] | None) -> str:
    """What the waterfall does on average and in a 1-in-100 economy. Each pair is the loss without it, then with it."""
    words = f"On average the waterfall {_effect(f'the loss of {name}', *average)}."
    if rare is None:
        return words
    usual, left = _share_removed(*average), _share_removed(*rare)
    fades = usual is not None and left is not None and _is_clearly_below(left, usual) and left.value < _NEARLY_ALL
    return f"{words} In a 1-in-100 economy it {_effect('that loss', *rare, only=fades)}."


def _effect(loss: str, without: Measured, within: Measured, *, only: bool = False) -> str:
    before, after = PERCENT.show(without), PERCENT.show(within)
    if share := _share_removed(without, within):
        part = "nearly all" if share.value > _NEARLY_ALL else PERCENT.show(share)
        return f"takes away {'only ' if only else ''}{part} of {loss}, from {before} to {after}"
    if _is_clearly_below(without, within):
        return f"raises {loss} from {before} to {after}"
    return f"makes no clear difference to {loss}: {after}, against {before} without it"


def _share_removed(without: Measured, within: Measured) -> Estimate[float] | None:
    if not _is_clearly_below(within, without):
        return None
    kept = quotient(as_estimate(within), as_estimate(without))
    return Estimate(1 - kept.value, kept.error)


def _is_clearly_below(low: Measured, high: Measured) -> bool:
    one, other = as_estimate(low), as_estimate(high)
    return other.value - one.value > max(_CLEAR * (one.error + other.error), _SMALLEST_CHANGE)


def protection_of(note: NoteRisk, plain: object) -> str:
    """The same from results: the note, and its loss-only tranche."""
    average = measured(plain, "expected_loss"), measured(note, "expected_loss")
    if note.el_profile is None:
        return protection(note.name, average, None)
    return protection(note.name, average, (measured(plain, "loss_1_in_100"), measured(note, "loss_1_in_100")))


def basis_notes(deal: Scenario) -> list[str]:
    """How the figures were found."""
    model = f"Defaults are simulated {model_words(deal)}, and the loss-only figures come from the same model."
    if deal.cycle.economy_is_set and deal.model != "cycle":
        model += " They leave out the economy that you set, which only the credit cycle sees."
    ratings = (
        f"Ratings are implied by {RATING_MEASURES[deal.rating_measure].lower()} at each note's average life (scale: "
        f"{rating_scale(deal.rating_scale).title}). A rated bond has that life, its rating's PD, an LGD of "
        f"{PERCENT.entry(IDEALISED_LGD)} and the pool's average correlation."
    )
    if deal.sees_ahead:
        ratings = "No rating is implied: the coming years are known, which would flatter it."
    return [f"{model} ± is one standard error.", ratings]


def cannot_run(error: InputError) -> str:
    return f"These figures count losses only, since the waterfall can't run. {error}"
