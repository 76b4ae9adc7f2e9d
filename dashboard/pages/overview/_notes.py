"""The first page of a deal with cash-flow terms."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.charts.colours import tranche_colours
from dashboard.charts.overview import beside_bonds_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.charts.tranches import stack_chart
from dashboard.elements import NUMBER, PERCENT, Column, Context, Prose, Table, View
from dashboard.elements.shared import RISK_TAB, by_seniority, chosen_tranche
from dashboard.elements.units import figures, measured
from dashboard.pages._after_waterfall import model_words, notes_of, rated_bonds
from dashboard.pages._cycle_controls import precision
from dashboard.pages._note_words import LOSS_ONLY_RATING_COLUMN, RATING_COLUMN, basis_notes, protection
from dashboard.pages.tranching.profiles import beside_its_bond
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.core import progress
from engine.loss.choice import deal_risks
from engine.loss.risk import Risk
from engine.scenario import Scenario

_COLUMNS = [
    RATING_COLUMN,
    Column("Expected loss", PERCENT),
    Column("Chance of a loss", PERCENT),
    Column("Average life", NUMBER, "In years."),
    LOSS_ONLY_RATING_COLUMN,
    Column("EL, losses only", PERCENT),
]


def notes_at_a_glance(context: Context) -> View:
    deal, focus, effort = context.scenario, chosen_tranche(context), precision(context)
    is_rated = not deal.sees_ahead
    with progress.stage(0, 0.8):
        notes = notes_of(deal, effort, profiles=is_rated)
    with progress.stage(0.8, 1):
        plain = deal_risks(deal)
    note, table = notes[focus], _table(deal, notes, plain)
    effect = protection(note.name, (measured(plain[focus], "expected_loss"), measured(note, "expected_loss")), None)
    paid = Prose("Who is paid, and when?", [_life(note)], link=("See the payments", "/cashflows"))
    if not is_rated:
        return View(f"A stress sets the coming years. {effect}", [table, paid], notes=basis_notes(deal))
    bonds, colours = [measured(bond, "loss_1_in_100") for bond in rated_bonds(deal, notes)], tranche_colours(deal)
    ranked = (by_seniority(deal, notes), by_seniority(deal, bonds), by_seniority(deal, colours))
    return View(
        beside_its_bond(note, bonds[focus], " after the waterfall"),
        [
            beside_bonds_chart(*ranked, "after the waterfall"),
            replace(stack_chart(notes, colours), height=290),
            table,
            Prose("What does the structure do?", [effect], span=6, link=("See it in a bad economy", RISK_TAB)),
            replace(paid, span=6),
        ],
        notes=basis_notes(deal),
    )


def _life(note: NoteRisk) -> str:
    return (
        f"{note.name} has an average life of {NUMBER.of(note, 'wal')} years. The chance that its interest is ever "
        f"deferred is {PERCENT.of(note, 'deferral_probability')}."
    )


def _table(deal: Scenario, notes: Sequence[NoteRisk], plain: Sequence[Risk]) -> Table:
    rows = [
        (
            *(note.rating, *figures(note, "expected_loss", "hit_probability", "wal")),
            *(tranche.rating, measured(tranche, "expected_loss")),
        )
        for note, tranche in zip(notes, plain, strict=True)
    ]
    title = f"The notes after the waterfall, {model_words(deal)}"
    caption = "“Losses only” leaves out excess spread, coverage tests and reinvestment, as Tranching and Stress do."
    return without_empty_columns(tranche_table(deal, title, _COLUMNS, rows, caption=caption))
