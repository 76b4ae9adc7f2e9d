"""Wording, cells and tables that the page's tabs share."""

from collections.abc import Sequence

from dashboard.charts.stress import Outcome
from dashboard.elements import PERCENT, Column, Table
from dashboard.elements.labels import RATING_MEASURES
from dashboard.elements.money import Money, money_of
from dashboard.elements.stresses import MACRO_PHRASES, start_phrase
from dashboard.elements.units import measured, years
from dashboard.elements.view import Cell
from engine.analyses.cycle.stress import Stressed
from engine.loss.risk import Risk
from engine.ratings.scales import IDEALISED_LGD
from engine.scenario import Scenario

FIXED_NOTE = (
    "Fixed years are compared with as many average years, and a macro scenario with the Fed's baseline, since knowing "
    "that a year was bad also rules out that it was far worse. A rating that knew the coming years would flatter, so "
    "the Scenarios tab gives it year by year, as it would be given at the time."
)
BOND_NOTE = (
    "The bond has the tranche's unstressed rating in the credit cycle. It has an "
    f"LGD of {IDEALISED_LGD:.0%} and the pool's average correlation, and goes through the same cycle and shock."
)
LIKE_BOND_NOTE = (
    "The bond starts with the tranche's implied rating and exactly its risk, and has the pool's average correlation. "
    "It takes a sector's shock in proportion to that sector's share of the pool, and is never one of the names struck."
)


def move_columns(money: Money, *, change: bool = True) -> list[Column]:
    return [
        Column("Hit, base", PERCENT, "The chance of being hit."),
        Column("Hit, stressed", PERCENT),
        Column("EL, base", PERCENT, "The expected loss."),
        Column("EL, stressed", PERCENT),
        *[Column("EL, change", PERCENT, "In percentage points of the tranche.")] * change,
        *money.columns("Added loss, in money"),
    ]


def move_cells(money: Money, size: float, base: Risk, stressed: Stressed, *, change: bool = True) -> list[Cell]:
    """The cells of `move_columns`, for a tranche of this `size`."""
    added = measured(stressed, "expected_loss_change")
    levels = [measured(side, measure) for measure in RATING_MEASURES for side in (base, stressed)]
    return [*levels, *[added] * change, *money.cells(added, of=size)]


def rating_move(before: str | None, after: str | None) -> str | None:
    return after if after == before else f"{before}\N{NO-BREAK SPACE}→\N{NO-BREAK SPACE}{after}"


def outcomes_table(scenario: Scenario, focus: int, heading: str, outcomes: Sequence[Outcome]) -> Table:
    """One tranche under each of several stresses."""
    tranche, money = scenario.tranches[focus], money_of(scenario)
    is_rated = any(outcome.base.rating for outcome in outcomes)
    rows = [
        [title, *move_cells(money, tranche.size, base, stressed)]
        + [rating_move(base.rating, stressed.rating)] * is_rated
        for _, title, base, stressed in outcomes
    ]
    columns = [Column(heading), *move_columns(money)] + [Column("Implied rating")] * is_rated
    return Table(f"{tranche.label} over {years(scenario.horizon)}; losses are of the tranche", columns, rows)


def move_words(name: str, base: Risk, stressed: Risk) -> str:
    """How a stress moves a tranche's hitting probability and expected loss, to follow “takes”."""
    hit, loss = (f"from {PERCENT.of(base, measure)} to {PERCENT.of(stressed, measure)}" for measure in RATING_MEASURES)
    return f"the chance that {name} is hit {hit}, and its expected loss {loss}"


def start_words(scenario: Scenario) -> str:
    """Where the cycle starts, to open a sentence."""
    cycle = scenario.cycle
    if cycle.macro:
        return f"Under {MACRO_PHRASES[cycle.macro.name]}"
    if cycle.path:
        return f"With the economy fixed for {years(len(cycle.path))}"
    return "Through the cycle" if cycle.f0 is None else f"From {start_phrase(cycle.f0)}"
