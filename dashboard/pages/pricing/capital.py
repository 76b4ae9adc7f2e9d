"""Indicative Basel risk weights beside the model's marginal VaR."""

import math
from collections.abc import Sequence

from dashboard.charts.pricing import capital_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import (
    NUMBER,
    PERCENT,
    Binding,
    Choice,
    Column,
    Context,
    Control,
    Hint,
    Number,
    Panel,
    Section,
    Stat,
    Table,
    View,
)
from dashboard.elements.labels import ASSET_CLASSES, TREATMENTS, marginal_var_column
from dashboard.elements.money import Money, money_of
from dashboard.elements.shared import ALL_FIXED, by_seniority, chosen_tranche, confidence_control
from dashboard.elements.units import measured, one_in, years
from dashboard.pages._parts import one_of
from dashboard.pages.pricing._inputs import terms_grid
from dashboard.pages.pricing._transfer import TRANSFER
from engine.analyses.pricing.capital import CapitalResult, Charge, TrancheCapital, capital
from engine.core.text import listed

_INPUTS = {
    "k_sa": (
        "Standardised capital",
        "K_SA: 8% of the pool's average risk weight. That is by rating for a corporate and 100% if unrated, 35% for a "
        "mortgage, 75% for other retail, and 150% in default.",
    ),
    "k_irb": (
        "IRB capital",
        "K_IRB: the pool's capital, including expected loss, from each name's one-year PD and LGD.",
    ),
    "delinquent": (
        "Delinquent share W",
        "Of the assets other than tranches held. By default, the names that are certain to default within a year.",
    ),
}


def controls(context: Context) -> Sequence[Control]:
    def set_class(chosen: str) -> Context:
        asset_class = None if chosen == "corporate" else chosen
        return context.with_values({"pricing.capital.asset_class": asset_class, "pricing.capital.retail": False})

    asset_class = Binding("pricing.capital.asset_class", context.scenario.pricing.capital.pool_class, set_class)
    inputs: list[Control] = [
        Hint("The pool holds tranches, so this is a re-securitisation.", "pricing.capital.held")
        if context.scenario.pool.holdings
        else Choice("Treatment", context.at("pricing.capital.treatment"), TREATMENTS),
        Choice(
            "Asset class", asset_class, ASSET_CLASSES, help="It applies to every name, in deals below this one too."
        ),
        Number(
            "Tranche maturity in years",
            context.at("pricing.capital.maturity"),
            NUMBER,
            0.01,
            100,
            blank="The horizon",
            help="For SEC-IRBA and SEC-ERBA, which hold it within 1 to 5 years.",
        ),
        *(
            Number(label, context.at(f"pricing.capital.{key}"), PERCENT, 0, 1, blank="The pool's", help=meaning)
            for key, (label, meaning) in _INPUTS.items()
        ),
        confidence_control(context),
    ]
    return [Section("Basel inputs", inputs)]


