"""A result at a glance, for a terminal or a notebook."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from html import escape
from itertools import accumulate
from numbers import Integral, Real
from typing import Any, NamedTuple

_DIGITS = 4
_WIDTH = 120
_LONGEST_TEXT = 40
_MOST_FIGURES = 12
_MOST_ROWS = 20
_MOST_ACROSS = 7
_MOST_DOWN = 24
_GAP = "  "
_FIRST = ("name", "attach", "detach")
_LEAST_ERROR = 1e-300


class Summary(NamedTuple):
    """The first row of `table` is its header."""

    title: str
    figures: str
    table: list[list[str]]
    left_out: str

    def text(self) -> str:
        widths = _widths(self.table)
        heading = textwrap.fill(f"{self.title}  {self.figures}", _WIDTH, subsequent_indent=_GAP)
        lines = [
            _GAP.join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
            for first, *rest in self.table
        ]
        return "\n".join(filter(None, [heading, *lines, self.left_out]))

    def html(self) -> str:
        rows = [
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in zip(["th", *["td"] * len(self.table)], self.table, strict=False)
        ]
        # Without these classes Jupyter would typeset whatever stands between two dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(self.title)}</b> {escape(self.figures)}</p>'
            f"<table><thead>{''.join(rows[:1])}</thead><tbody>{''.join(rows[1:])}</tbody></table>"
            f"<p>{escape(self.left_out)}</p></div>"
        )


def summarise(title: str, figures: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]) -> Summary:
    """A few `rows` stand side by side, with a line for each measure. Of many, the first are shown as they are."""
    shown = [cells(row) for row in rows[:_MOST_ROWS]]
    names = sorted(dict.fromkeys(name for row in shown for name in row), key=lambda name: name not in _FIRST)
    table = [names, *([row.get(name, "") for name in names] for row in shown)] if names else []
    turned = [list(line) for line in zip(*table, strict=True)][:_MOST_DOWN]
    if len(rows) <= _MOST_ACROSS and _fitting(turned) == len(table):
        table, columns = turned, len(turned)
    else:
        columns = _fitting(table)
        table = [row[:columns] for row in table]
    whole = len(shown) == len(rows) and columns == len(names)
    left_out = f"{len(shown)} of {len(rows):,} rows and {columns} of {len(names)} measures; to_frame() has them all."
    # A lone row may be made of the result's own figures, which then need no repeating.
    listed = shown[0].items() if len(rows) == 1 else ()
    headline = [
        f"{name}={cell}"
        for name, cell in cells(figures).items()
        if (name, cell) not in listed and (name.removeprefix("pool."), cell) not in listed
    ]
    return Summary(title, ", ".join(headline[:_MOST_FIGURES]), table, "" if whole else left_out)


def cells(values: Mapping[str, Any]) -> dict[str, str]:
    """Each value as text, with each `x_error` beside its `x`."""
    return {
        name: _written(value, values.get(f"{name}_error"))
        for name, value in values.items()
        if not (name.endswith("_error") and name.removesuffix("_error") in values)
    }


def _written(value: Any, error: Any = None) -> str:
    """A figure has four digits, and ends sooner where its error does: at its second digit if below 3, else its first.

    An error too small to reach the last digit is left out.
    """
    if isinstance(value, Integral) or not isinstance(value, Real):
        text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: _LONGEST_TEXT + 1])
        return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"
    figure = float(value) + 0.0
    if not math.isfinite(figure):
        return str(figure)
    leading = math.floor(math.log10(abs(figure))) if figure else -math.inf
    last = min(leading - _DIGITS + 1, 0)
    if not (error and max(10.0**last / 2, _LEAST_ERROR) <= error < math.inf):
        return f"{figure:,.0f}" if last == 0 else f"{figure:.{_DIGITS}g}"
    place = int(max(math.floor(math.log10(error / 3)), last))
    figure, error = round(figure, -place) + 0.0, round(error, -place) or 10.0**place
    if place >= -7:
        return " ± ".join(f"{number:,.{max(-place, 0)}f}" for number in (figure, error))
    power = math.floor(math.log10(max(abs(figure), error)))
    return f"({figure / 10.0**power:.{power - place}f} ± {error / 10.0**power:.{power - place}f})e{power:03}"


def _widths(table: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*table, strict=True)]


def _fitting(table: Sequence[Sequence[str]]) -> int:
    """How many of the first columns fit on a line."""
    return sum(end <= _WIDTH + len(_GAP) for end in accumulate(width + len(_GAP) for width in _widths(table)))
