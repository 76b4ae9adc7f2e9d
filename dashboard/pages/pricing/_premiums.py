"""Risk premiums: what the quoted spreads pay beyond expected loss."""

import math
from collections.abc import Sequence

from dashboard.charts.pricing import break_even_chart, relative_premium_chart, spread_split_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import BP, NUMBER, PERCENT, TIMES, Button, Column, Context, Control, Panel, Stat, Table, View
from dashboard.elements.shared import by_seniority, require_tranches
from dashboard.elements.units import figures, years
from dashboard.elements.view import Cell
from dashboard.pages.pricing._inputs import one_sector_warning, pool_outline_controls, quote_grid
from engine.analyses.pricing.premiums import PremiumPosition, Premiums, premiums
from engine.analyses.pricing.pricing import pricing
from engine.valuation.swap_legs import accrual

_RATING_COLUMN = Column("Rating, implied unless given", help="The agency's if you gave one.")
_POSITION_COLUMNS = [
    Column("Spread", BP, "What the quote pays in a year: 365/360 of it in the market's convention."),
    Column("Expected loss a year", BP, "The lognormal expected loss divided by the horizon."),
    Column("Annual premium", BP, "The spread less the expected loss a year."),
    Column("Relative premium", TIMES, "The annual premium divided by the expected loss a year."),
    Column("Copula: loss a year", BP, "Under the deal's own model, in place of the lognormal loss."),
    Column("Copula: relative premium", TIMES),
]
_MARKET_COLUMNS = [
    Column("Market premium", TIMES, "The average relative premium for this rating class."),
    Column("Spread at market premium", BP, "The spread that would pay the market's average premium."),
]


def editors(context: Context) -> Sequence[Control]:
    def fill() -> Context:
        priced = zip(context.scenario.tranches, pricing(context.scenario).tranches, strict=True)
        quoted = [
            t.replace(spread=float(f"{p.spread / accrual(context.scenario.pricing):.3g}"), upfront=None)
            if p.sold and p.spread <= 0.5
            else t
            for t, p in priced
        ]
        return context.with_values({"tranches": quoted})

    help_text = "Quote each rated tranche at its exact yield spread, as under Fair prices."
    return quote_grid(context, Button("Fill in the fair spreads", "quotes.fill", fill, help=help_text))


def view(context: Context) -> View:
    scenario = context.scenario
    require_tranches(scenario)
    result = premiums(scenario)
    stacked = by_seniority(scenario, result.tranches)[::-1]
    quoted = [tranche for tranche in stacked if not math.isnan(tranche.spread)]
    charts = [spread_split_chart(quoted), relative_premium_chart(quoted)] if quoted else [break_even_chart(stacked)]
    table = tranche_table(
        scenario,
        f"Risk premiums over {years(result.horizon)}; losses are of the tranche",
        [_RATING_COLUMN, *_POSITION_COLUMNS, *_MARKET_COLUMNS],
        [(t.rating, *_cells(t), t.market_relative_premium, t.market_spread) for t in result.tranches],
        *([("All rated", None, *_cells(result.rated), None, None)] if result.rated else []),
    )
    tables = [without_empty_columns(table)]
    if result.butterflies and quoted:
        tables.append(
            Table(
                "Butterflies",
                [Column("Position"), Column("From", PERCENT), Column("To", PERCENT), *_POSITION_COLUMNS],
                [(fly.name, fly.attach, fly.detach, *_cells(fly)) for fly in reversed(result.butterflies)],
                caption="Long a tranche and short as much of the next one up. It loses only when the pool's loss is "
                "between the two ends, so its premium is the price of risk in that range.",
            )
        )
    notes = [
        "Market averages are those of 167 European CDOs of 1997–2005, from Franke and Weber, “Tranching and Pricing in "
        "CDO-Transactions”. They rest on the lognormal loss, so compare them with the lognormal figures."
    ]
    return View(
        _finding(result), [*charts, *tables], stats=_stats(result), notes=notes, warning=one_sector_warning(scenario)
    )


def _cells(position: PremiumPosition) -> Sequence[Cell]:
    lognormal, copula = position.lognormal, position.copula
    return (
        *(position.spread, lognormal.annual_loss, lognormal.annual_premium, lognormal.relative_premium),
        *(figures(copula, "annual_loss", "relative_premium") if copula else (None, None)),
    )


def _finding(result: Premiums) -> str:
    if result.rated is None:
        return "The deal has no rated tranche: each one attaches at 0."
    premium = result.rated.lognormal
    if math.isnan(result.rated.spread):
        return (
            f"The rated tranches need {BP.show(premium.annual_loss)} a year to cover their lognormal expected loss. "
            "Enter their spreads below to see what is paid for risk."
        )
    opening = f"The quoted rated tranches pay {BP.show(result.rated.spread)} a year"
    if premium.annual_premium < 0:
        copula = result.rated.copula
        own = f" Under the deal's own copula it is {BP.of(copula, 'annual_loss')}." if copula else ""
        return f"{opening}, which is less than their lognormal expected loss of {BP.show(premium.annual_loss)}.{own}"
    if math.isnan(premium.relative_premium):
        return f"{opening}, and have no expected loss to cover."
    return (
        f"{opening}, of which {BP.show(premium.annual_premium)} is for risk: {TIMES.show(premium.relative_premium)} "
        f"their expected loss, against {TIMES.show(result.true_sale.market.relative_premium)} in the average true sale."
    )


def _stats(result: Premiums) -> list[Stat]:
    pool = result.pool
    return [
        Stat("Weighted PD", PERCENT.show(pool.wadp), f"over {years(result.horizon)}"),
        Stat("Pool's expected loss", PERCENT.show(pool.expected_loss), f"at an LGD of {PERCENT.show(pool.lgd)}"),
        Stat("Adjusted diversity score", NUMBER.show(pool.adjusted_diversity_score), "sets the lognormal's variance"),
        Stat("Moody's diversity score", NUMBER.show(pool.diversity_score), "from the pool's sectors"),
    ]


PREMIUMS = Panel(title="Risk premiums", view=view, controls=pool_outline_controls, editors=editors)
