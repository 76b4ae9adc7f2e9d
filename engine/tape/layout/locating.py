"""Where the positions are: on which sheet, and under which header."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import islice, zip_longest

from engine.core.text import listed
from engine.tape.files.cells import Cell, Sheet, folded, is_error, is_missing, ratings_in, rough_number, text_of
from engine.tape.layout.headers import header_score, is_field_code, is_unit_label, meanings
from engine.tape.notes import Notes, quoted
from engine.tape.options import TapeError

_ROWS_SEARCHED = 100


def choose_sheet(sheets: list[Sheet], wanted: str | None, notes: Notes, flag: str = "--sheet") -> Sheet:
    names = listed((quoted(sheet.name) for sheet in sheets), 12)
    if wanted is not None:
        if not sheets[0].name:
            raise TapeError(f"The file is text, so it has no sheet {quoted(wanted)}.")
        found = [s for s in sheets if s.name == wanted] or [s for s in sheets if folded(s.name) == folded(wanted)]
        if not found:
            raise TapeError(f"There is no sheet {quoted(wanted)}. The workbook has {names}.", f"{flag} NAME")
        chosen = found[0]
    else:
        filled = [sheet for sheet in sheets if any(map(any, sheet.rows))] or sheets[:1]
        shown = [sheet for sheet in filled if not sheet.hidden] or filled
        scores = [_tape_score(sheet) for sheet in shown]
        best = [sheet for sheet, score in zip(shown, scores, strict=True) if score == max(scores)]
        if len(best) > 1:
            rivals = listed(quoted(sheet.name) for sheet in best)
            raise TapeError(f"The sheets {rivals} could each be the one to read. Choose a sheet.", f"{flag} NAME")
        chosen = best[0]
        # Holdings without ratings may stand beside a short list of swaps or largest names that has them.
        pairs = zip(shown, scores, strict=True)
        likely = (s for s, score in pairs if score[0] + (len(s.rows) > len(chosen.rows)) >= 3 and s is not chosen)
        if rivals := listed(quoted(sheet.name) for sheet in likely):
            notes.warn(f"Only the sheet {quoted(chosen.name)} was read, but {rivals} may hold positions too.")
    if len(sheets) > 1:
        notes.add(f"Read the sheet {quoted(chosen.name)}, of {names}.")
    if chosen.strays:
        notes.warn(f"Ignored what lies far outside the table, in {listed(chosen.strays)}.")
    return chosen


def _tape_score(sheet: Sheet) -> tuple[int, int, int]:
    """Which of the essentials the sheet has, how many other fields, and roughly how many rows."""
    header = find_header(sheet, ())
    below = islice(filter(is_filled, sheet.rows[header:]), _ROWS_SEARCHED)
    # A form with nothing in it but Nil or a total of zero has the headers all the same.
    has_values = any(rough_number(cell) or ratings_in(cell) or is_error(cell) for row in below for cell in row)
    labels = sheet.rows[header - 1] if header and has_values else []
    fields = {meanings(text_of(label))[0].field for label in labels}
    essentials = ({"name", "id"}, {"notional"}, {"pd", "rating", "spread"})
    found = sum(bool(fields & essential) for essential in essentials)
    extras = len(fields & {"lgd", "recovery", "sector", "rho"})
    return found, extras, 0 if found else sum(map(any, sheet.rows))


def is_filled(row: Sequence[Cell]) -> bool:
    return bool(row) and bool(str(row[0]).strip() or "".join(map(str, row)).strip())


def _labels(row: Sequence[Cell]) -> list[str]:
    return [text_of(cell) for cell in row]


def _values_in(labels: Sequence[str]) -> int:
    return sum(rough_number(label) is not None or bool(ratings_in(label)) for label in labels if label)


def find_header(sheet: Sheet, known: Collection[str]) -> int:
    """The row that names most fields. Failing that, the first of full width, if it holds only words."""
    filled = ((number, _labels(row)) for number, row in enumerate(sheet.rows, 1) if is_filled(row))
    top = dict(islice(filled, _ROWS_SEARCHED))
    widths = {number: sum(map(bool, labels)) for number, labels in top.items()}
    if not top:
        return 0
    usual = Counter(widths.values()).most_common(1)[0][0]

    def score(number: int) -> float:
        # A rating scale has years over its columns.
        labels = top[number][:1] if top[number][1:4] == ["1", "2", "3"] else top[number]
        points = header_score(labels) + sum(len(label) > 2 and folded(label) in known for label in labels)
        # One familiar word proves little in a title, or among values: a borrower may well be in "Industry".
        is_weak = points < 2 and (2 * widths[number] < usual or _values_in(labels))
        return 0 if is_weak or not points else points - min(_values_in(labels), 3) / 4

    best = max(top, key=score)
    first = next(number for number in top if widths[number] >= usual)
    if score(best) >= (1.25 if best > first and _values_in(top[first]) else 0.25):
        return best
    return 0 if 2 * _values_in(top[first]) >= widths[first] or any(map(rough_number, top[first])) else first


def headers_at(sheet: Sheet, row: int) -> tuple[list[str], int, int]:
    """The headers, and their first and last row: they may have group names above, and units or more words below."""
    if not row:
        return [], 0, 0
    headers, first, last = _labels(sheet.rows[row - 1]), row, row
    above = _labels(sheet.rows[row - 2]) if row > 1 else []
    names_groups = sum(map(bool, above)) >= 2 and not _values_in(above) and not any(":" in label for label in above)
    if names_groups and (grouped := _under_groups(headers, above)) != headers:
        headers, first = grouped, row - 1
    below = _labels(sheet.rows[row]) if row < len(sheet.rows) - 1 else []
    if _continues_header(headers, below):
        pairs = zip_longest(_spread_right(headers, below), below, fillvalue="")
        headers = [top if low == top or is_missing(low) else f"{top} {low}".strip() for top, low in pairs]
        last = row + 1
    return headers, first, last


def _continues_header(headers: list[str], below: list[str]) -> bool:
    labels = [label for label in below if label]
    if below == headers or _values_in(labels) or not any(label.strip("-:=_") for label in labels):
        return False
    if all(map(is_field_code, labels)):
        return True
    if all(map(is_field_code, filter(None, headers))):  # Their names may follow.
        return header_score(labels) >= 2
    if all(map(is_unit_label, labels)):
        return labels[0].casefold() != "total"
    if header_score([" ".join(pair) for pair in zip(headers, below, strict=False)]) > header_score(headers) + 0.5:
        return True
    return len(labels) > 1 and all(is_unit_label(label) or meanings(label)[0].field for label in labels)


def _spread_right(groups: list[str], members: list[str]) -> list[str]:
    """A group's name stands over its first member only."""
    spread: list[str] = []
    for group, member in zip_longest(groups, members, fillvalue=""):
        spread.append(group or (spread[-1] if spread and member else ""))
    return spread


def _under_groups(headers: list[str], above: list[str]) -> list[str]:
    """Take in the word above a header where that tells more: "Moody's" over "Rating", or "PD" over "5Y"."""
    repeats = Counter(headers)

    def joined(header: str, group: str) -> str:
        both = f"{group} {header}".strip()
        alone, together = meanings(header)[0], meanings(both)[0]
        if not header or (repeats[header] > 1 and group != header):
            return both
        says_more = (together.field, together.agency, together.years) != (alone.field, alone.agency, alone.years)
        is_listed = header_score([both]) == 1
        return both if is_listed and says_more and group != header else header

    return [joined(*pair) for pair in zip_longest(headers, _spread_right(above, headers), fillvalue="")]
