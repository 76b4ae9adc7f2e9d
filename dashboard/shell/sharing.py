"""A link to what is on the screen, and to nothing else."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from dashboard.elements import Context
from dashboard.store.files import is_file_key
from dashboard.store.links import Snapshot, link_address, make_link
from dashboard.store.references import stored_references


class _Watched(Mapping[str, Any]):
    """Options that note which of them are read."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = options
        self.read: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        self.read[name] = self.options[name]
        return self.read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.options)

    def __len__(self) -> int:
        return len(self.options)


def share(context: Context, path: str, tab: str, list_controls: Callable[[Context], object]) -> Context:
    """Options outlive their page, so the link takes only those that this tab's controls read."""
    watched = _Watched(context.options)
    list_controls(replace(context, options=watched))
    options = {name: value for name, value in watched.read.items() if not (name.startswith("_") or is_file_key(value))}
    offered = context.deal_choices()
    others = {reference: context.deal(reference) for reference in stored_references(options) if reference in offered}
    token = make_link(context.deals.owner, Snapshot(context.scenario, path, tab, options), others)
    return context.offering(link_address(path, token), [deal.name for deal in (context.scenario, *others.values())])