def editors(context: Context) -> Sequence[Control]:
    scenario = context.scenario
    if not scenario.tranches or scenario.pool.holdings or scenario.pricing.capital.treatment == "resecuritisation":
        return []
    return [
        terms_grid(context, "Agency ratings", "ratings", ["name", "attach", "detach", "rating"]),
        Hint("SEC-ERBA needs an agency's rating. Double-click a cell to give one, such as Aa2 or AA.", "ratings.hint"),
    ]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = capital(scenario)
    pool, money, terms = result.pool, money_of(scenario), scenario.tranches[focus]
    columns = [
        Column("SEC-SA risk weight", PERCENT),
        Column("SEC-IRBA risk weight", PERCENT),
        Column("SEC-ERBA risk weight", PERCENT, "From the agency's rating, the maturity and the thickness."),
        Column("SEC-IRBA surcharge p", NUMBER, "The supervisory parameter: the capital that securitising adds."),
        Column("SEC-SA capital", PERCENT, "8% of the risk weight."),
        Column("SEC-IRBA capital", PERCENT),
        Column("SEC-ERBA capital", PERCENT),
        marginal_var_column(result.confidence),
    ]
    rows = [
        (
            *(t.sec_sa.risk_weight, t.sec_irba.risk_weight, t.sec_erba.risk_weight, t.sec_irba.p),
            *(t.sec_sa.capital, t.sec_irba.capital, t.sec_erba.capital, measured(t, "marginal_var")),
        )
        for t in result.tranches
    ]
    chart = capital_chart(by_seniority(scenario, result.tranches)[::-1], result.confidence, result.horizon)
    table = tranche_table(scenario, "Indicative risk weights; capital and losses are of the tranche", columns, rows)
    stats = [
        Stat("The pool under SEC-SA", money.with_percent(pool.k_a), f"with {PERCENT.show(pool.delinquent)} delinquent")
    ]
    if not math.isnan(pool.k_irb):
        stats.append(Stat("The pool under IRB", money.with_percent(pool.k_irb), "including expected loss"))
    if not math.isnan(pool.marginal_var):
        at_risk = money.with_percent(measured(pool, "marginal_var"))
        stats.append(Stat("The pool's marginal VaR", at_risk, f"over {years(result.horizon)}"))
    return View(
        _finding(result.tranches[focus], result, money, terms.detach - terms.attach),
        [chart, without_empty_columns(table), *_cap_table(result)],
        stats=stats,
        notes=[
            "Indicative only: these follow the Basel Framework (CRE40 to CRE44) without its overall cap on capital, "
            "national options or eligibility tests. The senior tranche is the one that detaches at 100%. A "
            "re-securitisation has only SEC-SA, and no senior cap.",
            "Basel looks one year ahead at 99.9%, with an allowance for maturity. Marginal VaR covers the horizon.",
        ],
    )


def _charges(tranche: TrancheCapital) -> dict[str, Charge]:
    """The tranche's capital charges, under the approaches that apply to it."""
    charges = {"SEC-SA": tranche.sec_sa, "SEC-IRBA": tranche.sec_irba, "SEC-ERBA": tranche.sec_erba}
    return {approach: charge for approach, charge in charges.items() if not math.isnan(charge.risk_weight)}


def _finding(chosen: TrancheCapital, result: CapitalResult, money: Money, size: float) -> str:
    charges = _charges(chosen)
    needed = listed(f"{money.with_percent(charge.capital, size)} under {name}" for name, charge in charges.items())
    capped = ", before the senior cap" if any(charge.cap < charge.risk_weight for charge in charges.values()) else ""
    opening = f"Indicatively, {chosen.name} needs capital of {needed}{capped}."
    if math.isnan(chosen.marginal_var):
        return f"{opening} {ALL_FIXED}"
    return (
        f"{opening} In a {one_in(1 - result.confidence, '-')} economy the model has it lose "
        f"{money.with_percent(measured(chosen, 'marginal_var'), size)} over {years(result.horizon)}."
    )


def _cap_table(result: CapitalResult) -> list[Table]:
    rows = [
        (tranche.name, approach, charge.risk_weight, charge.cap, charge.capped_risk_weight)
        for tranche in result.tranches
        for approach, charge in _charges(tranche).items()
        if not math.isnan(charge.cap)
    ]
    weights = [Column(label, PERCENT) for label in ("Uncapped risk weight", "Cap", "Capped risk weight")]
    caption = (
        "A bank that always knows what is in the pool need weigh its senior tranche no higher than the pool's own "
        "average risk weight, even below the floor."
    )
    columns = [Column("Tranche"), Column("Approach"), *weights]
    return [Table("The senior cap", columns, rows, caption=caption)] if rows else []


_BASEL = Panel(title="Basel capital", view=view, controls=controls, editors=editors)
PANEL = one_of("Capital", "Show", "pricing.capital", {"basel": _BASEL, "transfer": TRANSFER})
