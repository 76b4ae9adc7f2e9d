"""The deal's named scenarios: keeping, applying and removing them, and their table for a committee."""

from collections.abc import Sequence
from functools import partial

from dashboard.charts.stress import SIDE_COLOURS
from dashboard.elements import PERCENT, Binding, Choice, Column, Context, Control, Table, Text
from dashboard.elements.model import cycle_applies, put_in_force
from dashboard.elements.money import money_of
from dashboard.elements.shared import by_seniority, chosen_tranche
from dashboard.elements.stresses import MACRO_PHRASES, describe_named
from dashboard.elements.units import measured, years
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import precision
from engine.analyses.cycle._rerating import on_the_way
from engine.analyses.cycle._risk import base_of
from engine.analyses.cycle.stresses import StressesResult, absent_from, stresses, under_stress
from engine.core.errors import InputError
from engine.core.text import counted, listed
from engine.loss.risk import Risk
from engine.scenario import Scenario
from engine.scenario.macro import MACRO_TITLES
from engine.scenario.stresses import MAX_STRESSES, NamedStress

_LONGEST_NAME = 80


def keep_control(context: Context) -> Text:
    return Text(
        "Keep as a scenario",
        Binding("stresses.keep", "", partial(_keep, context)),
        placeholder="Type a name, then Enter",
        help="Keeps the shock and what is set of the economy with the deal, for Scenarios and the report.",
    )


def named_controls(context: Context) -> Sequence[Control]:
    kept = context.scenario.stresses
    names = {named.name: named.name for named in kept}

    def remove(name: str) -> Context:
        others = [named for named in kept if named.name != name]
        return context.with_values({"stresses": others}).saying(f"“{name}” is removed. Undo brings it back.")

    def choice(label: str, binding: Binding, help_text: str = "") -> Choice:
        placeholder = "Choose one…" if kept else "None is kept yet"
        return Choice(label, binding, names, placeholder=placeholder, disabled=not kept, help=help_text)

    apply = Binding("stresses.apply", None, partial(apply_named, context))
    return [
        keep_control(context),
        choice("Apply a scenario", apply, "It takes the place of the stresses in force, on every page."),
        choice("Remove a scenario", Binding("stresses.remove", None, remove)),
    ]


def _keep(context: Context, typed: str) -> Context:
    scenario, name = context.scenario, " ".join(typed.split())
    if not name:
        return context
    if len(name) > _LONGEST_NAME:
        raise InputError(f"A scenario's name can have at most {_LONGEST_NAME} characters.")
    if _in_force(scenario, name) == NamedStress(name=name):
        raise InputError("There is no stress to keep. Set a shock, replay a crisis or move today's economy first.")
    kept = {named.name: named for named in scenario.stresses}
    if name not in kept and len(kept) == MAX_STRESSES:
        raise InputError(f"A deal keeps at most {MAX_STRESSES} scenarios. Remove one on the Scenarios tab.")
    notice = "takes the place of the scenario of that name" if name in kept else "is kept with the deal"
    kept[name] = _in_force(scenario, name)
    return context.with_values({"stresses": list(kept.values())}).saying(f"“{name}” {notice}.")


def apply_named(context: Context, name: str) -> Context:
    scenario = context.scenario
    named = next((named for named in scenario.stresses if named.name == name), None)
    if named is None:
        raise InputError("That scenario is no longer kept.")
    absent = absent_from(scenario, named.shock)
    without = f", without {listed(absent)}, which the pool lacks" if absent else ""
    return put_in_force(context, under_stress(scenario, named), f"“{name}” is in force{without}.")


def _in_force(scenario: Scenario, name: str) -> NamedStress:
    cycle = scenario.cycle
    return NamedStress(name=name, shock=scenario.shock, f0=cycle.f0, path=cycle.path, macro=cycle.macro)


def with_macro_listed(scenario: Scenario) -> Scenario:
    """A macro scenario in force joins the named ones, unless it is one of them."""
    macro, kept = scenario.cycle.macro, scenario.stresses
    if not macro or len(kept) == MAX_STRESSES or any(under_stress(scenario, named) == scenario for named in kept):
        return scenario
    name, taken = MACRO_TITLES[macro.name], {named.name for named in kept}
    while name in taken:
        name += ", in force"
    return scenario.replace(stresses=[*kept, _in_force(scenario, name)])


def _sets_the_economy(scenario: Scenario) -> bool:
    return any(named.path or named.macro or named.f0 is not None for named in scenario.stresses)


def named_results(context: Context) -> StressesResult:
    """In the deal's model, unless a scenario needs the cycle."""
    scenario = context.scenario
    model = "cycle" if _sets_the_economy(scenario) and cycle_applies(scenario) else scenario.model
    return stresses(scenario, model=model, precision=precision(context))


def named_warning(scenario: Scenario, result: StressesResult) -> str:
    """What the scenarios ask for that the results leave out."""
    words = [
        f"“{named.name}” is run without {listed(named.absent)}, which the pool lacks."
        for named in result.stresses
        if named.absent
    ]
    if result.model != "cycle" and _sets_the_economy(scenario):
        words.append("The credit cycle doesn't apply to this pool, so only the scenarios' shocks are run.")
    return " ".join(words)


def named_table(context: Context, result: StressesResult) -> Table:
    """Every tranche under every scenario. Scenarios that share a base stand together below it."""
    scenario, focus, money = context.scenario, chosen_tranche(context), money_of(context.scenario)

    def cells(risks: Sequence[Risk], deal: Scenario) -> list[Cell]:
        rating = risks[focus].rating or f"{on_the_way(deal, focus).lowest_rating} at its lowest"
        return [*(measured(risk, "expected_loss") for risk in by_seniority(scenario, risks)), rating]

    groups: dict[str, list[list[Cell]]] = {}
    for named, found in zip(scenario.stresses, result.stresses, strict=True):
        base = _base_title(named, scenario.horizon) if result.model == "cycle" else "Base"
        stressed = under_stress(scenario, named)
        if base not in groups:
            groups[base] = [[base, *cells([t.base for t in found.tranches], base_of(stressed, scenario.unstressed()))]]
        groups[base].append([named.name, *cells([t.stressed for t in found.tranches], stressed)])
    sizes = [(t.label, f" ({money.show(t.size)})" * money.real) for t in by_seniority(scenario, scenario.tranches)]
    rating = Column(
        f"{scenario.tranches[focus].label}, implied rating",
        help="Where the coming years are set, the lowest of its yearly reviews.",
    )
    sentences = [
        *(f"“{named.name}”: {describe_named(scenario, named)}." for named in scenario.stresses),
        "Each takes the place of any stress in force, and is compared with the base above it.",
        "These need the credit cycle, and the deal is in the single period." * (result.model != scenario.model),
        named_warning(scenario, result),
    ]
    return Table(
        f"Named scenarios against the base: expected loss over {years(scenario.horizon)}, of each tranche",
        [Column("Scenario"), *(Column(name + size, PERCENT) for name, size in sizes), rating],
        [row for rows in groups.values() for row in rows],
        colours=[
            SIDE_COLOURS["stressed" if index else "base"] for rows in groups.values() for index in range(len(rows))
        ],
        caption=" ".join(filter(None, sentences)),
    )


def _base_title(named: NamedStress, horizon: int) -> str:
    if named.macro:
        return f"Base: {MACRO_PHRASES[named.macro.baseline.name]}"
    fixed = min(len(named.path), horizon)
    known = ["average start"] * (named.f0 is not None) + [counted(fixed, "average year")] * bool(fixed)
    return f"Base: {', '.join(known)}" if known else "Base"
