"""What the pool's and the tranches' driver tabs share."""

import math

from dashboard.charts.drivers import ranking_chart
from dashboard.elements import COUNT, PERCENT, TIMES, Binding, Chart, Choice, Column, Context, Table
from dashboard.elements.units import figures
from engine.analyses.diversification.drivers import Breakdown, DriversResult, Ranking, drivers

_LENGTHS = {10: "10", 50: "50", 500: "500"}


def _length(context: Context) -> Binding:
    return context.option("drivers.top", 10, among=_LENGTHS)


def length_picker(context: Context) -> Choice:
    return Choice("Drivers listed", _length(context), _LENGTHS, segmented=True)


def chosen_drivers(context: Context) -> DriversResult:
    return drivers(context.scenario, top=int(_length(context).value))


def who_drives(breakdown: Breakdown) -> str:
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


def driver_blocks(breakdown: Breakdown, measure: str, basis: str, colour: str) -> list[Chart | Table]:
    """Charts and tables of the contributions by name and sector. `basis` is what `measure` is a fraction of."""
    rankings = {"Name": breakdown.names} | ({"Sector": breakdown.sectors} if len(breakdown.sectors.top) > 1 else {})
    span = 12 // len(rankings)
    charts = [ranking_chart(f"By {kind.lower()}", each, measure, colour, span) for kind, each in rankings.items()]
    return [*charts, *(_table(kind, each, measure, basis) for kind, each in rankings.items())]


def _table(kind: str, ranking: Ranking, measure: str, basis: str) -> Table:
    columns = [
        Column(kind),
        Column("Names", COUNT),
        Column("Share of notional", PERCENT),
        Column(f"Contribution, of the {basis}", PERCENT),
        Column("Share of the total", PERCENT),
        Column("Against its size", TIMES, "Its share of the total over its share of the notional."),
    ]
    listed = (*ranking.top, ranking.rest) if ranking.rest else ranking.top
    rows = [(d.name, d.names, d.weight, *figures(d, "contribution", "share", "intensity")) for d in listed]
    return Table(f"{measure}: contributions by {kind.lower()}", columns, rows)
