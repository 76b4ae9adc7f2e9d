"""Prices with and without the economy's risk counted, and who gains from the difference."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.pricing import gain_chart, yield_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import (
    BP,
    NUMBER,
    PRICE,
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
from dashboard.elements.shared import by_seniority, chosen_tranche, tranche_picker
from dashboard.elements.units import figures, measured, years
from dashboard.pages.pricing._inputs import rate_control
from engine.analyses.pricing.pricing import Prices, pricing
from engine.scenario import Scenario

_WAYS = {
    "Exact": "The EL profile averaged over the economy, with bad states weighted as the market weights them.",
    "As a bond": "The price of the tranche's bond representation.",
    "By rating": "What an investor pays who sees only the expected loss, and assumes the pool's correlation.",
    "Floor": "The cheapest asset to supply with this expected loss: one that fails only when the economy does.",
}
_SUFFIXES = ("", "_bond", "_rating", "_floor")


def controls(context: Context) -> Sequence[Control]:
    sharpe = Number(
        "Market Sharpe ratio δ",
        context.at("pricing.sharpe"),
        NUMBER,
        0,
        3,
        slider=Slider(0, 1, 0.01),
        help="The price of the economy's risk: the market's yearly excess return over its volatility.",
    )
    return [*tranche_picker(context), Section("Market", [sharpe, rate_control(context)])]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = pricing(scenario)
    chosen, stacked = result.tranches[focus], by_seniority(scenario, result.tranches)[::-1]
    colours = by_seniority(scenario, tranche_colours(scenario))[::-1]
    finding = (
        f"{chosen.name} is worth {PRICE.of(chosen, 'price')} per 100, and its rating alone suggests "
        f"{PRICE.of(chosen, 'price_rating')}."
    )
    if math.isfinite(chosen.spread) and math.isfinite(chosen.spread_rating):
        finding += (
            f" It should yield {BP.of(chosen, 'spread')} over the risk-free rate, against "
            f"{BP.of(chosen, 'spread_rating')} by rating."
        )
    return View(
        finding,
        [yield_chart(stacked), gain_chart(stacked, colours, measured(result, "gain")), _table(scenario, result)],
        stats=_stats(result),
        notes=[
            "The arranger buys the pool at its exact price, sells all but the equity at their ratings' prices, and "
            "keeps the equity for the difference. The gain is the sold tranches' overpricing, weighted by size. "
            "Tranches that overlap each count in full.",
            f"Only the economy's risk is priced. The names' correlation with it is {NUMBER.show(result.pool.rho)}.",
        ],
    )


def _table(scenario: Scenario, result: Prices) -> Table:
    columns = [Column(f"Price: {way.lower()}", PRICE, meaning) for way, meaning in _WAYS.items()]
    columns += [Column(f"Spread: {way.lower()}", BP) for way in _WAYS]
    names = [figure + way for figure in ("price", "spread") for way in _SUFFIXES]
    rows = [figures(tranche, *names) for tranche in result.tranches]
    pool = ("Whole pool", *(measured(result.pool, name) if name in ("price", "spread") else None for name in names))
    title = f"Zero-coupon prices per 100 over {years(result.horizon)}, and their yield spreads"
    return without_empty_columns(tranche_table(scenario, title, columns, rows, pool))


def _stats(result: Prices) -> list[Stat]:
    stats = [
        Stat("The pool's price", PRICE.of(result.pool, "price"), f"risk-free: {PRICE.show(result.risk_free_price)}"),
        Stat("Arranger's gain", NUMBER.of(result, "gain"), "per 100 of the pool"),
    ]
    if not math.isnan(result.residual_price):
        worth = next(PRICE.of(tranche, "price") for tranche in result.tranches if not tranche.sold)
        stats.append(Stat("The equity costs the arranger", PRICE.of(result, "residual_price"), f"and is worth {worth}"))
    return stats


PANEL = Panel(title="Prices", view=view, controls=controls)
