"""Which column holds which field."""

import re
from collections.abc import Sequence
from statistics import median

from engine.core.text import listed
from engine.tape.files.cells import folded, ratings_in, text_of
from engine.tape.layout.contents import (
    LONG,
    NO,
    SHORT,
    YES,
    are_uneven,
    defaulted_statuses,
    holds_flags,
    holds_security_codes,
    implied_prices,
    is_quantity,
    objection,
)
from engine.tape.layout.headers import GUESSED, meanings, rank_of
from engine.tape.layout.table import TapeColumn, find_column
from engine.tape.layout.terms import map_terms
from engine.tape.notes import Notes, quoted
from engine.tape.options import FIELDS, TERM_FIELDS, TapeError, TapeOptions

Mapping = dict[str, list[TapeColumn]]
"""Only ratings come from several columns of one file. A column of the second file fills the tape's blanks."""

NUMERIC_FIELDS = ("notional", "pd", "spread", "lgd", "recovery", "rho", "count")
RISK_FIELDS = ("pd", "rating", "spread")
_NOT_PAR = frozenset(["market", "mv", "original", "undrawn", "unfunded", "percent"])


def map_columns(columns: Sequence[TapeColumn], chosen: Mapping, options: TapeOptions, notes: Notes) -> Mapping:
    """The user's `chosen` columns, and for every other field the one with the most usual name."""
    mapping = {field: found for field, found in chosen.items() if found}
    # A field's rival must not overrule the user's choice.
    ruled_out = {"lgd": "recovery", "recovery": "lgd", "name": "id"}
    settled = {*chosen, *TERM_FIELDS, *(ruled_out[field] for field in mapping if field in ruled_out)}
    for field in ("pd", "lgd", "recovery", "spread", "rating", "sector", "id", "notional", "name", *FIELDS):
        if field not in settled:
            settled.add(field)
            taken = [column for found in mapping.values() for column in found]
            free = [column for column in columns if column not in taken and _may_hold(column, field)]
            if field == "notional":
                free = [column for column in free if not _counts_units(column, columns, notes)]
            if best := _ratings(free) if field == "rating" else _best(free, field, options, notes):
                mapping[field] = best
    for field in FIELDS:
        if field not in chosen and field not in TERM_FIELDS and (doubt := passed_over(columns, mapping, field)):
            notes.warn(doubt)
    if "id" in mapping and "name" in mapping and "name" not in chosen:
        is_of_loan = mapping["name"][0].meaning("name").rank >= rank_of("name", "loan id") - 0.5
        mapping["name"] = [] if is_of_loan else mapping["name"]
    mapping |= map_terms(columns, mapping, chosen, options, notes)
    return {field: mapping[field] for field in FIELDS if mapping.get(field)}


def chosen_columns(columns: Sequence[TapeColumn], wanted: dict[str, tuple[str, ...]]) -> Mapping:
    chosen = {f: [find_column(columns, name, f"--map {f}=COLUMN") for name in names] for f, names in wanted.items()}
    for field, found in chosen.items():
        if field != "rating" and len({column.file for column in found}) < len(found):
            raise TapeError(f"Only one column can hold the {field}, not {listed(c.title for c in found)}.")
    return chosen


def passed_over(columns: Sequence[TapeColumn], mapping: Mapping, *fields: str) -> str:
    """A sentence on each column that its header would have made the field's, but for its values."""
    taken = [column for found in mapping.values() for column in found]
    said = []
    for field in fields:
        bar = min((column.meaning(field).rank for column in mapping.get(field, [])), default=2 * GUESSED)
        for column in columns:
            meaning = column.meaning(field)
            # Each agency's ratings count, so none is made up for by another.
            is_ahead = meaning.field == field and (meaning.rank < bar or (field == "rating" and meaning.agency))
            if is_ahead and column not in taken and not column.is_aside and (holds := objection(column, field)):
                said.append(f"The {FIELDS[field]} is not taken from {column.label}, which holds {holds}.")
    return " ".join(said[:3])


def _may_hold(column: TapeColumn, field: str) -> bool:
    meaning = column.meaning(field)
    if meaning.field != field or column.is_aside or not column.sample or objection(column, field):
        return False
    if field == "side":
        return holds_flags(column, LONG, SHORT)
    if field == "defaulted":
        if meaning.words & {"amount", "balance", "count", "number", "days", "not"}:
            return False
        # Under a plain Status, yes may as well mean active.
        is_flag = meaning.rank < rank_of("defaulted", "account status") - 0.5 or meaning.rank > GUESSED - 1
        return (is_flag and holds_flags(column, YES, NO)) or bool(defaulted_statuses(column))
    if field == "count" and meaning.rank >= rank_of("count", "loan count") - 0.5:
        # A few loans to a row are one borrower's. Many are a band of a consumer pool. So with co-borrowers.
        return bool(column.sample_numbers) and median(column.sample_numbers) >= 10
    if field in NUMERIC_FIELDS:
        # Words under a plain name such as "PD" are an error to report, not a reason to look elsewhere.
        return bool(column.sample_numbers) or (meaning.rank < 10 and field in ("notional", "pd", "lgd"))
    if field == "name" and _holds_kinds(column):
        return False
    if field == "name" and len(meanings(column.header)) > 1:
        return not column.sample_numbers
    return field != "rating" or meaning.rank < GUESSED - 1 or holds_agency_ratings(column)


