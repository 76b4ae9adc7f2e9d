"""A tornado over six inputs, and a heat map over any two."""

from collections.abc import Sequence

import numpy as np

from dashboard.charts.stress import heat_chart, tornado_chart
from dashboard.elements import PERCENT, Binding, Choice, Column, Context, Control, Panel, Table, View
from dashboard.elements.labels import RATING_MEASURES
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import measured, signed, years
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from engine.analyses.cycle.heatmap import heatmap
from engine.analyses.cycle.sensitivity import Swing, sensitivity
from engine.core import progress

_INPUTS = {
    "pd": "PD multiplier",
    "lgd": "LGD add-on",
    "rho": "Change in correlation",
    "omega": "Correlation of sectors",
    "alpha": "Cycle persistence",
    "f0": "Today's economy",
}
_NOUNS = {
    "pd": "PD",
    "lgd": "LGD",
    "rho": "asset correlation",
    "omega": "the correlation of sectors",
    "alpha": "the cycle's persistence",
    "f0": "today's economy",
}
_NOTE = (
    "The ranking depends on the size of each move, which the table gives. With one sector, a lower correlation of "
    "sectors only weakens the pool's link to today's economy and to fixed years. Through the cycle, a move in today's "
    "economy is measured from an average one, because a known start also rules out far worse ones."
)


def _measure(context: Context) -> Binding:
    return context.option("stress.measure", "hit_probability", among=RATING_MEASURES)


def _axes(context: Context) -> tuple[Binding, Binding]:
    across = context.option("stress.across", "pd", among=_INPUTS)
    others = [key for key in _INPUTS if key != across.value]
    return across, context.option("stress.up", others[-1], among=others)


def controls(context: Context) -> Sequence[Control]:
    across, up = _axes(context)
    return [
        Choice("Measure", _measure(context), RATING_MEASURES),
        Choice("Heat map, across", across, _INPUTS),
        Choice("Heat map, up", up, {key: name for key, name in _INPUTS.items() if key != across.value}),
    ]


def view(context: Context) -> View:
    scenario, focus, measure = context.scenario, chosen_tranche(context), _measure(context).value
    (across, up), name = _axes(context), RATING_MEASURES[measure]
    with progress.stage(0, 0.2):
        tranche = sensitivity(scenario, precision=precision(context)).tranches[focus]
    with progress.stage(0.2, 1):
        grid = heatmap(scenario, x=across.value, y=up.value, precision=precision(context))
    swings = sorted(tranche.swings, key=lambda swing: -np.abs(getattr(swing, measure)).max())
    labels = [f"{_INPUTS[swing.driver]}\n{' / '.join(_levels(swing))}" for swing in swings]
    table = Table(
        f"Change in the {name.lower()} of {tranche.name} over {years(scenario.horizon)}, in percentage points",
        [
            *map(Column, ("Input", "Down to", "Up to")),
            *(Column(x, PERCENT) for x in ("Base", "Input down", "Input up")),
        ],
        [
            (_INPUTS[s.driver], *_levels(s), measured(s.base, measure), *(measured(s, measure, way) for way in (0, 1)))
            for s in swings
        ],
    )
    first = swings[0]
    base, low, high = (PERCENT.of(risk, measure) for risk in (first.base, *first.moved))
    start = " from an average economy" if first.driver == "f0" and scenario.cycle.f0 is None else ""
    finding = (
        f"The {name.lower()} of {tranche.name}, {base}{start}, moves most with {_NOUNS[first.driver]}: "
        f"to {low} at {_levels(first)[0]} and {high} at {_levels(first)[1]}."
    )
    if not getattr(first, measure).any():
        finding = f"None of these moves changes the {name.lower()} of {tranche.name}, which is {base}."
    charts = [
        tornado_chart(swings, labels, measure, f"Change in {name.lower()}"),
        heat_chart(grid, focus, measure, _INPUTS, f"{name} over two inputs"),
    ]
    return View(finding, [*charts, table], notes=[_NOTE, ERRORS_NOTE])


def _levels(swing: Swing) -> list[str]:
    if swing.driver == "lgd":
        return [f"{signed(100 * level)} pts" for level in swing.levels]
    if swing.driver in ("rho", "f0"):
        return [signed(level) for level in swing.levels]
    return [f"{'×' if swing.driver == 'pd' else ''}{level:.4g}" for level in swing.levels]


SENSITIVITIES = Panel(title="What matters", view=view, controls=controls, work={"cycle": 15})
