"""What a deal is stressed by, in the words of the header's badge."""

from dashboard.elements.shock_words import shock_lines
from dashboard.elements.units import signed
from engine.analyses.cycle.replay import CRISES, replayed_crisis
from engine.core.text import counted
from engine.scenario import Scenario
from engine.scenario.stresses import NamedStress

MACRO_PHRASES = {
    "fed_2025_baseline": "the Fed's 2025 baseline scenario",
    "fed_2025_severely_adverse": "the Fed's 2025 severely adverse scenario",
    "own": "your own macro scenario",
}


def stresses_in_force(scenario: Scenario) -> list[str]:
    """A short phrase for each. Even an average start is listed, since knowing it moves every rating."""
    phrases = [*(line.words for line in shock_lines(scenario.shock)), *_economy(scenario)]
    if (own_start := _recoveries_today(scenario)) is not None:
        phrases.append(
            f"{'poor' if own_start < 0 else 'good' if own_start else 'average'} recoveries today ({signed(own_start)})"
        )
    return phrases


def describe_named(scenario: Scenario, named: NamedStress) -> str:
    """What one of the deal's named scenarios assumes, in a few words."""
    economy = scenario.with_values(
        {"cycle.f0": named.f0, "cycle.path": named.path[: scenario.horizon], "cycle.macro": named.macro}
    )
    return "; ".join([*(line.words for line in shock_lines(named.shock)), *_economy(economy)]) or "no stress"


def start_phrase(f0: float) -> str:
    return f"a {'weak' if f0 < 0 else 'strong'} economy today ({signed(f0)})" if f0 else "an average economy today"


def _economy(scenario: Scenario) -> list[str]:
    cycle, phrases = scenario.cycle, []
    if cycle.macro:
        return [MACRO_PHRASES[cycle.macro.name] + ", which sets the base rate" * cycle.macro.sets_base_rate]
    if crisis := replayed_crisis(scenario):
        phrases.append(f"replay of {crisis} ({CRISES[crisis].title})")
    elif cycle.path:
        phrases.append(f"the economy fixed for {counted(len(cycle.path), 'year')}")
    if cycle.f0 is not None:
        phrases.append(start_phrase(cycle.f0))
    return phrases


def _recoveries_today(scenario: Scenario) -> float | None:
    """Only an LGD with a factor of its own reads it."""
    lgd = scenario.cycle.lgd
    return lgd.g0 if lgd.model == "separate" else None
