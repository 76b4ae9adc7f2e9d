"""From a macro scenario to the cycle's factor."""

from engine.scenario.cycle import DefaultHistory
from engine.scenario.macro import Macro


def macro_factor(macro: Macro, history: DefaultHistory) -> tuple[tuple[float, ...], float]:
    """The fitted factor in each of the scenario's full years, and the deviation of what the fit leaves unexplained."""
    raise NotImplementedError
