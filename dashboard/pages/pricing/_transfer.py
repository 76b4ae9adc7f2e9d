"""Risk transfer: what is sold and what is kept, beside the market's averages."""

import math
from collections.abc import Sequence

from dashboard.charts.colours import ACCENT, BAD, GOOD
from dashboard.charts.structuring import Slice, stacks_chart
from dashboard.elements import (
    BP,
    COUNT,
    NUMBER,
    PERCENT,
    TIMES,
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
from dashboard.elements.money import money_of
from dashboard.elements.shared import require_tranches
from dashboard.elements.units import years
from dashboard.elements.view import Cell
from dashboard.pages.pricing._inputs import one_sector_warning, pool_outline_controls, quote_grid
from engine.analyses.pricing.premiums import Premiums, Transfer, premiums


def controls(context: Context) -> Sequence[Control]:
    funded = Number(
        "Senior slice sold",
        context.at("pricing.synthetic_senior"),
        PERCENT,
        0.0001,
        1,
        slider=Slider(0.005, 0.3, 0.005),
        help="As a share of the pool. A synthetic deal sells this slice of the senior tranche, and keeps the rest.",
    )
    return [Section("Synthetic deal", [funded]), *pool_outline_controls(context)]


def view(context: Context) -> View:
    require_tranches(context.scenario)
    result = premiums(context.scenario)
    first, sale, synthetic = result.first_loss, result.true_sale, result.synthetic
    money = money_of(context.scenario)
    finding = (
        f"The first-loss piece is {money.with_percent(first.size)} of the pool and bears "
        f"{PERCENT.show(first.loss_share)} of its expected loss. A true sale sells {money.with_percent(sale.sold)} of "
        f"the pool and {PERCENT.show(sale.loss_share_sold)} of that loss."
    )
    if math.isnan(first.loss_share):
        finding = "The pool has no expected loss, so there is no risk to transfer."
    stats = [
        Stat(
            "First loss: share of expected loss",
            PERCENT.show(first.loss_share),
            f"copula: {PERCENT.of(first, 'copula_loss_share')}",
        ),
        Stat(
            f"Chance it is used up in {years(result.horizon)}",
            PERCENT.show(first.exhausted),
            f"copula: {PERCENT.of(first, 'copula_exhausted')}",
        ),
        Stat(
            "Sold in a synthetic deal",
            money.with_percent(synthetic.sold),
            f"with {PERCENT.show(synthetic.loss_share_sold)} of the expected loss",
        ),
    ]
    stacks = {"True sale": _slices(sale), "Synthetic": _slices(synthetic)}
    chart = stacks_chart("What is sold and what is kept", stacks, span=6, height=230)
    return View(
        finding,
        [chart, _pools_table(result), _transfer_table(result), _ratings_table(result)],
        stats=stats,
        warning=one_sector_warning(context.scenario),
        notes=[
            "Figures use the lognormal loss unless marked “copula”. The synthetic deal's senior slice is given the "
            "senior tranche's spread. Premiums need a quote on every rated tranche.",
            "Market figures are averages of 167 European CDOs of 1997–2005, from Franke and Weber, “Tranching and "
            "Pricing in CDO-Transactions”.",
        ],
    )


def _slices(deal: Transfer) -> list[Slice]:
    slices = [
        Slice("First loss, kept", 0, deal.first_loss, BAD),
        Slice("Sold", deal.first_loss, deal.sold_up_to, GOOD),
        Slice("Super senior, kept", deal.sold_up_to, 1, ACCENT),
    ]
    return [piece for piece in slices if piece.attach < piece.detach]


def _transfer_table(result: Premiums) -> Table:
    columns = [
        Column("Deal"),
        *(Column(label, PERCENT) for label in ("First loss kept", "Sold", "Super senior kept", "Expected loss sold")),
        Column("Spread paid", BP, "A year, of the whole pool."),
        Column("Annual premium", BP, "The spread less the expected loss a year, of what is sold."),
        Column("Relative premium", TIMES, "The annual premium divided by the expected loss a year."),
    ]
    rows: list[Sequence[Cell]] = []
    for name, deal in {"True sale": result.true_sale, "Synthetic": result.synthetic}.items():
        own, market = deal.lognormal, deal.market
        rows += [
            (
                *(name, deal.first_loss, deal.sold, deal.super_senior),
                *(deal.loss_share_sold, deal.cost, own.annual_premium, own.relative_premium),
            ),
            (
                *(f"{name}, market average", market.first_loss, market.sold, market.super_senior),
                *(None, None, market.annual_premium, market.relative_premium),
            ),
        ]
    return Table("True sale against synthetic; sizes are of the pool", columns, rows)


def _ratings_table(result: Premiums) -> Table:
    ratings = result.ratings
    columns = [
        Column("Deal"),
        Column("Ratings", COUNT, "The number of different ratings among the rated tranches."),
        Column("Range", COUNT, "Notches from the best rating to the worst, both included."),
        Column("Average gap", NUMBER, "Notches missing between one rating and the next."),
        Column("Asymmetry", NUMBER, "Positive where the ratings cluster at the top."),
    ]
    rows = [
        ("This deal", ratings.count, ratings.range, ratings.average_gap, ratings.asymmetry),
        ("Market", ratings.count, ratings.market_range, ratings.market_gap, ratings.market_asymmetry),
    ]
    caption = "The market's range and gap are medians of deals with as many ratings; its asymmetry is the mean of all."
    return Table("How the ratings are spread", columns, rows, caption=caption)


def _pools_table(result: Premiums) -> Table:
    rows: list[Sequence[Cell]] = [("This deal", result.pool.wadp, result.pool.diversity_score, result.first_loss.size)]
    rows += [(pools.name, pools.wadp, pools.diversity_score, pools.first_loss) for pools in result.market_pools]
    columns = [
        Column("Pool"),
        Column("Weighted PD", PERCENT),
        Column("Moody's diversity score", NUMBER),
        Column("First loss", PERCENT),
    ]
    return Table("The pool beside the market's", columns, rows, span=6)


TRANSFER = Panel(title="Risk transfer", view=view, controls=controls, editors=quote_grid)
