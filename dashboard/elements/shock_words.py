"""A shock in a few words."""

from collections.abc import Sequence

from engine.core.text import counted, listed
from engine.scenario.shock import Move, Shock


def describe_shock(shock: Shock) -> str:
    """The shock in a few words; empty if it changes nothing."""
    phrases = [_describe_move(shock)]
    phrases += [f"{_some(move.sectors)}: {words}" for move in shock.by_sector if (words := _describe_move(move))]
    if shock.defaults:
        phrases.append(f"{_some(shock.defaults)} in default")
    return "; ".join(filter(None, phrases))


def _describe_move(move: Move) -> str:
    notches = counted(abs(move.downgrade), "notch", "notches")
    phrases = [
        move.downgrade and f"{notches} {'down' if move.downgrade > 0 else 'up'}",
        move.pd_multiplier != 1 and f"PD ×{move.pd_multiplier:.4g}",
        move.lgd_add and f"LGD {move.lgd_add * 100:+.4g} points",
        move.rho_add and f"ρ {move.rho_add:+.4g}",
    ]
    return ", ".join(phrase for phrase in phrases if isinstance(phrase, str))


def _some(names: Sequence[str]) -> str:
    return listed(names, most=2 if len(names) == 2 else 1)
