"""Pieces of a comparison's finding."""

from collections.abc import Mapping, Sequence

from dashboard.elements import PERCENT
from dashboard.elements.units import Measured, value_of


def subject(tranche_names: Sequence[str]) -> str:
    return tranche_names[0] if len(set(tranche_names)) == 1 else "the chosen tranche"


def span(values: Mapping[str, Measured]) -> str:
    """The lowest and the highest, each with the name of its case."""
    ranked = sorted(values, key=lambda name: value_of(values[name]))
    low, high = (PERCENT.show(values[name]) for name in (ranked[0], ranked[-1]))
    if low == high:
        return low + (" in every case" if len(values) > 1 else "")
    return f"between {low} ({ranked[0]}) and {high} ({ranked[-1]})"


def move(values: Mapping[str, Measured]) -> str:
    """From the first of two cases to the second, with its verb."""
    (first, old), (second, new) = ((name, PERCENT.show(value)) for name, value in values.items())
    return f"is {old} in both cases" if old == new else f"goes from {old} ({first}) to {new} ({second})"
