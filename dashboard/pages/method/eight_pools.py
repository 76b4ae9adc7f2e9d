"""The eight-pool experiment, with the current deal as a ninth."""

import math

from dashboard.charts.concentration import CLASS_COLOURS, experiment_chart, structures_chart
from dashboard.elements import NUMBER, PERCENT, Column, Context, Panel, Table, View
from dashboard.elements.units import Measured, measured, value_of
from dashboard.elements.view import Cell
from dashboard.pages._diversification_inputs import pool_section
from engine.analyses.diversification.eight_pools import CutPool, EightPools, eight_pools

_COLUMNS = [
    Column("Pool"),
    Column("Mezzanine attaches", PERCENT),
    Column("Senior attaches", PERCENT),
    *(Column(f"{name} correlation", NUMBER, "Implied asset correlation.") for name in CLASS_COLOURS),
    *(Column(f"{name} systematic share", PERCENT, "Normalised conditional-EL variance.") for name in CLASS_COLOURS),
]


def view(context: Context) -> View:
    result = eight_pools(context.scenario)
    pools = [*result.pools, *([result.deal] if result.deal else [])]
    names = [f"{p.names:,} names, {p.rho:g} within, {p.omega:g} between" for p in result.pools] + ["This deal's pool"]
    names = [f"({number}) {name}" for number, name in enumerate(names, 1)]
    labels = [name + "*" * (not p.feasible) for name, p in zip(names, pools, strict=False)]
    senior, mezzanine = PERCENT.entry(result.senior_target), PERCENT.entry(result.mezzanine_target)
    return View(
        _finding(result),
        [
            experiment_chart(pools, labels),
            structures_chart(pools, labels),
            Table(
                "The pools and their tranches",
                _COLUMNS,
                [_row(label, pool) for label, pool in zip(labels, pools, strict=True)],
                caption=f"* No tranche below the senior loses as little as {mezzanine}, so the mezzanine is a sliver.",
            ),
        ],
        notes=[
            f"Every pool is cut to an expected loss of {senior} for the senior tranche (Aaa) and {mezzanine} for the "
            "mezzanine (Baa). The eight are those of “Is Diversification Possible with CDOs?”: names with a PD of "
            "1.89% in two equal sectors, with one correlation within a sector (ρ) and another between the sectors (ω)."
        ],
        warning="" if result.deal else "This deal's pool holds tranches, so it can't stand as the ninth.",
    )


def _mezzanine_rho(pool: CutPool | None) -> Measured:
    tranches = pool.tranches if pool else ()
    return next((measured(tranche, "implied_rho") for tranche in tranches if tranche.name == "Mezzanine"), math.nan)


def _finding(result: EightPools) -> str:
    eight, own = sorted((_mezzanine_rho(pool) for pool in result.pools), key=value_of), _mezzanine_rho(result.deal)
    finding = (
        f"However the pool is diversified, its mezzanine has an implied correlation of {NUMBER.show(eight[0])} to "
        f"{NUMBER.show(eight[-1])}."
    )
    return finding if math.isnan(value_of(own)) else f"{finding} Cut the same way, this deal's has {NUMBER.show(own)}."


def _row(label: str, pool: CutPool) -> list[Cell]:
    by_name = {tranche.name: tranche for tranche in pool.tranches}
    tranches = [by_name.get(name) for name in CLASS_COLOURS]
    measures = [measured(t, measure) if t else None for measure in ("implied_rho", "cel_variance") for t in tranches]
    return [label, *(t.attach if t else None for t in tranches[1:]), *measures]


PANEL = Panel(title="Eight pools", view=view, controls=pool_section, work={"pool": 8})
