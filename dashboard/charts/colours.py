"""Colours that hold in both themes and for colour-blind readers (after Okabe and Ito's palette)."""

import numpy as np

from dashboard.elements.shared import senior_first
from engine.scenario import Scenario

INK = "@ink"
"""The colour of text. The browser fills in names that start with @ from its theme."""
MUTED = "@muted"
ACCENT = "#2b83d0"
BAD = "#d55e00"
GOOD = "#009e73"
SERIES = (ACCENT, BAD, GOOD, "#e69f00", "#cc79a7", "#56b4e9", "#8d6fd1", "#8c8c8c")
"""For things that are not tranches."""

_JUNIOR_TO_SENIOR = (BAD, "#e69f00", GOOD, "#56b4e9", "#1f6fc0", "#8d6fd1")
_PICKS = {1: (4,), 2: (0, 4), 3: (0, 2, 4), 4: (0, 1, 2, 4), 5: (0, 1, 2, 3, 4)}


def seniority_colours(count: int) -> list[str]:
    """A colour for each of `count` tranches, junior first."""
    anchors = np.array([_channels(colour) for colour in _JUNIOR_TO_SENIOR])
    positions = _PICKS.get(count, np.linspace(0, len(anchors) - 1, count))
    mixed = np.array([np.interp(positions, range(len(anchors)), channel) for channel in anchors.T]).T
    return ["#" + bytes(colour.round().astype(np.uint8)).hex() for colour in mixed]


def tranche_colours(scenario: Scenario) -> list[str]:
    """Each tranche's colour, in the order of `scenario.tranches`."""
    order = senior_first(scenario)[::-1]
    by_index = dict(zip(order, seniority_colours(len(order)), strict=True))
    return [by_index[index] for index in range(len(order))]


def faded(colour: str, opacity: float = 0.18) -> str:
    """A hex colour made see-through, for fills."""
    return "rgba({},{},{},{})".format(*_channels(colour), opacity)


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour.removeprefix("#")))
