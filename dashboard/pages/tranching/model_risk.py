"""Model risk: the same tranches under other models of the pool's loss."""

from collections.abc import Sequence

from dashboard.charts.structuring import model_tail_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import NUMBER, PERCENT, Column, Context, Control, Number, Panel, Section, Slider, View
from dashboard.elements.money import money_of
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import measured, years
from engine.analyses.structuring.model_risk import ModelRisk, TrancheVerdicts, model_risk
from engine.core.text import counted

_FIGURES = {
    "rating": ("Implied rating", None),
    "expected_loss": ("Expected loss, of the tranche,", PERCENT),
    "hit_probability": ("Hitting probability", PERCENT),
}


def controls(context: Context) -> Sequence[Control]:
    degrees = Number(
        "Degrees of freedom",
        context.at("pricing.experiments.df"),
        NUMBER,
        2.1,
        1000,
        slider=Slider(2.5, 20, 0.5),
        help="Of both the economy's factor and each name's own. The fewer, the heavier the tails.",
    )
    return [Section("Double t", [degrees])] if context.scenario.pool.copula.is_gaussian else []


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = model_risk(scenario)
    chosen, tables = result.tranches[focus], []
    for name, (label, unit) in _FIGURES.items():
        columns = [Column(model.title, unit) for model in result.models]
        rows = [[measured(v, name) if unit else v.rating for v in tranche.verdicts] for tranche in result.tranches]
        tables.append(tranche_table(scenario, f"{label} over {years(result.horizon)}", columns, rows))
    if (money := money_of(scenario)).real:
        columns = money.columns(*(model.title for model in result.models))
        amounts = [
            money.cells(*(measured(verdict, "expected_loss") for verdict in found.verdicts), of=given.size)
            for given, found in zip(scenario.tranches, result.tranches, strict=True)
        ]
        tables.insert(2, tranche_table(scenario, f"EL amount over {years(result.horizon)}", columns, amounts))
    return View(
        _finding(chosen, result),
        [model_tail_chart(result, chosen.attach, chosen.name), *tables],
        notes=[
            "Every model has the pool's expected loss. The large-pool limit is the Gaussian model with infinitely many "
            "names in each sector.",
            "One lognormal has the Gaussian model's variance, so only its shape differs. The other takes its variance "
            "from the adjusted diversity score, which ignores ρ and counts names without a sector as one sector.",
        ],
    )


def _finding(tranche: TrancheVerdicts, result: ModelRisk) -> str:
    titles = {model.model: model.title for model in result.models}
    best, worst = tranche.best, tranche.worst
    if not tranche.notches:
        return f"All five models give {tranche.name} an implied rating of {best.rating}."
    notches = counted(tranche.notches, "notch", "notches")
    return (
        f"The choice of model moves the implied rating of {tranche.name} by {notches}: from {best.rating} under "
        f"“{titles[best.model]}” to {worst.rating} under “{titles[worst.model]}”."
    )


PANEL = Panel(title="Model risk", view=view, controls=controls, work={"pool": 5})
