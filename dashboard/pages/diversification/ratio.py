"""How many sectors a portfolio of tranches needs to match one of bonds."""

import math
from dataclasses import replace

from dashboard.charts.ratio import VARIANCE, bond_sectors, ratio_by_omega_chart, ratio_by_sectors_chart, variance_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import COUNT, NUMBER, PERCENT, TIMES, Column, Context, Panel, Stat, Table, View
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import measured
from dashboard.pages.diversification._ratio_inputs import controls, shown_inputs, source
from engine.analyses.diversification.ratio import RatioResult, ratio
from engine.analyses.diversification.tranche_ratios import TrancheRatios, tranche_ratios
from engine.core.text import counted
from engine.scenario import Scenario
from engine.scenario.diversification import Diversification

_COLUMNS = [
    Column("Portfolio"),
    Column("Variance", VARIANCE),
    Column("Standard deviation", PERCENT),
    Column("Variance floor", VARIANCE, "What is left with infinitely many sectors."),
    Column("Standard deviation at the floor", PERCENT),
]


def view(context: Context) -> View:
    inputs, warning = shown_inputs(context)
    scenario, shown = context.scenario, "paper" if warning else source(context)
    result = ratio(scenario.replace(diversification=inputs))
    portfolios = {"Tranches": result.tranche_portfolio, "Bonds": result.bond_portfolio}
    rows = [(name, p.variance, p.volatility, p.floor, p.floor_volatility) for name, p in portfolios.items()]
    own = tranche_ratios(scenario) if scenario.tranches and not scenario.pool.holdings else None
    if shown == "tranche":
        finding = _finding(result, f"tranches like {scenario.tranches[chosen_tranche(context)].label}")
    else:
        finding = _finding(result, "the paper's tranches" if shown == "paper" else "tranches on your terms")
        finding += _own_finding(own, chosen_tranche(context), result) if own else ""
    title = f"Both portfolios in {counted(result.bond_sectors, 'sector')}; losses are of the portfolio"
    return View(
        finding,
        [
            replace(ratio_by_omega_chart(result, inputs.omega), caption=_terms(inputs)),
            ratio_by_sectors_chart(result),
            *([_own_table(scenario, own)] if own else []),
            variance_chart(result),
            Table(title, _COLUMNS, rows),
        ],
        stats=_stats(result, inputs),
        notes=["Both portfolios are stylised: equal sectors of equal positions, over the period of the PD."],
        warning=warning,
    )


def _terms(inputs: Diversification) -> str:
    return (
        f"Within a sector the tranches have a correlation of {NUMBER.show(inputs.tranche_rho)} and the bonds "
        f"{NUMBER.show(inputs.bond_rho)}. Both have a PD of {PERCENT.show(inputs.pd)}."
    )


def _finding(result: RatioResult, tranches: str) -> str:
    target = f"bonds in {counted(result.bond_sectors, 'sector')}"
    if result.tranche_sectors is None:
        return (
            f"No number of sectors makes {tranches} as diversified as {target}: the standard deviation of their loss "
            f"stays above {PERCENT.show(result.tranche_portfolio.floor_volatility)}, against the bonds' "
            f"{PERCENT.show(result.bond_portfolio.volatility)}."
        )
    needed = counted(result.tranche_sectors, "sector")
    return f"A portfolio of {tranches} needs {needed} to be as diversified as {target}."


def _own_finding(own: TrancheRatios, focus: int, charted: RatioResult) -> str:
    tranche = own.tranches[focus]
    same = tranche.attainable == charted.attainable and (not tranche.attainable or tranche.ratio == charted.ratio)
    if same or math.isnan(tranche.implied_rho):
        return ""
    if not tranche.attainable:
        return f" For tranches like this deal's {tranche.name}, no number is enough."
    return f" For tranches like this deal's {tranche.name}, the ratio is {TIMES.of(tranche, 'ratio')}."


def _own_table(scenario: Scenario, own: TrancheRatios) -> Table:
    columns = [
        Column("PD as a bond", PERCENT, "Its expected loss, divided by the most that it can lose."),
        Column("Implied correlation", NUMBER),
        Column("Bond-tranche ratio", TIMES),
    ]
    rows = [
        (
            t.pd,
            measured(t, "implied_rho"),
            measured(t, "ratio") if t.attainable or math.isnan(t.implied_rho) else "Unattainable",
        )
        for t in own.tranches
    ]
    caption = (
        f"Against bonds in {counted(own.bond_sectors, 'sector')} with the same PD and LGD and the pool's correlation "
        f"of {NUMBER.show(own.bond_rho)}, with {NUMBER.entry(own.omega)} between sectors."
    )
    return tranche_table(scenario, "This deal's tranches", columns, rows, caption=caption)


def _stats(result: RatioResult, inputs: Diversification) -> list[Stat]:
    omega, sectors = result.by_omega, result.by_bond_sectors
    open_ended = ["Any" if curve.attainable[0] else "None" for curve in (omega, sectors)]
    return [
        Stat(
            "Bond-tranche ratio",
            TIMES.show(result.ratio) if result.attainable else "Unattainable",
            "tranche sectors for each bond sector" if result.attainable else "no number of sectors is enough",
        ),
        Stat(
            "Attainable up to",
            open_ended[0] if math.isnan(omega.limit) else NUMBER.show(omega.limit),
            f"correlation between sectors, at {bond_sectors(result.bond_sectors)}",
        ),
        Stat(
            "Most bond sectors matched",
            open_ended[1] if math.isnan(sectors.limit) else COUNT.show(sectors.limit),
            f"at a correlation of {NUMBER.entry(inputs.omega)} between them",
        ),
        Stat(
            "Unattainable in the study",
            PERCENT.show(result.study.unattainable_share),
            f"of {COUNT.show(result.study.cases)} cases",
        ),
    ]


PANEL = Panel(title="Bond-tranche ratio", view=view, controls=controls)
