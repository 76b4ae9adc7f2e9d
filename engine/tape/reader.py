"""From a file to a pool, step by step: sheet, header, columns, rows, values, obligors."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from math import fsum
from pathlib import PurePath
from typing import Any

import numpy as np

from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.limits import MAX_ROWS
from engine.core.text import counted, listed
from engine.scenario import Pool, Scenario
from engine.tape.files.cells import Sheet, too_many_rows
from engine.tape.files.source import TapeFile
from engine.tape.layout.checks import note_oddities
from engine.tape.layout.locating import choose_sheet
from engine.tape.layout.lookup import extended, join, second_table
from engine.tape.layout.mapping import NUMERIC_FIELDS, RISK_FIELDS, Mapping, chosen_columns, map_columns
from engine.tape.layout.rows import positions
from engine.tape.layout.table import TapeColumn, TapeTable, find_table
from engine.tape.notes import Notes, amount, quoted
from engine.tape.options import FIELDS, TERM_FIELDS, TapeError, TapeOptions
from engine.tape.pool.positions import notionals, pool_of
from engine.tape.pool.stack import starting_stack
from engine.tape.values.fields import Fields
from engine.tape.values.maturities import Dating
from engine.tape.values.numbers import NumberReader, parse_cells


@dataclass(frozen=True)
class Tape:
    """A pool read from a file. Its PDs run to `horizon`."""

    name: str
    pool: Pool = field(repr=False)
    horizon: int
    positions: int
    """The rows of the file that are in the pool."""
    warnings: tuple[str, ...]
    """Assumptions to check, because a wrong one would change the results."""
    assumptions: tuple[str, ...]

    @property
    def obligors(self) -> int:
        assets = self.pool.assets
        return sum(asset.count for asset in assets if not asset.obligor) + len({a.obligor for a in assets} - {None})

    @property
    def notional(self) -> float:
        return fsum(asset.count * asset.notional for asset in self.pool.assets)

    @property
    def reconciliation(self) -> str:
        return (
            f"Read {counted(self.positions, 'position')} in {counted(self.obligors, 'obligor')}, with a total notional "
            f"of {amount(self.notional)}, from {self.name}."
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was assumed, as it travels with a deal."""
        notes = (self.reconciliation, *(f"Check: {warning}" for warning in self.warnings), *self.assumptions)
        return tuple(note[:2000] for note in notes)

    def scenario(self, deal: Scenario | None = None) -> Scenario:
        """A new deal on this pool, or `deal` with its collateral replaced. One without tranches is given four."""
        if deal is None:
            deal = Scenario(horizon=self.horizon, pool=self.pool)
        elif deal.horizon != self.horizon:
            raise InputError(f"The tape was read for a horizon of {self.horizon}, but the deal's is {deal.horizon}.")
        else:
            deal = deal.with_pool(self.pool.replace(copula=deal.pool.copula, rating_scale=deal.pool.rating_scale))
        tranches = deal.tranches or starting_stack(deal)
        return deal.replace(name=PurePath(self.name).stem or self.name, notes=self.notes, tranches=tranches)


@dataclass
class Preview:
    """How far the reading got. It has either a `tape` or an `error`, and whatever was found out on the way."""

    sheets: tuple[str, ...] = ()
    table: TapeTable | None = None
    """With every row below the header."""
    columns: list[TapeColumn] = field(default_factory=list)
    """Those of both files."""
    mapping: Mapping = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    rows: frozenset[int] | None = None
    """The numbers of the rows that are positions."""
    lookup_sheets: tuple[str, ...] = ()
    dating: Dating = field(default_factory=Dating)
    tape: Tape | None = None
    error: InputError | None = None


def read_tape(source: Any, lookup: Any = None, **options: Any) -> Tape:
    r"""Read a pool from a collateral tape.

    source: a CSV, TSV, xlsx or xls file, as a path, bytes or an open file; or a DataFrame.
    lookup: a second file, with ratings or sectors by obligor, or PDs by grade.
    options: `horizon` and `pd_years` in years, `as_of="2026-06-30"` for maturity dates to count from, `sheet`,
        `columns={"notional": "Drawn"}`, `defaults={"rating": "B2"}` and the others in docs/tapes.md.
    Returns: a tape with its `pool`, the `warnings` to check, and `scenario()`, which makes a deal of it.

    >>> tape = read_tape(b"Obligor,Notional,Rating\nA,10,BB\nB,20,B", horizon=3)
    >>> tape.obligors, tape.notional
    (2, 30.0)
    """
    second = None if lookup is None else TapeFile.of(lookup)
    return _read(TapeFile.of(source), second, TapeOptions.from_dict(options), Preview())


