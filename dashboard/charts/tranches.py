"""EL profiles, the capital stack and the loss distribution."""

from collections.abc import Sequence

import numpy as np

from dashboard.charts.colours import INK, MUTED
from dashboard.charts.traces import axis, bars, factor_axis, line, rule, tranche_block
from dashboard.elements import PERCENT, Chart
from dashboard.elements.units import years
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.analyses.single_period.pool import PoolResult
from engine.analyses.single_period.tranches import TrancheMeasures, TranchesResult


def profile_chart(result: TranchesResult, colours: Sequence[str], focus: int, span: int = 12) -> Chart:
    """Every tranche's EL profile, beside the pool's and that of a bond rated like the tranche in `focus`."""
    factor, chosen = result.factor, result.tranches[focus]
    data = [
        line(factor, tranche.el_profile, tranche.name, colours[index], width=3.2 if index == focus else 1.6)
        for index, tranche in sorted(enumerate(result.tranches), key=lambda item: -item[1].attach)
    ]
    data += [
        line(factor, chosen.rated_bond.el_profile, f"{chosen.rating} bond", colours[focus], dash="dash"),
        line(factor, result.pool.el_profile, "Pool", INK, dash="dot", width=1.6),
    ]
    layout = {
        "xaxis": factor_axis(probability=lambda m: np.interp(m, factor, result.factor_probability), range=[-5, 3]),
        "yaxis": axis("Expected loss, of the tranche", PERCENT),
    }
    title = f"EL profiles: expected loss over {years(result.horizon)}, given the economy"
    return Chart(title, data, layout, span=span, height=370, log=False)


def stack_chart(tranches: Sequence[TrancheMeasures | NoteRisk], colours: Sequence[str], span: int = 3) -> Chart:
    """The capital stack. Overlapping tranches stand side by side, and a tall senior is cut short."""
    lane_tops: list[float] = []
    data = []
    top = min(1.0, 1.2 * max(edge for t in tranches for edge in (t.attach, t.detach) if edge < 1)) or 1.0
    for index, tranche in sorted(enumerate(tranches), key=lambda item: item[1].attach):
        lane = next((i for i, lane_top in enumerate(lane_tops) if lane_top <= tranche.attach), len(lane_tops))
        lane_tops[lane : lane + 1] = [tranche.detach]
        block = tranche_block(lane, tranche.attach, tranche.detach, tranche.name, colours[index], top, width=0.96)
        data.append(block | {"text": [f"{tranche.name} · {tranche.rating}"]})
    layout = {
        "xaxis": {"visible": False, "fixedrange": True},
        "yaxis": axis(
            "Pool loss" + (" (senior runs to 100%)" if top < max(lane_tops) else ""), PERCENT, range=[0, top]
        ),
        "barmode": "overlay",
        "showlegend": False,
    }
    return Chart("Capital stack", data, layout, span=span, height=370)


def distribution_chart(
    pool: PoolResult, tranches: Sequence[TrancheMeasures], colours: Sequence[str], span: int = 12
) -> Chart:
    """The pool's loss distribution. Each bar has the colour of the most senior tranche that it hits."""
    owner = np.full(len(pool.loss), -1)
    for index, tranche in sorted(enumerate(tranches), key=lambda item: item[1].attach):
        owner[pool.loss > tranche.attach + 1e-12] = index
    groups = [(-1, "No tranche is hit", MUTED)] + [(i, f"{t.name} is hit", colours[i]) for i, t in enumerate(tranches)]
    data = [
        bars(pool.loss[owner == index], pool.probability[owner == index], name, colour, width=0.9 * pool.step)
        for index, name, colour in groups
        if (owner == index).any()
    ]
    extent = [-pool.step, pool.loss[-1] + pool.step]
    level = PERCENT.entry(pool.confidence)
    layout = {
        "xaxis": axis("Loss, of the pool", PERCENT, showgrid=False, zeroline=False, range=extent),
        "yaxis": axis("Probability", PERCENT),
        "barmode": "overlay",
        "showlegend": bool(tranches),
        "shapes": [rule(x=pool.pool.expected_loss, label="Expected"), rule(x=pool.pool.var, label=f"VaR {level}")],
    }
    return Chart(f"The pool's loss over {years(pool.horizon)}", data, layout, span=span, height=370, log=False)
