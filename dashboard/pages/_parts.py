"""Putting a tab together from parts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from dashboard.elements import Binding, Choice, Context, Control, Panel, View
from dashboard.elements.shared import LOSSES_ONLY
from engine.core.errors import NotApplicableError
from engine.scenario import Scenario

Found = TypeVar("Found")


def one_of(title: str, label: str, option: str, parts: Mapping[str, Panel]) -> Panel:
    """A tab that shows the first of `parts`, or the one that the user brings to the front by its title."""

    def binding(context: Context) -> Binding:
        return context.option(option, next(iter(parts)), among=parts)

    def front(context: Context) -> Panel:
        return parts[binding(context).value]

    def controls(context: Context) -> Sequence[Control]:
        titles = {name: part.title for name, part in parts.items()}
        return [Choice(label, binding(context), titles, segmented=True), *front(context).controls(context)]

    return Panel(
        title=title,
        view=lambda context: front(context).view(context),
        controls=controls,
        editors=lambda context: front(context).editors(context),
        work=lambda context: front(context).work_for(context),
    )


def said_of_losses_only(view: View) -> View:
    finding = f"Losses only, without the waterfall. {view.finding}"
    return replace(view, finding=finding, blocks=[*view.blocks, LOSSES_ONLY])


def counting_losses_only(panel: Panel) -> Panel:
    """For a deal with a waterfall, whose notes have other figures in the strip above."""

    def view(context: Context) -> View:
        drawn = panel.view(context)
        return said_of_losses_only(drawn) if context.scenario.has_cash_flow_terms else drawn

    return replace(panel, view=view)


def if_it_applies(analysis: Callable[[Scenario], Found], scenario: Scenario) -> tuple[Found | None, str]:
    """The result, or else the reason why there is none, so that the rest of the tab can still be drawn."""
    try:
        return analysis(scenario), ""
    except NotApplicableError as reason:
        return None, str(reason)
