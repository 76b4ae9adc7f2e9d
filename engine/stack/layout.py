"""How classes lie in a stack, which is tiled if each loss of the pool falls on exactly one."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.core.text import listed
from engine.scenario import Tranche

Stack = tuple[Tranche, ...]

EQUITY = "Equity"
SLIVER = 1e-9
"""Points that are closer than this are one point."""
THINNEST = 1e-5
"""A class entered as less of the pool than this has surely lost its unit."""

_MOST_FAULTS = 3
_EQUITY_WORDS = re.compile(
    r"\b(equity|subs?|subord\w*|subnotes?|residual|first[ -]loss|flp|income notes?|pref\w*|certificates?|"
    r"over-?collateral\w*|o/?c|retained)\b",
    re.IGNORECASE,
)


class Fault(NamedTuple):
    """A range of the pool's losses that falls on no class, or on several."""

    low: float
    high: float
    classes: tuple[str, ...]


def is_equity_name(name: str) -> bool:
    return _EQUITY_WORDS.search(name) is not None


def top_down(tranches: Sequence[Tranche]) -> list[int]:
    """The indices of the tranches, from the most senior down."""
    return sorted(range(len(tranches)), key=lambda i: (tranches[i].attach, tranches[i].detach), reverse=True)


def ranks(tranches: Sequence[Tranche]) -> list[list[int]]:
    """The same, with the classes that rank equally together."""
    found: list[list[int]] = []
    for index in top_down(tranches):
        if not (found and tranches[index].pari_passu):
            found.append([])
        found[-1].append(index)
    return found


def points(tranches: Sequence[Tranche]) -> list[float]:
    """Every attachment and detachment, with 0 and 1, in rising order."""
    return sorted({0.0, 1.0, *(point for tranche in tranches for point in (tranche.attach, tranche.detach))})


def faults(tranches: Sequence[Tranche]) -> list[Fault]:
    """The gaps and overlaps, from the top down. A deal without classes has none."""
    ranked = [tranches[index] for index in top_down(tranches)]
    ranges = (
        Fault(low, high, tuple(t.label for t in ranked if t.attach <= low and high <= t.detach))
        for low, high in pairwise(points(tranches))
        if tranches and high - low > SLIVER
    )
    return [fault for fault in ranges if len(fault.classes) != 1][::-1]


def fault_words(tranches: Sequence[Tranche]) -> str:
    """The gaps and overlaps, if there are any."""
    words = [
        (f"{listed(classes)} overlap" if classes else "There is a gap in the stack")
        + f" from {percent(low)} to {percent(high)}."
        for low, high, classes in faults(tranches)
    ]
    more = len(words) - _MOST_FAULTS
    return " ".join(words[:_MOST_FAULTS]) + (f" Further gaps or overlaps: {more}." if more > 0 else "")


def unused_name(tranches: Sequence[Tranche], wanted: str = "") -> str:
    names = {tranche.name for tranche in tranches}
    numbered = (f"Tranche {number}" for number in range(len(tranches) + 1, 2 * len(tranches) + 2))
    return next(name for name in (wanted, *numbered) if name and name not in names)


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"
