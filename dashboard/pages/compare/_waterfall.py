"""The cases after the waterfall. One without cash-flow terms counts losses only, and its name says so."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dashboard.charts.comparison import profiles_chart
from dashboard.charts.tables import without_empty_columns
from dashboard.elements import NUMBER, PERCENT, Column, Table, View
from dashboard.elements.labels import AT_1_IN_100_COLUMNS
from dashboard.elements.shared import require_tranches
from dashboard.elements.units import figures, measured
from dashboard.elements.view import Cell
from dashboard.pages._after_waterfall import counterpart, notes_of
from dashboard.pages._note_words import RATING_COLUMN, basis_notes
from dashboard.pages.compare._cases import DealUnderStress, analysed, economy_notes, knowing_alike
from dashboard.pages.compare._differences import DIFFERENCE_COLUMN, difference, every_tranche, is_a_pair
from dashboard.pages.compare._inputs import differing_inputs
from dashboard.pages.compare._words import move, span, subject
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.analyses.single_period.tranches import TrancheMeasures, tranches
from engine.core import progress
from engine.loss.cycle.run import Precision

_COLUMNS = [
    Column("Case"),
    Column("Tranche"),
    RATING_COLUMN,
    Column("Chance of a loss", PERCENT),
    Column("Expected loss", PERCENT),
    DIFFERENCE_COLUMN,
    AT_1_IN_100_COLUMNS[0],
    Column("Chance of deferral", PERCENT),
    Column("Average life", NUMBER, "In years."),
]


class _Found(NamedTuple):
    stack: Sequence[NoteRisk | TrancheMeasures]
    """In the order of the case's tranches."""
    name: str
    focus: NoteRisk | TrancheMeasures


def view(entered: Sequence[DealUnderStress], effort: Precision) -> View:
    chosen = _named(knowing_alike(entered))
    # Any other case may be left out, but without this one there is nothing to show after a waterfall.
    last = [case.scenario for case in chosen if case.entered.has_cash_flow_terms][-1]
    with progress.stage(0, 0.1):
        notes_of(last, effort)
    with progress.stage(0.1, 1):
        found, warning = analysed(chosen, lambda case: _analysed(case, chosen, effort))
    drawn = [case for case in chosen if case.name in found]
    expected = {name: measured(each.focus, "expected_loss") for name, each in found.items()}
    profiles = {name: each.focus for name, each in found.items() if each.focus.el_profile is not None}
    who, by_tranche = subject([each.name for each in found.values()]), []
    finding = f"After the waterfall, the expected loss of {who} is {span(expected)}."
    if is_a_pair(drawn):
        finding = f"After the waterfall, the expected loss of {who} {move(expected)}."
        table = every_tranche(drawn, [each.stack for each in found.values()], rated=True)
        by_tranche = [without_empty_columns(replace(table, title=f"{table.title}, after the waterfall"))]
    charts = []
    if profiles:
        rare = {name: measured(profile, "loss_1_in_100") for name, profile in profiles.items()}
        finding += f" In a 1-in-100 economy it loses {span(rare)}."
        charts = [replace(profiles_chart(profiles, {case.name: case.colour for case in drawn}), span=12)]
    return View(
        finding,
        [*by_tranche, *charts, _table(drawn, found), differing_inputs(drawn)],
        notes=[*economy_notes(drawn), basis_notes(last)[0]],
        warning=warning,
    )


def _named(cases: Sequence[DealUnderStress]) -> list[DealUnderStress]:
    return [case._replace(name=case.name + ", losses only" * (not case.entered.has_cash_flow_terms)) for case in cases]


def _analysed(case: DealUnderStress, cases: Sequence[DealUnderStress], effort: Precision) -> _Found:
    deal, focus = case.scenario, case.focus or 0
    require_tranches(deal)
    name = deal.tranches[focus].label
    if not case.entered.has_cash_flow_terms:
        plain = tranches(deal).tranches
        return _Found(plain, name, plain[focus])
    # The baseline's case has the open deal's order of tranches, but only its own stack fits together.
    own = deal.replace(tranches=case.entered.tranches)
    latest = [other.scenario for other in cases if other.deal == case.deal][-1]
    places = [counterpart(own, latest, index) for index in range(len(deal.tranches))]
    side, index = places[focus]
    note = notes_of(side, effort, profiles=True)[index]
    return _Found([notes_of(side, effort)[index] for side, index in places], name, note)


def _table(cases: Sequence[DealUnderStress], found: Mapping[str, _Found]) -> Table:
    first = found[cases[0].name]
    rows: list[list[Cell]] = [
        [
            *(name, each.name, each.focus.rating, *figures(each.focus, "hit_probability", "expected_loss")),
            None if each is first else difference(first.focus, each.focus),
            measured(each.focus, "loss_1_in_100"),
            *(figures(each.focus, "deferral_probability", "wal") if isinstance(each.focus, NoteRisk) else (None, None)),
        ]
        for name, each in found.items()
    ]
    title = "Side by side after the waterfall; losses are of the note"
    return without_empty_columns(Table(title, _COLUMNS, rows, colours=[case.colour for case in cases]))
