"""What a panel is given, and what a control hands back changed."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from dashboard.store.deals import CURRENT, Deals
from dashboard.store.files import File
from engine.scenario import Scenario


class Binding(NamedTuple):
    """Ties a control to a value. `key` is unique on the page; `set` returns the context with a new value."""

    key: str
    value: Any
    set: Callable[[Any], "Context"]


class OfferedLink(NamedTuple):
    address: str
    deals: Sequence[str]
    """The names of those that it reveals."""


@dataclass(frozen=True)
class Context:
    """The deal, and the view's `options`: small JSON values that are kept in the browser and are no part of the deal.

    A link leaves out options whose names start with `_`. `notice`, `destination`, `download` and `link` happen once,
    after the edit that set them.
    """

    scenario: Scenario
    options: Mapping[str, Any] = field(default_factory=dict)
    deals: Deals = field(default_factory=Deals)
    notice: str = ""
    destination: str = ""
    download: File | None = None
    link: OfferedLink | None = None
    deals_opened: int = 0
    """Counts the edits that have put another deal in place of this one."""

    def at(self, path: str) -> Binding:
        """The scenario's value at a dotted path, such as `cycle.alpha`."""
        return Binding(path, self.scenario.value_at(path), lambda value: self.with_values({path: value}))

    def option(self, name: str, default: Any = None, among: Collection[Any] | None = None) -> Binding:
        """An option. It outlives the deal that it was chosen for, so one that no longer fits reads as `default`."""
        value = self.options.get(name, default)
        if default is not None and _kind(value) != _kind(default):
            value = default
        if among is not None:
            if isinstance(value, list | tuple):
                value = [item for item in value if item in list(among)]
            elif value not in list(among):
                value = default
        return Binding(name, value, lambda chosen: self.with_options({name: chosen}))

    def deal_choices(self, *, current: bool = True) -> dict[str, str]:
        """References to the deals that this browser may use, with their titles: the choices of a deal picker."""
        return ({CURRENT: "The current deal"} if current else {}) | self.deals.choices()

    def deal(self, reference: str) -> Scenario:
        return self.scenario if reference == CURRENT else self.deals.find(reference)

    def with_scenario(self, scenario: Scenario) -> Self:
        return replace(self, scenario=scenario)

    def with_values(self, changes: Mapping[str, Any]) -> Self:
        return self.with_scenario(self.scenario.with_values(changes))

    def with_options(self, changes: Mapping[str, Any]) -> Self:
        """The context with some options changed. None removes one."""
        return replace(self, options={k: v for k, v in {**self.options, **changes}.items() if v is not None})

    def saying(self, notice: str) -> Self:
        return replace(self, notice=notice)

    def going_to(self, destination: str) -> Self:
        """The context, moving on to an address such as `/tranching?tab=structure`."""
        return replace(self, destination=destination)

    def sending(self, name: str, content: bytes) -> Self:
        return replace(self, download=File(name, content))

    def offering(self, address: str, deals: Sequence[str]) -> Self:
        return replace(self, link=OfferedLink(address, deals))


def _kind(value: Any) -> type:
    """JSON has one kind of number and one kind of list."""
    return {int: float, tuple: list}.get(type(value), type(value))
