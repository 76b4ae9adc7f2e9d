"""How many of the book's tranches are downgraded in one year, and the capital that they then need."""

import math
from collections.abc import Sequence

from dashboard.charts.downgrades import capital_chart, together_chart
from dashboard.elements import PERCENT, Column, Context, Control, Panel, Stat, Table, View
from dashboard.elements.labels import MODELS
from dashboard.elements.units import measured
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision, precision_control
from dashboard.pages._holdings import holding_title
from dashboard.pages._one_model import needs_a_switch, other_model_words, switch_to
from dashboard.pages._reviews import REVIEW_NOTE, review_year, year_control
from dashboard.pages.portfolio._shown import sample_warning, shown_scenario
from engine.analyses.held.downgrades import DowngradesResult, downgrades
from engine.analyses.held.portfolio import held_tranches
from engine.core import progress
from engine.scenario import Scenario

_CAPITAL_NOTE = (
    "Capital is 8% of SEC-ERBA's risk weight, on today's notional and maturity. An agency's rating moves by as many "
    "notches as the implied one. The book's bonds are left out, and a re-securitisation has no SEC-ERBA weight."
)


def controls(context: Context) -> Sequence[Control]:
    return [*switch_to("cycle", context), *year_control(context), precision_control(context)]


def view(context: Context) -> View:
    scenario, year = shown_scenario(context), int(review_year(context).value)
    with progress.stage(0, 0.9):
        result = downgrades(scenario, precision=precision(context))
    count, has_capital = len(result.positions), result.charged_notional > 0
    many = math.ceil(count / 2)
    own, apart = (PERCENT.of(result, key, year - 1, many - 1) for key in ("at_least", "if_independent"))
    finding = f"The chance that the book's one tranche is downgraded in year {year} is {own}."
    if count > 1:
        finding = (
            f"The chance that {many} or more of the book's {count} tranches are downgraded in year {year} is {own}, "
            f"against {apart} if they moved independently."
        )
    stats = [Stat("All are downgraded", PERCENT.of(result, "at_least", year - 1, -1), f"in year {year}")]
    if has_capital and result.at_least[year - 1, many - 1] > 0:
        today, after = PERCENT.show(result.capital_today), PERCENT.of(result, "capital_given", year - 1, many - 1)
        finding += f" SEC-ERBA capital then goes from {today} of their notional to {after}."
        stats += [
            Stat("Capital today", today, "SEC-ERBA, of the notional"),
            Stat(f"After {many} or more downgrades", after, "on average"),
            Stat("Over all economies", PERCENT.of(result, "capital", year - 1), f"at the end of year {year}"),
        ]
    if needs_a_switch("cycle", scenario):
        finding += f" {other_model_words('cycle', scenario)}: the table has both ratings."
    with progress.stage(0.9, 1):
        table = _table(scenario, result, year)
    return View(
        finding,
        [together_chart(result, year), *[capital_chart(result, year)] * has_capital, table],
        stats=stats,
        notes=[f"{REVIEW_NOTE} A downgrade is any fall from the year before.", _CAPITAL_NOTE, ERRORS_NOTE],
        warning=sample_warning(context),
    )


def _table(scenario: Scenario, result: DowngradesResult, year: int) -> Table:
    columns = [Column("Position"), Column("Implied rating today"), Column("Risk weight today", PERCENT)]
    columns.append(Column(f"Downgraded in year {year}", PERCENT))
    rows: list[list[Cell]] = [
        [holding_title(p.deal, p.name), p.rating, p.risk_weight, measured(p, "downgrade_probability", year - 1)]
        for p in result.positions
    ]
    if scenario.model != "cycle":
        columns.append(Column(f"{MODELS[scenario.model]}: rating"))
        rows = [[*row, held.rating] for row, held in zip(rows, held_tranches(scenario), strict=True)]
    return Table("Each position", columns, rows)


PANEL = Panel(title="Downgrades", view=view, controls=controls, work={"portfolio": 5})
