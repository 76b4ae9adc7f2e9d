"""Pages and their tabs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.elements.context import Context
from dashboard.elements.controls import Control
from dashboard.elements.view import View

Controls = Callable[[Context], Sequence[Control]]

Step = Literal["pool", "other pools", "cycle", "notes", "note profiles", "portfolio", "study"]
"""The pool's loss distribution, those of the saved deals picked beside it, a simulation of the credit cycle, one of the
notes through the waterfall or of their EL profiles, one of the portfolio, or the parameter study."""

Work = Mapping[Step, float]
"""About how many of each step a view takes."""


def no_controls(context: Context) -> Sequence[Control]:
    return ()


def _one_distribution(context: Context) -> Work:
    return {"pool": 1}


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One tab. `controls` and `editors` are listed at every edit, so what they compute should be cached."""

    title: str
    view: Callable[[Context], View]
    controls: Controls = no_controls
    """In the sidebar, above the page's own."""
    editors: Controls = no_controls
    """At full width, below the results, or above them with `editors_first`."""
    editors_first: bool = False
    page_controls: bool = True
    """Whether the page's own controls apply to this tab."""
    work: Work | Callable[[Context], Work] = _one_distribution
    """With the size of the deal, it decides whether the view goes to a team's workers."""
    slow: bool = False
    """Whether it goes to them whatever the deal."""
    exports: Sequence[str] = ()
    """The keys of the page's buttons that do this tab's work and send a file. They go to the workers as it does."""

    def work_for(self, context: Context) -> Work:
        return self.work(context) if callable(self.work) else self.work


@dataclass(frozen=True, kw_only=True)
class Page:
    title: str
    path: str
    controls: Controls = no_controls
    """In the sidebar of every tab."""
