"""The collateral's ratings through the cycle."""

import numpy as np

from dashboard.charts.colours import ACCENT, BAD, MUTED
from dashboard.charts.traces import axis, error_bars, line, rule
from dashboard.elements import PERCENT, Chart, Column, Table, Unit
from dashboard.elements.units import COUNT, one_in
from dashboard.elements.view import Figure
from engine.analyses.cycle._collateral_migration import CollateralMigration, PoolMigration


def bad_case(pool: PoolMigration) -> str:
    return f"{one_in(1 - pool.bad_level, '-')} bad case"


def ccc_chart(pool: PoolMigration, other: PoolMigration, other_name: str, limit: float) -> Chart:
    """`other` is the same pool under the other choice of correlation."""
    layout = _layout(pool, axis("Of performing par", PERCENT, rangemode="tozero"))
    shapes = [rule(y=limit, label=f"CCC limit, {PERCENT.show(limit)}")]
    return Chart(
        "Share rated CCC", _traces(pool, other, other_name, "ccc_share", PERCENT), layout | {"shapes": shapes}, span=6
    )


def warf_chart(pool: PoolMigration, other: PoolMigration, other_name: str) -> Chart:
    layout = _layout(pool, axis("Of performing par; higher is worse", COUNT))
    return Chart("Weighted average rating factor", _traces(pool, other, other_name, "warf", COUNT), layout, span=6)


def matrix_table(result: CollateralMigration, year: int, caption: str) -> Table:
    grades = result.pool.grades
    columns = [Column("From"), *(Column(f"To {grade}", PERCENT) for grade in (*grades, "default"))]
    rows = [(grade, *row) for grade, row in zip(grades, result.transition[year - 1].tolist(), strict=True)]
    return Table(f"Transition matrix in year {year}", columns, rows, caption=caption)


def _layout(pool: PoolMigration, yaxis: Figure) -> Figure:
    return {"xaxis": axis("Years from today", dtick=1 + len(pool.warf) // 12), "yaxis": yaxis}


def _traces(pool: PoolMigration, other: PoolMigration, other_name: str, figure: str, unit: Unit) -> list[Figure]:
    def trace(source: PoolMigration, field: str, name: str, colour: str, dash: str) -> Figure:
        today, later = getattr(source, f"{figure}_today"), range(len(source.warf))
        values, errors = np.append(today, getattr(source, field)), np.append(0, getattr(source, f"{field}_error"))
        hover = [f"Today: {unit.show(today)}", *(f"Year {i + 1}: {unit.of(source, field, i)}" for i in later)]
        more = {"error_y": error_bars(errors), "hovertext": hover, "hoverinfo": "text+name"}
        return line(np.arange(len(values)), values, name, colour, dash=dash) | more

    return [
        trace(pool, figure, "Expected", ACCENT, "solid"),
        trace(pool, f"{figure}_bad", bad_case(pool), BAD, "solid"),
        trace(other, f"{figure}_bad", f"Bad case with {other_name}", MUTED, "dash"),
    ]
