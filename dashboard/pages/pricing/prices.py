"""Prices with and without the economy's risk counted, and who gains from the difference."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.pricing import gain_chart, yield_chart
from dashboard.elements import BP, NUMBER, PRICE, Column, Context, Control, Number, Panel, Section, Slider, Stat, View
from dashboard.elements.shared import chosen_tranche, senior_first, tranche_picker
from dashboard.elements.units import measured, years
from dashboard.pages.pricing._inputs import rate_control
from dashboard.pages.pricing._tables import tranche_table
from engine.analyses.pricing.pricing import Prices, pricing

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
    result, colours, order = pricing(scenario), tranche_colours(scenario), senior_first(scenario)[::-1]
    chosen, stacked = result.tranches[focus], [result.tranches[index] for index in order]
    table = tranche_table(
        f"Zero-coupon prices per 100 over {years(result.horizon)}, and their yield spreads",
        scenario,
        [
            *(Column(f"Price: {way.lower()}", PRICE, meaning) for way, meaning in _WAYS.items()),
            *(Column(f"Spread: {way.lower()}", BP) for way in _WAYS),
        ],
        [
            [measured(t, f"{figure}{way}") for figure in ("price", "spread") for way in _SUFFIXES]
            for t in result.tranches
        ],
        (
            "Whole pool",
            measured(result.pool, "price"),
            None,
            None,
            None,
            measured(result.pool, "spread"),
            None,
            None,
            None,
        ),
    )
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
        [
            yield_chart(stacked),
            gain_chart(stacked, [colours[index] for index in order], measured(result, "gain")),
            table,
        ],
        stats=_stats(result),
        notes=[
            "The arranger buys the pool at its exact price, sells all but the equity at their ratings' prices, and "
            "keeps the equity for the difference. The gain is the sold tranches' overpricing, weighted by size. "
            "Tranches that overlap each count in full.",
            f"Only the economy's risk is priced. The names' correlation with it is {NUMBER.show(result.pool.rho)}.",
        ],
    )


def _stats(result: Prices) -> list[Stat]:
    stats = [
        Stat(
            "The pool's price",
            PRICE.of(result.pool, "price"),
            f"risk-free: {PRICE.show(result.risk_free_price)}",
        ),
        Stat("Arranger's gain", NUMBER.of(result, "gain"), "per 100 of the pool"),
    ]
    if not math.isnan(result.residual_price):
        worth = next(measured(tranche, "price") for tranche in result.tranches if not tranche.sold)
        stats.append(
            Stat(
                "The equity costs the arranger",
                PRICE.of(result, "residual_price"),
                f"and is worth {PRICE.show(worth)}",
            )
        )
    return stats


PANEL = Panel(title="Prices", view=view, controls=controls)
