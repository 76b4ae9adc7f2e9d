"""Every measure of one tranche year by year, beside a bond of its rating."""

from dashboard.charts.colours import tranche_colours
from dashboard.charts.cycle import beside_bond_chart
from dashboard.elements import PERCENT, Column, Context, Panel, Table, View
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import measured, one_in
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages.stress._shared import BOND_NOTE, start_words
from engine.analyses.cycle.cycle import CycleRisk, cycle

_COLUMNS = {
    "hit_probability": Column("Hit so far", PERCENT, "The chance of having been hit by the end of the year."),
    "hazard_rate": Column("Hazard rate", PERCENT, "The chance of a first hit in the year, if not hit before."),
    "expected_loss": Column("Expected loss", PERCENT, "By the end of the year."),
    "lgd": Column("LGD", PERCENT, "The loss so far, given a hit so far."),
    "el_given_survival": Column("EL given survival", PERCENT, "The year's expected loss, if not hit before."),
    "first_hit_lgd": Column("First-hit LGD", PERCENT, "The loss in the year of the first hit."),
    "marginal_var": Column(
        "Marginal VaR", PERCENT, "The loss so far, with that year's factor at the confidence level."
    ),
}
_LOSS = "Loss, of the tranche or bond"


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    tranche = cycle(scenario, precision=precision(context), profiles="none").tranches[focus]
    bond, colour = tranche.rated_bond, tranche_colours(scenario)[focus]
    charts = {
        "hazard_rate": ("Hazard rate", "Chance of a first hit"),
        "marginal_var": (f"Marginal VaR {PERCENT.entry(scenario.confidence)}", _LOSS),
        "el_given_survival": ("Expected loss given survival", _LOSS),
        "first_hit_lgd": ("LGD given a first hit", _LOSS),
    }
    finding = (
        f"{start_words(scenario)}, {tranche.name} is expected to lose {PERCENT.of(tranche, 'expected_loss', -1)} by "
        f"year {scenario.horizon}, and {PERCENT.of(tranche, 'marginal_var', -1)} if that year's factor is at its "
        f"{one_in(1 - scenario.confidence, '-')} worst. A bond rated {bond.rating} loses "
        f"{PERCENT.of(bond, 'expected_loss', -1)} and {PERCENT.of(bond, 'marginal_var', -1)}."
    )
    return View(
        finding,
        [
            *(beside_bond_chart(tranche, measure, *titles, colour) for measure, titles in charts.items()),
            _table(f"{tranche.name} by year; losses are of the tranche", tranche),
            _table(f"A bond rated {bond.rating} by year", bond),
        ],
        notes=[BOND_NOTE, ERRORS_NOTE],
    )


def _table(title: str, risk: CycleRisk) -> Table:
    rows: list[list[Cell]] = [
        [str(year + 1), *(measured(risk, key, year) for key in _COLUMNS)] for year in range(len(risk.lgd))
    ]
    return Table(title, [Column("Year"), *_COLUMNS.values()], rows)


PANEL = Panel(title="By year", view=view, controls=tranche_picker, work={"cycle": 1})
