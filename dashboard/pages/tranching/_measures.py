"""The table of tranche measures."""

from dashboard.charts.colours import tranche_colours
from dashboard.elements import PERCENT, Column, Table
from dashboard.elements.shared import senior_first
from dashboard.elements.units import measured, years
from engine.analyses.single_period.tranches import TranchesResult
from engine.ratings.scales import IDEALISED_LGD, rating_scale
from engine.scenario import Scenario


def measures_table(scenario: Scenario, result: TranchesResult) -> Table:
    order, colours = senior_first(scenario), tranche_colours(scenario)
    columns = [
        Column("Tranche"),
        Column("Attach", PERCENT),
        Column("Detach", PERCENT),
        Column("Implied rating"),
        Column("Hitting probability", PERCENT, "The chance that the pool's loss is above the attachment point."),
        Column("Expected loss", PERCENT),
        Column("LGD", PERCENT, "The tranche's expected loss, given that it is hit."),
        Column("Loss at 1 in 100", PERCENT, "Expected loss given an economy so bad that 1 in 100 is worse."),
        Column("Rated bond at 1 in 100", PERCENT, "The same for a bond with the tranche's rating."),
        Column(
            f"Marginal VaR {PERCENT.entry(result.confidence)}", PERCENT, "Expected loss in the economy at this level."
        ),
    ]
    rows = [
        (
            *(t.name, t.attach, t.detach, t.rating, measured(t, "hit_probability"), measured(t, "expected_loss")),
            *(
                measured(t, "lgd"),
                measured(t, "loss_1_in_100"),
                t.rated_bond.loss_1_in_100,
                measured(t, "marginal_var"),
            ),
        )
        for t in (result.tranches[index] for index in order)
    ]
    title = f"Tranche measures over {years(result.horizon)}; losses are of the tranche"
    return Table(title, columns, rows, colours=[colours[index] for index in order])


def rating_note(scenario: Scenario) -> str:
    measure = "expected loss" if scenario.rating_measure == "expected_loss" else "hitting probability"
    return (
        f"Ratings are implied by {measure} (scale: {rating_scale(scenario.rating_scale).title}). A rated bond has "
        f"its rating's PD, an LGD of {PERCENT.entry(IDEALISED_LGD)} and the pool's average correlation."
    )
