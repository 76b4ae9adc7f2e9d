"""Par spreads and upfronts of the tranches as swaps."""

from collections.abc import Sequence

from dashboard.charts.pricing import par_spread_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import BP, NUMBER, PERCENT, Column, Context, Control, Number, Panel, Section, View
from dashboard.elements.shared import by_seniority, chosen_tranche, tranche_picker
from dashboard.elements.units import figures, years
from dashboard.pages.pricing._inputs import convention_control, quote_grid, rate_control
from engine.analyses.pricing.spreads import spreads

_COLUMNS = {
    "par_spread": Column("Par spread", BP, "The running spread at which the swap is worth nothing."),
    "coupon": Column("Coupon", BP, "The quoted running spread, or else the standard coupon."),
    "upfront": Column("Fair upfront", PERCENT, "What the buyer of protection should pay at once, beside that coupon."),
    "protection_leg": Column("Protection leg", PERCENT, "The present value of the tranche's losses."),
    "annuity": Column("Annuity", NUMBER, "The present value of a spread of 1 on what is left of the tranche."),
    "quoted_spread": Column("Quote as a spread", BP, "With any upfront spread over the annuity."),
    "quote_value": Column(
        "Quote less model", PERCENT, "What the quote is worth to the seller of protection, of the tranche."
    ),
}
_CONVENTIONS = {
    "textbook": "In the textbook's convention only losses write a tranche down. On the whole pool a defaulted name "
    "stops paying altogether, so its spread is above that of a 0–100% tranche.",
    "market": "In the market's convention premiums accrue ACT/360, and recoveries write down the stack from the top.",
}


def controls(context: Context) -> Sequence[Control]:
    coupon = Number(
        "Standard coupon",
        context.at("pricing.coupon"),
        BP,
        0,
        0.5,
        help="The running spread that goes with an upfront where a tranche has none of its own.",
    )
    return [*tranche_picker(context), Section("Market", [convention_control(context), rate_control(context), coupon])]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = spreads(scenario)
    chosen = result.tranches[focus]
    finding = f"Protection on {chosen.name} for {years(result.horizon)} is worth {BP.of(chosen, 'par_spread')} a year"
    if scenario.tranches[focus].is_quoted:
        finding += f" in this model; the quote comes to {BP.of(chosen, 'quoted_spread')}."
    else:
        finding += f", against {BP.of(result, 'pool_spread')} on the whole pool."
    chart = par_spread_chart(by_seniority(scenario, result.tranches)[::-1], result.pool_spread)
    title = f"Tranche swaps over {years(result.horizon)}; legs are of the tranche"
    table = tranche_table(scenario, title, list(_COLUMNS.values()), [figures(t, *_COLUMNS) for t in result.tranches])
    return View(
        finding,
        [chart, without_empty_columns(table)],
        notes=[
            "The pool's PDs are taken as risk-neutral. With PDs from ratings, these spreads cover expected loss only; "
            "the Prices tab adds a premium for the economy's risk.",
            "Premiums are paid quarterly. Defaults fall in mid-quarter, and accrued premium is paid on them. "
            + _CONVENTIONS[result.convention],
        ],
    )


PANEL = Panel(title="Par spreads", view=view, controls=controls, editors=quote_grid, work={"pool": 12})
