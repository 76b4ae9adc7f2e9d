"""The rows that the Assets tab shows, their order, and which are ticked. All of it is kept in the view's options."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dashboard.elements import Context
from dashboard.elements.paged_grid import Filter, Heading
from dashboard.pages.collateral._asset_search import matching, passing
from dashboard.pages.collateral._asset_table import COLUMNS, asset_table
from engine.core.arrays import Bools, Ints

PAGE_ROWS = 100
SEARCH, PAGE = "assets.search", "assets.page"
_FILTERS, _ORDER, _REVERSED, _TICKS = "assets.filters", "assets.order", "assets.reversed", "_assets.ticks"


def showing(context: Context, filters: Mapping[str, Filter], search: str = "") -> Context:
    """Other rows, from their first page and with none ticked."""
    stored = {key: wanted.to_store() for key, wanted in filters.items() if wanted != Filter()}
    return context.with_options({_FILTERS: stored or None, SEARCH: search or None, PAGE: None, _TICKS: None})


def as_entered(context: Context) -> Context:
    return showing(context, {}).with_options({_ORDER: None, _REVERSED: None})


class Listing:
    def __init__(self, context: Context) -> None:
        self.context, self.table = context, asset_table(context.scenario)
        fields, stored = self.table.fields, context.option(_FILTERS, {}).value
        self.search: str = context.option(SEARCH, "").value
        self.filters = {key: wanted for key in fields if (wanted := Filter.stored(stored.get(key))) != Filter()}
        self._order: str = context.option(_ORDER, "", among=fields).value
        self._reversed: bool = context.option(_REVERSED, False).value
        self.last_page = max(len(self.shown) - 1, 0) // PAGE_ROWS
        self.page = min(max(int(context.option(PAGE, 0).value), 0), self.last_page)

    @cached_property
    def shown(self) -> Ints:
        """On all the pages, in order."""
        passed = matching(self.table, self.search)
        for key, wanted in self.filters.items():
            passed &= passing(self.table[key], wanted)
        order = self.table.order(self._order, self._descends(self._order)) if self._order else np.arange(len(passed))
        return order[passed[order]]

    @property
    def filter_words(self) -> str:
        words = [wanted.words(self.table.fields[key]) for key, wanted in self.filters.items()]
        return "; ".join([*words, *([f"search for “{self.search}”"] if self.search else [])])

    def _descends(self, key: str) -> bool:
        """At the first click the largest number or the worst rating comes first, and text runs from A to Z."""
        return (key not in ("name", "sector", "obligor", "amortisation")) != self._reversed

    def heading(self, key: str) -> Heading:
        wanted = self.filters.get(key, Filter())
        choices = self.table.labels(key).counts() if COLUMNS[key].listed else None
        if choices is not None:
            choices |= {label: 0 for label in wanted.among if label not in choices}
        if key != self._order:
            return Heading(None, wanted, choices)
        return Heading("descending" if self._descends(key) else "ascending", wanted, choices)

    def sorted_by(self, key: str) -> Context:
        """A second click reverses the order, and a third goes back to the order of entry."""
        again = key == self._order
        order = {_ORDER: None if again and self._reversed else key, _REVERSED: (again and not self._reversed) or None}
        return self.context.with_options(order | {PAGE: None})

    def filtered(self, key: str, wanted: Filter) -> Context:
        return showing(self.context, self.filters | {key: wanted}, self.search)

    @cached_property
    def _ticks(self) -> Mapping[str, Any]:
        """Some `rows`, or with `all` every row but those. They lapse when the rows are no longer the same ones."""
        ticks = self.context.option(_TICKS, {}).value
        return ticks if ticks and ticks.get("of") == self.table.identity else {}

    @property
    def has_ticks(self) -> bool:
        return bool(self._ticks)

    @cached_property
    def is_ticked(self) -> Bools:
        """For each of the pool's rows."""
        return np.isin(np.arange(len(self.table)), self._ticks.get("rows", ()), invert=bool(self._ticks.get("all")))

    @property
    def chosen(self) -> Ints:
        """What a change falls on: the rows shown, or those of them that are ticked if any row is."""
        return self.shown[self.is_ticked[self.shown]] if self.has_ticks else self.shown

    def ticking(self, rows: Sequence[int] | None, on: bool) -> Context:
        every = on if rows is None else bool(self._ticks.get("all"))
        listed = set() if rows is None else set(self._ticks.get("rows", ()))
        listed = listed - set(rows or ()) if on == every else listed | set(rows or ())
        ticks = {"of": self.table.identity, "all": every, "rows": sorted(listed)}
        return self.context.with_options({_TICKS: ticks if every or listed else None})
