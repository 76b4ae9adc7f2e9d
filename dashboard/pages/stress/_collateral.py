"""How the collateral's own ratings move through the cycle."""

from collections.abc import Sequence

import numpy as np

from dashboard.charts.collateral_migration import bad_case, ccc_chart, matrix_table, warf_chart
from dashboard.elements import (
    NUMBER,
    PERCENT,
    Binding,
    Button,
    Choice,
    Context,
    Control,
    Hint,
    Number,
    Panel,
    Section,
    Stat,
    Text,
    Upload,
    View,
)
from dashboard.elements.units import COUNT
from dashboard.pages._cycle_controls import precision
from dashboard.pages.stress._shared import start_words
from engine.analyses.cycle._collateral_migration import PoolMigration, collateral_migration
from engine.collateral.deal import underlying_exposures
from engine.core import progress
from engine.core.errors import NotApplicableError
from engine.ratings.transitions import BELKIN_RHO, one_year_matrix
from engine.scenario import Scenario
from engine.tape.transition_matrix import read_matrix, write_matrix

_RHO_CHOICES = {"own": "Each name's own", "belkin": f"Belkin's {BELKIN_RHO}", "typed": "Typed below"}
_METHOD_NOTE = (
    "Each name moves between letter grades with its sector's factor. The pool is held as it is today, as if what "
    "matures were replaced by its like. Its weakest names default first, so what is left can improve. Migration "
    "changes no default rate on any page, and the bad case is the economy's alone, without the luck of single names."
)


def _year(context: Context) -> Binding:
    return context.option("stress.matrix_year", 1, among=range(1, context.scenario.horizon + 1))


def controls(context: Context) -> Sequence[Control]:
    scenario, rho = context.scenario, context.at("migration.rho")

    def choose(choice: str) -> Context:
        if choice != "typed":
            return rho.set(BELKIN_RHO if choice == "belkin" else None)
        return context if chosen == "typed" else rho.set(round(underlying_exposures(scenario).average_rho, 2))

    chosen = {None: "own", BELKIN_RHO: "belkin"}.get(rho.value, "typed")
    explained = (
        "How closely rating moves follow the economy. CreditMetrics takes each name's asset correlation. Belkin, "
        "Suchower and Forest fitted a far lower one to S&P's yearly matrices."
    )
    own: list[Control] = [
        Choice(
            "Correlation of rating moves", Binding("migration.rho_choice", chosen, choose), _RHO_CHOICES, help=explained
        ),
        Number("Its value ρ", rho, NUMBER, 0, 1, blank="Their own", help="One value for every name."),
        Choice("Show the matrix of", _year(context), {year: f"Year {year}" for year in range(1, scenario.horizon + 1)}),
    ]
    return [Section("Rating moves", own)]


def editors(context: Context) -> Sequence[Control]:
    matrix = context.at("migration.matrix")

    def read(source: str | bytes) -> Context:
        if not source.strip() and isinstance(source, str):
            return matrix.set(None)
        found = read_matrix(source)
        return matrix.set(found.matrix).saying(" ".join(["Your matrix is in use.", *found.notes]))

    own: list[Control] = [
        Text("One-year matrix", Binding(matrix.key, write_matrix(one_year_matrix(matrix.value)), read), lines=8),
        Hint(
            "Edit it, or paste yours in its place: a row for each letter grade from AAA to CCC, and a column for each "
            "and for default, in percent or fractions. A column of withdrawn ratings (NR) is left out.",
            "migration.hint",
        ),
        Upload("Drop a matrix here, as CSV or Excel", "migration.upload", lambda file: read(file.content)),
        Button("Go back to S&P's matrix", "migration.reset", lambda: matrix.set(None), disabled=matrix.value is None),
    ]
    return [Section("Use your own matrix", own, folded=True)]


def view(context: Context) -> View:
    scenario, is_own = context.scenario, context.scenario.migration.rho is None
    with progress.stage(0, 0.5):
        result = collateral_migration(scenario, precision(context))
    pool = result.pool
    if np.isnan(pool.ccc_share).all():
        raise NotApplicableError("Every name is in default within a year, so there are no ratings to follow.")
    with progress.stage(0.5, 1):
        changed = scenario.with_values({"migration.rho": BELKIN_RHO if is_own else None})
        other = collateral_migration(changed, precision(context)).pool
    other_name, peak = (
        f"Belkin's ρ of {BELKIN_RHO}" if is_own else "each name's own ρ",
        int(np.nanargmax(pool.ccc_share_bad)),
    )
    source = "Your matrix" if scenario.migration.matrix else "S&P's average for 1981–2024, which is indicative"
    caption = f"{source}, moved by that year's economy and averaged over it, at a ρ of {NUMBER.show(result.rho)}."
    return View(
        _finding(scenario, pool, peak),
        [
            ccc_chart(pool, other, other_name, scenario.cashflows.ccc_limit),
            warf_chart(pool, other, other_name),
            matrix_table(result, _year(context).value, caption),
        ],
        stats=[
            Stat("CCC share today", PERCENT.show(pool.ccc_share_today), "of performing par"),
            Stat(
                "WARF today", COUNT.show(pool.warf_today), f"{COUNT.of(pool, 'warf', peak)} expected in year {peak + 1}"
            ),
            Stat(
                f"With {other_name}",
                PERCENT.of(other, "ccc_share", peak),
                f"CCC in year {peak + 1}, and {PERCENT.of(other, 'ccc_share_bad', peak)} in the bad case",
            ),
        ],
        notes=_notes(scenario, pool),
    )


def _finding(scenario: Scenario, pool: PoolMigration, peak: int) -> str:
    """Of the year in which the bad case is worst."""
    expected, bad = (PERCENT.of(pool, name, peak) for name in ("ccc_share", "ccc_share_bad"))
    is_certain = np.isclose(pool.ccc_share[peak], pool.ccc_share_bad[peak])
    later = (
        f"{expected} in year {peak + 1}"
        if is_certain
        else f"an expected {expected} in year {peak + 1}, or {bad} in a {bad_case(pool)}"
    )
    return (
        f"{start_words(scenario)}, the share of the pool rated CCC goes from {PERCENT.show(pool.ccc_share_today)} "
        f"today to {later}, against a limit of {PERCENT.show(scenario.cashflows.ccc_limit)}."
    )


def _notes(scenario: Scenario, pool: PoolMigration) -> list[str]:
    notes = [_METHOD_NOTE, f"± and the bars are one standard error, from {pool.paths:,} paths of the economy."]
    if pool.defaulted_today:
        notes.append(
            f"{PERCENT.show(pool.defaulted_today)} of par is in default today. It is left out here, while the quality "
            "tests count it in the pool and its WARF."
        )
    if scenario.pool.holdings:
        notes.append("The ratings are those of the names below the tranches that the pool holds, weighted pro rata.")
    return notes


COLLATERAL = Panel(title="Collateral", view=view, controls=controls, editors=editors, work={"cycle": 1})
