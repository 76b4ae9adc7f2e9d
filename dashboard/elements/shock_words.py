"""A shock in a few words."""

from collections.abc import Sequence

from engine.scenario.shock import Move, Shock


def describe_shock(shock: Shock) -> str:
    """Empty if the shock changes nothing."""
    parts = [_describe_move(shock)]
    parts += [f"{_some(move.sectors)}: {words}" for move in shock.by_sector if (words := _describe_move(move))]
    if shock.defaults:
        parts.append(f"{_some(shock.defaults)} in default")
    return "; ".join(filter(None, parts))


def _describe_move(move: Move) -> str:
    notches = f"{abs(move.downgrade)} notch{'es' if abs(move.downgrade) > 1 else ''}"
    parts = [
        move.downgrade and f"{notches} {'down' if move.downgrade > 0 else 'up'}",
        move.pd_multiplier != 1 and f"PD ×{move.pd_multiplier:.4g}",
        move.lgd_add and f"LGD {move.lgd_add * 100:+.4g} points",
        move.rho_add and f"ρ {move.rho_add:+.4g}",
    ]
    return ", ".join(part for part in parts if isinstance(part, str))


def _some(names: Sequence[str]) -> str:
    return " and ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1} more"
