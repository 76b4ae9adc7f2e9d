"""What is compared: each chosen deal under each chosen stress."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple, TypeVar

from dashboard.charts.colours import SERIES
from dashboard.elements import Binding, Choice, Context, Control, Hint, MultiChoice, Section
from dashboard.elements.baseline import baseline, has_changed, like_for_like, measured_like
from dashboard.elements.ready_shocks import FOR_ANY_POOL
from dashboard.elements.shared import chosen_tranche, senior_first
from dashboard.elements.shock_words import describe_shock
from dashboard.store.deals import CURRENT
from engine.analyses.cycle._risk import knowing_as_much
from engine.core import progress
from engine.core.errors import InputError, NotApplicableError
from engine.scenario import Scenario, Shock

Found = TypeVar("Found")

MAX_CASES = len(SERIES)

_BASELINE = "baseline"
_AS_ENTERED = "own"
_STRESSES: dict[str, tuple[str, Shock | None]] = {
    _AS_ENTERED: ("As entered", None),
    "none": ("No shock", Shock()),
    **FOR_ANY_POOL,
}


class DealUnderStress(NamedTuple):
    """One case of a comparison, under a `name` of its own. `focus` is the index of the tranche compared, if any."""

    name: str
    scenario: Scenario
    focus: int | None
    colour: str
    entered: Scenario
    """Before the baseline and the deal were made like for like."""
    deal: str
    """The reference to the deal that it is a version of."""


def _choices(context: Context) -> dict[str, str]:
    return ({_BASELINE: "The baseline"} if has_changed(context) else {}) | context.deal_choices()


def _deals(context: Context) -> Binding:
    binding = context.option("compare.deals", [_BASELINE, CURRENT], among=_choices(context))
    return binding._replace(value=binding.value[:MAX_CASES] or [CURRENT])


def compares_the_baseline(context: Context) -> bool:
    return _BASELINE in _deals(context).value


def compares_cash_flow_terms(context: Context) -> bool:
    """Those of the baseline alone don't count: a deal that has dropped them is compared by its losses."""
    return any(context.deal(_version_of(reference)).has_cash_flow_terms for reference in _deals(context).value)


