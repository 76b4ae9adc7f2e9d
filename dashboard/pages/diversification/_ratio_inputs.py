"""Whose terms the bond-tranche ratio shows: the tranche's in focus, the paper's, or those that the deal stores."""

import math
from collections.abc import Sequence
from typing import Any

from dashboard.elements import COUNT, PERCENT, Binding, Choice, Context, Control, Number, Section, Slider
from dashboard.elements.shared import chosen_tranche
from dashboard.pages._diversification_inputs import correlation
from engine.analyses.diversification.tranche_ratios import quick_concentration
from engine.analyses.structuring.equivalents import equivalents
from engine.core.errors import NotApplicableError
from engine.core.limits import MAX_NAMES
from engine.scenario.diversification import MAX_BOND_SECTORS, SMALLEST_LGD, Diversification

_SOURCES = {"tranche": "This tranche", "paper": "The paper", "own": "Your own"}
_FROM_TRANCHE = ("pd", "bond_rho", "tranche_rho", "bond_lgd", "tranche_lgd")
_PAPERS = {
    key: getattr(Diversification(), key) for key in (*_FROM_TRANCHE, "omega", "bond_sectors", "names_per_sector")
}
# The paper's terms are the scenario's defaults, so the deal alone can't say that they were chosen.
_ON_PAPER = "ratio.paper"


def source(context: Context) -> str:
    if not _are_the_papers(context.scenario.diversification):
        return "own"
    return "paper" if context.option(_ON_PAPER, False).value or not context.scenario.tranches else "tranche"


def shown_inputs(context: Context) -> tuple[Diversification, str]:
    """The terms on show, and a warning if they are the paper's only because the tranche gives none."""
    try:
        return (_of_tranche(context) if source(context) == "tranche" else context.scenario.diversification), ""
    except NotApplicableError as reason:
        return context.scenario.diversification, f"{reason} This is the paper's case."


def _are_the_papers(inputs: Diversification) -> bool:
    return inputs == inputs.replace(**_PAPERS)


def _of_tranche(context: Context) -> Diversification:
    scenario, focus = context.scenario, chosen_tranche(context)
    if not scenario.pool.holdings:
        return quick_concentration(scenario).ratio_inputs(focus, scenario.diversification)
    # A pool of tranches has only the fit to the economy, which then stands for its one sector.
    loans = equivalents(scenario)
    name, bond = loans.tranches[focus].name, loans.tranches[focus].bond
    if math.isnan(bond.rho):
        raise NotApplicableError(f"The fate of “{name}” is all but certain, so it implies no correlation.")
    terms = {"pd": bond.pd, "tranche_rho": bond.rho, "bond_rho": loans.pool_rho}
    terms |= dict.fromkeys(("bond_lgd", "tranche_lgd"), max(bond.lgd, SMALLEST_LGD))
    return scenario.diversification.replace(**{key: float(f"{value:.4g}") for key, value in terms.items()})


def _storing(context: Context, inputs: Diversification) -> Context:
    stored = context.with_values({"diversification": inputs})
    return stored.with_options({_ON_PAPER: True}) if _are_the_papers(inputs) else stored


def _choose(context: Context, chosen: str) -> Context:
    if chosen == "own":
        kept = _storing(context, shown_inputs(context)[0])
        return kept if source(kept) == "own" else kept.saying("Change an input to make them your own.")
    reset = context.with_values({"diversification": context.scenario.diversification.replace(**_PAPERS)})
    reset = reset.with_options({_ON_PAPER: chosen == "paper" or None})
    return reset.saying("Undo brings back your own inputs.") if source(context) == "own" else reset


def controls(context: Context) -> Sequence[Control]:
    """The tranche's terms may take long to compute, so their fields stay blank until one is edited."""
    scenario, following = context.scenario, source(context) == "tranche"
    values = dict(scenario.diversification) | dict.fromkeys(_FROM_TRANCHE if following else ())
    if following and len(scenario.pool.sectors) > 1 and not scenario.pool.holdings:
        values["omega"] = scenario.pool.omega

    def at(key: str) -> Binding:
        def edit(value: Any) -> Context:
            return context if value is None else _storing(context, shown_inputs(context)[0].replace(**{key: value}))

        return Binding(f"diversification.{key}", values[key], edit)

    blank = "This deal's"
    portfolios = [
        correlation("Correlation between sectors ω", at("omega"), "How far sectors move together, in both portfolios."),
        Number(
            "Bond sectors",
            at("bond_sectors"),
            COUNT,
            1,
            MAX_BOND_SECTORS,
            slider=Slider(1, 100, 1),
            help="The number of sectors in the bond portfolio, whose variance the tranches must match.",
        ),
        correlation("Tranche correlation ρ", at("tranche_rho"), "Within a sector. Typically 0.6 to 0.95.", blank, 0.75),
        correlation("Bond correlation ρ", at("bond_rho"), "Within a sector. Typically 0.05 to 0.2.", blank, 0.2),
        Number("Default probability", at("pd"), PERCENT, 0, 1, blank=blank, help="Of every position."),
        Number("Positions per sector", at("names_per_sector"), COUNT, 1, MAX_NAMES),
        Number("Tranche LGD", at("tranche_lgd"), PERCENT, SMALLEST_LGD, 1, blank=blank),
        Number("Bond LGD", at("bond_lgd"), PERCENT, SMALLEST_LGD, 1, blank=blank),
    ]
    chooser = Choice(
        "Inputs",
        Binding("ratio.source", source(context), lambda chosen: _choose(context, chosen)),
        _SOURCES,
        segmented=True,
        help="The tranche gives its implied correlation, PD and LGD, and the pool its correlations. Change any input, "
        "and they become your own and are kept with the deal.",
    )
    return [chooser, Section("The two portfolios", portfolios)]
