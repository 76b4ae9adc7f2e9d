"""How often a tranche is hit together with its like in another pool, or with the tranches of another deal."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dashboard.charts.colours import tranche_colours
from dashboard.charts.overlap import by_attachment_chart, by_share_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import (
    COUNT,
    NUMBER,
    PERCENT,
    Binding,
    Chart,
    Choice,
    Column,
    Context,
    Control,
    Number,
    Panel,
    Slider,
    View,
)
from dashboard.elements.page import Work
from dashboard.elements.shared import chosen_tranche, senior_first
from dashboard.elements.units import Measured, figures, measured, value_of, years
from dashboard.pages._diversification_inputs import JOINT_DISTRESS, correlation, pool_section
from dashboard.pages._parts import one_of
from dashboard.pages.diversification._two_deals import TWO_DEALS
from engine.analyses.diversification.overlap import overlap
from engine.analyses.diversification.regions import regions
from engine.analyses.structuring.distress import distress
from engine.core.limits import MAX_SECTORS
from engine.core.text import counted
from engine.scenario import Scenario

_UNLIKE_CONCENTRATION = (
    "They ask only whether a tranche is hit. Those under Concentration also weigh how much it loses."
)


class _Varied(NamedTuple):
    """The tranches' correlations as one thing about the two pools varies. `apart` is that of the one in focus."""

    apart: Measured
    names_rho: float
    sentence: str
    charts: Sequence[Chart]
    columns: Sequence[Column]
    rows: Sequence[Sequence[Measured]]
    note: str
    setting: str = "with no name in common"


def _by_names(scenario: Scenario, focus: int) -> _Varied:
    result = overlap(scenario)
    own = result.tranches[focus]
    curves = {
        "None in common": result.apart.rho,
        f"{result.shared:,} in common": result.with_shared.rho,
        "With one outside name": result.outside.rho,
    }
    columns = {
        "rho_apart": Column("No names in common", NUMBER),
        "rho_shared": Column("With names in common", NUMBER),
        "outside_rho": Column("With one outside name", NUMBER, "An average name, in neither the pool nor its sectors."),
        "outside_r2": Column(
            "Economy's share, R²", NUMBER, "What a loan would need to move with the outside name as much."
        ),
    }
    shared = f"Sharing {result.shared:,} of {result.names:,} names makes it {NUMBER.of(own, 'rho_shared')}."
    return _Varied(
        measured(own, "rho_apart"),
        result.rho,
        shared if result.shared else "",
        [
            by_share_chart(result, senior_first(scenario), tranche_colours(scenario), focus),
            by_attachment_chart(result.subordination, curves, result.rho, span=6),
        ],
        list(columns.values()),
        [figures(tranche, *columns) for tranche in result.tranches],
        "The other pool has names with the same terms in the same sectors. An average name has an R² of "
        f"{NUMBER.show(result.name_r2)} on the economy.",
    )


def _by_pd(scenario: Scenario, focus: int) -> _Varied:
    result = distress(scenario, pd_multiples=(1, 0.25, 4), overlaps=())
    labels = [f"Pool PD {PERCENT.show(curve.wadp)} ({curve.pd_multiple:g}×)" for curve in result.by_pd]
    rows = [[measured(result.at(curve, t.attach), "rho") for curve in result.by_pd] for t in scenario.tranches]
    own, _, riskier = rows[focus]
    curves = {label: curve.distress_rho for label, curve in zip(labels, result.by_pd, strict=True)}
    return _Varied(
        own,
        result.pool_rho,
        "" if math.isnan(value_of(riskier)) else f"With four times the PDs it is {NUMBER.show(riskier)}.",
        [by_attachment_chart(result.subordination, curves, result.pool_rho)],
        [Column(label, NUMBER) for label in labels],
        rows,
        "A curve stops where a tranche would be hit less than once in a million, or almost always.",
    )


def _by_regions(scenario: Scenario, focus: int) -> _Varied:
    result = regions(scenario)
    own, many = result.tranches[focus], counted(result.regions, "region")
    curves = {"One economy": result.one_factor.rho, many: result.regional.rho}
    return _Varied(
        measured(own, "rho_one_factor"),
        result.rho,
        "" if math.isnan(own.rho_regional) else f"Spread over {many} it is {NUMBER.of(own, 'rho_regional')}.",
        [by_attachment_chart(result.subordination, curves, result.rho)],
        [Column(label, NUMBER) for label in curves],
        [figures(tranche, "rho_one_factor", "rho_regional") for tranche in result.tranches],
        "The pool's names are dealt out evenly over the regions, which replace its sectors.",
        setting="in one economy with no name in common",
    )


class _Variation(NamedTuple):
    label: str
    compute: Callable[[Scenario, int], _Varied]
    work: Work


_VARIATIONS = {
    "names": _Variation("Names", _by_names, {"pool": 12}),
    "pd": _Variation("Pool PD", _by_pd, {"pool": 8}),
    "regions": _Variation("Regions", _by_regions, {"pool": 1, "cycle": 1}),
}


def _varying(context: Context) -> Binding:
    return context.option("overlap.vary", "names", among=_VARIATIONS)


def controls(context: Context) -> Sequence[Control]:
    share = Number(
        "Names in common",
        context.at("diversification.shared_share"),
        PERCENT,
        0,
        1,
        slider=Slider(0, 1, 0.05),
        help="The share of this pool's names that an otherwise equal pool also holds.",
    )
    regional = [
        Number("Regions", context.at("diversification.regions"), COUNT, 1, MAX_SECTORS, slider=Slider(1, 100, 1)),
        correlation("Correlation between regions", context.at("diversification.regional_omega"), "At 1 they are one."),
    ]
    varying = _varying(context)
    return [
        Choice("Vary", varying, {name: each.label for name, each in _VARIATIONS.items()}, segmented=True),
        *{"names": [share], "pd": [], "regions": regional}[varying.value],
        *pool_section(context),
    ]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    varied, name = _VARIATIONS[_varying(context).value].compute(scenario, focus), scenario.tranches[focus].label
    finding = (
        f"Two tranches like {name}, on pools {varied.setting}, are hit together like loans with a correlation of "
        f"{NUMBER.show(varied.apart)}; their names have {NUMBER.show(varied.names_rho)}. {varied.sentence}"
    )
    if math.isnan(value_of(varied.apart)):
        finding = f"Whether {name} is hit is all but certain, so it implies no correlation."
    table = tranche_table(
        scenario,
        f"Implied asset correlation over {years(scenario.horizon)}",
        [Column("Attach", PERCENT), *varied.columns],
        [(tranche.attach, *row) for tranche, row in zip(scenario.tranches, varied.rows, strict=True)],
    )
    return View(finding.strip(), [*varied.charts, table], notes=[JOINT_DISTRESS, _UNLIKE_CONCENTRATION, varied.note])


def work(context: Context) -> Work:
    return _VARIATIONS[_varying(context).value].work


_LIKE_POOL = Panel(title="A like pool", view=view, controls=controls, work=work)
PANEL = one_of("Overlap", "Overlap with", "overlap.with", {"like": _LIKE_POOL, "deal": TWO_DEALS})
