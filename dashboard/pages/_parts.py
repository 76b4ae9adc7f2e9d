"""Tabs that answer one question from several analyses."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from dashboard.elements import Binding, Choice, Context, Control, Panel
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


def if_it_applies(analysis: Callable[[Scenario], Found], scenario: Scenario) -> tuple[Found | None, str]:
    """The result, or else the reason why there is none, so that the rest of the tab can still be drawn."""
    try:
        return analysis(scenario), ""
    except NotApplicableError as reason:
        return None, str(reason)
