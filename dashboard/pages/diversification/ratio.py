"""How many sectors a portfolio of tranches needs to match one of bonds."""

import math
from collections.abc import Sequence

from dashboard.charts.ratio import VARIANCE, bond_sectors, ratio_by_omega_chart, ratio_by_sectors_chart, variance_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import (
    COUNT,
    NUMBER,
    PERCENT,
    TIMES,
    Button,
    Column,
    Context,
    Control,
    Number,
    Panel,
    Section,
    Slider,
    Stat,
    Table,
    View,
)
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import measured
from dashboard.pages._diversification_inputs import correlation, lgd_section
from engine.analyses.diversification.ratio import RatioResult, ratio
from engine.analyses.diversification.tranche_ratios import TrancheRatios, quick_concentration, tranche_ratios
from engine.core.limits import MAX_NAMES
from engine.core.text import counted
from engine.scenario import Scenario
from engine.scenario.diversification import MAX_BOND_SECTORS, Diversification

_COLUMNS = [
    Column("Portfolio"),
    Column("Variance", VARIANCE),
    Column("Standard deviation", PERCENT),
    Column("Variance floor", VARIANCE, "What is left with infinitely many sectors."),
    Column("Standard deviation at the floor", PERCENT),
]


def controls(context: Context) -> Sequence[Control]:
    def fill() -> Context:
        index = chosen_tranche(context)
        inputs = quick_concentration(context.scenario).ratio_inputs(index, context.scenario.diversification)
        name = context.scenario.tranches[index].label
        return context.with_values({"diversification": inputs}).saying(f"The inputs are now those of {name}.")

    button = Button(
        "Fill from this tranche",
        "diversification.fill",
        fill,
        help="Takes its implied correlation, PD and LGD, and the pool's correlations.",
        disabled=bool(context.scenario.pool.holdings),
    )
    picker = tranche_picker(context)
    portfolios = [
        correlation(context, "Sector correlation ω", "omega", "How far sectors move together, in both portfolios."),
        Number(
            "Bond sectors",
            context.at("diversification.bond_sectors"),
            COUNT,
            1,
            MAX_BOND_SECTORS,
            slider=Slider(1, 100, 1),
            help="The number of sectors in the bond portfolio, whose variance the tranches must match.",
        ),
        correlation(context, "Tranche correlation ρ", "tranche_rho", "Within a sector. Typically 0.6 to 0.95."),
        correlation(context, "Bond correlation ρ", "bond_rho", "Within a sector. Typically 0.05 to 0.2."),
        Number("Default probability", context.at("diversification.pd"), PERCENT, 0, 1, help="Of every position."),
        Number("Positions per sector", context.at("diversification.names_per_sector"), COUNT, 1, MAX_NAMES),
    ]
    from_deal = [Section("From the current deal", [*picker, button])] if picker else []
    return [*from_deal, Section("The two portfolios", portfolios), lgd_section(context)]


def view(context: Context) -> View:
    scenario = context.scenario
    inputs, result = scenario.diversification, ratio(scenario)
    portfolios = {"Tranches": result.tranche_portfolio, "Bonds": result.bond_portfolio}
    rows = [(name, p.variance, p.volatility, p.floor, p.floor_volatility) for name, p in portfolios.items()]
    own = tranche_ratios(scenario) if scenario.tranches and not scenario.pool.holdings else None
    return View(
        _finding(result) + (_own_finding(own, chosen_tranche(context), result) if own else ""),
        [
            ratio_by_omega_chart(result, inputs.omega),
            ratio_by_sectors_chart(result),
            *([_own_table(scenario, own)] if own else []),
            variance_chart(result),
            Table(
                f"Both portfolios in {counted(result.bond_sectors, 'sector')}; losses are of the portfolio",
                _COLUMNS,
                rows,
            ),
        ],
        stats=_stats(result, inputs),
        notes=[
            "Both portfolios are stylised: equal sectors of equal positions, over the period of the PD. The charts "
            "show the inputs on the left, which you can fill from a tranche of the deal."
        ],
    )


def _finding(result: RatioResult) -> str:
    target = f"bonds in {counted(result.bond_sectors, 'sector')}"
    if result.tranche_sectors is None:
        return (
            f"No number of sectors makes tranches as diversified as {target}: the standard deviation of their loss "
            f"stays above {PERCENT.show(result.tranche_portfolio.floor_volatility)}, against the bonds' "
            f"{PERCENT.show(result.bond_portfolio.volatility)}."
        )
    return (
        f"A portfolio of tranches needs {counted(result.tranche_sectors, 'sector')} to be as diversified as {target}."
    )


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
        Column("Implied correlation ρ", NUMBER),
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
        f"Against bonds in {counted(own.bond_sectors, 'sector')} with the same PD and LGD and the pool's ρ of "
        f"{NUMBER.show(own.bond_rho)}, at ω = {NUMBER.entry(own.omega)}."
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
            "Attainable up to ω",
            open_ended[0] if math.isnan(omega.limit) else NUMBER.show(omega.limit),
            f"at {bond_sectors(result.bond_sectors)}",
        ),
        Stat(
            "Most bond sectors matched",
            open_ended[1] if math.isnan(sectors.limit) else COUNT.show(sectors.limit),
            f"at ω = {NUMBER.entry(inputs.omega)}",
        ),
        Stat(
            "Unattainable in the study",
            PERCENT.show(result.study.unattainable_share),
            f"of {COUNT.show(result.study.cases)} cases",
        ),
    ]


PANEL = Panel(title="Bond-tranche ratio", view=view, controls=controls)
