"""What a line of a shock can do, and how its amount is entered."""

from collections.abc import Mapping
from typing import NamedTuple

from dashboard.elements.controls import Slider
from dashboard.elements.shock_words import What
from dashboard.elements.units import COUNT, NUMBER, PERCENT, TIMES, Unit


class ShockKind(NamedTuple):
    title: str
    usual: float
    unit: Unit
    limits: tuple[float, float]
    slider: Slider
    help: str


SHOCK_KINDS: Mapping[What, ShockKind] = {
    "downgrade": ShockKind(
        "Downgrade, in notches",
        1,
        COUNT,
        (-20, 20),
        Slider(-3, 6, 1),
        "A name with its own PD moves as far along the rating scale. Below 0 it is an upgrade.",
    ),
    "pd_multiplier": ShockKind(
        "Multiply PD by", 2, TIMES, (0, 1e6), Slider(0.25, 5, 0.05), "Scales every year's cumulative PD, up to 100%."
    ),
    "lgd_add": ShockKind(
        "Add to LGD",
        0.1,
        PERCENT,
        (-1, 1),
        Slider(-0.3, 0.5, 0.01),
        "10% turns an LGD of 50% into 60%: recoveries fall ten points.",
    ),
    "rho_add": ShockKind(
        "Add to correlation", 0.1, NUMBER, (-1, 1), Slider(-0.2, 0.5, 0.01), "Added to each name's asset correlation."
    ),
    "default": ShockKind(
        "Default now", 0, NUMBER, (0, 0), Slider(0, 1, 1), "These names default in the first year, with their own LGD."
    ),
}
