"""What each tranche is worth and should pay, as a bond and as a swap, and who gains if it is priced by its rating."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import tranche_colours
from dashboard.charts.pricing import gain_chart, spread_chart
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import (
    BP,
    NUMBER,
    PERCENT,
    PRICE,
    Binding,
    Column,
    Context,
    Control,
    Number,
    Panel,
    Section,
    Slider,
    Stat,
    Switch,
    Table,
    View,
)
from dashboard.elements.money import money_of
from dashboard.elements.page import Work
from dashboard.elements.shared import by_seniority, chosen_tranche, senior_first
from dashboard.elements.units import figures, measured, years
from dashboard.pages._one_model import switch_to
from dashboard.pages._parts import if_it_applies, one_of
from dashboard.pages.pricing._inputs import convention_control, quote_grid, rate_control
from dashboard.pages.pricing._premiums import PREMIUMS
from engine.analyses.pricing.pricing import Prices, pricing
from engine.analyses.pricing.spreads import Spreads, spreads
from engine.core.errors import NotApplicableError
from engine.scenario import Scenario

_FEW_ROWS, _FEW_SECTORS = 500, 3
_WAYS = {
    "Exact": "The EL profile averaged over the economy, with bad states weighted as the market weights them.",
    "As a bond": "The price of the tranche's bond representation.",
    "By rating": "What an investor pays who sees only the implied rating, and assumes the pool's correlation.",
    "Floor": "The cheapest asset to supply with this expected loss: one that fails only when the economy does.",
}
_SUFFIXES = ("", "_bond", "_rating", "_floor")
_SWAP_COLUMNS = {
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
_WHY_THEY_DIFFER = (
    "The yield spread charges for expected loss and for losing it in a bad economy. The par spread takes the pool's "
    "PDs as the market's own, so with PDs from ratings it covers expected loss alone."
)


def _with_swaps(context: Context) -> Binding:
    """Swaps need the loss at every quarter, so a large pool waits to be asked, unless they are needed."""
    pool = context.scenario.pool
    quick = len(pool.assets) <= _FEW_ROWS and len(pool.sectors) <= _FEW_SECTORS
    needed = any(tranche.is_quoted for tranche in context.scenario.tranches) or not pool.copula.is_gaussian
    return context.option(
        "pricing.swaps", ((quick and context.scenario.model != "cycle") or needed) and not pool.holdings
    )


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
    coupon = Number(
        "Standard coupon",
        context.at("pricing.coupon"),
        BP,
        0,
        0.5,
        help="The running spread that goes with an upfront where a tranche has none of its own.",
    )
    swaps = Switch(
        "Par spreads and quotes", _with_swaps(context), help="Prices each tranche as a swap too, which takes longer."
    )
    terms: list[Control] = [convention_control(context), coupon] if swaps.binding.value else []
    switch = switch_to("single_period", context) if swaps.binding.value else []
    return [*switch, Section("Market", [sharpe, rate_control(context), swaps, *terms])]


def editors(context: Context) -> Sequence[Control]:
    return quote_grid(context) if _with_swaps(context).value else []


def work(context: Context) -> Work:
    return {"pool": 13 if _with_swaps(context).value else 1}


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    bonds, no_bonds = if_it_applies(pricing, scenario)
    swaps, no_swaps = if_it_applies(spreads, scenario) if _with_swaps(context).value else (None, "")
    if not (bonds or swaps):
        raise NotApplicableError(no_bonds)
    order = senior_first(scenario)[::-1]
    charts = [spread_chart(bonds, swaps, order, caption=_WHY_THEY_DIFFER if bonds and swaps else "")]
    tables, notes = [], [no_bonds] if no_bonds else []
    if bonds:
        colours = by_seniority(scenario, tranche_colours(scenario))[::-1]
        charts.append(gain_chart([bonds.tranches[index] for index in order], colours, measured(bonds, "gain")))
        tables.append(_price_table(scenario, bonds))
        notes += [
            "The arranger buys the pool at its exact price, sells all but the equity at their implied ratings' prices, "
            "and keeps the equity for the difference. The gain is the sold tranches' overpricing, weighted by size. "
            "Tranches that overlap each count in full.",
            f"Only the economy's risk is priced. The names' correlation with it is {NUMBER.show(bonds.pool.rho)}.",
        ]
    if swaps:
        tables.append(_swap_table(scenario, swaps))
        notes.append(
            "A swap takes the pool's PDs as risk-neutral. Its premiums are paid quarterly. Defaults fall in "
            f"mid-quarter, and accrued premium is paid on them. {_CONVENTIONS[swaps.convention]}"
        )
    elif no_swaps:
        notes.append(f"There are no par spreads. {no_swaps}")
    return View(
        " ".join(_sentences(scenario, focus, bonds, swaps)),
        [*charts, *tables],
        stats=_stats(scenario, bonds) if bonds else [],
        notes=notes,
    )


def _sentences(scenario: Scenario, focus: int, bonds: Prices | None, swaps: Spreads | None) -> list[str]:
    sentences, tranche = [], scenario.tranches[focus]
    if bonds:
        bond = bonds.tranches[focus]
        sentences.append(
            f"{bond.name} is worth {PRICE.of(bond, 'price')} per 100, and its implied rating alone suggests "
            f"{PRICE.of(bond, 'price_rating')}."
        )
        if math.isfinite(bond.spread) and math.isfinite(bond.spread_rating):
            sentences.append(
                f"It should yield {BP.of(bond, 'spread')} over the risk-free rate, against "
                f"{BP.of(bond, 'spread_rating')} by rating."
            )
    if swaps:
        swap = swaps.tranches[focus]
        subject = "Its par spread, which adds nothing for the economy's risk," if bonds else f"{swap.name}'s par spread"
        quote = f"; the quote comes to {BP.of(swap, 'quoted_spread')}" if tranche.is_quoted else ""
        model = ", in the single period, which swaps need" * (scenario.model == "cycle")
        sentences.append(f"{subject} is {BP.of(swap, 'par_spread')}{model}{quote}.")
    return sentences


def _price_table(scenario: Scenario, result: Prices) -> Table:
    money = money_of(scenario)
    columns = [Column(f"Price: {way.lower()}", PRICE, meaning) for way, meaning in _WAYS.items()]
    columns += [*(Column(f"Yield spread: {way.lower()}", BP) for way in _WAYS), *money.columns("Value")]
    names = [figure + way for figure in ("price", "spread") for way in _SUFFIXES]
    rows = [
        [*figures(priced, *names), *money.cells(measured(priced, "price"), of=(terms.detach - terms.attach) / 100)]
        for priced, terms in zip(result.tranches, scenario.tranches, strict=True)
    ]
    pool = [measured(result.pool, name) if name in ("price", "spread") else None for name in names]
    total = ("Whole pool", *pool, *money.cells(measured(result.pool, "price"), of=0.01))
    title = f"Zero-coupon prices per 100 over {years(result.horizon)}, and their yield spreads"
    return without_empty_columns(tranche_table(scenario, title, columns, rows, total))


def _swap_table(scenario: Scenario, result: Spreads) -> Table:
    title = f"Tranche swaps over {years(result.horizon)}; legs are of the tranche"
    rows = [figures(tranche, *_SWAP_COLUMNS) for tranche in result.tranches]
    pool = ("Whole pool", measured(result, "pool_spread"), *[None] * (len(_SWAP_COLUMNS) - 1))
    return without_empty_columns(tranche_table(scenario, title, list(_SWAP_COLUMNS.values()), rows, pool))


def _stats(scenario: Scenario, result: Prices) -> list[Stat]:
    money = money_of(scenario)
    amount = f", or {money.show(measured(result, 'gain'), of=0.01)}" if money.real else ""
    stats = [
        Stat("The pool's price", PRICE.of(result.pool, "price"), f"risk-free: {PRICE.show(result.risk_free_price)}"),
        Stat("Arranger's gain", NUMBER.of(result, "gain"), f"per 100 of the pool{amount}"),
    ]
    if not math.isnan(result.residual_price):
        worth = next(PRICE.of(tranche, "price") for tranche in result.tranches if not tranche.sold)
        stats.append(Stat("The equity costs the arranger", PRICE.of(result, "residual_price"), f"and is worth {worth}"))
    return stats


_FAIR = Panel(title="Fair prices", view=view, controls=controls, editors=editors, work=work)
PANEL = one_of("Prices", "Show", "pricing.prices", {"fair": _FAIR, "premiums": PREMIUMS})
