"""The bond-tranche ratio over a grid of inputs that the user can edit."""

from collections.abc import Sequence

from dashboard.charts.ratio import bond_sectors, by_input_chart, frequency_chart, unattainable_chart
from dashboard.elements import (
    COUNT,
    NUMBER,
    PERCENT,
    TIMES,
    Binding,
    Button,
    Choice,
    Column,
    Context,
    Control,
    Field,
    Hint,
    Number,
    Panel,
    Section,
    Table,
    Text,
    View,
)
from dashboard.pages.method._levels import read_levels, show_levels
from engine.analyses.diversification.study import study
from engine.core.limits import MAX_NAMES
from engine.scenario.diversification import MAX_BOND_SECTORS, SMALLEST_LGD, StudyGrid

_INPUTS = {
    "omega": Field("Correlation between sectors ω", NUMBER, 0, 1),
    "tranche_rho": Field("Tranche correlation ρ", NUMBER, 0, 1),
    "bond_rho": Field("Bond correlation ρ", NUMBER, 0, 1),
    "pd": Field("Default probability", PERCENT, 0, 1),
    "names_per_sector": Field("Positions per sector", COUNT, 1, MAX_NAMES),
}
_FIELDS = _INPUTS | {"bond_sectors": Field("Bond sectors", COUNT, 1, MAX_BOND_SECTORS)}
_COLUMNS = [
    Column("Bond sectors", COUNT),
    Column("Unattainable", PERCENT, "The share of the cases in which no number of tranche sectors is enough."),
    Column("Lowest ratio", TIMES),
    Column("Median ratio", TIMES, "Of the attainable cases."),
]


def _focus(context: Context) -> Binding:
    levels = context.scenario.diversification.study.bond_sectors
    return context.option("diversification.focus", levels[:2][-1], among=levels)


def _split_by(context: Context) -> Binding:
    return context.option("diversification.input", "omega", among=_INPUTS)


def controls(context: Context) -> Sequence[Control]:
    grid = context.scenario.diversification.study

    def levels(name: str, field: Field) -> Text:
        binding = context.at(f"diversification.study.{name}")
        shown = show_levels(binding.value, field.unit or NUMBER)
        return Text(field.label, Binding(binding.key, shown, lambda text: binding.set(read_levels(text, field))))

    reset = Button(
        "Restore the paper's grid",
        "diversification.reset",
        lambda: context.with_values({"diversification.study": StudyGrid()}),
        disabled=grid == StudyGrid(),
    )
    hint = Hint("Separate levels with semicolons. A range reads “0.1 to 0.5 by 0.1”.", "diversification.hint")
    lgds = [
        Number(f"{kind} LGD", context.at(f"diversification.{kind.lower()}_lgd"), PERCENT, SMALLEST_LGD, 1)
        for kind in ("Tranche", "Bond")
    ]
    return [
        Choice("In focus", _focus(context), {count: bond_sectors(count) for count in grid.bond_sectors}),
        Choice("Split the cases by", _split_by(context), {name: field.label for name, field in _INPUTS.items()}),
        Section("The grid's levels", [*(levels(name, field) for name, field in _FIELDS.items()), hint, reset]),
        Section("Loss given default", lgds),
    ]


def view(context: Context) -> View:
    result, name = study(context.scenario), _split_by(context).value
    focus = next(outcome for outcome in result.outcomes if outcome.bond_sectors == _focus(context).value)
    rows = [(o.bond_sectors, o.unattainable_share, o.lowest_ratio, o.median_ratio) for o in result.outcomes]
    return View(
        f"Against {bond_sectors(focus.bond_sectors)}, no number of tranche sectors is enough in "
        f"{PERCENT.show(focus.unattainable_share)} of the {COUNT.show(result.cases)} cases.",
        [
            unattainable_chart(result, focus),
            frequency_chart(result, focus),
            by_input_chart(result, name, _INPUTS[name].label, _INPUTS[name].unit or NUMBER),
            Table("The study by number of bond sectors", _COLUMNS, rows),
        ],
        notes=[
            "A case is one combination of the levels. The first grid is from “Is Diversification Possible with CDOs?”."
        ],
    )


PANEL = Panel(title="Study", view=view, controls=controls, work={"study": 1})
