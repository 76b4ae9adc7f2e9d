"""Loan equivalents: each tranche as a single bond."""

import math

from dashboard.charts.colours import tranche_colours
from dashboard.charts.structuring import bond_fit_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import NUMBER, PERCENT, Column, Context, Panel, View
from dashboard.elements.shared import chosen_tranche, senior_first
from dashboard.elements.units import figures, years
from dashboard.pages._diversification_inputs import deal_controls
from engine.analyses.structuring.equivalents import Equivalent, equivalents

_COLUMNS = [
    Column("Bond PD", PERCENT, "The tranche's expected loss divided by the bond's LGD."),
    Column("Bond LGD", PERCENT, "The most that the tranche can lose."),
    Column("Bond correlation ρ", NUMBER, "With the economy; fitted to the EL profile by least squares."),
    Column("Widest misfit", PERCENT, "The widest gap between the two profiles, as a share of the tranche."),
    Column(
        "Joint-distress ρ",
        NUMBER,
        "The asset correlation at which two loans default together as often as two such tranches, on different "
        "names, are both hit.",
    ),
    Column(
        "Distress correlation",
        NUMBER,
        "The correlation of the two events of being hit. It is not an asset correlation.",
    ),
    Column(
        "R² by an outside name",
        NUMBER,
        "The tranche's R² on the economy, implied by its joint distress with one name outside the pool.",
    ),
]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result, order, colours = equivalents(scenario), senior_first(scenario), tranche_colours(scenario)
    distress = ("distress_rho", "distress_correlation", "outside_r2")
    rows = [figures(t.bond, "pd", "lgd", "rho", "misfit") + figures(t, *distress) for t in result.tranches]
    table = tranche_table(scenario, f"Loan equivalents over {years(result.horizon)}", _COLUMNS, rows)
    notes = ["A portfolio model that treats a tranche as a loan should give it these figures, not its rating's."]
    if scenario.pool.holdings:
        notes.append("The pool holds tranches, so its names are those below them. Joint distress is not computed.")
    elif len(scenario.pool.sectors) > 1 and scenario.pool.omega < 1:
        notes.append(
            "The bond's ρ counts only the economy. Joint distress also counts the sectors that two pools share."
        )
    return View(
        _finding(result.tranches[focus], result.pool_rho), [bond_fit_chart(result, order, colours), table], notes=notes
    )


def _finding(tranche: Equivalent, pool_rho: float) -> str:
    bond = tranche.bond
    if math.isnan(bond.rho):
        fate = "lost" if bond.pd > 0.5 else "safe"
        return f"{tranche.name} is all but certain to be {fate}, so no correlation describes it."
    return (
        f"{tranche.name} behaves like a bond with a PD of {PERCENT.of(bond, 'pd')} and a correlation with the economy "
        f"of {NUMBER.of(bond, 'rho')}, against {NUMBER.show(pool_rho)} for the names in its pool."
    )


PANEL = Panel(title="Loan equivalents", view=view, controls=deal_controls, work={"pool": 4})
