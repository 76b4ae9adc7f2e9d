"""What a panel shows. The page, the report and the workbook are all drawn from it."""

import html
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
import orjson

from dashboard.elements.units import UNDEFINED, Estimate, Quantity, Unit

Cell = str | float | Estimate | None
Figure = dict[str, Any]

_TEMPLATE_KEYS = ("hovertemplate", "texttemplate")


class Stat(NamedTuple):
    """A headline figure, already formatted."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Chart:
    """A plotly figure as plain data. `span` is its width in twelfths. `log` is the first state of a y-axis toggle.

    `clicks` is the key of one of the panel's `Click` controls, which is sent the `customdata` of a clicked point.
    """

    title: str
    data: Sequence[Figure]
    layout: Figure
    _: KW_ONLY
    span: int = 12
    height: int = 330
    log: bool | None = None
    clicks: str = ""
    caption: str = ""

    def to_dict(self) -> dict[str, Any]:
        figure = _as_text({"data": self.data, "layout": self.layout})
        return vars(self) | figure | {"kind": "chart"}


class Column(NamedTuple):
    """Without a `unit` it holds text. Text in a column with one is shown as it is."""

    label: str
    unit: Unit | None = None
    help: str = ""

    def show(self, cell: Cell) -> str:
        if self.unit and not isinstance(cell, str):
            return (cell.unit if isinstance(cell, Quantity) else self.unit).show(cell)
        return UNDEFINED if cell is None else str(cell)


@dataclass(frozen=True)
class Table:
    """Cells hold unrounded values, which exports keep. `colours` marks each row, as for tranches."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    span: int = 12
    colours: Sequence[str | None] = ()
    caption: str = ""

    def exported(self) -> tuple[list[Column], list[list[str | float | None]]]:
        """The columns and plain values of a file, in which each error has a column of its own."""
        columns: list[Column] = []
        values: list[list[str | float | None]] = []
        for index, column in enumerate(self.columns):
            cells = [row[index] for row in self.rows]
            columns.append(column)
            values.append([_plain(cell.value if isinstance(cell, Estimate) else cell) for cell in cells])
            if any(isinstance(cell, Estimate) for cell in cells):
                columns.append(column._replace(label=f"{column.label}, error"))
                values.append([_plain(cell.error) if isinstance(cell, Estimate) else None for cell in cells])
        return columns, [list(row) for row in zip(*values, strict=True)]

    def to_dict(self) -> dict[str, Any]:
        columns, values = self.exported()
        return vars(self) | {
            "kind": "table",
            "columns": [{"label": c.label, "numeric": bool(c.unit), "help": c.help} for c in self.columns],
            "rows": [[c.show(cell) for c, cell in zip(self.columns, row, strict=True)] for row in self.rows],
            "csv": [[column.label for column in columns], *values],
        }


@dataclass(frozen=True)
class Prose:
    """Paragraphs, or with `bullets` a list. `link` is the label and the address of a page to go on to."""

    title: str
    paragraphs: Sequence[str]
    _: KW_ONLY
    span: int = 12
    bullets: bool = False
    link: tuple[str, str] | None = None

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"kind": "prose"}


@dataclass(frozen=True)
class Formulas:
    """Each row is a sentence and the formula that says the same, in which `_{i}` is lowered and `^{2}` raised."""

    title: str
    rows: Sequence[tuple[str, str]]
    _: KW_ONLY
    span: int = 12
    caption: str = ""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"kind": "formulas"}


@dataclass(frozen=True)
class View:
    """The finding comes first, then `stats`, `blocks` and `notes`. A `warning` stands out above them."""

    finding: str
    blocks: Sequence[Chart | Table | Prose | Formulas] = ()
    _: KW_ONLY
    stats: Sequence[Stat] = ()
    notes: Sequence[str] = ()
    warning: str = ""

    def to_json(self) -> str:
        data = vars(self) | {"blocks": [b.to_dict() for b in self.blocks], "stats": [s._asdict() for s in self.stats]}
        return orjson.dumps(data, default=_listed, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _listed(value: Any) -> Any:
    if isinstance(value, Quantity):
        return float(value)
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else list(value)


def _plain(cell: str | float | None) -> str | float | None:
    if isinstance(cell, np.generic):
        cell = cell.item()
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def as_written(value: Any) -> Any:
    """A point's `customdata` as the panel gave it, before `_as_text`."""
    if isinstance(value, str):
        return html.unescape(value.replace("<br>", "\n"))
    return [as_written(item) for item in value] if isinstance(value, list) else value


def _as_text(value: Any) -> Any:
    """plotly reads tags in any string. Escaping them all here means that no chart can forget to."""
    if isinstance(value, str):
        return html.escape(value, quote=False).replace("\n", "<br>")
    if isinstance(value, dict):
        return {key: item if key in _TEMPLATE_KEYS else _as_text(item) for key, item in value.items()}
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype.kind in "UO"):
        return [_as_text(item) for item in value]
    return value
