"""The papers' published figures beside the engine's, paper by paper."""

import math

from engine.core import progress
from engine.published import collateral, diversification, single_period, structuring
from engine.published.case import DYNAMIC_RISK, OTHERS, SOURCES, Case, Comparison
from engine.published.cycle import cycle_comparisons


def all_cases() -> list[Case]:
    """All but the credit cycle's, whose figures share a few simulations."""
    return [
        case for topic in (single_period, structuring, diversification, collateral) for case in topic.published_cases()
    ]


def comparisons(source: str) -> list[Comparison]:
    """Computed now, for one of `SOURCES`."""
    if source == DYNAMIC_RISK:
        return cycle_comparisons()
    chosen = [case for case in all_cases() if next((s for s in SOURCES if case.source.startswith(s)), OTHERS) == source]
    return [comparison for found in progress.each(_compared, chosen) for comparison in found]


def _compared(case: Case) -> list[Comparison]:
    return [
        Comparison(case.source, case.title, figure, ours, 0.0, figure.noise() if figure.noise else math.nan)
        for figure, ours in zip(case.figures, case.ours(), strict=True)
    ]
