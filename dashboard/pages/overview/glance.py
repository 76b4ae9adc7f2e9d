"""The deal at a glance."""

import math
from collections.abc import Sequence
from dataclasses import replace

from dashboard.charts.colours import tranche_colours
from dashboard.charts.overview import beside_bonds_chart
from dashboard.charts.tranches import distribution_chart, stack_chart
from dashboard.elements import (
    BP,
    COUNT,
    NUMBER,
    PERCENT,
    Button,
    Context,
    Control,
    Hint,
    Panel,
    Prose,
    Section,
    Stat,
    View,
)
from dashboard.elements.money import Money, money_of
from dashboard.elements.page import Work
from dashboard.elements.shared import by_seniority, chosen_tranche
from dashboard.elements.units import measured, one_in, years
from dashboard.pages._after_waterfall import simulations
from dashboard.pages._note_words import cannot_run
from dashboard.pages._pool_controls import correlation_controls
from dashboard.pages.collateral._summary import pool_finding
from dashboard.pages.overview._notes import notes_at_a_glance
from dashboard.pages.tranching._measures import rating_notes
from dashboard.pages.tranching.profiles import finding
from engine.analyses.pricing.pricing import pricing
from engine.analyses.single_period.pool import PoolResult, pool
from engine.analyses.single_period.tranches import TrancheMeasures, tranches
from engine.core import progress
from engine.core.errors import InputError, NotApplicableError
from engine.scenario import Scenario

_WELCOME = "A tranche can carry a bond's rating and be far more exposed to the economy. TrancheLab shows by how much."


def controls(context: Context) -> Sequence[Control]:
    start: list[Control] = [
        Hint(_WELCOME, "overview.welcome"),
        Button("Take the tour", "overview.tour", lambda: context.going_to("/?tab=tour"), primary=True),
        Button("Import your own pool", "overview.import", lambda: context.going_to("/collateral?tab=upload")),
    ]
    return [
        Section("Start here", start),
        Section("This deal", correlation_controls(context)),
    ]


def view(context: Context) -> View:
    scenario = context.scenario
    with progress.stage(0, 0.6):
        losses = pool(scenario)
    if not scenario.tranches:
        words = "Cut the pool into tranches to see how each depends on the economy."
        onward = Prose("No tranches yet", [words], link=("Add tranches", "/tranching?tab=structure"))
        chart = distribution_chart(losses, (), ())
        return View(pool_finding(losses.pool, scenario), [chart, onward], stats=_stats(losses, money_of(scenario)))
    stats, warning = _stats(losses, money_of(scenario)), ""
    if scenario.has_cash_flow_terms:
        try:
            with progress.stage(0.6, 1):
                return replace(notes_at_a_glance(context), stats=stats)
        except InputError as error:
            warning = cannot_run(error)
    result, colours = tranches(scenario), tranche_colours(scenario)
    focus, ranked = chosen_tranche(context), by_seniority(scenario, result.tranches)
    bonds = [measured(tranche.rated_bond, "loss_1_in_100") for tranche in ranked]
    with progress.stage(0.6, 1):
        findings = [_chance(result.tranches[focus], scenario.horizon), *_priced(scenario, focus)]
    return View(
        finding(result.tranches[focus]),
        [
            beside_bonds_chart(ranked, bonds, by_seniority(scenario, colours), f"over {years(scenario.horizon)}"),
            replace(stack_chart(result.tranches, colours), height=290),
            *(replace(card, span=12 // len(findings)) for card in findings),
        ],
        stats=stats,
        notes=rating_notes(scenario),
        warning=warning,
    )


def _stats(losses: PoolResult, money: Money) -> list[Stat]:
    summary, period = losses.pool, f"over {years(losses.horizon)}"
    sectors = f"in {summary.sectors} sectors" if summary.sectors > 1 else "in one sector"
    sectors += f", {money.show(1.0)} in all" if money.real else ""
    expected, tail = (money.with_percent(measured(summary, name)) for name in ("expected_loss", "var"))
    return [
        Stat("Names in the pool", COUNT.show(summary.names), sectors),
        Stat("Their implied rating", summary.rating, f"average PD {PERCENT.show(summary.wadp)} {period}"),
        Stat("Expected loss", expected, f"of the pool, {period}"),
        Stat(f"Loss at {one_in(1 - losses.confidence)}", tail, f"of the pool, {period}"),
    ]


def _chance(tranche: TrancheMeasures, horizon: int) -> Prose:
    words = f"{tranche.name} is never hit within {years(horizon)}."
    if tranche.hit_probability > 0:
        words = (
            f"The chance that {tranche.name} is hit within {years(horizon)} is "
            f"{PERCENT.of(tranche, 'hit_probability')}. If it is, it loses {PERCENT.of(tranche, 'lgd')} on average."
        )
    return Prose("How likely is a loss?", [words], link=("Stress it through a cycle", "/stress"))


def _priced(scenario: Scenario, focus: int) -> list[Prose]:
    try:
        result = pricing(scenario)
    except NotApplicableError:
        return []
    tranche, cards = result.tranches[focus], []
    if not math.isnan(tranche.spread + tranche.spread_rating):
        words = (
            f"Its risk is worth {BP.of(tranche, 'spread')} a year above the risk-free rate. Its implied rating "
            f"suggests {BP.of(tranche, 'spread_rating')}."
        )
        cards.append(Prose("What should it pay?", [words], link=("See the prices", "/pricing")))
    if not math.isnan(tranche.rho):
        words = (
            f"Its correlation with the economy is {NUMBER.of(tranche, 'rho')}, against {NUMBER.of(result.pool, 'rho')} "
            "for the names in its pool."
        )
        cards.append(
            Prose("How tied is it to the economy?", [words], link=("See if it diversifies", "/diversification"))
        )
    return cards


def _work(context: Context) -> Work:
    runs = int(context.scenario.has_cash_flow_terms)
    return {"pool": 4, **simulations(context, averages=runs, profiles=runs)}


PANEL = Panel(title="At a glance", view=view, controls=controls, work=_work)
