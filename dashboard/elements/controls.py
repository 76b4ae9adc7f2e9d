"""Controls as data. `apply` turns what the browser sent into a new context, or raises an `InputError`."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from dashboard.elements.context import Binding, Context
from dashboard.elements.pasting import pasted_cells
from dashboard.elements.units import NUMBER, Unit
from dashboard.elements.view import as_written
from dashboard.store.files import File, load_file
from engine.core.errors import InputError
from engine.core.text import counted


class Field(NamedTuple):
    """A typed value: a grid's column, or the box of a `Number`. Without a `unit` it holds text."""

    label: str
    unit: Unit | None = None
    low: float = -math.inf
    high: float = math.inf
    optional: bool = False
    """Whether it may be left blank, which reads as None."""
    editable: bool = True
    choices: Sequence[str] = ()
    help: str = ""

    def entry(self, value: Any) -> str:
        return self.unit.entry(value) if self.unit and not isinstance(value, str) else str(value or "")

    def read(self, text: str) -> Any:
        if not text.strip():
            if self.optional:
                return None
            raise InputError(f"{self.label} can't be blank.")
        if self.choices and text not in self.choices:
            raise InputError(f"{self.label} must be one of {', '.join(self.choices)}.")
        if self.unit is None:
            return text.strip()
        value = self.unit.read(text)
        if not self.low <= value <= self.high:
            raise InputError(self._out_of_range(value, self.unit, bare=text.strip()[-1].isdigit()))
        return value

    def _out_of_range(self, value: float, unit: Unit, bare: bool) -> str:
        low, high = unit.entry(self.low), unit.entry(self.high)
        allowed = f"from {low} to {high}"
        if math.isinf(self.low) or math.isinf(self.high):
            allowed = f"at most {high}" if math.isinf(self.low) else f"at least {low}"
        message = f"{self.label} must be {allowed}, not {unit.entry(value)}."
        if bare and self.low <= value / unit.scale <= self.high:
            message += f" For {unit.entry(value / unit.scale)}, type the “{unit.suffix.strip()}” too."
        return message


class Slider(NamedTuple):
    """With `log`, the ends are still values, and `step` is in powers of ten. A drag is held within `stops`."""

    low: float
    high: float
    step: float
    log: bool = False
    stops: tuple[float, float] | None = None
    resting: float = 0.0
    """Where the thumb stands while the value is None."""

    def position(self, value: float) -> float:
        inside = min(max(value, self.low), self.high)
        return math.log10(inside) if self.log else inside

    def value(self, position: float) -> float:
        value = float(f"{10**position:.2g}") if self.log else round(position, 10)
        low, high = self.stops or (self.low, self.high)
        return min(max(value, low), high)


@dataclass(frozen=True)
class _Bound:
    label: str
    binding: Binding
    _: KW_ONLY
    help: str = ""
    disabled: bool = False

    @property
    def key(self) -> str:
        return self.binding.key


@dataclass(frozen=True)
class Number(_Bound):
    """A text box, over a slider if given one. With a `blank` to show in its place, the value may be None."""

    unit: Unit = NUMBER
    low: float = -math.inf
    high: float = math.inf
    _: KW_ONLY
    slider: Slider | None = None
    blank: str = ""

    def apply(self, sent: str | float) -> Context:
        if self.slider and not isinstance(sent, str):
            value = self.slider.value(sent)
            return self.binding.set(round(value) if self.unit.whole else value)
        return self.binding.set(Field(self.label, self.unit, self.low, self.high, bool(self.blank)).read(str(sent)))


@dataclass(frozen=True)
class _Choosing(_Bound):
    choices: Mapping[Any, str]
    """Each value, which may be any simple one, with its label."""

    def _chosen(self, sent: str) -> Any:
        for value in self.choices:
            if self.token(value) == sent:
                return value
        raise InputError(f"That choice of {self.label} is no longer there.")

    @staticmethod
    def token(value: Any) -> str:
        return f"={value}"


@dataclass(frozen=True)
class Choice(_Choosing):
    """A drop-down list, or with `segmented` a row of two to four short labels."""

    _: KW_ONLY
    segmented: bool = False
    placeholder: str = ""

    def apply(self, sent: str) -> Context:
        return self.binding.set(self._chosen(sent))


@dataclass(frozen=True)
class MultiChoice(_Choosing):
    _: KW_ONLY
    placeholder: str = ""

    def apply(self, sent: Sequence[str]) -> Context:
        return self.binding.set([self._chosen(token) for token in sent])


@dataclass(frozen=True)
class Switch(_Bound):
    def apply(self, sent: bool) -> Context:
        return self.binding.set(bool(sent))


@dataclass(frozen=True)
class Text(_Bound):
    """Sent on Enter or on leaving the box. A box of several `lines` is also sent on a paste."""

    _: KW_ONLY
    placeholder: str = ""
    lines: int = 1

    def apply(self, sent: str) -> Context:
        return self.binding.set(str(sent))


@dataclass(frozen=True)
class Button:
    label: str
    key: str
    action: Callable[[], Context]
    _: KW_ONLY
    primary: bool = False
    disabled: bool = False
    help: str = ""

    def apply(self, sent: object) -> Context:
        return self.action()


@dataclass(frozen=True)
class Click:
    """Unseen, it takes the clicks on a `Chart` that names its key. A keyboard can't reach it, so offer another way too.

    `action` gets the point's `customdata`: a text, a number or a list of them, perhaps from a chart of an older deal.
    """

    key: str
    action: Callable[[Any], Context]

    def apply(self, sent: object) -> Context:
        return self.action(as_written(sent))


