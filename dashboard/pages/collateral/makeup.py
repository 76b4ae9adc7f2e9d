"""The pool by rating, sector and size, and its tail."""

from dashboard.charts.composition import bucket_chart
from dashboard.elements import COUNT, PERCENT, Column, Context, Panel, Prose, Stat, Table, View
from dashboard.elements.units import measured
from dashboard.pages.collateral._summary import pool_finding, pool_stats
from engine.analyses.single_period.composition import composition
from engine.analyses.single_period.pool import pool

_COLUMNS = [
    Column("Group"),
    Column("Split by"),
    Column("Names", COUNT),
    Column("Share of notional", PERCENT),
    Column("Expected loss, of the pool", PERCENT),
]
_NESTED = (
    "This pool holds tranches. Its expected loss, VaR and ES are its own; the other figures describe the names "
    "beneath those tranches."
)


def view(context: Context) -> View:
    scenario = context.scenario
    result, tail = composition(scenario), pool(scenario).pool
    level = PERCENT.entry(scenario.confidence)
    many_sectors = len(result.by_sector) > 6
    span = 6 if many_sectors else 4
    splits = {"rating": result.by_rating, "sector": result.by_sector, "size": result.by_size}
    rows = [(b.name, by, b.names, b.weight, measured(b, "expected_loss")) for by, each in splits.items() for b in each]
    return View(
        pool_finding(result.pool, scenario.horizon),
        [
            bucket_chart("By rating", result.by_rating, "Rating", span),
            bucket_chart("By size", result.by_size, "A name's share of the pool", span),
            bucket_chart("By sector", result.by_sector, "Sector", 12 if many_sectors else span),
            *([Prose("Source and assumptions", scenario.notes, bullets=True)] if scenario.notes else []),
            Table(
                "The pool's make-up", _COLUMNS, rows, caption="An unrated name counts under the nearest rating by PD."
            ),
        ],
        notes=[_NESTED] if scenario.pool.holdings else [],
        stats=[
            *pool_stats(result.pool, scenario.horizon),
            Stat(f"VaR {level}", PERCENT.of(tail, "var"), f"ES {PERCENT.of(tail, 'es')}, of the pool"),
        ],
    )


PANEL = Panel(title="Make-up", view=view)
