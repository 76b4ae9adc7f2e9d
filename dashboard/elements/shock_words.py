"""A shock as a list of lines, each of which says what, how much and on whom, and those lines in words."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

from dashboard.elements.units import signed
from engine.core.text import counted, listed
from engine.scenario.shock import Move, Shock

What = Literal["downgrade", "pd_multiplier", "lgd_add", "rho_add", "default"]
MOVES: tuple[What, ...] = ("downgrade", "pd_multiplier", "lgd_add", "rho_add")


class ShockLine(NamedTuple):
    """It falls on the whole pool unless it has `sectors` or `names`. A default has names, and no amount."""

    what: What
    amount: float = 0
    sectors: tuple[str, ...] = ()
    names: tuple[str, ...] = ()

    @property
    def words(self) -> str:
        chosen = self.sectors or self.names
        whom = listed(chosen, most=2 if len(chosen) == 2 else 1)
        if self.what == "default":
            return f"{whom} in default"
        change = {
            "downgrade": f"{counted(abs(int(self.amount)), 'notch', 'notches')} {'down' if self.amount > 0 else 'up'}",
            "pd_multiplier": f"PD ×{self.amount:.4g}",
            "lgd_add": f"LGD {signed(self.amount * 100)} points",
            "rho_add": f"correlation {signed(self.amount)}",
        }[self.what]
        return f"{whom}: {change}" if chosen else change


def shock_lines(shock: Shock) -> list[ShockLine]:
    """Those on the whole pool, then on sectors, then on names. What changes nothing has no line."""
    lines = list(_lines(shock))
    lines += [line._replace(sectors=move.sectors) for move in shock.by_sector for line in _lines(move)]
    lines += [line._replace(names=move.names) for move in shock.by_name for line in _lines(move)]
    return lines + ([ShockLine("default", names=shock.defaults)] if shock.defaults else [])


def shock_of(lines: Iterable[ShockLine]) -> Shock:
    """The shock that these lines make together: multipliers multiply, and the rest add."""
    moves: dict[tuple[tuple[str, ...], tuple[str, ...]], dict[str, Any]] = {}
    defaults: list[str] = []
    for what, amount, sectors, names in lines:
        if what == "default":
            defaults += names
        elif amount != (neutral := getattr(Move(), what)):
            move = moves.setdefault((sectors, names), {})
            so_far = move.get(what, neutral)
            move[what] = so_far * amount if what == "pd_multiplier" else so_far + amount
    return Shock.from_dict(
        {
            **moves.get(((), ()), {}),
            "by_sector": [move | {"sectors": sectors} for (sectors, _), move in moves.items() if sectors],
            "by_name": [move | {"names": names} for (_, names), move in moves.items() if names],
            "defaults": list(dict.fromkeys(defaults)),
        }
    )


def describe_shock(shock: Shock) -> str:
    """The shock in a few words; empty if it changes nothing."""
    return "; ".join(line.words for line in shock_lines(shock))


def _lines(move: Move) -> Iterator[ShockLine]:
    return (ShockLine(what, getattr(move, what)) for what in MOVES if getattr(move, what) != getattr(Move(), what))
