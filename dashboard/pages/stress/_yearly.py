"""Every measure of one tranche year by year, beside a bond of its rating."""

from dataclasses import replace

from dashboard.charts.colours import ACCENT, tranche_colours
from dashboard.charts.cycle import beside_bond_chart, current_start, starts_chart, yearly
from dashboard.elements import PERCENT, Column, Context, Panel, Table, View
from dashboard.elements.money import money_of
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import measured, one_in
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages.stress._shared import BOND_NOTE, start_words
from engine.analyses.cycle.cycle import CycleRisk, cycle
from engine.analyses.cycle.outlook import outlook
from engine.core import progress

_COLUMNS = {
    "hit_probability": Column("Hit so far", PERCENT, "The chance of having been hit by the end of the year."),
    "hazard_rate": Column("Hazard rate", PERCENT, "The chance of a first hit in the year, if not hit before."),
    "expected_loss": Column("Expected loss", PERCENT, "By the end of the year."),
    "lgd": Column("LGD", PERCENT, "The loss so far, given a hit so far."),
    "el_given_survival": Column("EL given survival", PERCENT, "The year's expected loss, if not hit before."),
    "first_hit_lgd": Column("First-hit LGD", PERCENT, "The loss in the year of the first hit."),
    "marginal_var": Column(
        "Marginal VaR", PERCENT, "The loss so far, with that year's economy at the confidence level."
    ),
}
_LOSS = "Loss, of the tranche or bond"


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    with progress.stage(0, 0.75):
        starts = outlook(scenario, precision=precision(context)).tranches[focus]
    with progress.stage(0.75, 1):
        tranche = cycle(scenario, precision=precision(context), profiles="none").tranches[focus]
    bond, colour = tranche.rated_bond, tranche_colours(scenario)[focus]
    bond_hazard = yearly(bond, "hazard_rate", f"{bond.rating} bond", ACCENT, dash="dot")
    hazard = starts_chart(
        starts, "hazard_rate", "Hazard rate: first hit, if not hit before", current_start(scenario), bond_hazard
    )
    charts = {
        "marginal_var": (f"Marginal VaR {PERCENT.entry(scenario.confidence)}", _LOSS),
        "el_given_survival": ("Expected loss given survival", _LOSS),
        "first_hit_lgd": ("LGD given a first hit", _LOSS),
    }
    size = scenario.tranches[focus].size
    expected = money_of(scenario).with_percent(measured(tranche, "expected_loss", -1), of=size)
    finding = (
        f"{start_words(scenario)}, {tranche.name} is expected to lose {expected} by "
        f"year {scenario.horizon}, and {PERCENT.of(tranche, 'marginal_var', -1)} if that year's economy is at its "
        f"{one_in(1 - scenario.confidence, '-')} worst. A bond of its unstressed rating, {bond.rating}, loses "
        f"{PERCENT.of(bond, 'expected_loss', -1)} and {PERCENT.of(bond, 'marginal_var', -1)}."
    )
    return View(
        finding,
        [
            replace(hazard, caption=f"The bond has the deal's own start, as has the boldest line of {tranche.name}."),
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


YEARLY = Panel(title="Beside a bond", view=view, work={"cycle": 4})
