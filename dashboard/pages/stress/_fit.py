"""The cycle's parameters from a history of default rates."""

from collections.abc import Sequence
from functools import partial

from scipy.special import ndtr

from dashboard.charts.cycle import fit_charts
from dashboard.elements import (
    NUMBER,
    PERCENT,
    Binding,
    Button,
    Choice,
    Column,
    Context,
    Control,
    Section,
    Stat,
    Table,
    Text,
    View,
)
from dashboard.elements.model import with_economy
from dashboard.elements.units import measured, signed
from engine.analyses.cycle.fit import FitResult, fit
from engine.factors.histories import HISTORY_TITLES, read_history

PART_OPTION = "stress.hazard"
_METHOD = (
    "The fit takes all of a default rate's movement as the economy's, which overstates the correlation ρ for a small "
    "portfolio. ± is the standard error of a sample of this many years."
)
_CORRECTION = (
    "A short history stays near its own mean, so the plain estimates of α and ρ come out too low. The corrected ones "
    "and their ranges come from simulated histories of the same length. Where a range of α reaches 1, the history may "
    "be a small part of a long swing, and sets no upper limit on ρ."
)
_PARAMETERS = {"rho": "Asset correlation ρ", "alpha": "Cycle persistence α"}
_CREDIT = "The agencies' default rates come from third-party copies of their studies; treat them as indicative."


def fit_controls(context: Context) -> Sequence[Control]:
    history = context.scenario.cycle.history
    chosen: list[Control] = [Choice("History", context.at("cycle.history.name"), HISTORY_TITLES)]
    if history.name == "own":
        text = "\n".join(f"{year} {PERCENT.entry(rate)}" for year, rate in enumerate(history.rates, history.first_year))
        typed = Binding("cycle.history", text, lambda pasted: context.at("cycle.history").set(read_history(pasted)))
        help_text = "Paste two columns: the year, and its default rate in percent."
        chosen.append(Text("Years and rates in %", typed, lines=8, placeholder="2008 3.71\n2009 9.89", help=help_text))
    uses = [
        Button(
            "Use the fit",
            "stress.use-cycle",
            partial(_use, context, with_rho=False),
            primary=True,
            help="Sets the cycle's persistence and today's economy.",
        ),
        Button(
            "Use its correlation too",
            "stress.use-all",
            partial(_use, context, with_rho=True),
            help="Also gives every name this asset correlation.",
        ),
    ]
    return [*chosen, Section("Put the fit in the deal", uses)]


def _use(context: Context, *, with_rho: bool) -> Context:
    result = fit(context.scenario)
    alpha, rho = min(round(max(result.alpha_corrected, 0), 2), 0.99), round(result.rho_corrected, 3)
    f0 = round(min(max(result.f0, -8), 8), 2)
    changes: dict[str, object] = {"cycle.alpha": alpha, "cycle.f0": f0}
    if with_rho:
        changes["pool"] = context.scenario.pool.with_each_asset(lambda asset: asset.replace(rho=rho))
    correlation = f", a correlation of {rho:g}" if with_rho else ""
    notice = f"The deal now has a persistence of {alpha:g}{correlation} and today's economy at {signed(f0)}."
    return with_economy(context, changes, notice).with_options({PART_OPTION: None})


def fit_view(context: Context) -> View:
    result = fit(context.scenario)
    first, last = result.year[0], result.year[-1]
    shown = {name: NUMBER.of(result, f"{name}_corrected") for name in _PARAMETERS}
    finding = (
        f"{result.history}, {first}–{last}, gives a correlation of {shown['rho']} and a persistence of "
        f"{shown['alpha']}. By this measure {last} was worse than about {ndtr(-result.f0):.0%} of years."
    )
    stats = [
        *(
            Stat(label, shown[name], f"{result.confidence:.0%} range {_range(result, name)}")
            for name, label in _PARAMETERS.items()
        ),
        Stat("Latest economy", NUMBER.of(result, "f0"), f"in {last}"),
        Stat("Default rate", PERCENT.of(result, "pd"), "a year, through the cycle"),
    ]
    rows = [(str(year), *cells) for year, *cells in zip(result.year, result.rate, result.factor, strict=True)]
    table = Table(
        "The history", [Column("Year"), Column("Default rate", PERCENT), Column("Economy", NUMBER)], rows[::-1]
    )
    notes = [_CORRECTION, _METHOD, *([] if context.scenario.cycle.history.name == "own" else [_CREDIT])]
    return View(
        finding, [*fit_charts(result), _estimates(result), table], stats=stats, notes=notes, warning=_warning(result)
    )


def _range(result: FitResult, name: str) -> str:
    low, high = getattr(result, f"{name}_interval")
    decimals = 3 if name == "rho" else 2
    return f"{low:.{decimals}f} to {high:.{decimals}f}".replace("-", "−")


def _estimates(result: FitResult) -> Table:
    columns = [Column("Parameter"), Column("Plain", NUMBER), Column("Corrected", NUMBER)]
    rows = [
        (label, measured(result, name), measured(result, f"{name}_corrected"), _range(result, name))
        for name, label in _PARAMETERS.items()
    ]
    return Table("Plain and corrected estimates", [*columns, Column(f"{result.confidence:.0%} range", NUMBER)], rows)


def _warning(result: FitResult) -> str:
    floored = (
        f"No default was seen in {result.floored_years} of these years. Each is taken as {PERCENT.show(result.floor)}, "
        "half the lowest rate seen, and the fitted ρ depends on that choice."
    )
    negative = "The fitted persistence is negative; the deal can take no less than 0."
    return " ".join([floored] * bool(result.floored_years) + [negative] * (result.alpha_corrected < 0))
