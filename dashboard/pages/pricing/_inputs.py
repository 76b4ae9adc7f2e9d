"""Quotes and market assumptions, which several tabs edit."""

from collections.abc import Sequence
from typing import Any

from dashboard.elements import (
    BP,
    NUMBER,
    PERCENT,
    Button,
    Choice,
    Context,
    Control,
    Field,
    Grid,
    Hint,
    Number,
    Row,
    Section,
    Slider,
)
from dashboard.elements.shared import senior_first, with_cell
from engine.scenario import Scenario
from engine.scenario.pool import NO_SECTOR

_FIELDS = {
    "name": Field("Tranche", editable=False),
    "attach": Field("Attachment", PERCENT, 0, 1),
    "detach": Field("Detachment", PERCENT, 0, 1),
    # A low ceiling catches “5.6” typed for 5.6 bp.
    "spread": Field("Running spread", BP, 0, 0.5, optional=True, help="A year, such as 41.6 bp or 5%."),
    "upfront": Field(
        "Upfront", PERCENT, -1, 1, optional=True, help="Paid once to the seller of protection, of the tranche."
    ),
    "rating": Field(
        "Agency rating",
        optional=True,
        help="Optional. Risk premiums use it in place of the implied rating, and SEC-ERBA needs it.",
    ),
}


def rate_control(context: Context) -> Number:
    return Number(
        "Risk-free rate r",
        context.at("pricing.rate"),
        PERCENT,
        -0.1,
        0.5,
        slider=Slider(0, 0.1, 0.0025),
        help="Flat and continuously compounded.",
    )


def convention_control(context: Context) -> Choice:
    return Choice(
        "Convention",
        context.at("pricing.convention"),
        {"textbook": "Textbook", "market": "Market"},
        segmented=True,
        help="In the market's, premiums accrue ACT/360 and recoveries write down the stack from the top.",
    )


def terms_grid(context: Context, title: str, key: str, fields: Sequence[str]) -> Grid:
    tranches, order = context.scenario.tranches, senior_first(context.scenario)

    def edit(row: int, field: str, value: Any) -> Context:
        return context.with_values({f"tranches.{order[row]}": with_cell(tranches[order[row]], field, value)})

    rows = [dict(tranches[index]) | {"name": tranches[index].label} for index in order]
    return Grid(title, key, {name: _FIELDS[name] for name in fields}, rows, edit)


def quote_grid(context: Context, *more_buttons: Button) -> Sequence[Control]:
    tranches = context.scenario.tranches
    if not tranches:
        return []

    def clear() -> Context:
        return context.with_values({"tranches": [tranche.replace(spread=None, upfront=None) for tranche in tranches]})

    unquoted = not any(tranche.is_quoted for tranche in tranches)
    return [
        terms_grid(context, "Quotes", "quotes", list(_FIELDS)),
        Hint("Double-click a cell to edit it, and type the unit: 41.6 bp or 10.3%.", "quotes.hint"),
        Row([*more_buttons, Button("Clear the quotes", "quotes.clear", clear, disabled=unquoted)]),
    ]


def one_sector_warning(scenario: Scenario) -> str:
    if scenario.pool.sectors != (NO_SECTOR,) or scenario.pricing.circular.diversity_score is not None:
        return ""
    return "Names without sectors count as one, which widens the lognormal tail. Add sectors or type a diversity score."


def pool_outline_controls(context: Context) -> Sequence[Control]:
    blank = "The pool's"
    score_help = (
        "The adjusted score. Moody's own score is usually more than twice as high, so halve it if it is all you have."
    )
    circular = [
        Number(
            "Weighted PD",
            context.at("pricing.circular.wadp"),
            PERCENT,
            0,
            1,
            blank=blank,
            help="To the horizon. With a diversity score, it stands in for the whole pool.",
        ),
        Number(
            "Diversity score",
            context.at("pricing.circular.diversity_score"),
            NUMBER,
            1,
            1e6,
            blank=blank,
            help=score_help,
        ),
        Number("Loss given default", context.at("pricing.circular.lgd"), PERCENT, 0, 1, blank=blank),
    ]
    correlations = [
        Number("Within a sector", context.at("pricing.within_sector"), NUMBER, 0, 1),
        Number("Across sectors", context.at("pricing.across_sectors"), NUMBER, 0, 1),
    ]
    return [
        Section("From an offering circular", circular),
        Section("Correlations in the diversity score", correlations, folded=True),
        Section("Market", [convention_control(context)]),
    ]
