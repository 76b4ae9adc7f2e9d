"""The assumptions of a fixed run. A rate is one number, a list by year, or a speed on a standard curve."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dashboard.elements import NUMBER, PERCENT, Binding, Choice, Context, Control, Field, Hint, Number, Slider, Text
from engine.cashflow.curves import COMPOUNDS, STANDARD_CURVES, Rates, restated
from engine.cashflow.notes import by_period
from engine.core.errors import InputError
from engine.core.limits import MAX_HORIZON
from engine.core.text import listed
from engine.scenario import Scenario
from engine.scenario.cashflows import LOWEST_RATE

_CONSTANT, _YEARLY, _CURVE = "constant", "yearly", "curve"
_USUAL_CDR = 0.02
_SPACE_BEFORE_UNIT = re.compile(r"\s+(?=%|bp)")
_BETWEEN_RATES = re.compile(r"(?:,\s|(?<=%),|[;\s])+")


class Rate(NamedTuple):
    """A key of `cashflows` that goes by period. `name` is its short form."""

    key: str
    label: str
    name: str
    help: str
    slider: Slider
    low: float = 0.0
    blank: str = ""


CDR = Rate(
    "cdr",
    "Default rate CDR",
    "CDR",
    "The share of performing par that defaults in a year. Left blank, each asset defaults at its own PD.",
    Slider(0, 0.3, 0.0025),
    blank="From PDs",
)
CPR = Rate(
    "cpr", "Prepayment rate CPR", "CPR", "The share of par that is repaid early in a year.", Slider(0, 0.6, 0.01)
)
BASE_RATE = Rate(
    "base_rate", "Base rate", "Base rate", "Floating assets and notes pay this.", Slider(0, 0.1, 0.0025), LOWEST_RATE
)
CCC_SHARE = Rate("ccc_share", "CCC share", "CCC share", "Of performing par.", Slider(0, 0.5, 0.005))


def assumption_controls(context: Context) -> Sequence[Control]:
    return [
        *rate_controls(context, CDR),
        *rate_controls(context, CPR),
        Number(
            "Recovery",
            context.at("cashflows.recovery"),
            PERCENT,
            0,
            1,
            slider=Slider(0, 1, 0.01, resting=0.5),
            blank="From LGDs",
            help="Of defaulted par. Left blank, each asset recovers 1 − its LGD.",
        ),
        Number(
            "Recovery lag in years",
            context.at("cashflows.recovery_lag"),
            NUMBER,
            0,
            MAX_HORIZON,
            slider=Slider(0, 3, 0.25),
            help="From a default to its recovery, rounded to whole periods.",
        ),
        *_base_rate_controls(context),
    ]


def _base_rate_controls(context: Context) -> list[Control]:
    deal = context.scenario
    if not deal.cycle.sets_base_rate:
        return rate_controls(context, BASE_RATE)
    yearly = _by_year(deal.base_rate, deal.cashflows.frequency, BASE_RATE)[: deal.horizon]
    words = (
        f"The macro scenario sets the base rate, which by year averages {listed(map(PERCENT.show, yearly))}. The last "
        "runs on. To use the deal's own, switch that off under Stress, Scenarios."
    )
    return [Hint(words, "cashflows.base_rate.macro")]


def rate_controls(context: Context, rate: Rate) -> list[Control]:
    """The form is read from the deal's own list, so that undo, links and files all bring it back."""
    deal = context.scenario
    path, frequency, curve = f"cashflows.{rate.key}", deal.cashflows.frequency, STANDARD_CURVES.get(rate.key)
    rates: Rates | None = deal.value_at(path)
    form, speed = _form(deal, rate)

    def store(values: Sequence[float] | None) -> Context:
        return context.with_values({path: values})

    def from_years(yearly: Sequence[float]) -> Rates:
        return tuple(value for value in yearly for _ in range(frequency))

    def change_form(chosen: str) -> Context:
        if chosen == form:
            return context
        if curve and chosen == _CURVE:
            return store(curve.at(100, frequency))
        yearly = _by_year(rates or (_USUAL_CDR,), frequency, rate)
        if chosen == _CONSTANT:
            return store(yearly[:1])
        return store(from_years(by_period(yearly, max(deal.horizon if speed else 0, 2)).tolist()))

    forms = {_CONSTANT: "Constant", _YEARLY: "By year"} | ({_CURVE: curve.name} if curve else {})
    choice = Choice(f"{rate.name} as", Binding(f"{path}.form", form, change_form), forms, segmented=True)
    if curve and speed:
        binding = Binding(f"{path}.speed", speed, lambda value: store(curve.at(value, frequency)))
        words = f"100 is the standard curve, which peaks at {PERCENT.entry(max(curve.rates))}. The loans start as new."
        label, slider = f"{rate.name} in {curve.name}", Slider(25, 1000, 25)
        return [choice, Number(label, binding, NUMBER, 1, curve.top_speed, slider=slider, help=words)]
    if rates and form == _YEARLY:
        yearly = _by_year(rates, frequency, rate)
        text = "; ".join(PERCENT.entry(float(f"{value:.6g}")) for value in yearly)
        binding = Binding(f"{path}.years", text, lambda typed: store(from_years(_read(typed, rate))))
        words = "The last year's rate runs on."
        if from_years(yearly) != tuple(by_period(rates, len(yearly) * frequency)):
            words = "The deal's rate moves within a year. These are its averages, and an edit here replaces it."
        box = Text(f"{rate.name} by year", binding, placeholder="For example 2%; 5%; 3%", help=rate.help)
        return [choice, box, Hint(words, f"{path}.hint")]
    binding = Binding(path, rates[0] if rates else None, lambda value: store(None if value is None else (value,)))
    return [
        choice,
        Number(rate.label, binding, PERCENT, rate.low, 1, slider=rate.slider, blank=rate.blank, help=rate.help),
    ]


