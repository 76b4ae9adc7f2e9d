"""What the waterfall does for each note on average, and how much of that is left in a bad economy."""

from collections.abc import Sequence

import numpy as np

from dashboard.charts.colours import tranche_colours
from dashboard.charts.note_risk import equity_yield_chart, failures_chart, hazard_chart, note_profile_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import NUMBER, PERCENT, Chart, Column, Context, Control, Panel, Table, View
from dashboard.elements.labels import AT_1_IN_100_COLUMNS
from dashboard.elements.money import money_of
from dashboard.elements.page import Work
from dashboard.elements.shared import ALL_FIXED, chosen_tranche, senior_first
from dashboard.elements.units import figures, measured
from dashboard.elements.view import Cell
from dashboard.pages._after_waterfall import (
    RatedBond,
    model_words,
    notes_of,
    rated_bonds,
    simulations,
)
from dashboard.pages._cycle_controls import precision, precision_control
from dashboard.pages._note_words import LOSS_ONLY_RATING_COLUMN, RATING_COLUMN, basis_notes, protection_of
from dashboard.pages.cashflows._shared import deal_with_terms
from engine.analyses.cashflow.waterfall import EquityYield, NoteRisk, WaterfallResult, waterfall
from engine.analyses.cycle._risk import knowing_as_much
from engine.analyses.single_period.tranches import TrancheMeasures, tranches
from engine.core import progress
from engine.loss.cycle.run import Precision
from engine.scenario import Scenario


def controls(context: Context) -> Sequence[Control]:
    return [precision_control(context)]


def view(context: Context) -> View:
    (deal, warning, assumed), effort = deal_with_terms(context), precision(context)
    focus, colours = chosen_tranche(context.with_scenario(deal)), tranche_colours(deal)
    with progress.stage(0, 0.6):
        result = waterfall(deal, precision=effort)
    with progress.stage(0.6, 0.9):
        plain = tranches(deal).tranches
    with progress.stage(0.9, 1):
        base = _in_an_average_economy(deal, effort)
    note, bonds = result.tranches[focus], rated_bonds(deal, result.tranches)
    finding, charts = protection_of(note, plain[focus]), [hazard_chart(note, colours[focus], span=12)]
    if note.el_profile is not None:
        bond = bonds[focus].el_profile if bonds else None
        profile = note_profile_chart(result, focus, colours[focus], plain[focus].el_profile, bond)
        charts = [profile, hazard_chart(note, colours[focus], span=5)]
    else:
        finding += f" {ALL_FIXED}"
    if base:
        usual = PERCENT.of(base[focus], "expected_loss")
        instead = "the baseline scenario" if deal.cycle.macro else "an average economy"
        finding += f" With {instead} in place of the one set, its expected loss is {usual}."
    return View(
        finding,
        [
            *charts,
            _table(deal, result.tranches, base),
            _beside_table(deal, result.tranches, plain, bonds, context.scenario),
            *_tests_and_equity(deal, result),
        ],
        notes=[*basis_notes(deal), "Names have their own PDs and LGDs here, not a set CDR or recovery.", *assumed],
        warning=warning,
    )


def _in_an_average_economy(deal: Scenario, effort: Precision) -> Sequence[NoteRisk]:
    """The base of a replay or a start, which knows as much; nothing if that is the deal itself."""
    base = knowing_as_much(deal.without_foresight().with_values({"cycle.f0": None}), deal)
    return notes_of(base, effort) if deal.model == "cycle" and base.cycle != deal.cycle else ()


def _table(deal: Scenario, notes: Sequence[NoteRisk], base: Sequence[NoteRisk]) -> Table:
    money = money_of(deal)
    columns = [
        RATING_COLUMN,
        Column("Expected loss", PERCENT, "1 − the note's cash, discounted at its promised rates, ÷ par."),
        *money.columns("EL amount"),
        Column(
            "EL in an average economy",
            PERCENT,
            "With 0 for the start and the years that are set, or the baseline scenario.",
        ),
        Column("Chance of a loss", PERCENT),
        Column("Chance of deferral", PERCENT, "That its interest is ever in arrears."),
        Column("Average life", NUMBER, "In years."),
    ]
    rows = [
        (
            *(note.rating, measured(note, "expected_loss")),
            *money.cells(measured(note, "expected_loss"), of=note.detach - note.attach),
            measured(base[index], "expected_loss") if base else None,
            *figures(note, "hit_probability", "deferral_probability", "wal"),
        )
        for index, note in enumerate(notes)
    ]
    title = f"Risk after the waterfall, {model_words(deal)}; losses are of the note"
    return without_empty_columns(tranche_table(deal, title, columns, rows))


def _beside_table(
    deal: Scenario,
    notes: Sequence[NoteRisk],
    plain: Sequence[TrancheMeasures],
    bonds: Sequence[RatedBond],
    entered: Scenario,
) -> Table:
    """A template that is only assumed may bring prepayments or a horizon that the other pages don't count."""
    basis = ", under the template" * (deal != entered)
    losses_only = [LOSS_ONLY_RATING_COLUMN, Column("EL, losses only", PERCENT)]
    columns = [*AT_1_IN_100_COLUMNS, *(column._replace(label=column.label + basis) for column in losses_only)]
    rows = [
        (
            measured(note, "loss_1_in_100"),
            measured(bonds[index], "loss_1_in_100") if bonds else None,
            *(plain[index].rating, measured(plain[index], "expected_loss")),
        )
        for index, note in enumerate(notes)
    ]
    return without_empty_columns(tranche_table(deal, "In a bad economy, and without the waterfall", columns, rows))


def _tests_and_equity(deal: Scenario, result: WaterfallResult) -> list[Chart | Table]:
    order, colours = senior_first(deal), tranche_colours(deal)
    tests = [
        (result.tranches[index], test, colours[index])
        for test in ("oc", "ic")
        for index in order
        if getattr(deal.tranches[index], f"{test}_trigger")
    ]
    equity, name = result.equity_yield, deal.tranches[order[-1]].label
    chart = equity_yield_chart(equity, name, colours[order[-1]], span=6 if tests else 12)
    return [*([failures_chart(tests, deal.horizon)] if tests else []), chart, _yields_table(equity, name)]


def _yields_table(equity: EquityYield, name: str) -> Table:
    def at(index: int) -> Cell:
        if not np.isnan(equity.quantiles[index]):
            return measured(equity, "quantiles", index)
        is_low = equity.levels[index] <= equity.below[1]
        return f"{'Below' if is_low else 'Above'} {PERCENT.show(equity.yields[0 if is_low else -1])}"

    columns = [Column("Chance of a lower yield"), *(Column(PERCENT.entry(level), PERCENT) for level in equity.levels)]
    negative = PERCENT.of(equity, "below", int(np.abs(equity.yields).argmin()))
    return Table(
        f"Percentiles of the yield of {name}",
        columns,
        [["Yield a year", *map(at, range(len(equity.levels)))]],
        caption=f"The chance that it doesn't get its cost back is {negative}.",
    )


def _work(context: Context) -> Work:
    runs = 2 if context.scenario.model == "cycle" else 1
    return {"pool": 1, **simulations(context, averages=runs, profiles=runs)}


PANEL = Panel(title="Risk", view=view, controls=controls, work=_work)
