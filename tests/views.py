"""Reads a view as a user would: a figure by its number, a series or a column by a word of its name."""

import re
from typing import NamedTuple

import numpy as np

from dashboard.elements import Chart, Context, Estimate, Prose, Table
from dashboard.pages import located
from tests.enumeration import deal

_NAMES = [
    {"name": f"Loan {letter}", "sector": "XYYZZ"[i % 5], "notional": 1 + i % 3, "pd": 0.03 + 0.004 * i}
    | {"lgd": 0.6, "rho": 0.15 + 0.05 * (i % 2), "count": 3}
    for i, letter in enumerate("ABCDEFGHIJKLMN")
]
_STACK = [
    {"name": "Junior", "attach": 0.04, "detach": 0.09, "spread": 0.09},
    {"name": "Senior", "attach": 0.16, "detach": 1, "spread": 0.004, "rating": "Aa2"},
    {"name": "Equity", "attach": 0, "detach": 0.04, "spread": 0.05, "upfront": 0.55},
    {"name": "Mezzanine", "attach": 0.09, "detach": 0.16, "spread": 0.015, "rating": "Ba1"},
]
DEAL = deal(_NAMES, 0.6, horizon=3, tranches=_STACK, cycle={"f0": -0.5})
"""No two of its figures are alike and its tranches are out of order, so one taken for another shows."""
FOCUS = 3

_NUMBER = r"(<?)([−+]?)(\d[\d,]*(?:\.\d+)?)(%| bp|×|k|m|bn|)"
_SCALES = {"%": 100, " bp": 10_000, " %²": 10_000, "k": 1e-3, "m": 1e-6, "bn": 1e-9}


def figure(record, name, index=()):
    """A result's figure with its error, or an entry of it."""
    value = np.asarray(getattr(record, name), dtype=float)
    return Estimate(value[index], np.asarray(getattr(record, f"{name}_error", 0 * value))[index])


def figures(records, name, index=()):
    return Estimate(*np.array([figure(record, name, index) for record in records]).T)


def junior_first(tranches, scenario=DEAL):
    return [tranches[i] for i in np.argsort([tranche.attach for tranche in scenario.tranches])]


def senior_first(tranches, scenario=DEAL):
    return junior_first(tranches, scenario)[::-1]


class _Rounded(NamedTuple):
    value: float
    leeway: float

    @classmethod
    def read(cls, below, sign, digits, unit):
        size, scale = float(digits.replace(",", "")), _SCALES.get(unit, 1)
        if below:
            return cls(0, size / scale)
        # A bare whole number is a count, such as the 1 of “1 in 100”, and doesn't stand for 0.75.
        leeway = 0.5001 * 10.0 ** -len(digits.partition(".")[2]) if unit or "." in digits else 0.005 * size
        return cls((-size if sign == "−" else size) / scale, leeway / scale)

    def is_of(self, value, leeway=0):
        return abs(value - self.value) <= max(self.leeway, leeway)


def _reads_as(groups, expected):
    value, error = expected if isinstance(expected, Estimate) else (expected, None)
    if not groups[6]:
        return _Rounded.read(*groups[:4]).is_of(value)
    shown, margin = _Rounded.read(*groups[:4]), _Rounded.read(*groups[4:])
    return shown.is_of(value, margin.value / 5) and (error is None or margin.is_of(error, margin.value / 5))


def _assert_in_order(text, expected):
    unread = iter(re.findall(rf"(?<![\w.]){_NUMBER}(?: ± {_NUMBER})?", text))
    for each in expected:
        assert any(_reads_as(groups, each) for groups in unread), f"{each} is missing or out of order in: {text}"


def _same(shown, expected):
    shown = np.asarray(shown, dtype=float)
    return shown.shape == np.shape(expected) and np.allclose(shown, expected, 1e-6, 1e-9, equal_nan=True)


def _has(word, text):
    return re.search(word, text or "", re.IGNORECASE)


class Shown:
    """The view at an address such as `stress/outlook`. Each method asserts, and takes its words as patterns."""

    def __init__(self, address, scenario=DEAL, options=None):
        location = located(address)
        self.view = location.panel.view(Context(scenario, {"tranche": FOCUS, **location.options, **(options or {})}))

    def says(self, *expected):
        """The finding has these figures, in this order."""
        _assert_in_order(self.view.finding, expected)

    def highlights(self, word, *expected):
        """The headline figure or the card with the `word` has these figures, in this order."""
        texts = [(stat.label, f"{stat.value} {stat.detail}") for stat in self.view.stats]
        texts += [(card.title, " ".join(card.paragraphs)) for card in self._blocks(Prose, "")]
        _assert_in_order(" ".join(text for label, text in texts if _has(word, label)), expected)

    def captions(self, chart, *expected):
        """The chart's caption has these figures, in this order."""
        _assert_in_order(" ".join(block.caption for block in self._blocks(Chart, chart)), expected)

    def draws(self, series, chart="", **coordinates):
        """A series has these `x`, `y`, `z` or `base`, in the units of its axes. Any error bars are the errors."""
        found = [
            all(self._has_values(block, trace, key, expected) for key, expected in coordinates.items())
            for block in self._blocks(Chart, chart)
            for trace in block.data
            if _has(series, trace.get("name"))
        ]
        assert any(found), f"None of the {len(found)} series “{series}” has {coordinates}"

    def marks(self, label, value):
        shapes = [shape for block in self._blocks(Chart, "") for shape in block.layout.get("shapes", ())]
        rules = [shape for shape in shapes if _has(label, shape.get("label", {}).get("text"))]
        assert rules, label
        assert all(_same(rule["x0" if rule["x0"] == rule["x1"] else "y0"], value) for rule in rules), label

    def lists(self, columns, table="", rows=slice(None)):
        """One table has all the `columns`, given as values by a word of their label, in these `rows`."""
        missing = [
            [word for word, expected in columns.items() if not self._has_column(block, word, rows, expected)]
            for block in self._blocks(Table, table)
        ]
        assert [] in missing, f"Each table lacks some columns: {missing}"

    def _blocks(self, kind, word):
        return [block for block in self.view.blocks if isinstance(block, kind) and _has(word, block.title)]

    @staticmethod
    def _has_values(chart, trace, key, expected):
        value, error = expected if isinstance(expected, Estimate) else (expected, None)
        scale = _SCALES.get(chart.layout.get(f"{key}axis", {}).get("ticksuffix"), 1)
        bars = trace.get(f"error_{key}")
        return _same(trace.get(key, ()), scale * np.asarray(value, dtype=float)) and (
            not bars or (error is not None and _same(bars["array"], scale * error))
        )

    @staticmethod
    def _has_column(table, word, rows, expected):
        values, errors = expected if isinstance(expected, Estimate) else (expected, None)
        for place in (place for place, column in enumerate(table.columns) if _has(word, column.label)):
            cells = [row[place] for row in table.rows[rows]]
            if table.columns[place].unit is None:
                if cells == list(values):
                    return True
            elif (
                len(cells) == len(values)
                and not isinstance(values[0], str)
                and all(
                    _same(cell.value, values[i]) and errors is not None and _same(cell.error, errors[i])
                    if isinstance(cell, Estimate)
                    else _same(None if isinstance(cell, str) else cell, values[i])
                    for i, cell in enumerate(cells)
                )
            ):
                return True
        return False


def columns(records, **words):
    """For `Shown.lists`: each field of the `records`, under a word of its column's label."""
    return {word: figures(records, name) for name, word in words.items()}
