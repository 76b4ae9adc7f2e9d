"""The table of tranche measures, and the notes that go with it."""

from dashboard.charts.tables import tranche_table
from dashboard.elements import PERCENT, Column, Table
from dashboard.elements.labels import AT_1_IN_100_COLUMNS, RATING_MEASURES, marginal_var_column, percent_columns
from dashboard.elements.money import money_of
from dashboard.elements.short_pool import short_pool_notes
from dashboard.elements.units import figures, measured, years
from engine.analyses.single_period.tranches import TranchesResult
from engine.ratings.scales import IDEALISED_LGD, rating_scale
from engine.scenario import Scenario


def measures_table(scenario: Scenario, result: TranchesResult) -> Table:
    money = money_of(scenario)
    columns = [
        *percent_columns("attach", "detach"),
        *money.columns("Amount"),
        Column("Implied rating"),
        Column("Hitting probability", PERCENT, "The chance that the pool's loss is above the attachment point."),
        Column("Expected loss", PERCENT),
        *money.columns("EL amount"),
        Column("LGD", PERCENT, "The tranche's expected loss, given that it is hit."),
        *AT_1_IN_100_COLUMNS,
        marginal_var_column(result.confidence),
    ]
    rows = [
        (
            *(t.attach, t.detach, *money.cells(t.detach - t.attach), t.rating),
            *figures(t, "hit_probability", "expected_loss"),
            *money.cells(measured(t, "expected_loss"), of=t.detach - t.attach),
            *(
                *figures(t, "lgd", "loss_1_in_100"),
                measured(t.rated_bond, "loss_1_in_100"),
                measured(t, "marginal_var"),
            ),
        )
        for t in result.tranches
    ]
    title = f"Tranche measures over {years(result.horizon)}; losses are of the tranche"
    return tranche_table(scenario, title, columns, rows)


def rating_notes(scenario: Scenario) -> list[str]:
    measure = RATING_MEASURES[scenario.rating_measure].lower()
    basis = (
        f"Ratings are implied by {measure} (scale: {rating_scale(scenario.rating_scale).title}). A rated bond has "
        f"its rating's PD, an LGD of {PERCENT.entry(IDEALISED_LGD)} and the pool's average correlation."
    )
    if scenario.model == "cycle":
        basis += " In the credit cycle, the economy M is the sum of the years' economies, in standard deviations."
    if scenario.sees_ahead:
        basis += (
            " Ratings are today's, which know nothing of the years that the stress sets; Stress shows where they go."
        )
    return [basis, *short_pool_notes(scenario)]
