"""The record of what was assumed in reading a tape."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from engine.core.text import listed, shortened


@dataclass
class Notes:
    """`warnings` are the assumptions that the user should check, because a wrong one would change the results."""

    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def add(self, text: str, *, warn: bool = False) -> None:
        if text not in (chosen := self.warnings if warn else self.assumptions):
            chosen.append(text)

    def warn(self, text: str) -> None:
        self.add(text, warn=True)


def quoted(text: object) -> str:
    shown = f"{text:.12g}" if isinstance(text, float) else " ".join(str(text).split())
    return f"“{shortened(shown, 50)}”"


def rows_named(rows: Sequence[int]) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"rows {listed(rows)}"


def amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.6g}"


def percent(rate: float) -> str:
    return f"{rate * 100:.4g}%"
