"""Risk in a year against that year's factor: a tranche's turns far more sharply than a bond's."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from scipy.special import ndtr

from dashboard.charts.colours import tranche_colours
from dashboard.charts.cycle import factor_profile_chart
from dashboard.elements import PERCENT, Binding, Choice, Column, Context, Control, Panel, Table, View
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import Measured, measured, one_in, signed, value_of
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages._parts import one_of
from dashboard.pages.stress._fit import PART_OPTION, fit_controls, fit_view
from dashboard.pages.stress._shared import BOND_NOTE
from engine.analyses.cycle.cycle import CycleRisk, cycle
from engine.core.errors import NotApplicableError

_MEASURES = {
    "hazard_profile": ("Hazard rate", "Chance of a first hit"),
    "el_given_survival_profile": ("Expected loss given survival", "Loss, of the tranche or bond"),
    "first_hit_lgd_profile": ("LGD given a first hit", "Loss, of the tranche or bond"),
}
_TABLE_FACTORS = (-3, -2, -1, 0, 1)
_RECESSION = -2
_GAPS_NOTE = "A curve has gaps where the tranche almost never survives to that year, or is almost never hit in it."


def _measure(context: Context) -> Binding:
    return context.option("stress.profile", "hazard_profile", among=_MEASURES)


def _year(context: Context) -> Binding:
    horizon = context.scenario.horizon
    return context.option("stress.year", min(3, horizon), among=range(1, horizon + 1))


def controls(context: Context) -> Sequence[Control]:
    return [
        Choice("Measure", _measure(context), {key: name for key, (name, _) in _MEASURES.items()}),
        Choice("Year", _year(context), {year: f"Year {year}" for year in range(1, context.scenario.horizon + 1)}),
    ]


def _fit_and_profile(context: Context) -> View:
    """The choice of the fit outlasts a visit, and this tab's address must always lead to the profile."""
    fitted = fit_view(context)
    with suppress(NotApplicableError):
        profile = _profile_view(context).blocks[0]
        return replace(fitted, blocks=[*fitted.blocks[:2], profile, *fitted.blocks[2:]])
    return fitted


def _profile_view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    measure, year = _measure(context).value, int(_year(context).value)
    alone = scenario.replace(tranches=[scenario.tranches[focus]])  # Another might need its names drawn.
    result = cycle(alone, precision=precision(context), profiles="hazard" if measure == "hazard_profile" else "all")
    tranche, (name, y_title) = result.tranches[0], _MEASURES[measure]
    bond, colour = tranche.rated_bond, tranche_colours(scenario)[focus]

    def at(holder: CycleRisk, factor: int) -> Measured:
        return measured(holder, measure, year - 1, result.factor.tolist().index(factor))

    def change(holder: CycleRisk) -> str:
        usual, bad = (at(holder, factor) for factor in (0, _RECESSION))
        return f"from {PERCENT.show(usual) if value_of(usual) else 'next to nothing'} to {PERCENT.show(bad)}"

    subject = name if name.startswith("LGD") else name.lower()
    finding = (
        f"If year {year} is a {one_in(ndtr(_RECESSION), '-')} recession and not an average year, the "
        f"{subject} of {tranche.name} goes {change(tranche)}. For a bond of its unstressed rating, {bond.rating}, "
        f"it goes {change(bond)}."
    )
    if math.isnan(value_of(at(tranche, 0)) + value_of(at(tranche, _RECESSION))):
        finding = (
            f"The {subject} of {tranche.name} in year {year} can be told for only some states of the economy, or none."
        )
    holders = {tranche.name: tranche} | {f"{b.rating} bond": b for b in (bond, result.bbb_bond)}
    table = Table(
        f"{name} in year {year}",
        [Column("That year's economy"), *(Column(signed(factor), PERCENT) for factor in _TABLE_FACTORS)],
        [(label, *(at(holder, factor) for factor in _TABLE_FACTORS)) for label, holder in holders.items()],
    )
    titles = (f"{name} of {tranche.name} against that year's economy", y_title)
    chart = factor_profile_chart(result, 0, year, measure, titles, colour)
    return View(finding, [chart, table], notes=[f"{BOND_NOTE} Baa2 is BBB.", _GAPS_NOTE, ERRORS_NOTE])


_PROFILE = Panel(title="Profile", view=_profile_view, controls=controls, work={"cycle": 4})
_FIT = replace(
    _PROFILE, title="Fit to history", view=_fit_and_profile, controls=lambda c: [*fit_controls(c), *controls(c)]
)
PANEL = one_of("Hazard rates", "Show", PART_OPTION, {"profile": _PROFILE, "fit": _FIT})
