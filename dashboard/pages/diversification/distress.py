"""Joint distress: how alike two tranches on different pools are."""

import math

from dashboard.charts.structuring import distress_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import NUMBER, PERCENT, Column, Context, Panel, View
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import measured, value_of, years
from dashboard.pages._diversification_inputs import deal_controls
from engine.analyses.structuring.distress import distress


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = distress(scenario)
    own, most_shared = next(curve for curve in result.by_pd if curve.pd_multiple == 1), result.by_overlap[-1]
    by_pd = {f"Pool PD {PERCENT.show(curve.wadp)}": curve for curve in result.by_pd}
    by_overlap = {f"{curve.overlap:.0%} shared": curve for curve in (own, *result.by_overlap)}
    curves = by_pd | {name: curve for name, curve in by_overlap.items() if curve.shared}
    table = tranche_table(
        scenario,
        f"Asset correlation implied by joint distress over {years(result.horizon)}",
        [Column("Attach", PERCENT), *(Column(name, NUMBER) for name in curves)],
        [(t.attach, *(measured(result.at(c, t.attach), "rho") for c in curves.values())) for t in scenario.tranches],
    )
    chosen = scenario.tranches[focus]
    apart, together = (measured(result.at(curve, chosen.attach), "rho") for curve in (own, most_shared))
    finding = (
        f"Two tranches like {chosen.label}, on pools with no name in common, are hit together like loans with a "
        f"correlation of {NUMBER.show(apart)}; their names have {NUMBER.show(result.pool_rho)}. "
        f"Sharing {most_shared.overlap:.0%} of the names makes it {NUMBER.show(together)}."
    )
    if math.isnan(value_of(apart)):
        finding = f"{chosen.label} is hit almost always or almost never, so joint distress implies no correlation."
    charts = [
        distress_chart("By the pool's PD", result, by_pd),
        distress_chart("By names in common", result, by_overlap),
    ]
    note = "A curve stops where a tranche would be hit less than once in a million, or almost always."
    return View(finding, [*charts, table], notes=[note])


PANEL = Panel(title="Joint distress", view=view, controls=deal_controls, work={"pool": 8})
