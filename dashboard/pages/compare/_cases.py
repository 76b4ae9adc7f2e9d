"""What is compared: each chosen deal under each chosen stress."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from dashboard.charts.colours import SERIES
from dashboard.elements import Binding, Choice, Context, Control, Hint, MultiChoice, Section
from dashboard.elements.shared import chosen_tranche, senior_first
from dashboard.elements.shock_words import describe_shock
from dashboard.store.deals import CURRENT
from engine.core import progress
from engine.core.errors import InputError, NotApplicableError
from engine.scenario import Scenario, Shock

Found = TypeVar("Found")

MAX_CASES = len(SERIES)

_AS_IT_IS = "own"
_STRESSES: dict[str, tuple[str, Shock | None]] = {
    _AS_IT_IS: ("As it is", None),
    "none": ("No shock", Shock()),
    "downgrade": ("Two notches down", Shock(downgrade=2)),
    "pd": ("PD up by half", Shock(pd_multiplier=1.5)),
    "lgd": ("LGD 10 points up", Shock(lgd_add=0.1)),
    "rho": ("Correlation 0.1 up", Shock(rho_add=0.1)),
    "severe": ("Severe", Shock(pd_multiplier=2, lgd_add=0.1, rho_add=0.1)),
}


class DealUnderStress(NamedTuple):
    """One case of a comparison, under a `name` of its own. `focus` is the index of the tranche compared, if any."""

    name: str
    scenario: Scenario
    focus: int | None
    colour: str


def _deals(context: Context) -> Binding:
    binding = context.option("compare.deals", [CURRENT], among=context.deal_choices())
    return binding._replace(value=binding.value[:MAX_CASES] or [CURRENT])


def _stresses(context: Context) -> Binding:
    """A deal on its own is set beside a stress, so that the page always opens with something to compare."""
    deals, usual = _deals(context).value, [_AS_IT_IS]
    if len(deals) == 1:
        usual = ["none", _AS_IT_IS] if describe_shock(context.deal(deals[0]).shock) else [_AS_IT_IS, "pd"]
    binding = context.option("compare.stresses", usual, among=_STRESSES)
    return binding._replace(value=binding.value[: MAX_CASES // len(deals)] or [_AS_IT_IS])


def _tranches(context: Context, deals: Sequence[Scenario]) -> list[Binding]:
    """Until one is chosen, each deal offers the tranche that is named like the first deal's, or else its mezzanine."""
    bindings, name = [], ""
    for position, deal in enumerate(deals):
        order = senior_first(deal)
        usual = next((index for index in order if deal.tranches[index].label == name), order[:2][-1] if order else None)
        if order and not position:
            usual = chosen_tranche(context.with_scenario(deal))
        bindings.append(context.option(f"compare.tranche.{position}", usual, among=order))
        name = name or (deal.tranches[int(bindings[-1].value)].label if order else "")
    return bindings


def case_controls(context: Context) -> Sequence[Control]:
    deals, stresses = _deals(context), _stresses(context)

    def check(count: int) -> None:
        if count > MAX_CASES:
            raise InputError(f"That makes {count} cases, and the limit is {MAX_CASES}. Remove a deal or a stress.")

    def set_deals(chosen: list[str]) -> Context:
        changed = deals.set(chosen).with_options({f"compare.tranche.{position}": None for position in range(MAX_CASES)})
        check(len(chosen) * max(len(context.option(stresses.key, [], among=_STRESSES).value), 1))
        return changed

    def set_stresses(chosen: list[str]) -> Context:
        check(len(chosen) * len(deals.value))
        return stresses.set(chosen or None)

    scenarios = [context.deal(reference) for reference in deals.value]
    pickers = [
        Choice(name, binding, {index: deal.tranches[index].label for index in senior_first(deal)})
        for name, deal, binding in zip(_names(scenarios), scenarios, _tranches(context, scenarios), strict=True)
        if deal.tranches
    ]
    titles = {key: title for key, (title, _) in _STRESSES.items()}
    stress_help = (
        "Each takes the place of a deal's own shock. Severe doubles PD and adds 10 points to LGD and 0.1 to ρ."
    )
    return [
        MultiChoice("Deals", deals._replace(set=set_deals), context.deal_choices(), placeholder="Add a deal…"),
        MultiChoice(
            "Stresses", stresses._replace(set=set_stresses), titles, placeholder="Add a stress…", help=stress_help
        ),
        Hint("To compare a version or a stress of your own, save it, then add it to the deals.", "compare.hint"),
        *([Section("Tranche to compare", pickers)] if pickers else []),
    ]


def _names(deals: Sequence[Scenario]) -> list[str]:
    names = [deal.name for deal in deals]
    return names if len(set(names)) == len(names) else [f"{place}. {name}" for place, name in enumerate(names, 1)]


def cases(context: Context) -> list[DealUnderStress]:
    deals = [context.deal(reference) for reference in _deals(context).value]
    stresses = [_STRESSES[key] for key in _stresses(context).value]
    found: list[DealUnderStress] = []
    for name, deal, tranche in zip(_names(deals), deals, _tranches(context, deals), strict=True):
        for title, shock in stresses:
            words = [name] * (len(deals) > 1) + [title] * (len(deals) == 1 or len(stresses) > 1 or shock is not None)
            scenario = deal if shock is None else deal.replace(shock=shock)
            focus = int(tranche.value) if deal.tranches else None
            found.append(DealUnderStress(" · ".join(words), scenario, focus, SERIES[len(found)]))
    return found


def analysed(
    chosen: Sequence[DealUnderStress], analyse: Callable[[DealUnderStress], Found]
) -> tuple[dict[str, Found], str]:
    """The result of each case by its name, and a warning about any that are left out or are not like for like."""
    found, reasons = {}, {}

    def attempt(case: DealUnderStress) -> None:
        try:
            found[case.name] = analyse(case)
        except NotApplicableError as error:
            reasons[case.name] = str(error)

    progress.each(attempt, chosen)
    if not found:
        raise NotApplicableError(reasons[chosen[0].name])
    warnings = [f"{name} is left out. {reason}" for name, reason in reasons.items()]
    if len({case.scenario.horizon for case in chosen if case.name in found}) > 1:
        warnings.append("These deals have different horizons, so their figures cover different periods.")
    return found, " ".join(warnings)
