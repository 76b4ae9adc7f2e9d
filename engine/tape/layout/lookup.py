"""A second file that adds ratings or sectors by obligor, or PDs by grade."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from engine.core.text import counted, listed
from engine.ratings.symbols import symbol_of
from engine.tape.files.cells import Cell, folded, is_missing, text_of
from engine.tape.files.source import TapeFile
from engine.tape.layout.headers import meanings
from engine.tape.layout.locating import choose_sheet
from engine.tape.layout.mapping import Mapping, looks_internal, map_columns
from engine.tape.layout.table import TapeColumn, TapeTable, find_column, find_table
from engine.tape.notes import Notes, quoted
from engine.tape.options import FIELDS, Layout, TapeError, TapeOptions

_KEY_FIELDS = ("id", "name", "rating", "sector")
_TERMS = ("pd", "rating", "spread", "lgd", "recovery", "rho", "sector")


def second_table(file: TapeFile, options: TapeOptions, notes: Notes) -> tuple[tuple[str, ...], TapeTable]:
    """The names of the file's sheets, and its table."""
    own = Notes()
    try:
        sheets = file.sheets(Layout(), own)
        table = find_table(choose_sheet(sheets, options.lookup_sheet, own, "--lookup-sheet"), None, (), own)
    except TapeError as error:
        raise TapeError(f"In {file.title}: {error}", error.fix if "lookup" in error.fix else "") from None
    for warn, texts in ((True, own.warnings), (False, own.assumptions)):
        for text in texts:
            notes.add(f"In {file.title}: {text}", warn=warn)
    columns = [replace(column, file=file.title, name=f"{column.name} (second file)") for column in table.columns]
    return tuple(sheet.name for sheet in sheets if sheet.name), replace(table, columns=columns)


def join(
    tape: TapeTable, mapping: Mapping, second: TapeTable, key_name: str | None, notes: Notes
) -> tuple[TapeColumn, list[TapeColumn]]:
    """The tape's column that the files are matched on, and the second file's other columns, matched to its rows."""
    file = second.columns[0].file
    ours = [find_column(tape.columns, key_name, "--lookup-key COLUMN")] if key_name else tape.columns
    role = {column: meanings(column.header)[0].field for column in ours + second.columns}
    role |= {column: field for field, found in mapping.items() for column in found}

    def same_kind(mine: TapeColumn, theirs: TapeColumn) -> bool:
        return folded(mine.header) == folded(theirs.header) or role[mine] == role[theirs] in _KEY_FIELDS

    def could_match(mine: TapeColumn, theirs: TapeColumn) -> bool:
        """Row numbers match grades by chance, so numbers need like headers."""
        are_labels = {role[mine], role[theirs]} <= {*_KEY_FIELDS, "other", "kind", None}
        return are_labels and (same_kind(mine, theirs) or (theirs is second.columns[0] and not theirs.sample_numbers))

    pairs = [pair for pair in product(ours, second.columns[:50]) if key_name or could_match(*pair)]
    keys = {column: _keys(column.cells) for column in {column for pair in pairs for column in pair}}
    distinct = {column: set(found) - {""} for column, found in keys.items()}

    def merit(pair: tuple[TapeColumn, TapeColumn]) -> tuple[bool, float]:
        mine, theirs = pair
        covered = len(distinct[mine] & distinct[theirs]) / max(len(distinct[mine]), 1)
        is_unique = len(distinct[theirs]) >= 0.7 * (len(keys[theirs]) - keys[theirs].count(""))
        return is_unique, covered + 0.2 * same_kind(mine, theirs) + 0.1 * (theirs is second.columns[0])

    best = max(((mine, theirs) for mine, theirs in pairs if distinct[mine] & distinct[theirs]), key=merit, default=None)
    if best is None:
        raise TapeError(
            f"No column of {file} matches one of the tape's. Both need the same names, IDs or grades.",
            "--lookup-key COLUMN",
        )
    mine, theirs = best
    others = [column for column in second.columns if column is not theirs]
    places: dict[str, int] = {}
    for index, key in enumerate(keys[theirs]):
        first = places.setdefault(key, index) if key else index
        if any(c.cells[first] != c.cells[index] for c in others if role[c] in _TERMS):
            raise TapeError(
                f"{theirs.place(index)}: {quoted(theirs.cells[index])} is also in row {theirs.rows[first]}, with other "
                "values. Keep one of them."
            )
    matches = [places.get(key, -1) for key in keys[mine]]
    notes.add(f"Matched {mine.label} with {theirs.label}.")
    if lost := [text_of(cell) for cell, match in zip(mine.cells, matches, strict=True) if match < 0]:
        examples = listed(quoted(label) for label in dict.fromkeys(lost))
        notes.warn(f"{file} has no entry for {counted(len(lost), 'row')} of the tape: {examples}.")
    if "rating" in (role[mine], role[theirs]):
        others = [_as_pd_if_bare_term(column) for column in others]
    return mine, [replace(column, matches=matches) for column in others]


def extended(
    mapping: Mapping, key: TapeColumn, joined: list[TapeColumn], chosen: Mapping, options: TapeOptions, notes: Notes
) -> Mapping:
    """The tape's mapping with the second file's columns behind its own."""
    by_name = {column.name: column for column in joined}
    theirs = {field: [by_name[c.name] for c in found if c.name in by_name] for field, found in chosen.items()}
    is_grade = key in mapping.get("rating", [])
    if is_grade and not theirs.get("rating"):
        theirs.pop("rating", None)  # Choosing the grade's column doesn't rule out the scale's agency ratings.
    is_obligor = meanings(key.header)[0].field in ("id", "name") or key in mapping.get("name", [])
    allowed = {*_TERMS, *(("name", "defaulted") if is_obligor else ())}
    added = map_columns(joined, {field: [] for field in FIELDS if field not in allowed} | theirs, options, notes)
    if not added and not any(found == [] for found in chosen.values()):
        names = listed((column.title for column in joined), 12) or "none"
        raise TapeError(
            f"No PD, rating, LGD or sector was recognised among the second file's other columns ({names}). "
            "Choose one, or do without the file.",
            "--map FIELD=COLUMN",
        )
    mapping = {field: mapping.get(field, []) + added.get(field, []) for field in FIELDS}
    mapping["name"].sort(key=lambda column: column.meaning("name").rank)  # An issuer's name beats an ISIN.
    if is_grade and ("rating" in added or ("pd" in added and looks_internal(key))):
        mapping["rating"].remove(key)
    return {field: found for field, found in mapping.items() if found}


def _keys(cells: Sequence[Cell]) -> list[str]:
    def key(cell: Cell) -> str:
        text = text_of(cell)
        if is_missing(text):
            return ""
        # A watch flag doesn't change the grade.
        symbol = symbol_of(text) if len(text) < 25 else None
        if symbol and text.upper().startswith(symbol.upper()) and text[len(symbol) :][:1] in " u(":
            return symbol.casefold()
        return folded(text.removesuffix(".0")).lstrip("0") or "0"

    found = {cell: key(cell) for cell in set(cells)}
    return [found[cell] for cell in cells]


def _as_pd_if_bare_term(column: TapeColumn) -> TapeColumn:
    """Under 1Y, 2Y, ... a tape has spreads, but a rating scale has cumulative PDs."""
    term = f"{column.header}Y" if column.header.isdecimal() and len(column.header) < 3 else column.header
    return replace(column, header=f"PD {term}") if meanings(term)[0].is_bare_term else column
