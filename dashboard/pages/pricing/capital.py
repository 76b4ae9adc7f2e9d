"""Indicative Basel risk weights beside the model's marginal VaR."""

import math
from collections.abc import Sequence

from dashboard.charts.pricing import capital_chart
from dashboard.kit import (
    NUMBER,
    PERCENT,
    Choice,
    Column,
    Context,
    Control,
    Hint,
    Number,
    Panel,
    Section,
    Stat,
    Switch,
    View,
)
from dashboard.kit.shared import chosen_tranche, confidence_control, senior_first, tranche_picker
from dashboard.kit.units import measured, one_in, years
from dashboard.pages.pricing._tables import tranche_table
from engine.analyses.capital import capital

_TREATMENTS = {
    "standard": "Standard",
    "stc": "Simple, transparent, comparable",
    "resecuritisation": "Re-securitisation",
}
_INPUTS = {
    "k_sa": (
        "Standardised capital",
        "K_SA: 8% of the pool's average risk weight, by rating, 100% if unrated, 75% if retail.",
    ),
    "k_irb": (
        "IRB capital",
        "K_IRB: the pool's capital, including expected loss, from each name's one-year PD and LGD.",
    ),
    "delinquent": ("Delinquent share W", "By default, the names that are certain to default within a year."),
}


def controls(context: Context) -> Sequence[Control]:
    inputs: list[Control] = [
        Hint("The pool holds tranches, so this is a re-securitisation.", "pricing.capital.held")
        if context.scenario.pool.holdings
        else Choice("Treatment", context.at("pricing.capital.treatment"), _TREATMENTS),
        Switch("Retail pool", context.at("pricing.capital.retail")),
        *(
            Number(label, context.at(f"pricing.capital.{key}"), PERCENT, 0, 1, blank="The pool's", help=meaning)
            for key, (label, meaning) in _INPUTS.items()
        ),
        confidence_control(context),
    ]
    return [*tranche_picker(context), Section("Basel inputs", inputs)]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = capital(scenario)
    chosen, pool = result.tranches[focus], result.pool
    irba = "" if math.isnan(chosen.sec_irba.capital) else f" and {PERCENT.show(chosen.sec_irba.capital)} under SEC-IRBA"
    finding = (
        f"Indicatively, {chosen.name} needs capital of {PERCENT.show(chosen.sec_sa.capital)} under SEC-SA{irba}. "
        f"In a {one_in(1 - result.confidence).replace(' ', '-')} economy the model has it lose "
        f"{PERCENT.show(chosen.marginal_var)} over {years(result.horizon)}."
    )
    columns = [
        Column("SEC-SA risk weight", PERCENT),
        Column("SEC-IRBA risk weight", PERCENT),
        Column("SEC-IRBA p", NUMBER, "The supervisory parameter: the capital that securitising adds."),
        Column("SEC-SA capital", PERCENT, "8% of the risk weight."),
        Column("SEC-IRBA capital", PERCENT),
        Column(
            f"Marginal VaR {PERCENT.entry(result.confidence)}", PERCENT, "Expected loss in the economy at this level."
        ),
    ]
    rows = [
        (
            *(t.sec_sa.risk_weight, t.sec_irba.risk_weight, t.sec_irba.p, t.sec_sa.capital, t.sec_irba.capital),
            measured(t, "marginal_var"),
        )
        for t in result.tranches
    ]
    stacked = [result.tranches[index] for index in senior_first(scenario)[::-1]]
    return View(
        finding,
        [
            capital_chart(stacked, result.confidence, result.horizon),
            tranche_table("Indicative risk weights; capital and losses are of the tranche", scenario, columns, rows),
        ],
        stats=[
            Stat("The pool under SEC-SA", PERCENT.show(pool.k_a), f"with {PERCENT.show(pool.delinquent)} delinquent"),
            Stat("The pool under IRB", PERCENT.show(pool.k_irb), "including expected loss"),
            Stat("The pool's marginal VaR", PERCENT.show(pool.marginal_var), f"over {years(result.horizon)}"),
        ],
        notes=[
            "Indicative only: these follow the Basel Framework (CRE41 and CRE44) without its caps, national options or "
            "eligibility tests. The senior tranche is the one that detaches at 100%.",
            "Basel looks one year ahead at 99.9%, with an allowance for maturity. Marginal VaR covers the horizon.",
        ],
    )


PANEL = Panel(title="Basel capital", order=60, view=view, controls=controls)