@dataclass(frozen=True)
class Upload:
    """A place to drop a file. Keep `file.key` in an option to read the file again with `load_file`."""

    label: str
    key: str
    action: Callable[[File], Context]

    def apply(self, sent: str) -> Context:
        return self.action(load_file(sent))


class CellEdit(NamedTuple):
    row: int
    field: str
    value: Any


class Pasted(NamedTuple):
    """Text pasted into a `grid`, with its first cell at `row` and `field`."""

    grid: "Grid"
    row: int
    field: str
    text: str

    @property
    def cells(self) -> list[list[str]]:
        return pasted_cells(self.text)

    def edits(self) -> list[CellEdit]:
        """Each cell as its column reads it, row by row. One that can't be edited may be pasted over with itself."""
        grid, cells, names = self.grid, self.cells, list(self.grid.fields)
        names = names[names.index(self.field) :] if self.field in names else []
        sizes = {"row": (len(cells), len(grid.rows) - self.row), "column": (max(map(len, cells)), len(names))}
        for noun, (size, room) in sizes.items():
            if size > room:
                fit = f"from that cell there is room for {room:,}"
                raise InputError(f"The pasted block has {counted(size, noun)}, but {fit}. Nothing was pasted.")
        edits = []
        for row, texts in enumerate(cells, self.row):
            for name, text in zip(names, texts, strict=False):
                field = grid.fields[name]
                with self.naming(row, name):
                    if field.editable:
                        edits.append(CellEdit(row, name, field.read(text)))
                    elif text != field.entry(grid.rows[row].get(name)):
                        raise InputError("That column can't be edited.")
        return edits

    @contextmanager
    def naming(self, row: int, field: str) -> Iterator[None]:
        """Turns an `InputError` into a refusal of the whole block that names this cell."""
        try:
            yield
        except InputError as error:
            title = f" ({title})" if (title := self.grid.title(row)) else ""
            cell = f"Row {row + 1}{title}, {self.grid.fields[field].label}"
            raise InputError(f"{cell}: {error} Nothing was pasted.") from None


@dataclass(frozen=True)
class Grid:
    """An editable table of up to a few hundred rows. Its actions take the index of a row, and a key of `fields`."""

    label: str
    key: str
    fields: Mapping[str, Field]
    rows: Sequence[Mapping[str, Any]]
    edit: Callable[[int, str, Any], Context]
    _: KW_ONLY
    remove: Callable[[int], Context] | None = None
    paste: Callable[[Pasted], Context] | None = None
    """Takes a pasted block whole. Without it each cell goes through `edit`, and the panel is listed again after it."""

    def title(self, row: int) -> str:
        key, field = next(iter(self.fields.items()))
        return field.entry(self.rows[row].get(key))

    def apply(self, sent: Mapping[str, Any], relisted: Callable[[Context], object] = lambda context: None) -> Context:
        """`relisted` gives this grid as it stands in a changed context."""
        row, name = sent["row"], sent.get("field", "")
        title = self.title(row) if 0 <= row < len(self.rows) else None
        # An earlier edit, still on its way when this one was made, may have changed the order of the rows.
        if title is None or sent.get("seen", {}).get(next(iter(self.fields)), title) != title:
            raise InputError("The rows had moved, so that change was not made. Make it again.")
        if "pasted" in sent:
            pasted = Pasted(self, row, name, str(sent["pasted"]))
            return self.paste(pasted) if self.paste else self._cell_by_cell(pasted, relisted)
        if self.remove and not name:
            return self.remove(row)
        if name not in self.fields or not self.fields[name].editable:
            raise InputError("That column can't be edited.")
        try:
            return self.edit(row, name, self.fields[name].read(str(sent["text"] or "")))
        except InputError as error:
            raise InputError(f"{title or f'Row {row + 1}'}: {error} The cell is as it was.") from None

    def _cell_by_cell(self, pasted: Pasted, relisted: Callable[[Context], object]) -> Context:
        grid, context = self, None
        waiting = deque((edit, False) for edit in pasted.edits())
        while waiting:
            edit, retried = waiting.popleft()
            with pasted.naming(edit.row, edit.field):
                try:
                    context = grid.edit(*edit)
                except InputError:
                    if retried:
                        raise
                    waiting.append((edit, True))  # An attachment may have to wait for its detachment.
                    continue
                if waiting:
                    after = relisted(context)
                    if not isinstance(after, Grid) or after._others(edit.row) != grid._others(edit.row):
                        raise InputError("This changes the order of the rows, so the rest would land on others.")
                    grid = after
        if context is None:
            raise InputError("That column can't be edited.")
        return context

    def _others(self, row: int) -> list[list[Any]]:
        """What tells the rows apart, leaving out one of them."""
        names = [name for place, (name, field) in enumerate(self.fields.items()) if field.editable or not place]
        return [[cells.get(name) for name in names] for index, cells in enumerate(self.rows) if index != row]


@dataclass(frozen=True)
class Hint:
    """A line of explanation among controls. `key` lets its text change without redrawing its neighbours."""

    text: str
    key: str


@dataclass(frozen=True)
class Section:
    """Controls under a heading. A `folded` section opens on a click."""

    title: str
    controls: Sequence["Control"]
    _: KW_ONLY
    folded: bool = False


@dataclass(frozen=True)
class Row:
    """Controls side by side; they wrap where there is no room."""

    controls: Sequence["Control"]


Input = Number | Choice | MultiChoice | Switch | Text | Button | Click | Upload | Grid
Control = Input | Hint | Section | Row


def leaves(controls: Sequence[Control]) -> Iterator[Input | Hint]:
    for control in controls:
        if isinstance(control, Section | Row):
            yield from leaves(control.controls)
        else:
            yield control
