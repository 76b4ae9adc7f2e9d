"""The questions that can be asked of a scenario. Each is a function that takes one and returns a `Result`."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from engine.core.errors import InputError

if TYPE_CHECKING:
    from engine.core.records import Result

ANALYSES = {
    "pool": "single_period.pool",
    "composition": "single_period.composition",
    "quality": "single_period.quality",
    "tranches": "single_period.tranches",
    "cycle": "cycle.cycle",
    "outlook": "cycle.outlook",
    "stress": "cycle.stress",
    "stresses": "cycle.stresses",
    "fan": "cycle.fan",
    "replay": "cycle.replay",
    "macro": "cycle.macro",
    "migration": "cycle.migration",
    "fit": "cycle.fit",
    "reverse": "cycle.reverse",
    "sensitivity": "cycle.sensitivity",
    "heatmap": "cycle.heatmap",
    "cases": "cycle.cases",
    "cashflows": "cashflow.cashflows",
    "break_even": "cashflow.break_even",
    "waterfall": "cashflow.waterfall",
    "cushions": "cashflow.cushions",
    "structure": "structuring.structure",
    "equivalents": "structuring.equivalents",
    "distress": "structuring.distress",
    "experiments": "structuring.experiments",
    "model_risk": "structuring.model_risk",
    "pricing": "pricing.pricing",
    "spreads": "pricing.spreads",
    "correlations": "pricing.correlations",
    "premiums": "pricing.premiums",
    "capital": "pricing.capital",
    "ratio": "diversification.ratio",
    "study": "diversification.study",
    "tranche_ratios": "diversification.tranche_ratios",
    "concentration": "diversification.concentration",
    "eight_pools": "diversification.eight_pools",
    "overlap": "diversification.overlap",
    "regions": "diversification.regions",
    "deal_pair": "diversification.deal_pair",
    "drivers": "diversification.drivers",
    "look_through": "held.look_through",
    "portfolio": "held.portfolio",
    "downgrades": "held.downgrades",
}
"""The module of each, by its public name: that of the function, and of `tranchelab run NAME`. Names never change."""


def analysis_names() -> list[str]:
    return sorted(ANALYSES)


def find_analysis(name: str) -> "Callable[..., Result]":
    """Import only the analysis asked for, which keeps the command line quick to start."""
    if name not in ANALYSES:
        raise InputError(f"There is no analysis “{name}”. Choose from {', '.join(analysis_names())}.")
    return getattr(importlib.import_module(f"{__name__}.{ANALYSES[name]}"), name)
