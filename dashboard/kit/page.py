"""Pages and their tabs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dashboard.kit.context import Context
from dashboard.kit.controls import Control
from dashboard.kit.view import View

Controls = Callable[[Context], Sequence[Control]]


def no_controls(context: Context) -> Sequence[Control]:
    return ()


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One tab. `view` runs as a job; `controls` and `editors` run in the request, so they must be quick."""

    title: str
    order: int
    view: Callable[[Context], View]
    controls: Controls = no_controls
    """In the sidebar, above the page's own."""
    editors: Controls = no_controls
    """At full width, below the results, or above them with `editors_first`."""
    editors_first: bool = False
    page_controls: bool = True
    """Whether the page's own controls apply to this tab."""
    slow: bool = False
    """Whether it usually takes seconds, and so belongs on a team's workers."""


@dataclass(frozen=True, kw_only=True)
class Page:
    title: str
    path: str
    order: int
    controls: Controls = no_controls
    """In the sidebar of every tab."""