def _stresses(context: Context, deals: Sequence[str]) -> Binding:
    """A deal on its own is set beside a stress, so that the page always opens with something to compare."""
    usual = [_AS_ENTERED]
    if len(deals) == 1:
        usual = ["none", _AS_ENTERED] if describe_shock(_entered(context, deals[0]).shock) else [_AS_ENTERED, "pd"]
    binding = context.option("compare.stresses", usual, among=_STRESSES)
    return binding._replace(value=binding.value[: MAX_CASES // len(deals)] or [_AS_ENTERED])


def _entered(context: Context, reference: str) -> Scenario:
    return baseline(context) if reference == _BASELINE else context.deal(reference)


def _version_of(reference: str) -> str:
    return CURRENT if reference == _BASELINE else reference


def _tranches(context: Context, references: Sequence[str]) -> dict[str, Binding]:
    """By deal. The open one offers the tranche in focus; another, its namesake or else its mezzanine."""
    bindings, name = {}, ""
    for position, reference in enumerate(dict.fromkeys(map(_version_of, references))):
        deal = context.deal(reference)
        if not (order := senior_first(deal)):
            continue
        usual = next((index for index in order if deal.tranches[index].label == name), order[:2][-1])
        if reference == CURRENT or not position:
            usual = chosen_tranche(context.with_scenario(deal))
        bindings[reference] = context.option(f"compare.tranche.{position}", usual, among=order)
        name = name or deal.tranches[int(bindings[reference].value)].label
    return bindings


def case_controls(context: Context) -> Sequence[Control]:
    deals = _deals(context)
    stresses = _stresses(context, deals.value)

    def check(count: int) -> None:
        if count > MAX_CASES:
            raise InputError(f"That makes {count} cases, and the limit is {MAX_CASES}. Remove a deal or a stress.")

    def set_deals(chosen: list[str]) -> Context:
        check(len(chosen) * max(len(context.option(stresses.key, [], among=_STRESSES).value), 1))
        cleared = deals.set(None if set(chosen) in (set(), {_BASELINE, CURRENT}) else chosen)
        return cleared.with_options({f"compare.tranche.{position}": None for position in range(MAX_CASES)})

    def set_stresses(chosen: list[str]) -> Context:
        check(len(chosen) * len(deals.value))
        return stresses.set(chosen or None)

    names, pickers = _names(context, deals.value), []
    for reference, binding in _tranches(context, deals.value).items():
        # The strip picks the open deal's tranche, unless a link has brought a choice of its own.
        if reference != CURRENT or binding.key in context.options:
            deal = context.deal(reference)
            pickers.append(
                Choice(
                    names.get(reference, deal.name), binding, {i: deal.tranches[i].label for i in senior_first(deal)}
                )
            )
    titles = {key: title for key, (title, _) in _STRESSES.items()}
    stress_help = (
        "Each takes the place of a deal's own shock. Severe doubles PD and adds 10 points to LGD and 0.1 to ρ."
    )
    hint = "To compare another version of your own, save it, then add it to the deals."
    if _BASELINE in deals.value:
        hint += " A shared link takes saved deals along, but never the baseline."
    elif not has_changed(context):
        hint = f"Once you change the deal, this page sets it against the baseline. {hint}"
    return [
        MultiChoice("Deals", deals._replace(set=set_deals), _choices(context), placeholder="Add a deal…"),
        MultiChoice(
            "Stresses", stresses._replace(set=set_stresses), titles, placeholder="Add a stress…", help=stress_help
        ),
        Hint(hint, "compare.hint"),
        *([Section("Tranche to compare", pickers)] if pickers else []),
    ]


def _names(context: Context, references: Sequence[str]) -> dict[str, str]:
    versions = {_BASELINE: "Baseline", CURRENT: "Now"} if _BASELINE in references else {}
    names = [versions.get(reference) or context.deal(reference).name for reference in references]
    if len(set(names)) < len(names):
        names = [f"{place}. {name}" for place, name in enumerate(names, 1)]
    return dict(zip(references, names, strict=True))


def cases(context: Context) -> list[DealUnderStress]:
    references = _deals(context).value
    stresses = [_STRESSES[key] for key in _stresses(context, references).value]
    tranches, alone = _tranches(context, references), len(references) == 1
    compared = {}
    if _BASELINE in references:
        compared[_BASELINE], compared[CURRENT] = like_for_like(baseline(context), context.scenario)
    found: list[DealUnderStress] = []
    for reference, name in _names(context, references).items():
        entered, tranche = _entered(context, reference), tranches.get(_version_of(reference))
        for title, shock in stresses:
            words = [name] * (not alone) + [title] * (alone or len(stresses) > 1 or shock is not None)
            change = {} if shock is None else {"shock": shock}
            found.append(
                DealUnderStress(
                    name=" · ".join(words),
                    scenario=measured_like(compared.get(reference, entered), context.scenario).replace(**change),
                    focus=int(tranche.value) if tranche else None,
                    colour=SERIES[len(found)],
                    entered=measured_like(entered, context.scenario).replace(**change),
                    deal=_version_of(reference),
                )
            )
    return found


def knowing_alike(chosen: Sequence[DealUnderStress]) -> list[DealUnderStress]:
    """Each knowing as much of the economy as any other."""
    deals = [case.scenario for case in chosen]
    return [case._replace(scenario=reduce(knowing_as_much, deals, case.scenario)) for case in chosen]


def economy_notes(drawn: Sequence[DealUnderStress]) -> list[str]:
    words = "Like for like, a case gets an average economy for the start or the years that only others set."
    return [words] * any(case.scenario.model == "cycle" and case.scenario.cycle != case.entered.cycle for case in drawn)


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
    if len({case.scenario.model for case in chosen if case.name in found}) > 1:
        warnings.append("A double-t pool has no credit cycle, so its figures are from the single period.")
    return found, " ".join(warnings)
