"""The page's controls: the templates, and the terms of the deal's waterfall."""

from collections.abc import Sequence
from functools import partial

from dashboard.elements import (
    NUMBER,
    PERCENT,
    Binding,
    Button,
    Choice,
    Context,
    Control,
    Hint,
    Number,
    Row,
    Section,
    Switch,
    Unit,
)
from dashboard.elements.shared import horizon_control, to_stack_editor
from dashboard.pages.cashflows._rates import CCC_SHARE, rate_controls
from dashboard.pages.cashflows._shared import adopting, has_terms, on_screen
from engine.cashflow.curves import with_frequency
from engine.cashflow.simulated import haircut_follows_paths
from engine.cashflow.templates import TEMPLATES
from engine.core.errors import InputError
from engine.core.limits import MAX_HORIZON
from engine.scenario import Scenario
from engine.scenario.cashflows import MAX_PRICE, MAX_TRIGGER

_FREQUENCIES = {12: "Monthly", 4: "Quarterly", 2: "Half-yearly", 1: "Yearly"}


def term_controls(context: Context) -> Sequence[Control]:
    edit_notes = Button(
        "Edit the notes' terms",
        "cashflows.notes",
        partial(to_stack_editor, context),
        help="Spreads, coupons and triggers are columns of the stack, under Tranching, Structure.",
    )
    try:
        shown = on_screen(context)
    except InputError:  # The view says what is wrong with the stack, and this leads to it.
        return [edit_notes]
    return [Section("The deal's terms", [*_templates(context), edit_notes]), *_sections(shown)]


def template_offer(context: Context) -> Sequence[Control]:
    """Above the results of a deal without terms, where a long sidebar would hide the templates."""
    if has_terms(context.scenario) or not context.scenario.tranches:
        return []
    buttons = [
        Button(f"Adopt “{title}”", f"cashflows.adopt.{key}", partial(adopting, context, key))
        for key, title in TEMPLATES.items()
    ]
    return [Row([*buttons, Hint("Changing any term or rate adopts the one that is shown.", "cashflows.offer")])]


def _templates(context: Context) -> list[Control]:
    words = "Fill in any that it lacks from" if has_terms(context.scenario) else "It has none yet. Adopt"
    buttons = [
        Button(title, f"cashflows.template.{key}", partial(adopting, context, key)) for key, title in TEMPLATES.items()
    ]
    return [Hint(f"{words} a template:", "cashflows.templates"), Row(buttons)]


def _sections(context: Context) -> list[Control]:
    def box(key: str, label: str, words: str, unit: Unit = PERCENT, high: float = 1, blank: str = "") -> Number:
        return Number(label, context.at(f"cashflows.{key}"), unit, 0, high, blank=blank, help=words)

    years, price = partial(box, unit=NUMBER, high=MAX_HORIZON), partial(box, high=MAX_PRICE)
    trigger = partial(box, high=MAX_TRIGGER, blank="No test")
    sections: dict[str, list[Control]] = {
        "Fees": [
            box("senior_fee", "Senior fee", "A year, on performing par. It is paid before the notes."),
            box("junior_fee", "Junior fee", "A year, on performing par. It is paid after the notes' interest."),
            box("incentive_fee", "Incentive fee", "The manager's share of the equity's cash above the hurdle."),
            box("hurdle", "Hurdle yield", "What the equity must earn before there is an incentive fee."),
        ],
        "Reinvestment": [
            years("reinvest_until", "Reinvest for, in years", "Until then, principal buys more of the same pool."),
            years("reinvest_maturity", "Term of new assets, in years", "They are repaid at once, at the end of it."),
            price("reinvest_price", "Price of new assets", "Of their par."),
            trigger("diversion_trigger", "Diversion trigger", "Below this OC of all the notes, interest buys assets."),
            box("diversion_share", "Most that is diverted", "Of the interest that is left after the notes."),
        ],
        "CCC haircut": [
            *rate_controls(context, CCC_SHARE),
            Switch(
                "Take it from each simulated path",
                context.at("migration.haircut"),
                help="The collateral's ratings move with the economy, so a bad path has more CCC par.",
            ),
            Hint(_haircut_words(context.scenario), "migration.haircut_hint"),
            box("ccc_limit", "CCC limit", "The share of performing par that may be CCC and still count in full."),
            box("ccc_price", "Price of the excess", "CCC par above the limit counts at this price in the OC tests."),
        ],
        "Reserve and repayment": [
            box("reserve", "Reserve", "Of the starting pool. The equity funds it, and it backs senior interest."),
            trigger(
                "acceleration_trigger",
                "Acceleration trigger",
                "Below this OC of the top note, each note is repaid in full before the next gets anything.",
            ),
            box(
                "pro_rata_until_loss",
                "Pro rata until a loss of",
                "The notes are repaid together until the starting pool has lost this much, and then in sequence.",
                blank="Never",
            ),
        ],
        "Dates and call": [
            Choice("Payments are", _frequency(context), _FREQUENCIES),
            horizon_control(context),
            years("call", "Call from year", "The deal ends once a sale would repay every note.", blank="No call"),
            price("sale_price", "Sale price", "Of the performing par that is left at the call or the horizon."),
        ],
    }
    return [Section(title, controls, folded=True) for title, controls in sections.items()]


def _haircut_words(scenario: Scenario) -> str:
    if haircut_follows_paths(scenario):
        return "In use in simulated runs. Fixed runs have no paths, and keep the share above."
    return "It applies to simulated runs under the credit cycle, while the share above is 0."


def _frequency(context: Context) -> Binding:
    terms = context.scenario.cashflows

    def change(frequency: int) -> Context:
        return context.with_values({"cashflows": with_frequency(terms, frequency)})

    return Binding("cashflows.frequency", terms.frequency, change)
