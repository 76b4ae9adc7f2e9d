"""How systematic each tranche is, beside a bond and a pass-through with the same expected loss."""

import math

from dashboard.charts.colours import tranche_colours
from dashboard.charts.concentration import concentration_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import NUMBER, PERCENT, Column, Context, Panel, View
from dashboard.elements.shared import by_seniority, chosen_tranche
from dashboard.elements.units import measured, years
from dashboard.pages._diversification_inputs import deal_controls
from engine.analyses.diversification.concentration import TrancheConcentration, concentration

_MEASURES = ("implied_rho", "cel_variance")
_COLUMNS = [
    Column("Expected loss", PERCENT),
    Column("Implied ρ", NUMBER, "The asset correlation at which a bond is as systematic as the tranche."),
    Column("Bond ρ", NUMBER),
    Column("Pass-through ρ", NUMBER),
    Column("CEL variance", PERCENT, "The variance of expected loss given the factors, over the most that it could be."),
    Column("Bond CEL variance", PERCENT),
    Column("Pass-through CEL variance", PERCENT),
]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = concentration(scenario)
    stacked = by_seniority(scenario, result.tranches)[::-1], by_seniority(scenario, tranche_colours(scenario))[::-1]
    rows = [
        (t.expected_loss, *(measured(held, name) for name in _MEASURES for held in (t, t.bond, t.pass_through)))
        for t in result.tranches
    ]
    title = f"Concentration over {years(result.horizon)}; losses are of the tranche"
    return View(
        _finding(result.tranches[focus]),
        [*(concentration_chart(*stacked, name) for name in _MEASURES), tranche_table(scenario, title, _COLUMNS, rows)],
        notes=[
            "The conditional-EL (CEL) variance is 0% if the economy and the sectors say nothing about the loss, and "
            "100% if they decide it. It is the risk that holding more such tranches in the same sectors can't remove.",
            "The bond has the tranche's expected loss, and the pool's average LGD and correlation. The pass-through is "
            "a share of a pool of such bonds, spread over this deal's sectors.",
        ],
    )


def _finding(tranche: TrancheConcentration) -> str:
    if math.isnan(tranche.implied_rho):
        return f"The fate of {tranche.name} is all but certain, so it has no systematic risk to measure."
    return (
        f"{tranche.name} behaves like a bond with an asset correlation of {NUMBER.of(tranche, 'implied_rho')}. "
        f"With the same expected loss, a bond has {NUMBER.show(tranche.bond.implied_rho)} and a pass-through "
        f"{NUMBER.show(tranche.pass_through.implied_rho)}."
    )


PANEL = Panel(title="Concentration", view=view, controls=deal_controls)
