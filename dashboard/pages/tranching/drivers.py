"""Which names and sectors drive a tranche's expected loss, or the pool's tail."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import BAD, tranche_colours
from dashboard.charts.drivers import ranking_chart
from dashboard.elements import COUNT, PERCENT, TIMES, Binding, Choice, Column, Context, Control, Panel, Table, View
from dashboard.elements.money import Money, money_of
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import figures, measured, years
from dashboard.pages.collateral._asset_clicks import open_names
from engine.analyses.diversification.drivers import Breakdown, Ranking, drivers

_LENGTHS = {10: "10", 50: "50", 500: "500"}
_LOSSES = {"tranche": "Tranche's loss", "pool": "Pool's tail"}


def _length(context: Context) -> Binding:
    return context.option("drivers.top", 10, among=_LENGTHS)


def _loss(context: Context) -> Binding:
    chosen = context.option("drivers.of", "tranche", among=_LOSSES)
    return chosen if context.scenario.tranches else chosen._replace(value="pool")


def controls(context: Context) -> Sequence[Control]:
    loss = _loss(context)
    return [
        Choice("Drivers of", loss, _LOSSES, segmented=True, disabled=not context.scenario.tranches),
        Choice("Drivers listed", _length(context), _LENGTHS, segmented=True),
        open_names(context),
    ]


def view(context: Context) -> View:
    scenario, basis = context.scenario, _loss(context).value
    result, money = drivers(scenario, top=int(_length(context).value)), money_of(scenario)
    if basis == "pool":
        loss, size, measure, colour = result.shortfall, 1.0, "Expected shortfall", BAD
        subject = f"The pool's {PERCENT.entry(result.confidence)} expected shortfall is"
        note = "A name contributes what it loses on average in the outcomes that make up the shortfall."
    else:
        focus = chosen_tranche(context)
        loss, size = result.tranches[focus], scenario.tranches[focus].detach - scenario.tranches[focus].attach
        measure, colour = "Expected loss", tranche_colours(scenario)[focus]
        subject = f"{loss.name} has an expected loss of"
        note = "In every outcome, the tranche's loss is shared among the names in default by what each of them lost."
    rankings = {"name": loss.names} | ({"sector": loss.sectors} if len(loss.sectors.top) > 1 else {})
    return View(
        f"{subject} {money.with_percent(measured(loss, 'total'), size)} over {years(result.horizon)}. {_who(loss)}",
        [
            *(ranking_chart(kind, each, measure, colour, 12 // len(rankings)) for kind, each in rankings.items()),
            *(_table(kind, each, measure, basis, money, size) for kind, each in rankings.items()),
        ],
        notes=[note],
    )


def _who(breakdown: Breakdown) -> str:
    """Names the largest source of a loss, to follow a sentence that gives the total."""
    names, sectors = breakdown.names, breakdown.sectors
    if math.isnan(names.top_share):
        return "That is too little to trace to its names." if breakdown.total else "No name adds to it."
    if len(names.top) == 1:
        return f"The {names.top[0].names:,} names are alike, and share it equally." if names.top[0].names > 1 else ""
    first = (sectors if len(sectors.top) > 1 else names).top[0]
    share, weight = PERCENT.of(first, "share"), PERCENT.show(first.weight)
    leader = f"The largest source is {first.name}: {share} of it, on {weight} of the notional"
    if names.rest is None:
        return f"{leader}."
    count = sum(driver.names for driver in names.top)
    return f"{leader}. The top {count:,} names bring {PERCENT.of(names, 'top_share')}."


def _table(kind: str, ranking: Ranking, measure: str, basis: str, money: Money, size: float) -> Table:
    """`basis` is what the `measure` is a fraction of, and `size` is its share of the pool."""
    columns = [
        Column(kind.capitalize()),
        Column("Names", COUNT),
        *money.columns("Notional"),
        Column("Share of notional", PERCENT),
        *money.columns("Contribution"),
        Column(f"Contribution, of the {basis}", PERCENT),
        Column("Share of the total", PERCENT),
        Column("Against its size", TIMES, "Its share of the total over its share of the notional."),
    ]
    rows = [
        (
            *(driver.name, driver.names, *money.cells(driver.weight), driver.weight),
            *money.cells(measured(driver, "contribution"), of=size),
            *figures(driver, "contribution", "share", "intensity"),
        )
        for driver in ((*ranking.top, ranking.rest) if ranking.rest else ranking.top)
    ]
    return Table(f"{measure}: contributions by {kind}", columns, rows)


PANEL = Panel(title="Drivers", view=view, controls=controls, work={"pool": 3})
