"""A published figure, the deal that it belongs to, and how ours compares."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from engine.analyses import find_analysis
from engine.scenario import Scenario

SYSTEMATIC_RISK = "“Systematic Risk of CDOs and CDO Arbitrage”"
DYNAMIC_RISK = "“Dynamic Risk of CDOs”"
DIVERSIFICATION = "“Is Diversification Possible with CDOs?”"
OTHERS = "Other sources"
SOURCES = (SYSTEMATIC_RISK, DYNAMIC_RISK, DIVERSIFICATION, OTHERS)
Z_LIMIT = 3

Verdict = Literal["rounding", "noise", "close", "differs"]


class Figure(NamedTuple):
    """`path` leads into the result, and the paper prints `decimals` places of the fraction.

    `noise` gives the standard error of the paper's simulation. Where that can't be worked out, ours counts as close
    within `tolerance`. A `reason` is the cause of a difference, and is given only where a test shows it.
    """

    label: str
    path: str
    published: float
    decimals: int
    tolerance: float = 0.0
    reason: str = ""
    noise: Callable[[], float] | None = None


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
    """`error` is our standard error and `noise` the paper's, which is NaN where it can't be worked out."""

    source: str
    title: str
    figure: Figure
    ours: float
    error: float
    noise: float

    @property
    def difference(self) -> float:
        return self.ours - self.figure.published

    @property
    def z(self) -> float:
        """The difference in standard errors. Rounding's is that of an even spread over the last printed place."""
        return self.difference / math.hypot(self.noise, self.error, 10**-self.figure.decimals / math.sqrt(12))

    @property
    def verdict(self) -> Verdict:
        if abs(self.difference) <= 10**-self.figure.decimals / 2:
            return "rounding"
        if abs(self.z) <= Z_LIMIT:
            return "noise"
        return "close" if abs(self.difference) <= self.figure.tolerance else "differs"
