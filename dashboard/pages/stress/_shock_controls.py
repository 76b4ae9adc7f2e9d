"""Setting the shock: on the whole pool, on chosen sectors, and on named obligors."""

from collections import Counter
from collections.abc import Sequence

from dashboard.elements import (
    COUNT,
    NUMBER,
    PERCENT,
    TIMES,
    Binding,
    Button,
    Choice,
    Context,
    Control,
    MultiChoice,
    Number,
    Section,
    Slider,
    Text,
)

_MOST_NAMES_LISTED = 3000


def shock_controls(context: Context) -> Sequence[Control]:
    scenario = context.scenario
    whole = [*_move(context, "shock", ""), *_defaults(context)]
    if len(scenario.pool.sectors) > 1:

        def add(sector: str) -> Context:
            return context.with_values({"shock.by_sector": [*scenario.shock.by_sector, {"sectors": [sector]}]})

        sectors = {sector: sector for sector in scenario.pool.sectors}
        whole.append(Choice("Shock a sector", Binding("shock.add", None, add), sectors, placeholder="Choose a sector…"))
    by_sector = [_sector_shock(context, index) for index in range(len(scenario.shock.by_sector))]
    return [Section("Shock", whole), *by_sector]


def _move(context: Context, path: str, suffix: str) -> list[Control]:
    return [
        Number(
            f"PD multiplier{suffix}",
            context.at(f"{path}.pd_multiplier"),
            TIMES,
            0,
            1e6,
            slider=Slider(0.25, 5, 0.05),
            help="Scales every year's cumulative PD, up to 100%.",
        ),
        Number(
            f"LGD add-on{suffix}",
            context.at(f"{path}.lgd_add"),
            PERCENT,
            -1,
            1,
            slider=Slider(-0.3, 0.5, 0.01),
            help="10% turns an LGD of 50% into 60%: recoveries fall ten points.",
        ),
        Number(
            f"Change in ρ{suffix}",
            context.at(f"{path}.rho_add"),
            NUMBER,
            -1,
            1,
            slider=Slider(-0.2, 0.5, 0.01),
            help="Added to each name's asset correlation.",
        ),
        Number(
            f"Notches down{suffix}",
            context.at(f"{path}.downgrade"),
            COUNT,
            -20,
            20,
            slider=Slider(-3, 6, 1),
            help="A downgrade of every name. One with its own PD moves as far along the rating scale.",
        ),
    ]


def _defaults(context: Context) -> list[Control]:
    names: Counter[str] = Counter()
    for asset in context.scenario.pool.all_assets:
        names[asset.name] += asset.count
    del names[""]
    chosen, label = context.at("shock.defaults"), "Default now"
    help_text = "These obligors default in the first year, with their own LGD."
    if len(names) > _MOST_NAMES_LISTED:
        typed = Binding(chosen.key, "; ".join(chosen.value), lambda text: chosen.set(_listed(text)))
        return [Text(label, typed, placeholder="Names, parted by ;", help=help_text)]
    choices = {name: name for name in chosen.value}
    choices |= {name: f"{name} (all {count:,})" if count > 1 else name for name, count in names.items()}
    return [MultiChoice(label, chosen, choices, placeholder="Choose obligors…", help=help_text)] if choices else []


def _listed(text: str) -> list[str]:
    return [name.strip() for name in text.split(";") if name.strip()]


def _sector_shock(context: Context, index: int) -> Section:
    moves, path, suffix = context.scenario.shock.by_sector, f"shock.by_sector.{index}", f" ({index + 1})"

    def remove() -> Context:
        return context.with_values({"shock.by_sector": [*moves[:index], *moves[index + 1 :]]})

    own = context.at(f"{path}.sectors")
    sectors = own._replace(set=lambda chosen: own.set(chosen) if chosen else remove())
    choices = {sector: sector for sector in (*context.scenario.pool.sectors, *own.value)}
    controls = [
        MultiChoice(f"Sectors{suffix}", sectors, choices, help="This comes on top of the shock to the whole pool."),
        *_move(context, path, suffix),
        Button(f"Remove sector shock {index + 1}", f"{path}.remove", remove),
    ]
    return Section(f"Sector shock {index + 1}", controls)
