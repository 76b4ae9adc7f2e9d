"""The pool by rating, sector and size, and its tail."""

from dashboard.charts.composition import bucket_chart
from dashboard.elements import COUNT, PERCENT, Column, Context, Panel, Prose, Stat, Table, View
from dashboard.elements.money import money_of
from dashboard.elements.units import figures, measured
from dashboard.pages.collateral._asset_clicks import open_names
from dashboard.pages.collateral._summary import cycle_moves_the_loss, pool_finding, pool_stats
from engine.analyses.single_period.composition import composition
from engine.analyses.single_period.pool import pool

_NESTED = (
    "This pool holds tranches. Its expected loss, VaR and ES are its own; the other figures describe the names "
    "beneath those tranches."
)
_OWN_TERMS = (
    "The groups' expected losses go by the names' own PDs and LGDs. The pool's also counts the economy that is set "
    "and any random LGD, so they don't add up to it."
)


def view(context: Context) -> View:
    scenario = context.scenario
    result, tail = composition(scenario), pool(scenario).pool
    level = PERCENT.entry(scenario.confidence)
    many_sectors = len(result.by_sector) > 6
    span = 6 if many_sectors else 4
    splits = {"rating": result.by_rating, "sector": result.by_sector, "size": result.by_size}
    money = money_of(scenario)
    columns = [Column("Group"), Column("Split by"), Column("Names", COUNT)]
    columns += [*money.columns("Notional"), Column("Share of notional", PERCENT)]
    columns += [*money.columns("Expected loss"), Column("Expected loss, of the pool", PERCENT)]
    rows = [
        (b.name, by, b.names, *money.cells(b.weight), b.weight, *money.cells(loss), loss)
        for by, buckets in splits.items()
        for b in buckets
        for loss in figures(b, "expected_loss")
    ]
    var = f"{money.show(measured(tail, 'var'))}; " if money.real else "of the pool; "
    return View(
        pool_finding(tail, scenario),
        [
            bucket_chart("rating", result.by_rating, "Rating", span),
            bucket_chart("size", result.by_size, "A name's share of the pool", span),
            bucket_chart("sector", result.by_sector, "Sector", 12 if many_sectors else span),
            *([Prose("Source and assumptions", scenario.notes, bullets=True)] if scenario.notes else []),
            Table(
                "The pool's make-up",
                columns,
                rows,
                caption="An unrated name counts under its implied rating, the nearest by PD.",
            ),
        ],
        notes=[_NESTED] if scenario.pool.holdings else [_OWN_TERMS] * cycle_moves_the_loss(scenario),
        stats=[
            *pool_stats(result.pool, scenario.horizon),
            Stat(f"VaR {level}", PERCENT.of(tail, "var"), f"{var}ES {PERCENT.of(tail, 'es')}"),
        ],
    )


PANEL = Panel(title="Make-up", view=view, controls=lambda context: [open_names(context)])
