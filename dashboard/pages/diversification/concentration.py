"""Each tranche as a bond: its PD and correlation, beside a bond and a pass-through with the same expected loss."""

import math

from dashboard.charts.colours import tranche_colours
from dashboard.charts.concentration import concentration_chart
from dashboard.charts.structuring import bond_fit_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import NUMBER, PERCENT, Column, Context, Panel, Table, View
from dashboard.elements.shared import chosen_tranche, senior_first
from dashboard.elements.units import figures, measured, years
from dashboard.pages._diversification_inputs import pool_section
from dashboard.pages._parts import if_it_applies
from engine.analyses.diversification.concentration import ConcentrationResult, concentration
from engine.analyses.structuring.equivalents import Equivalents, equivalents
from engine.core.errors import NotApplicableError
from engine.scenario import Scenario

_RISK_COLUMNS = [
    Column("Expected loss", PERCENT),
    Column("Implied correlation", NUMBER, "The asset correlation at which a bond is as systematic as the tranche."),
    Column("Bond's correlation", NUMBER),
    Column("Pass-through's correlation", NUMBER),
    Column("Systematic share", PERCENT, "The variance of expected loss given the factors, over the most it could be."),
    Column("Bond's share", PERCENT),
    Column("Pass-through's share", PERCENT),
]
_LOAN_COLUMNS = [
    Column("PD", PERCENT, "The tranche's expected loss divided by this LGD."),
    Column("LGD", PERCENT, "The most that the tranche can lose."),
    Column("Fitted correlation", NUMBER, "With the economy alone; fitted to the EL profile by least squares."),
    Column("Widest misfit", PERCENT, "The widest gap between the two profiles, as a share of the tranche."),
    Column(
        "Correlation by joint distress",
        NUMBER,
        "The asset correlation at which two loans default together as often as two such tranches, on different "
        "names, are both hit.",
    ),
    Column("Correlation of being hit", NUMBER, "That of the two events themselves. It is not an asset correlation."),
    Column(
        "Economy's share, R²",
        NUMBER,
        "The tranche's R² on the economy, implied by its joint distress with one name outside the pool.",
    ),
]
_RISK_NOTES = (
    "The systematic share, or normalised conditional-EL variance, is 0% if the economy and the sectors say nothing "
    "about the loss, and 100% if they decide it. Holding more such tranches in the same sectors can't remove it.",
    "The bond has the tranche's expected loss, and the pool's average LGD and correlation. The pass-through is a share "
    "of a pool of such bonds, spread over this deal's sectors.",
)


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    (risk, no_risk), (loans, no_loans) = if_it_applies(concentration, scenario), if_it_applies(equivalents, scenario)
    order, colours = senior_first(scenario), tranche_colours(scenario)
    span = 6 if risk and loans else 12
    charts, tables, notes = [], [], list[str]()
    if risk:
        finding = _finding(risk, loans, focus)
        charts.append(concentration_chart(risk, loans, order[::-1], colours, span))
        tables.append(_risk_table(scenario, risk))
        notes += _RISK_NOTES
    elif loans:
        finding = _fitted_finding(loans, focus)
        notes.append("The pool holds tranches, so its names are those below them, and only the fit is computed.")
    else:
        raise NotApplicableError(f"{no_loans} {no_risk}")
    if loans:
        charts.append(bond_fit_chart(loans, order, colours, span))
        tables.append(_loan_table(scenario, loans))
    return View(finding, [*charts, *tables], notes=notes if loans else [no_loans, *notes])


def _finding(risk: ConcentrationResult, loans: Equivalents | None, focus: int) -> str:
    tranche = risk.tranches[focus]
    if math.isnan(tranche.implied_rho):
        return f"The fate of {tranche.name} is all but certain, so no correlation describes it."
    finding = (
        f"{tranche.name} behaves like a bond with a PD of {PERCENT.of(tranche, 'pd')} and a correlation of "
        f"{NUMBER.of(tranche, 'implied_rho')}, where an ordinary bond has {NUMBER.of(tranche.bond, 'implied_rho')}."
    )
    if not loans or math.isnan((bond := loans.tranches[focus].bond).rho):
        return finding
    reason = "the fit weighs rare economies as much as likely ones"
    if risk.sectors > 1 and risk.omega < 1:
        reason = "the fit counts the economy alone, and not the sectors"
    return f"{finding} Fitted to its EL profile the correlation is {NUMBER.of(bond, 'rho')}: {reason}."


def _fitted_finding(loans: Equivalents, focus: int) -> str:
    name, bond = loans.tranches[focus].name, loans.tranches[focus].bond
    if math.isnan(bond.rho):
        return f"The fate of {name} is all but certain, so no correlation describes it."
    return (
        f"{name} behaves like a bond with a PD of {PERCENT.of(bond, 'pd')} and a correlation with the economy of "
        f"{NUMBER.of(bond, 'rho')}, against {NUMBER.show(loans.pool_rho)} for the names below it."
    )


def _risk_table(scenario: Scenario, risk: ConcentrationResult) -> Table:
    rows = [
        [measured(t, "expected_loss")]
        + [measured(held, name) for name in ("implied_rho", "cel_variance") for held in (t, t.bond, t.pass_through)]
        for t in risk.tranches
    ]
    title = f"Concentration over {years(risk.horizon)}; losses are of the tranche"
    return tranche_table(scenario, title, _RISK_COLUMNS, rows)


def _loan_table(scenario: Scenario, loans: Equivalents) -> Table:
    distress = ("distress_rho", "distress_correlation", "outside_r2")
    rows = [figures(t.bond, "pd", "lgd", "rho", "misfit") + figures(t, *distress) for t in loans.tranches]
    caption = (
        "A portfolio model that treats a tranche as a loan should give it these figures, not its rating's. The names "
        f"have a correlation of {NUMBER.show(loans.pool_rho)} with the economy. Joint distress looks only at whether "
        "a tranche is hit, and counts the sectors too."
    )
    title = f"Loan equivalents over {years(loans.horizon)}"
    return without_empty_columns(tranche_table(scenario, title, _LOAN_COLUMNS, rows, caption=caption))


PANEL = Panel(title="Concentration", view=view, controls=pool_section, work={"pool": 5})
