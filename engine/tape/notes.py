"""The record of what was assumed in reading a tape."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field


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
    return f"“{shown if len(shown) <= 50 else shown[:49] + '…'}”"


def listed(items: Iterable[object], most: int = 6) -> str:
    """`a, b and c`, cut short after `most`."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rows_named(rows: Sequence[int]) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"rows {listed(rows)}"


def amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.6g}"


def percent(rate: float) -> str:
    return f"{rate * 100:.4g}%"