def preview_tape(file: TapeFile, lookup: TapeFile | None, options: TapeOptions, today: date) -> Preview:
    """Without an as-of date among the options, maturities count from the file's own, or else from `today`."""
    preview = Preview(dating=Dating(today=today))
    try:
        preview.tape = _read(file, lookup, options, preview)
    except InputError as error:
        preview.error = error
    return preview


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles. Searching them for garbage would take a sixth of the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def _read(file: TapeFile, lookup: TapeFile | None, options: TapeOptions, preview: Preview) -> Tape:
    notes = Notes()
    progress.report(0)
    sheets = file.sheets(options, notes)
    progress.report(0.3)
    preview.sheets = tuple(sheet.name for sheet in sheets if sheet.name)
    sheet = choose_sheet(sheets, options.sheet, notes)
    try:
        return _read_sheet(file.title, sheet, lookup, options, preview, notes)
    except TapeError as error:
        others = [quoted(other.name) for other in sheets if other is not sheet and any(map(any, other.rows))]
        if not others:
            raise
        where = f"That is in the sheet {quoted(sheet.name)}; the workbook also has {listed(others)}."
        raise TapeError(f"{error} {where}", ", or ".join(filter(None, [error.fix, "--sheet NAME"]))) from None


def _read_sheet(
    title: str, sheet: Sheet, lookup: TapeFile | None, options: TapeOptions, preview: Preview, notes: Notes
) -> Tape:
    named = [name for names in options.columns.values() for name in names]
    table = preview.table = find_table(sheet, options.header_row, named, notes)
    progress.report(0.4)
    preview.columns = table.columns
    second = None
    if lookup:
        preview.lookup_sheets, second = second_table(lookup, options, notes)
        preview.columns = table.columns + second.columns

    def fields_of(table: TapeTable, notes: Notes) -> Fields:
        fields = _fields(table, second, options, notes)
        preview.mapping, fields.units = fields.mapping, preview.units
        return fields

    # Columns tell which rows are positions, and then the positions alone tell more about the columns.
    table = positions(table, *_outline(fields_of(table, Notes())), options, notes)
    if len(table.rows) > MAX_ROWS:
        raise too_many_rows()
    progress.report(0.55)
    preview.rows = frozenset(table.rows)
    notional = notionals(replace(fields_of(table, Notes()), notes=notes))
    table = table.keeping(np.flatnonzero(notional).tolist())
    preview.rows = frozenset(table.rows)
    fields = fields_of(table, notes)
    with progress.stage(0.6, 0.95):
        pool = pool_of(fields, notional[notional != 0], preview.dating)
    progress.report(0.95)
    note_oddities(table, fields.mapping, notes)
    used, ignored = _columns_used_and_ignored(fields)
    assumptions = (used, *notes.assumptions, *ignored)
    return Tape(title, pool, options.horizon, len(table.rows), tuple(notes.warnings), assumptions)


def _fields(table: TapeTable, second: TapeTable | None, options: TapeOptions, notes: Notes) -> Fields:
    chosen = chosen_columns(table.columns + (second.columns if second else []), options.columns)
    own = {name: [column for column in found if not column.file] for name, found in chosen.items()}
    mapping, columns, keys = map_columns(table.columns, own, options, notes), table.columns, []
    if second:
        key, joined = join(table, mapping, second, options.lookup_key, notes)
        mapping, columns, keys = extended(mapping, key, joined, chosen, options, notes), columns + joined, [key]
    readers = {}
    for file in {column.file for column in columns}:
        numeric = [column for name in NUMERIC_FIELDS for column in mapping.get(name, []) if column.file == file]
        others = [column for column in columns if column.file == file and column not in numeric]
        readers[file] = NumberReader(numeric, others, None if file else options.decimal)
    return Fields(table, mapping, readers, options, notes, keys=keys)


def _outline(fields: Fields) -> tuple[Mapping, Floats | None]:
    """The tape's own columns, and its notionals as far as they can be read."""
    own = {name: kept for name, found in fields.mapping.items() if (kept := [c for c in found if not c.file])}
    if (
        not set(own) & set(RISK_FIELDS)
        and fields.keys
        and fields.keys[0] not in own.get("name", []) + own.get("id", [])
    ):
        own["rating"] = fields.keys
    if "notional" not in own:
        return own, None
    column = own["notional"][0]
    return own, parse_cells(column.cells, fields.readers[""].mark(column, Notes(), is_amount=True)).values


def _columns_used_and_ignored(fields: Fields) -> tuple[str, list[str]]:
    used = [*fields.used, *fields.columns("notional"), *fields.columns("side")]
    sources = {name: [column for column in found if column in used] for name, found in fields.mapping.items()}
    sources |= {name: [fields.terms[name]] if name in fields.terms else [] for name in TERM_FIELDS}
    used += fields.terms.values()
    for name, found in sources.items():
        if not found and name not in TERM_FIELDS and fields.options.columns.get(name):
            fields.notes.warn(f"The {name} column that you chose wasn't needed, because every row has a better source.")
    titled = {name: listed(c.title if c.header else c.label for c in found) for name, found in sources.items() if found}
    said = (f"{FIELDS[name]} from {titles}" for name, titles in titled.items())
    unused = [column for column in fields.table.columns if column not in used + fields.keys]
    titles = listed((column.title for column in unused), 25)
    ignored = [f"Ignored {'the columns' if unused[1:] else 'column'} {titles}."] if unused else []
    if "maturity" in fields.mapping and "maturity" not in fields.terms and not fields.options.defaults.maturity:
        ignored.append("Maturities are ignored: every position is at risk for the whole horizon.")
    return f"Took {'; '.join(said) or 'no column'}.", ignored
