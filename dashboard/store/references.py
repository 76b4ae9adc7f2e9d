"""References: the text by which a view's options name a deal, such as `preset:clo`."""

from collections.abc import Iterator, Mapping
from typing import Any

PRESET, SAVED, LINKED, DRAFT = "preset:", "saved:", "linked:", "draft:"


def stored_references(value: Any) -> Iterator[str]:
    """The references to saved deals, linked deals and drafts, at any depth of some JSON data."""
    if isinstance(value, str) and value.startswith((SAVED, LINKED, DRAFT)):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from stored_references(item)


def with_references(value: Any, changes: Mapping[str, str]) -> Any:
    """A copy of some JSON data in which references are replaced."""
    if isinstance(value, Mapping):
        return {key: with_references(item, changes) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_references(item, changes) for item in value]
    return changes.get(value, value) if isinstance(value, str) else value
