"""The settings of the cycle, for the tabs that simulate it."""

import re
from collections.abc import Sequence

from dashboard.elements import NUMBER, Binding, Choice, Context, Control, Field, Number, Section, Slider, Switch, Text
from dashboard.elements.labels import LGD_MODELS
from dashboard.elements.model import with_economy
from dashboard.elements.shared import confidence_control, horizon_control
from dashboard.pages._pool_controls import correlation_controls
from engine.core.errors import InputError
from engine.loss.cycle.run import Precision

ERRORS_NOTE = (
    "± and the bars on charts are one standard error, and 0% with an error means that no simulated outcome got that "
    "far. Raise the precision to narrow them."
)
_LINKED_PRECISION = "stress.precision"
_PRECISIONS = {"quick": "Quick", "standard": "Standard", "high": "High"}
# A comma parts two values only before a space or a sign, so that "1,5" is one and a half.
_BETWEEN_VALUES = re.compile(r"(?:[;\s]|,(?=[\s+−-]|$))+")
_FIXED_YEAR = Field("A year's economy", NUMBER, -8, 8)
_UNIT_SLIDER = Slider(0, 1, 0.01)


def precision(context: Context) -> Precision:
    """The deal's, unless an older link holds one of its own."""
    return context.option(_LINKED_PRECISION, context.scenario.simulation.precision, among=_PRECISIONS).value


def precision_control(context: Context) -> Choice:
    def choose(chosen: Precision) -> Context:
        return context.with_values({"simulation.precision": chosen}).with_options({_LINKED_PRECISION: None})

    explained = "It holds on every page. Each step draws about 8 times the paths, and takes that much longer."
    binding = Binding(_LINKED_PRECISION, precision(context), choose)
    return Choice("Precision", binding, _PRECISIONS, segmented=True, help=explained)


def cycle_controls(context: Context) -> Sequence[Control]:
    cycle = context.scenario.cycle
    start = Binding("cycle.f0", cycle.f0, lambda f0: with_economy(context, {"cycle.f0": f0}))
    unknown_start = Binding("cycle.unknown", cycle.f0 is None, lambda on: start.set(None if on else 0))
    state: list[Control] = [
        Number(
            "Today's economy",
            start,
            NUMBER,
            -8,
            8,
            slider=Slider(-3, 3, 0.1),
            blank="Unknown",
            help="The year just ended (F₀), in standard deviations: 0 is average, −1 a 1-in-6 bad year, −2 a 1-in-44.",
        ),
        Switch("Through the cycle", unknown_start, help="Average over every start, as a rating does."),
        Number(
            "Cycle persistence α",
            context.at("cycle.alpha"),
            NUMBER,
            0,
            1,
            slider=_UNIT_SLIDER,
            help="How much of one year's economy carries into the next.",
        ),
        Text(
            "Fix the coming years",
            Binding(
                "cycle.path", "; ".join(map(NUMBER.entry, cycle.path)), lambda text: _with_fixed_years(context, text)
            ),
            placeholder="For example −2; −1.5",
            help="The economy in years 1, 2 and so on, on the same scale as today's. Later years run on from there.",
        ),
        precision_control(context),
    ]
    normalised = Switch(
        "Normalised factor",
        context.at("cycle.normalised"),
        help="From a given start, give the first year a full unit of variance, so that every year has the same.",
    )
    model = [*correlation_controls(context), horizon_control(context), confidence_control(context), normalised]
    return [
        Section("The economy", state),
        Section("Loss given default", _lgd_controls(context), folded=True),
        Section("Correlation and horizon", model, folded=True),
    ]


def _with_fixed_years(context: Context, text: str) -> Context:
    factors, horizon = [factor for factor in _BETWEEN_VALUES.split(text) if factor], context.scenario.horizon
    if len(factors) > horizon:
        raise InputError(f"That fixes {len(factors)} years, but the horizon is {horizon}.")
    return with_economy(context, {"cycle.path": [_FIXED_YEAR.read(factor) for factor in factors]})


def _lgd_controls(context: Context) -> Sequence[Control]:
    """Those that don't apply are disabled and not removed, which would redraw the section and fold it."""
    model = context.scenario.cycle.lgd.model

    def number(label: str, key: str, slider: Slider, limits: tuple[float, float], help_text: str) -> Number:
        unused = model == "fixed" or (model == "common" and key not in ("sigma", "weight"))
        blank = "As economy" if key == "g0" else ""
        binding = context.at(f"cycle.lgd.{key}")
        return Number(label, binding, NUMBER, *limits, slider=slider, blank=blank, help=help_text, disabled=unused)

    return [
        Choice("LGD model", context.at("cycle.lgd.model"), LGD_MODELS, help="A random LGD keeps each asset's mean."),
        number("LGD volatility σ", "sigma", Slider(0, 2, 0.05), (0, 5), "The spread of an LGD, in log-odds."),
        number("Systematic share w", "weight", _UNIT_SLIDER, (0, 1), "The share of that variance due to the factor."),
        number("LGD persistence", "alpha", _UNIT_SLIDER, (0, 1), "The persistence of LGD's own factor G."),
        number("Link to the economy", "correlation", Slider(-1, 1, 0.05), (-1, 1), "The correlation of their news."),
        number("Recoveries today", "g0", Slider(-3, 3, 0.1), (-8, 8), "The start G₀ of that factor; low is poor."),
    ]
