"""Risk premiums: what the quoted spreads pay beyond expected loss."""

import math
from collections.abc import Sequence

from dashboard.charts.pricing import break_even_chart, premium_chart, relative_premium_chart, spread_split_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import (
    BP,
    NUMBER,
    PERCENT,
    TIMES,
    Button,
    Chart,
    Column,
    Context,
    Control,
    Number,
    Panel,
    Section,
    Slider,
    Stat,
    Table,
    View,
)
from dashboard.elements.shared import by_seniority, require_tranches
from dashboard.elements.units import Measured, as_estimate, figures, measured, years
from dashboard.elements.view import Cell
from dashboard.pages._parts import if_it_applies
from dashboard.pages.pricing._inputs import one_sector_warning, pool_outline_controls, quote_grid
from engine.analyses.pricing.premiums import PremiumPosition, Premiums, premiums
from engine.analyses.pricing.pricing import pricing
from engine.core.estimate import total
from engine.scenario import Scenario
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
_PREMIUM_COLUMNS = [
    Column("Quoted", BP, "The quote less the lognormal expected loss a year."),
    Column("The model's", BP, "The fair yield spread less the expected loss a year, both under the deal's own model."),
    Column("Predicted from the structure", BP, "From the pool's PD, the first-loss piece and the tranches below."),
    Column("Predicted from the rating", BP, "For Aaa to B3."),
]


def controls(context: Context) -> Sequence[Control]:
    spread = Number(
        "BBB spread",
        context.at("pricing.bbb_spread"),
        BP,
        0,
        0.2,
        slider=Slider(0, 0.05, 0.0005),
        help="Of BBB bonds of 3 to 5 years over government bonds, when the deal is issued.",
    )
    return [Section("What the market paid", [spread]), *pool_outline_controls(context)]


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
        _finding(result),
        [*charts, *tables, *_predictions(scenario, result)],
        stats=_stats(result),
        notes=notes,
        warning=one_sector_warning(scenario),
    )


def _predictions(scenario: Scenario, result: Premiums) -> list[Chart | Table]:
    if result.rated is None:
        return []
    rows = [
        (t.lognormal.annual_premium, own, t.predicted_by_structure, t.predicted_by_rating)
        for t, own in zip(result.tranches, _model_premiums(scenario, result), strict=True)
    ]
    caption = (
        "The predictions are Franke and Weber's regressions, which explain about 40% of the variation among European "
        f"deals of 1997–2005, at a BBB spread of {BP.show(scenario.pricing.bbb_spread)}. Being straight lines, they "
        "can fall below 0."
    )
    stacked = by_seniority(scenario, list(zip(result.tranches, rows, strict=True)))[::-1]
    rated = [(tranche, row) for tranche, row in stacked if tranche.rated]
    series = {column.label: [row[place] for _, row in rated] for place, column in enumerate(_PREMIUM_COLUMNS)}
    table = tranche_table(scenario, "Annual premiums compared", _PREMIUM_COLUMNS, rows, caption=caption)
    return [premium_chart([tranche for tranche, _ in rated], series, caption), without_empty_columns(table)]


def _model_premiums(scenario: Scenario, result: Premiums) -> list[Measured]:
    """Undefined where a circular has replaced the pool, or a tranche has no fair spread."""
    prices = None if scenario.pricing.circular.replaces_pool else if_it_applies(pricing, scenario)[0]
    found: list[Measured] = [math.nan] * len(result.tranches)
    for index, priced in enumerate(prices.tranches if prices else ()):
        if priced.sold and math.isfinite(priced.spread):
            spread, loss = measured(priced, "spread"), measured(result.tranches[index].copula, "annual_loss")
            premium = total(as_estimate(spread), as_estimate(loss).times(-1))
            found[index] = premium if premium.error else premium.value
    return found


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


PREMIUMS = Panel(title="Risk premiums", view=view, controls=controls, editors=editors)
