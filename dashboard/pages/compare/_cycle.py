"""The cases year by year, over the credit cycle."""

from collections.abc import Mapping, Sequence

from dashboard.charts.comparison import by_year_chart
from dashboard.elements import COUNT, PERCENT, Column, Table, View
from dashboard.elements.labels import percent_columns
from dashboard.elements.shared import require_tranches
from dashboard.elements.units import measured
from dashboard.elements.view import Cell
from dashboard.pages.compare._cases import DealUnderStress, analysed
from dashboard.pages.compare._differences import DIFFERENCE_COLUMN, difference, every_tranche, is_a_pair
from dashboard.pages.compare._inputs import differing_inputs
from dashboard.pages.compare._words import move, span, subject
from engine.analyses.cycle._risk import base_of
from engine.analyses.cycle.cycle import TrancheCycle, cycle
from engine.core import progress

_UNLIKE = (
    "Some cases fix the economy, today or in years to come, and others don't. That alone rules out far worse years, so "
    "compare such a case with its base in the table, which has an average economy in their place."
)
_NOTE = "Each deal starts from its own point in the cycle, which the Stress page sets. ± is one standard error."


def _stack(case: DealUnderStress) -> Sequence[TrancheCycle]:
    require_tranches(case.scenario)
    return cycle(case.scenario, precision=case.scenario.simulation.precision, profiles="none").tranches


def _bases(chosen: Sequence[DealUnderStress]) -> list[DealUnderStress]:
    """The base of each case that knows more of the economy than another does, under the case's own name."""
    cycles = [case.scenario.cycle for case in chosen]
    unknown: dict[str, object] = {"cycle.f0": None} if any(own.f0 is None for own in cycles) else {}
    if len({(len(own.path), bool(own.macro)) for own in cycles}) > 1:
        unknown |= {"cycle.path": (), "cycle.macro": None}
    pairs = [(case, case.scenario.with_values(unknown)) for case in chosen]
    return [
        case._replace(scenario=base_of(case.scenario, deal))
        for case, deal in pairs
        if deal.cycle != case.scenario.cycle
    ]


def view(chosen: Sequence[DealUnderStress]) -> View:
    with progress.stage(0, 0.6):
        stacks, warning = analysed(chosen, _stack)
    drawn, colours = [case for case in chosen if case.name in stacks], {case.name: case.colour for case in chosen}
    found = {case.name: stacks[case.name][case.focus or 0] for case in drawn}
    with progress.stage(0.6, 1):
        bases = dict(progress.each(lambda case: (case.name, _stack(case)[case.focus or 0]), _bases(drawn)))
    finding, by_tranche = _finding(found, bases), []
    if is_a_pair(drawn):
        by_tranche = [every_tranche(drawn, stacks.values(), -1)]
        expected = {name: measured(tranche, "expected_loss", -1) for name, tranche in found.items()}
        finding = f"The expected loss of {found[drawn[1].name].name} {move(expected)}. {finding}"
    return View(
        finding,
        [
            *by_tranche,
            by_year_chart(found, colours, "hit_probability", ("Chance of having been hit", "Probability")),
            by_year_chart(found, colours, "expected_loss", ("Expected loss so far", "Loss, of the tranche")),
            _table(found, bases, [colours[name] for name in found]),
            differing_inputs(drawn),
        ],
        notes=[_NOTE],
        warning=f"{warning} {_UNLIKE}".strip() if bases else warning,
    )


def _table(found: Mapping[str, TrancheCycle], bases: Mapping[str, TrancheCycle], colours: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    marks, first = [], next(iter(found.values()))
    for (name, own), colour in zip(found.items(), colours, strict=True):
        for label, t in [(name, own), *([(f"{name}: its base", bases[name])] if name in bases else [])]:
            hit, loss, lgd = (measured(t, measure, -1) for measure in ("hit_probability", "expected_loss", "lgd"))
            # Cases that know more or less of the economy than the first have no fair difference from it.
            change = None if t is first or bases else difference(first, t, -1)
            rows.append([label, len(t.lgd), t.name, hit, loss, change, lgd])
            marks.append(colour if t is own else None)
    figures = [*percent_columns("hit_probability", "expected_loss"), DIFFERENCE_COLUMN, *percent_columns("lgd")]
    return Table(
        "At each horizon; losses are of the tranche",
        [Column("Case"), Column("Years", COUNT), Column("Tranche"), *figures],
        rows,
        colours=marks,
    )


def _finding(found: Mapping[str, TrancheCycle], bases: Mapping[str, TrancheCycle]) -> str:
    if bases:
        name = next(iter(bases))
        own, base = (PERCENT.of(side[name], "hit_probability", -1) for side in (found, bases))
        return (
            f"The chance that {found[name].name} is hit by the horizon is {own} ({name}), against {base} in its base."
        )
    chances = {name: measured(tranche, "hit_probability", -1) for name, tranche in found.items()}
    return f"The chance that {subject([t.name for t in found.values()])} is hit by the horizon is {span(chances)}."
