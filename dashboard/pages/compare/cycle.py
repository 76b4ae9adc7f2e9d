"""The cases year by year, over the credit cycle."""

from dashboard.charts.comparison import by_year_chart
from dashboard.kit import COUNT, PERCENT, Column, Context, Panel, Table, View
from dashboard.kit.shared import require_tranches
from dashboard.pages.compare._cases import Case, analysed, cases
from dashboard.pages.compare._differences import differences
from dashboard.pages.compare._words import span, subject
from dashboard.pages.stress._shared import estimate
from engine.analyses.cycle import TrancheCycle, cycle

_MEASURES = {"hit_probability": "Hitting probability", "expected_loss": "Expected loss", "lgd": "LGD"}
_NOTE = (
    "Each deal starts from its own point in the cycle, which the Stress page sets. The factor changes every year here, "
    "so the figures differ from the single period's. ± is one standard error."
)


def _through_the_cycle(case: Case) -> TrancheCycle:
    require_tranches(case.scenario)
    return cycle(case.scenario, precision="quick", profiles="none").tranches[case.focus or 0]


def view(context: Context) -> View:
    chosen = cases(context)
    found, warning = analysed(chosen, _through_the_cycle)
    colours = {case.name: case.colour for case in chosen}
    table = Table(
        "At each horizon; losses are of the tranche",
        [Column("Case"), Column("Years", COUNT), Column("Tranche"), *(Column(x, PERCENT) for x in _MEASURES.values())],
        [(name, len(t.lgd), t.name, *(estimate(t, measure, -1) for measure in _MEASURES)) for name, t in found.items()],
        colours=[colours[name] for name in found],
    )
    chances = {name: float(tranche.hit_probability[-1]) for name, tranche in found.items()}
    return View(
        f"The chance that {subject([t.name for t in found.values()])} is hit by the horizon is {span(chances)}.",
        [
            by_year_chart(found, colours, "hit_probability", ("Chance of having been hit", "Probability")),
            by_year_chart(found, colours, "expected_loss", ("Expected loss so far", "Loss, of the tranche")),
            table,
            differences([case for case in chosen if case.name in found]),
        ],
        notes=[_NOTE],
        warning=warning,
    )


PANEL = Panel(title="Over the cycle", order=20, view=view, work={"cycle": 2, "other pools": 4})
