"""Moving the points at which tranches meet, by slider."""

from collections.abc import Sequence
from functools import partial

from dashboard.elements import PERCENT, Binding, Context, Control, Number, Section, Slider
from dashboard.elements.shared import senior_first
from dashboard.pages.tranching._columns import short
from engine.core.errors import InputError
from engine.scenario import Tranche
from engine.stack.edits import with_point

_STEP = 0.001
_MOST_SLIDERS = 12


def attachment_sliders(context: Context) -> Sequence[Control]:
    """A slider for each point at which tranches meet. It moves them all, so a full stack stays full."""
    tranches = context.scenario.tranches
    points: dict[float, tuple[int, str]] = {}
    for end in ("attach", "detach"):
        for index in senior_first(context.scenario):
            points.setdefault(getattr(tranches[index], end), (index, end))
    inner = sorted((point for point in points if 0 < point < 1), reverse=True)[:_MOST_SLIDERS]
    # The scale moves only in large steps, so that it rarely shifts under a drag.
    reach = next(top for top in (0.25, 0.5, 1.0) if max(inner, default=0) <= top)
    sliders = []
    for point in inner:
        index, end = points[point]
        label = f"{tranches[index].name or f'Tranche {index + 1}'} {end}es"
        binding = Binding(f"tranches.{index}.{end}", short(point), partial(_move_point, context, point))
        low, high = _room(tranches, point)
        stops = (min(round(low + _STEP, 10), point), max(round(high - _STEP, 10), point))
        sliders.append(Number(label, binding, PERCENT, 0, 1, slider=Slider(0, reach, _STEP, stops=stops)))
    return [Section("Attachment points", sliders)] if sliders else []


def _room(tranches: Sequence[Tranche], point: float) -> tuple[float, float]:
    """The far ends of the tranches that meet at `point`."""
    low = max((tranche.attach for tranche in tranches if tranche.detach == point), default=-1.0)
    return low, min((tranche.detach for tranche in tranches if tranche.attach == point), default=2.0)


def _move_point(context: Context, old: float, new: float) -> Context:
    tranches = context.scenario.tranches
    low, high = _room(tranches, old)
    if not low < new < high:
        ends = f"{PERCENT.entry(max(low, 0))} and {PERCENT.entry(min(high, 1))}"
        raise InputError(f"This point must stay between {ends}, or a tranche would have no size.")
    return context.with_values({"tranches": with_point(tranches, old, new).tranches})
