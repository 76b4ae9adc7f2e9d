"""The cycle's parameters from a history of default rates."""

from collections.abc import Sequence
from functools import partial

from scipy.special import ndtr

from dashboard.charts.cycle import fit_charts
from dashboard.kit import (
    NUMBER,
    PERCENT,
    Binding,
    Button,
    Choice,
    Column,
    Context,
    Control,
    Estimate,
    Panel,
    Section,
    Stat,
    Table,
    Text,
    View,
)
from dashboard.pages.stress._shared import signed
from engine.analyses.fit import FitResult, fit
from engine.scenario.histories import HISTORY_TITLES, read_history

_METHOD = (
    "The fit takes all of a default rate's movement as the factor's, which overstates ρ for a small portfolio. ± is "
    "the standard error of a sample of this many years."
)
_CREDIT = "The agencies' default rates come from third-party copies of their studies; treat them as indicative."


def controls(context: Context) -> Sequence[Control]:
    history = context.scenario.cycle.history
    chosen: list[Control] = [Choice("History", context.at("cycle.history.name"), HISTORY_TITLES)]
    if history.name == "own":
        text = "\n".join(f"{year} {PERCENT.entry(rate)}" for year, rate in enumerate(history.rates, history.first_year))
        typed = Binding("cycle.history", text, lambda pasted: context.at("cycle.history").set(read_history(pasted)))
        help_text = "Paste two columns: the year, and its default rate in percent."
        chosen.append(Text("Years and rates in %", typed, lines=8, placeholder="2008 3.71\n2009 9.89", help=help_text))
    uses = [
        Button("Use α and F₀", "stress.use-cycle", partial(_use, context, with_rho=False), primary=True),
        Button(
            "Use α, F₀ and ρ", "stress.use-all", partial(_use, context, with_rho=True), help="Gives every name this ρ."
        ),
    ]
    return [*chosen, Section("Put the fit in the deal", uses)]


def _use(context: Context, *, with_rho: bool) -> Context:
    result, assets = fit(context.scenario), context.scenario.pool.assets
    alpha, f0, rho = round(max(result.alpha, 0), 2), round(min(max(result.f0, -8), 8), 2), round(result.rho, 3)
    changes: dict[str, object] = {"cycle.alpha": alpha, "cycle.f0": f0}
    if with_rho:
        changes["pool.assets"] = [asset.model_copy(update={"rho": rho}) for asset in assets]
    notice = f"The deal now has α = {alpha:g}{f', ρ = {rho:g}' if with_rho else ''} and F₀ = {signed(f0)}."
    return context.with_values(changes).saying(notice).going_to("/stress?tab=outlook")


def view(context: Context) -> View:
    result = fit(context.scenario)
    first, last = result.year[0], result.year[-1]
    finding = (
        f"{result.history}, {first}–{last}, gives a correlation of {NUMBER.show(result.rho)} and a persistence of "
        f"{NUMBER.show(result.alpha)}. By this measure {last} was worse than {ndtr(-result.f0):.0%} of years."
    )
    stats = [
        Stat("Asset correlation ρ", NUMBER.show(Estimate(result.rho, result.rho_error))),
        Stat("Cycle persistence α", NUMBER.show(Estimate(result.alpha, result.alpha_error))),
        Stat("Latest factor F₀", NUMBER.show(result.f0), f"in {last}"),
        Stat("Default rate", PERCENT.show(result.pd), "a year, through the cycle"),
    ]
    rows = [(str(year), *cells) for year, *cells in zip(result.year, result.rate, result.factor, strict=True)]
    table = Table(
        "The history", [Column("Year"), Column("Default rate", PERCENT), Column("Factor", NUMBER)], rows[::-1]
    )
    notes = [_METHOD] if context.scenario.cycle.history.name == "own" else [_METHOD, _CREDIT]
    return View(finding, [*fit_charts(result), table], stats=stats, notes=notes, warning=_warning(result))


def _warning(result: FitResult) -> str:
    floored = (
        f"No default was seen in {result.floored_years} of these years. Each is taken as {PERCENT.show(result.floor)}, "
        "half the lowest rate seen, and the fitted ρ depends on that choice."
    )
    negative = "The fitted persistence is negative; the deal can take no less than 0."
    return " ".join([floored] * bool(result.floored_years) + [negative] * (result.alpha < 0))


PANEL = Panel(title="Fit", order=90, view=view, controls=controls, page_controls=False)
