"""An import in progress: the files, the user's corrections, and how the tape reads with them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import orjson

from dashboard.elements import Binding, Column, Context, Table
from dashboard.store.files import File, load_file
from engine.core.cache.memory import MemoryStore
from engine.core.errors import InputError
from engine.core.text import shortened
from engine.tape import Preview, Tape, TapeFile, TapeOptions, preview_tape
from engine.tape.files.cells import Cell, Percent, column_index, text_of
from engine.tape.notes import percent
from engine.tape.options import FIELDS
from engine.tape.values.maturities import Dating

_FILE, _LOOKUP, _CHOICES = "upload.tape", "upload.second", "upload.choices"
_ROWS_SHOWN, _COLUMNS_SHOWN = 8, 30
_LAYOUT = ("sheet", "header_row", "separator", "encoding")
_RIVALS = {"rating": "pd", "pd": "rating", "coupon": "margin", "margin": "coupon"}


@dataclass(frozen=True)
class TapeSummary:
    """What the page needs of a preview, without the file's cells."""

    tape: Tape | None
    error: str
    fix: str
    """The options of `tranchelab import` that would settle the error."""
    sheets: tuple[str, ...]
    lookup_sheets: tuple[str, ...]
    sheet: str
    header_row: int | None
    columns: Mapping[str, str]
    """Each column's name, with its label in a list."""
    mapping: Mapping[str, list[str]]
    units: Mapping[str, str]
    dating: Dating
    excerpt: Table | None


_summaries: MemoryStore[TapeSummary] = MemoryStore(capacity=250_000)


@dataclass(frozen=True)
class PendingImport:
    """The files and corrections. They are options of the view, so the deal is untouched until the pool is taken."""

    context: Context

    @property
    def file(self) -> str:
        return self.context.option(_FILE, "").value

    @property
    def lookup(self) -> str:
        return self.context.option(_LOOKUP, "").value

    @property
    def choices(self) -> dict[str, Any]:
        """The fields of `TapeOptions` that the user has set."""
        return self.context.option(_CHOICES, {}).value

    def cleared(self) -> Context:
        return self.context.with_options(dict.fromkeys((_FILE, _LOOKUP, _CHOICES, "upload.fit")))

    def with_file(self, file: File) -> Context:
        return self.cleared().with_options({_FILE: file.key})

    def with_lookup(self, file: File | None) -> Context:
        """Columns chosen from an earlier second file go with it."""
        chosen = self.choices.get("columns", {})
        columns = {field: names for field, names in chosen.items() if "(second file)" not in "".join(names)}
        choices = self.choices | {"columns": columns, "lookup_sheet": None, "lookup_key": None}
        return self.context.with_options({_LOOKUP: file and file.key, _CHOICES: choices})

    def bind(self, path: str, found: Any = None) -> Binding:
        """A correction such as `sheet` or `defaults.lgd`. Until it is made, it shows what was `found`."""
        group, _, name = path.rpartition(".")
        value = (self.choices.get(group, {}) if group else self.choices).get(name)
        return Binding(f"upload.{path}", found if value is None else value, lambda new: self._with(group, name, new))

    def _with(self, group: str, name: str, value: Any) -> Context:
        choices = dict(self.choices)
        if name in _LAYOUT:  # The columns and rows are no longer those that were corrected.
            stale = ("columns", "units", "skip_rows", "keep_rows", "lookup_key", "header_row" * (name == "sheet"))
            choices = {key: kept for key, kept in choices.items() if key not in stale}
        holder = choices
        if group:
            holder = choices[group] = dict(choices.get(group, {}))
        if group == "defaults" and value is not None:
            holder.pop(_RIVALS.get(name, ""), None)
        if group == "columns":
            choices["units"] = {field: unit for field, unit in choices.get("units", {}).items() if field != name}
        holder[name] = value
        if value is None:
            del holder[name]
        TapeOptions.from_dict(choices)
        return self.context.with_options({_CHOICES: choices})

    def read(self) -> TapeSummary:
        choices = self.choices | {"horizon": self.context.scenario.horizon}
        today = date.today()
        key = orjson.dumps([self.file, self.lookup, choices, today], option=orjson.OPT_SORT_KEYS).decode()
        if (summary := _summaries.get(key)) is None:
            try:
                lookup = _tape_file(self.lookup) if self.lookup else None
                preview = preview_tape(_tape_file(self.file), lookup, TapeOptions.from_dict(choices), today)
            except InputError as error:
                preview = Preview(error=error)
            summary = _summarised(preview)
            _summaries.set(key, summary, size=5_000 + (len(preview.tape.pool.assets) if preview.tape else 0))
        return summary


def _tape_file(key: str) -> TapeFile:
    file = load_file(key)
    return TapeFile(file.name, file.content)


def _summarised(preview: Preview) -> TapeSummary:
    table = preview.table
    return TapeSummary(
        tape=preview.tape,
        error=str(preview.error or ""),
        fix=getattr(preview.error, "fix", ""),
        sheets=preview.sheets,
        lookup_sheets=preview.lookup_sheets,
        sheet=table.sheet.name if table else "",
        header_row=table.header_row if table else None,
        columns={
            column.name: column.name
            if column.header or not column.sample
            else f"{column.name}: {_shown(column.sample[0])}"
            for column in preview.columns
        },
        mapping={field: [column.name for column in columns] for field, columns in preview.mapping.items()},
        units=preview.units,
        dating=preview.dating,
        excerpt=_excerpt(preview),
    )


def _excerpt(preview: Preview) -> Table | None:
    """The file's first and last rows, and any at fault, with the columns that are used in front."""
    if (table := preview.table) is None:
        return None
    fields = {
        column.letter: FIELDS[name] for name, found in preview.mapping.items() for column in found if not column.file
    }
    letters = list(dict.fromkeys([*fields, *(column.letter for column in table.columns)]))[:_COLUMNS_SHOWN]
    above = [number for number in range(1, table.rows[0]) if any(table.sheet.rows[number - 1])][-_ROWS_SHOWN:]
    at_fault = {int(number) for number in re.findall(r"^Row (\d+)", str(preview.error))} & set(table.rows)
    numbers = sorted({*above, *table.rows[:_ROWS_SHOWN], *table.rows[-2:], *at_fault})

    def role(number: int) -> str:
        if number == table.header_row:
            return "Header"
        if number in at_fault:
            return "At fault"
        if number not in above and preview.rows is None:
            return ""
        return "Position" if number in (preview.rows or ()) else "Skipped"

    def cells(number: int) -> list[str]:
        row = table.sheet.rows[number - 1]
        return [_shown(row[index]) if index < len(row) else "" for index in map(column_index, letters)]

    return Table(
        "The file, as it is read",
        [Column("Row"), *(Column(f"{x}:\u00a0{fields.get(x, 'not used')}") for x in letters)],
        [[f"{number} {role(number)}".strip(), *cells(number)] for number in numbers],
        caption="Its first and last rows. The columns that are used come first.",
    )


def _shown(cell: Cell) -> str:
    text = percent(cell) if isinstance(cell, Percent) else f"{cell:.12g}" if isinstance(cell, float) else text_of(cell)
    # Unbroken, so that a wide file scrolls and its rows stay one line high.
    return shortened(text, 32).replace(" ", "\u00a0")
