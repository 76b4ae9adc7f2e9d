"""Wording, cells and tables that the page's tabs share."""

from dashboard.elements import PERCENT, Column
from dashboard.elements.labels import RATING_MEASURES
from dashboard.elements.units import measured
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import signed
from engine.loss.risk import Risk
from engine.ratings.scales import IDEALISED_LGD
from engine.scenario import Scenario

PINNED_NOTE = (
    "Pinned years are compared with the same years pinned at 0, because knowing that a year was bad also rules out "
    "that it was far worse. No rating is shown: pinned years carry no systematic risk, so it would flatter."
)
MOVE_COLUMNS = (
    Column("Hit, base", PERCENT, "The hitting probability."),
    Column("Hit, stressed", PERCENT),
    Column("EL, base", PERCENT, "The expected loss."),
    Column("EL, stressed", PERCENT),
)
CHANGE_COLUMN = Column("EL, change", PERCENT, "In percentage points of the tranche.")
BOND_NOTE = (
    "The bond has the rating that the tranche earns in this model, through the cycle and before any shock. It has an "
    f"LGD of {IDEALISED_LGD:.0%} and the pool's average correlation, and goes through the same cycle and shock."
)
LIKE_BOND_NOTE = (
    "The bond starts with the tranche's base rating and exactly its risk, and has the pool's average correlation. It "
    "takes a sector's shock in proportion to that sector's share of the pool, and is never a named defaulter."
)


def move_cells(base: Risk, stressed: Risk) -> list[Cell]:
    """The cells of `MOVE_COLUMNS`."""
    return [measured(side, measure) for measure in RATING_MEASURES for side in (base, stressed)]


def move_words(name: str, base: Risk, stressed: Risk) -> str:
    """How a stress moves a tranche's hitting probability and expected loss, to follow “takes”."""
    hit, loss = (f"from {PERCENT.of(base, measure)} to {PERCENT.of(stressed, measure)}" for measure in RATING_MEASURES)
    return f"the chance that {name} is hit {hit}, and its expected loss {loss}"


def start_words(scenario: Scenario) -> str:
    """Where the cycle starts, to open a sentence."""
    cycle = scenario.cycle
    if cycle.path:
        return (
            "With the first year pinned" if len(cycle.path) == 1 else f"With the first {len(cycle.path)} years pinned"
        )
    return "Through the cycle" if cycle.f0 is None else f"From F₀ = {signed(cycle.f0)}"
