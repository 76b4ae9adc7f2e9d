"""The mapped columns as one value for each row of the tape."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from engine.core.arrays import Bools, Floats
from engine.core.text import listed
from engine.tape.files.cells import folded, is_missing, text_of
from engine.tape.layout.mapping import Mapping
from engine.tape.layout.table import TapeColumn, TapeTable
from engine.tape.notes import Notes, quoted, rows_named
from engine.tape.options import TapeError, TapeOptions
from engine.tape.values.numbers import NumberReader
from engine.tape.values.units import amounts, rates


@dataclass
class Fields:
    table: TapeTable
    mapping: Mapping
    readers: dict[str, NumberReader]
    """By the `file` of a column."""
    options: TapeOptions
    notes: Notes
    keys: list[TapeColumn]
    """The column on which a second file is matched, if there is one."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit in which each field was read."""
    used: list[TapeColumn] = field(default_factory=list)
    terms: dict[str, TapeColumn] = field(default_factory=dict)
    """The column that each of the loans' terms was read from. A margin's may be the spread's too."""

    @property
    def size(self) -> int:
        return len(self.table.rows)

    def rows(self, chosen: Bools) -> str:
        return rows_named(np.asarray(self.table.rows)[chosen].tolist())

    def columns(self, name: str) -> list[TapeColumn]:
        """A field's columns, which from now on count as used."""
        found = self.mapping.get(name, [])
        self.used += [column for column in found if column not in self.used]
        return found

    def numbers(self, name: str) -> Floats:
        """NaN where no column has a value."""
        values = np.full(self.size, np.nan)
        for column in self.columns(name):
            values = np.where(np.isnan(values), self.column_numbers(name, column), values)
        return values

    def column_numbers(self, name: str, column: TapeColumn) -> Floats:
        numbers = self.readers[column.file].read(column, self.notes, is_amount=name in ("notional", "count"))
        chosen, values = self.options.units.get(name), numbers.values
        if name == "notional":
            values, self.units[name] = amounts(column, numbers, chosen, self.notes)
        elif name != "count":
            values, self.units[name] = rates(column, numbers, name, chosen, self.notes)
        return values if column.matches is None else np.append(values, np.nan)[column.matches]

    def labels(self, name: str) -> list[str]:
        """Empty where no column has a value."""
        labels = [""] * self.size
        for column in self.columns(name):
            cells = column.aligned_cells()
            texts = {cell: "" if is_missing(cell) else text_of(cell) for cell in set(cells)}
            labels = [label or texts[cell] for label, cell in zip(labels, cells, strict=True)]
        return labels

    def flags(self, name: str, yes: frozenset[str], no: frozenset[str]) -> Bools:
        if name not in self.mapping:
            return np.zeros(self.size, bool)
        labels = self.labels(name)
        words = {label: folded(label) for label in set(labels)}
        if odd := [index for index, label in enumerate(labels) if label and words[label] not in yes | no]:
            raise TapeError(
                f"{self.place(name, odd[0])}: {quoted(labels[odd[0]])} is neither {max(yes, key=len)} nor "
                f"{max(no, key=len)}. Correct it, or leave the column out.",
                f"--map {name}=",
            )
        return np.array([words[label] in yes for label in labels])

    def sectors(self) -> list[str]:
        """Spellings that differ only in letter case or punctuation are one sector, under the commonest."""
        labels = self.labels("sector")
        if self._is_outline(labels):
            for index in range(1, len(labels)):
                labels[index] = labels[index] or labels[index - 1]
            self.notes.warn("Each sector is named once, so it is taken to go for the blank cells below it too.")
        labels = [label or self.options.defaults.sector or "" for label in labels]
        usual: dict[str, str] = {}
        spelling = {label: usual.setdefault(folded(label), label) for label, _ in Counter(labels).most_common()}
        if changed := [f"{quoted(label)} as {quoted(to)}" for label, to in spelling.items() if label != to]:
            self.notes.add(f"Among the sectors, read {listed(changed)}.")
        return [spelling[label] for label in labels]

    def _is_outline(self, labels: list[str]) -> bool:
        """As in a pivot table, whose first column names a group in the group's first row only."""
        named = list(filter(None, labels))
        is_first = self.mapping.get("sector") == self.table.columns[:1] and labels[0] != ""
        return is_first and 1 < len(set(named)) == len(named) <= 0.7 * len(labels) and not self.options.defaults.sector

    def place(self, name: str, index: int, column: TapeColumn | None = None) -> str:
        column = column or self.mapping[name][0]
        return f"Row {self.table.rows[index]}{' of the tape, by' if column.file else ','} {column.label}"