def assumption_words(deal: Scenario) -> str:
    """Such as `a CDR of 2% and 150 PSA`."""
    return " and ".join(_words(deal, rate) for rate in (CDR, CPR))


def _words(deal: Scenario, rate: Rate) -> str:
    rates, (_, speed) = getattr(deal.cashflows, rate.key), _form(deal, rate)
    if rates is None:
        return "the assets' own default rates"
    if speed:
        return f"{speed:g} {STANDARD_CURVES[rate.key].name}"
    used = rates[: deal.horizon * deal.cashflows.frequency]
    ends = dict.fromkeys(PERCENT.entry(float(f"{value:.4g}")) for value in (min(used), max(used)))
    return f"a {rate.name} of {' to '.join(ends)}"


def _form(deal: Scenario, rate: Rate) -> tuple[str, float | None]:
    """With the speed, if it is a standard curve."""
    rates, curve = getattr(deal.cashflows, rate.key), STANDARD_CURVES.get(rate.key)
    if rates is None or len(rates) == 1:
        return _CONSTANT, None
    speed = curve.speed_of(rates, deal.cashflows.frequency) if curve else None
    return _CURVE if speed else _YEARLY, speed


def _by_year(rates: Rates, frequency: int, rate: Rate) -> Rates:
    return restated(rates, frequency, 1, compounds=COMPOUNDS[rate.key])


def _read(text: str, rate: Rate) -> list[float]:
    words = [word for word in _BETWEEN_RATES.split(_SPACE_BEFORE_UNIT.sub("", text)) if word]
    if not 1 <= len(words) <= MAX_HORIZON:
        raise InputError(f"Give a rate for each of 1 to {MAX_HORIZON} years, such as 2%; 5%; 3%.")
    fields = (Field(f"{rate.name} in year {year}", PERCENT, rate.low, 1) for year in range(1, len(words) + 1))
    return [field.read(word) for field, word in zip(fields, words, strict=True)]
