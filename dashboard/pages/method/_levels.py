"""A list of levels as it is typed: `0.001; 0.01; 0.05 to 0.3 by 0.05`."""

import re
from collections.abc import Sequence

from dashboard.elements import Field, Unit
from engine.core.errors import InputError
from engine.scenario.diversification import MAX_STUDY_LEVELS

# A comma separates levels only before a space, so that 0,45 stays one number.
_SEPARATOR = re.compile(r";|,\s")
_RANGE = re.compile(r"(.+) to (.+) by (.+)", re.IGNORECASE)
_SHORTEST_RANGE = 4
_LONGEST_TEXT = 4000


def read_levels(text: str, field: Field) -> list[float]:
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"{field.label} can have at most {MAX_STUDY_LEVELS} levels.")
    levels: list[float] = []
    for item in filter(None, (" ".join(part.split()) for part in _SEPARATOR.split(text))):
        if field.unit and field.unit.whole and re.search(r"\d[, ]\d", item):
            raise InputError(f"Is “{item[:60]}” one level or several? Use semicolons, and no thousands marks.")
        if found := _RANGE.fullmatch(item):
            first, last, step = map(field.read, found.groups())
            if step <= 0 or last < first:
                raise InputError(f"“{item[:60]}” must run upwards, in steps above 0.")
            steps = int(min((last - first) / step + 1e-9, MAX_STUDY_LEVELS))
            levels += [round(first + index * step, 12) for index in range(steps + 1)]
        elif " to " in item.lower():
            raise InputError(f"“{item[:60]}” needs a step, as in “0.1 to 0.5 by 0.1”.")
        else:
            levels.append(field.read(item))
    if not 1 <= len(levels) <= MAX_STUDY_LEVELS:
        raise InputError(f"{field.label} needs from 1 to {MAX_STUDY_LEVELS} levels.")
    return levels


def show_levels(levels: Sequence[float], unit: Unit) -> str:
    """Rising `levels` as they would be typed, with evenly spaced runs as ranges."""
    items, first = [], 0
    while first < len(levels):
        steps = [round(high - low, 12) for low, high in zip(levels[first:], levels[first + 1 :], strict=False)]
        run = next((index for index, step in enumerate(steps) if step != steps[0]), len(steps))
        if run + 1 >= _SHORTEST_RANGE:
            items.append(f"{unit.entry(levels[first])} to {unit.entry(levels[first + run])} by {unit.entry(steps[0])}")
            first += run
        else:
            items.append(unit.entry(levels[first]))
        first += 1
    return "; ".join(items).replace(",", "")
