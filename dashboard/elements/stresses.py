"""What a deal is stressed by, in the words of the header's badge."""

from dashboard.elements.shock_words import shock_lines, signed
from engine.analyses.cycle.replay import CRISES, replayed_crisis
from engine.core.text import counted
from engine.scenario import Scenario, Shock


def stresses_in_force(scenario: Scenario) -> list[str]:
    """A short phrase for each. A factor of 0 is a normal year, and so no stress; a better one is listed."""
    cycle = scenario.cycle
    phrases = [line.words for line in shock_lines(scenario.shock)]
    if crisis := replayed_crisis(scenario):
        phrases.append(f"replay of {crisis} ({CRISES[crisis].title})")
    elif cycle.path:
        phrases.append(f"the economy fixed for {counted(len(cycle.path), 'year')}")
    if cycle.f0:
        phrases.append(f"a {'weak' if cycle.f0 < 0 else 'strong'} economy today ({signed(cycle.f0)})")
    if own_start := _recoveries_today(scenario):
        phrases.append(f"{'poor' if own_start < 0 else 'good'} recoveries today ({signed(own_start)})")
    return phrases


def unstressed(scenario: Scenario) -> Scenario:
    """The deal without any of them. A factor that was away from normal goes back to not being set."""
    cleared = {"shock": Shock(), "cycle.path": ()}
    today = {"cycle.f0": scenario.cycle.f0, "cycle.lgd.g0": _recoveries_today(scenario)}
    return scenario.with_values(cleared | {key: None for key, factor in today.items() if factor})


def _recoveries_today(scenario: Scenario) -> float | None:
    """Only an LGD with a factor of its own reads it."""
    lgd = scenario.cycle.lgd
    return lgd.g0 if lgd.model == "separate" else None
