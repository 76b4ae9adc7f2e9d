"""The deal under a macro scenario, against the Federal Reserve's baseline."""

from dashboard.charts.macro import driver_charts, fit_chart
from dashboard.charts.tables import tranche_table
from dashboard.elements import NUMBER, PERCENT, Column, Context, Estimate, Panel, Stat, Table, View
from dashboard.elements.money import money_of
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.shock_words import describe_shock
from dashboard.elements.units import years
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages.stress._macro_controls import macro_controls, upload_warnings, year_editors
from dashboard.pages.stress._shared import move_cells, move_columns, move_words
from engine.analyses.cycle.macro import MacroResult, TrancheUnderMacro, macro
from engine.scenario import Scenario
from engine.scenario.macro import SEVERELY_ADVERSE

_OPENINGS = {
    "fed_2025_severely_adverse": "Against its baseline, the Fed's severely adverse scenario takes",
    "own": "Against the Fed's baseline, your scenario takes",
}
_PREVIEW = "No macro scenario is in force. Against its baseline, the Fed's severely adverse one would take"
_TERMS = ("Constant", "Rise in unemployment over the year, per point", "BBB spread in the year before, per point")
_NOTES = (
    "A scenario moves the economy only as far as its two drivers did in the past. What they don't explain stays "
    "uncertain, with the cycle's persistence. The error of the coefficients is not carried into the losses.",
    "The drivers are those of the United States, from the Federal Reserve's 2025 supervisory scenarios.",
)


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = macro(scenario, precision=precision(context))
    fit, worst = result.fit, int(result.factor.argmin())
    stats = [
        Stat("R² of the fit", f"{result.r2:.2f}", f"{result.history}, {fit.year[0]}–{fit.year[-1]}"),
        Stat("Worst economy", NUMBER.show(result.factor[worst]), f"expected in {result.year[worst]}"),
        Stat("Left unexplained", NUMBER.show(fit.residual_deviation), "standard deviation in a year"),
    ]
    charts = [*driver_charts(scenario.cycle.macro or SEVERELY_ADVERSE), fit_chart(result)]
    return View(
        _finding(scenario, result, result.tranches[focus]),
        [*charts, _tranches(scenario, result), _coefficients(result)],
        stats=stats,
        notes=[*_NOTES, ERRORS_NOTE],
        warning=" ".join(upload_warnings(context)),
    )


def _finding(scenario: Scenario, result: MacroResult, tranche: TrancheUnderMacro) -> str:
    if result.name == "fed_2025_baseline":
        hit, loss = PERCENT.of(tranche, "hit_probability"), PERCENT.of(tranche, "expected_loss")
        said = f"Under the Fed's baseline the chance that {tranche.name} is hit is {hit}, and its expected loss {loss}"
    else:
        opening = _OPENINGS[result.name] if scenario.cycle.macro else _PREVIEW
        said = f"{opening} {move_words(tranche.name, tranche.base, tranche)}"
    return f"{said}, on a fit with an R² of {result.r2:.2f}."


def _tranches(scenario: Scenario, result: MacroResult) -> Table:
    money, shock = money_of(scenario), describe_shock(scenario.shock)
    rows = [move_cells(money, t.size, own.base, own) for t, own in zip(scenario.tranches, result.tranches, strict=True)]
    caption = "The base is the Fed's baseline scenario." + f" Both include the shock in force ({shock})." * bool(shock)
    title = f"Tranches over {years(result.horizon)}; losses are of the tranche"
    return tranche_table(scenario, title, move_columns(money), rows, caption=caption)


def _coefficients(result: MacroResult) -> Table:
    figures = map(Estimate, result.fit.coefficients, result.fit.coefficients_error)
    return Table(
        "What moves the economy",
        [Column("Term"), Column("Coefficient", NUMBER)],
        list(zip(_TERMS, figures, strict=True)),
        caption="Least squares. Its standard errors take the years as independent, so they are likely to be too small.",
    )


MACRO = Panel(title="Macro scenario", view=view, controls=macro_controls, editors=year_editors, work={"cycle": 2})
