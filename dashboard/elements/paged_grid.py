"""One page of a long table. The server sorts and filters it, and knows which of its rows are ticked."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from dashboard.elements.context import Context
from dashboard.elements.controls import Field, Grid
from engine.core.errors import InputError
from engine.core.text import listed


class Filter(NamedTuple):
    """What a column's cells must be: `among` some labels, holding a `text`, or from `low` to `high`, both included."""

    among: Sequence[str] = ()
    text: str = ""
    low: float | None = None
    high: float | None = None

    @classmethod
    def stored(cls, data: Any) -> Self:
        """From an option, which may hold anything. What doesn't fit is passed over."""

        def part(key: str, kind: Any) -> Any:
            return data.get(key) if isinstance(data, dict) and isinstance(data.get(key), kind) else None

        among = tuple(str(label) for label in part("among", list | tuple) or ())
        return cls(among, part("text", str) or "", part("low", int | float), part("high", int | float))

    @classmethod
    def typed(cls, sent: Mapping[str, Any], field: Field) -> Self:
        if field.unit is None:
            return cls(tuple(str(label) for label in sent.get("among", ())), str(sent.get("text", "")).strip())
        low, high = (field._replace(optional=True).read(str(sent.get(end, ""))) for end in ("low", "high"))
        if low is not None and high is not None and low > high:
            raise InputError(f"{field.label} can't run from {field.entry(low)} down to {field.entry(high)}.")
        return cls(low=low, high=high)

    def to_store(self) -> dict[str, Any]:
        return {key: part for key, part in self._asdict().items() if part not in (None, "", ())}

    def words(self, field: Field) -> str:
        low, high = field.entry(self.low), field.entry(self.high)
        span = f"{low} to {high}" if low and high else f"{low} or more" if low else high and f"up to {high}"
        parts = [listed(self.among, most=3), self.text and f"with “{self.text}”", span]
        return f"{field.label}: {', '.join(filter(None, parts))}"


class Heading(NamedTuple):
    """A column's state. Its filter is a list if it has `choices`: each label, with its number of rows."""

    order: Literal["ascending", "descending"] | None
    filter: Filter
    choices: Mapping[str, int] | None


@dataclass(frozen=True, kw_only=True)
class PagedGrid(Grid):
    """`ids` tell the page's rows from all the others, and `start` is the number of rows on earlier pages.

    `tick` takes some ids, or None for all the rows that pass the filters, and whether they are now ticked.
    """

    ids: Sequence[int]
    start: int
    headings: Mapping[str, Heading]
    subtotal: Mapping[str, str]
    ticked: Sequence[bool]
    all_ticked: Literal["none", "some", "all"]
    sort: Callable[[str], Context]
    filter: Callable[[str, Filter], Context]
    tick: Callable[[Sequence[int] | None, bool], Context]

    def apply(self, sent: Mapping[str, Any], relisted: Callable[[Context], object] = lambda context: None) -> Context:
        if (name := sent.get("sort", sent.get("filter"))) is not None:
            if name not in self.fields:
                raise InputError("That column is no longer there.")
            return self.sort(name) if "sort" in sent else self.filter(name, Filter.typed(sent, self.fields[name]))
        if sent.get("tick") == "all":
            return self.tick(None, bool(sent["on"]))
        if "tick" in sent and set(sent["tick"]) <= set(self.ids):
            return self.tick(sent["tick"], bool(sent["on"]))
        # Rows may share a name, so the name that the user saw doesn't show that they stayed in place.
        seen = sent.get("seen", {}).get("_id")
        if "tick" in sent or (seen is not None and seen not in self.ids[sent["row"] : sent["row"] + 1]):
            raise InputError("The rows had moved, so that change was not made. Make it again.")
        return super().apply(sent, relisted)
