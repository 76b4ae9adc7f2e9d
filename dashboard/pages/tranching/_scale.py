"""Choosing the rating scale, and typing one's own."""

from collections.abc import Sequence

from dashboard.elements import Binding, Button, Choice, Context, Control, Hint, Text
from engine.ratings.scale_text import own_copy, read_scale, write_scale
from engine.ratings.scales import IDEALISED_LGD

_SCALES = {"moodys": "Moody's", "sp": "S&P", "own": "Your own"}


def scale_controls(context: Context) -> Sequence[Control]:
    scenario = context.scenario
    scale = scenario.rating_scale

    def choose(name: str) -> Context:
        return context.with_values({"rating_scale": own_copy(scale) if name == "own" else scale.replace(name=name)})

    controls: list[Control] = [
        Choice(
            "Rating scale",
            Binding("rating_scale", scale.name, choose),
            _SCALES,
            segmented=True,
            help="Moody's idealised default rates, S&P's observed ones, or your table. All pages rate tranches on it.",
        )
    ]
    rated_only = any(asset.pd is None and asset.hazards is None for asset in scenario.pool.assets)
    if rated_only and scenario.pool.rating_scale != scale:
        controls.append(
            Button(
                "Use it for the pool's PDs too",
                "pool.rating_scale",
                lambda: context.with_values({"pool.rating_scale": scale}),
                help="Names with only a rating take their PD from the pool's own scale, which is now a different one.",
            )
        )
    return controls


def own_scale_editor(context: Context) -> Sequence[Control]:
    scale = context.scenario.rating_scale
    if scale.name != "own":
        return []
    binding = Binding(
        "rating_scale.grades",
        write_scale(scale.grades),
        lambda text: context.with_values({"rating_scale": read_scale(text)}),
    )
    return [
        Text("Your own rating scale", binding, lines=8),
        Hint(
            "Type or paste a line for each rating, with its cumulative default rate in percent for years 1, 2, 3 and "
            "so on. Later years continue at the last year's rate. A rating's expected loss is "
            f"{IDEALISED_LGD:.0%} of its default rate.",
            "rating_scale.hint",
        ),
    ]
