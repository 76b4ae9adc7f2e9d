"""A published figure, the deal that it belongs to, and how ours compares."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from engine.analyses import find_analysis
from engine.scenario import Scenario

SYSTEMATIC_RISK = "“Systematic Risk of CDOs and CDO Arbitrage”"
DYNAMIC_RISK = "“Dynamic Risk of CDOs”"
DIVERSIFICATION = "“Is Diversification Possible with CDOs?”"
OTHERS = "Other sources"
SOURCES = (SYSTEMATIC_RISK, DYNAMIC_RISK, DIVERSIFICATION, OTHERS)


class Figure(NamedTuple):
    """`path` leads into the result. Ours should be within `tolerance`; where that is None, `note` says why it isn't."""

    label: str
    path: str
    published: float
    tolerance: float | None
    note: str = ""


class Case(NamedTuple):
    source: str
    title: str
    analysis: str
    scenario: Scenario
    figures: Sequence[Figure]

    def ours(self) -> list[float]:
        """Our value of each figure."""
        result, values = find_analysis(self.analysis)(self.scenario), []
        for figure in self.figures:
            value: Any = result
            for step in figure.path.split("."):
                value = value[int(step)] if step.isdigit() else getattr(value, step)
            values.append(float(value))
        return values


class Comparison(NamedTuple):
    """`key` is the result's name for the figure. One that doesn't agree has a `reason`, if its cause is known."""

    source: str
    title: str
    label: str
    key: str
    published: float
    ours: float
    error: float
    agrees: bool
    reason: str

    @property
    def difference(self) -> float:
        return self.ours - self.published
