"""Same rating, different risk: each tranche's loss given the economy, and the pool's loss that lies behind it."""

from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.tranches import distribution_chart, profile_chart, stack_chart
from dashboard.elements import PERCENT, TIMES, Binding, Choice, Context, Control, Panel, Prose, View
from dashboard.elements.money import money_of
from dashboard.elements.page import Work
from dashboard.elements.shared import ALL_FIXED, chosen_tranche, which_reaches
from dashboard.elements.units import Measured, as_estimate, measured, one_in, value_of, years
from dashboard.pages.tranching._measures import measures_table, rating_notes
from engine.analyses.cashflow.waterfall import NoteRisk
from engine.analyses.single_period.pool import PoolResult, pool
from engine.analyses.single_period.tranches import TrancheMeasures, tranches
from engine.core.estimate import quotient
from engine.scenario import Scenario
from engine.stack.layout import fault_words

_CHARTS = {"profiles": "EL profiles", "distribution": "Loss distribution"}


def _chart(context: Context) -> Binding:
    return context.option("tranching.chart", "profiles", among=_CHARTS)


def controls(context: Context) -> Sequence[Control]:
    return [Choice("Chart", _chart(context), _CHARTS, segmented=True)]


def view(context: Context) -> View:
    scenario = context.scenario
    if not scenario.tranches:
        words, link = "Cut the pool into classes to see what each loses.", ("Enter them", "/tranching?tab=structure")
        losses = pool(scenario)
        blocks = (distribution_chart(losses, (), ()), Prose("No tranches yet", [words], link=link))
        return View(_pool_finding(scenario, losses), blocks)
    result, colours = tranches(scenario), tranche_colours(scenario)
    if _chart(context).value == "distribution" or result.pool.el_profile is None:
        losses = pool(scenario)
        words, chart = _pool_finding(scenario, losses), distribution_chart(losses, result.tranches, colours, span=9)
        words += f" {ALL_FIXED}" * (result.pool.el_profile is None)
    else:
        focus = chosen_tranche(context)
        words, chart = finding(result.tranches[focus]), profile_chart(result, colours, focus, span=9)
    return View(
        words,
        [chart, stack_chart(result.tranches, colours), measures_table(scenario, result)],
        notes=[*filter(None, [fault_words(scenario.tranches)]), *rating_notes(scenario)],
    )


def _pool_finding(scenario: Scenario, losses: PoolResult) -> str:
    expected, tail = (money_of(scenario).with_percent(measured(losses.pool, name)) for name in ("expected_loss", "var"))
    return (
        f"Over {years(scenario.horizon)} the pool is expected to lose {expected}. "
        f"At {one_in(1 - scenario.confidence)} it loses {tail}{which_reaches(scenario, losses.pool.var)}."
    )


def finding(tranche: TrancheMeasures) -> str:
    if tranche.el_profile is None:
        return f"{tranche.name} is expected to lose {PERCENT.of(tranche, 'expected_loss')}. {ALL_FIXED}"
    return beside_its_bond(tranche, measured(tranche.rated_bond, "loss_1_in_100"))


def beside_its_bond(tranche: TrancheMeasures | NoteRisk, bond: Measured, basis: str = "") -> str:
    own = measured(tranche, "loss_1_in_100")
    opening = f"In a 1-in-100 economy {tranche.name} loses {PERCENT.show(own)}{basis}"
    comparison = f"the {PERCENT.show(bond)} of a bond with its implied {tranche.rating} rating"
    if value_of(bond) > 0 and value_of(own) / value_of(bond) >= 1.1:
        multiple = quotient(as_estimate(own), as_estimate(bond))
        return f"{opening}: {TIMES.show(multiple)} {comparison}."
    return f"{opening}, against {comparison}."


def _work(context: Context) -> Work:
    return {"pool": 2 if _chart(context).value == "distribution" else 1}


PANEL = Panel(title="EL profiles", view=view, controls=controls, work=_work)
