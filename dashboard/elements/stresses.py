"""What a deal is stressed by, in the words of the header's badge."""

from dashboard.elements.shock_words import describe_shock
from engine.core.text import counted
from engine.scenario import Scenario, Shock


def stresses_in_force(scenario: Scenario) -> list[str]:
    """A short phrase for each."""
    shock, years = describe_shock(scenario.shock), len(scenario.cycle.path)
    return [*filter(None, [shock]), *([f"the economy fixed for {counted(years, 'year')}"] if years else [])]


def unstressed(scenario: Scenario) -> Scenario:
    return scenario.with_values({"shock": Shock(), "cycle.path": ()})