def _holds_kinds(column: TapeColumn) -> bool:
    """A few descriptions that keep coming back, such as Term loan and Revolver, are not obligors."""
    rank = round(column.meaning("name").rank)
    is_vague = rank_of("name", "asset description") <= rank <= rank_of("name", "description")
    return is_vague and len(column.cells) > 5 * len(set(column.cells))


def _counts_units(column: TapeColumn, columns: Sequence[TapeColumn], notes: Notes) -> bool:
    """A quantity is par if the market value puts its price near 1. If not, it counts bonds or shares.

    Likewise an amount outstanding may be that of the whole issue.
    """
    is_of_issue = column.meaning("notional").words == {"amount", "outstanding"}
    if not (is_quantity(column) or is_of_issue) or not (found := implied_prices(column, columns)):
        return False
    values, prices = found
    if counts_units := median(prices) < 0.3 or (not is_of_issue and (median(prices) > 2 or are_uneven(prices))):
        notes.add(f"Going by {values.label}, {column.label} is not the par amount held.")
    return counts_units


def _best(columns: list[TapeColumn], field: str, options: TapeOptions, notes: Notes) -> list[TapeColumn]:
    def merit(column: TapeColumn) -> tuple[bool, float, float]:
        meaning = column.meaning(field)
        term = meaning.years or (1 if field == "pd" else options.horizon)
        target = options.pd_years or options.horizon if field == "pd" else options.horizon
        # Of two terms equally far from the horizon, the longer covers it.
        distance = abs(term - target - 1e-6) if field in ("pd", "spread") else 0
        rank = meaning.rank
        if field == "notional" and rank > GUESSED - 1 and not meaning.words & _NOT_PAR:
            rank += rank_of("notional", "original face") - 0.5 - GUESSED  # "Ending balance" beats a market value.
        if field == "name" and holds_security_codes(column):
            rank = max(rank, rank_of("name", "isin"))
        elif field == "name" and len(column.sample) >= 10 and len(set(column.sample)) == 1:  # The fund, or the lender.
            rank = max(rank, rank_of("name", "loan id") - 0.6)
        return field in NUMERIC_FIELDS and not column.sample_numbers, distance, rank

    if not columns:
        return []
    best = min(columns, key=merit)
    rivals = [c for c in columns if merit(c) == merit(best) and c.cells != best.cells]
    if rivals and field in NUMERIC_FIELDS:
        both = listed(quoted(column.name) for column in (best, *rivals))
        if any(folded(column.header) == folded(best.header) for column in rivals):
            raise TapeError(
                f"The columns {both} could each be the {FIELDS[field]}. Choose one.", f"--map {field}={best.letter}"
            )
        if field != "spread":
            notes.warn(f"The columns {both} could each be the {FIELDS[field]}; took the first.")
    return [best]


def holds_agency_ratings(column: TapeColumn) -> bool:
    found = [ratings_in(cell) for cell in column.sample]
    return sum(map(bool, found)) > found.count(None)


def _ratings(columns: list[TapeColumn]) -> list[TapeColumn]:
    """One column for each agency. A composite or internal rating counts only beside at most one agency."""
    ranked = sorted(columns, key=lambda column: (not holds_agency_ratings(column), column.meaning("rating").rank))
    readable = [column for column in ranked if holds_agency_ratings(column)]
    by_agency: dict[str | None, TapeColumn] = {}
    for column in readable:
        by_agency.setdefault(column.meaning("rating").agency, column)
    other = by_agency.get(None)
    if other and len(by_agency) > 1 and (len(by_agency) > 2 or looks_internal(other)):
        del by_agency[None]
    return [column for column in columns if column in by_agency.values()] or ranked[:1]


def looks_internal(column: TapeColumn) -> bool:
    """Grades such as 1 to 8, or A to D, where C and D can hardly be the agencies' marks of default."""
    if column.meaning("rating").agency:
        return False
    grades = letter_grades(column)
    is_called_so = column.meaning("rating").words & {"internal", "intern", "interne"}
    is_called_grade = column.meaning("rating").words & {"grade", "class", "band"} and grades >= {"A", "B"}
    return not holds_agency_ratings(column) or bool(grades and (max(grades) > "B" or is_called_so or is_called_grade))


def letter_grades(column: TapeColumn) -> set[str]:
    """The first letters, if all grades are like a lender's: A to G, A1 to G5, or AA to HR."""
    grades = {text_of(cell).upper() for cell in set(column.cells) if ratings_in(cell) != ()}
    is_lettered = all(re.fullmatch(r"[A-Z][1-9+*-]?|AA|HR", grade) for grade in grades)
    return {grade[0] for grade in grades} if is_lettered else set()
