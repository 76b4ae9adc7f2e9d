"""What a deal is stressed by, in the words of the header's badge."""

from dashboard.elements.shock_words import shock_lines
from dashboard.elements.units import signed
from engine.analyses.cycle.replay import CRISES, replayed_crisis
from engine.core.text import counted
from engine.scenario import Scenario, Shock
from engine.scenario.stresses import NamedStress


def stresses_in_force(scenario: Scenario) -> list[str]:
    """A short phrase for each. A factor of 0 is an average year, and so no stress; a better one is listed."""
    phrases = [*(line.words for line in shock_lines(scenario.shock)), *_economy(scenario)]
    if own_start := _recoveries_today(scenario):
        phrases.append(f"{'poor' if own_start < 0 else 'good'} recoveries today ({signed(own_start)})")
    return phrases


def unstressed(scenario: Scenario) -> Scenario:
    """The deal without any of them. A factor that was away from normal goes back to not being set."""
    cleared = {"shock": Shock(), "cycle.path": ()}
    today = {"cycle.f0": scenario.cycle.f0, "cycle.lgd.g0": _recoveries_today(scenario)}
    return scenario.with_values(cleared | {key: None for key, factor in today.items() if factor})


def describe_named(scenario: Scenario, named: NamedStress) -> str:
    """What one of the deal's named scenarios assumes, in a few words."""
    economy = scenario.with_values({"cycle.f0": named.f0, "cycle.path": named.path[: scenario.horizon]})
    return "; ".join([*(line.words for line in shock_lines(named.shock)), *_economy(economy)]) or "no stress"


def _economy(scenario: Scenario) -> list[str]:
    cycle, phrases = scenario.cycle, []
    if crisis := replayed_crisis(scenario):
        phrases.append(f"replay of {crisis} ({CRISES[crisis].title})")
    elif cycle.path:
        phrases.append(f"the economy fixed for {counted(len(cycle.path), 'year')}")
    if cycle.f0:
        phrases.append(f"a {'weak' if cycle.f0 < 0 else 'strong'} economy today ({signed(cycle.f0)})")
    return phrases


def _recoveries_today(scenario: Scenario) -> float | None:
    """Only an LGD with a factor of its own reads it."""
    lgd = scenario.cycle.lgd
    return lgd.g0 if lgd.model == "separate" else None
