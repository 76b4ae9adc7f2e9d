"""Which rows are positions, and which are totals, headings, footers or the header again."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from engine.arrays import Floats
from engine.tape.cells import Cell, folded, is_missing, is_unrated, ratings_in, rough_number, text_of
from engine.tape.mapping import NUMERIC_FIELDS, RISK_FIELDS, Mapping
from engine.tape.notes import Notes, amount, listed, quoted, rows_named
from engine.tape.options import TapeError, TapeOptions, row_ranges
from engine.tape.table import Table

_TOTAL = (
    r"(?:grand |sub[ -]?|sous[ -]|portfolio |pool )?tota(?:le?s?|al|ux)(?: général| general| portfolio| pool)?"
    r"|sum|somme|(?:zwischen|gesamt|teil)?(?:summe|ergebnis)|(?:ins)?gesamt|portfolio|pool|overall"
    r"|(?:weighted |wtd\.? )?(?:average|avg\.?|mean)|durchschnitt|mittelwert|moyenne|median|m(?:in|ax)imum"
)
_IS_TOTAL = re.compile(rf"\W*(?:{_TOTAL})(?:\s*[/&]\s*(?:{_TOTAL}))?\W*(?:\(.*\)\W*)?", re.IGNORECASE).fullmatch
_MENTIONS_TOTAL = re.compile(rf"\W*(?:{_TOTAL}|number of|count)\b|.*\b(?:{_TOTAL})\W*$", re.IGNORECASE).match
_RULE = re.compile(r"[-=_*:`~ ]*").fullmatch
_ROUNDING = 2e-4


def positions(table: Table, mapping: Mapping, notional: Floats | None, options: TapeOptions, notes: Notes) -> Table:
    """The table without the rows that are no positions. `notional` is NaN where it can't be read."""
    screen = _Screen(table, mapping, notional)
    skipped = screen.sift(_within(table, options.skip_rows), _within(table, options.keep_rows), notes)
    by_reason = defaultdict(list)
    for index, reason in sorted(skipped.items()):
        by_reason[reason].append(f"{table.rows[index]}" + (f" ({quoted(x)})" if (x := screen.label(index)) else ""))
    for reason, rows in by_reason.items():
        notes.add(f"Skipped {'rows' if rows[1:] else 'row'} {listed(rows)}: {reason}.")
    if len(skipped) == len(table.rows):
        raise TapeError("No row below the header holds a position. Check the header row and the columns.")
    table = table.keeping([index for index in range(len(table.rows)) if index not in skipped])
    _check_widths(table)
    if hidden := [row for row in table.rows if row in table.sheet.hidden_rows]:
        notes.warn(f"The workbook hides or filters out {rows_named(hidden)}; hidden rows are in the pool too.")
    return table


def _within(table: Table, rows: str) -> set[int]:
    ranges = row_ranges(rows)
    return {index for index, row in enumerate(table.rows) if any(row in span for span in ranges)} if ranges else set()


def _check_widths(table: Table) -> None:
    """An unquoted separator within a name or a number pushes the rest of its row to the right."""
    sheet = table.sheet
    if not sheet.separator:
        return
    widths = [len(sheet.rows[row - 1]) for row in table.rows]
    width = len(sheet.rows[table.header_row - 1]) if table.header_row else int(np.median(widths))
    usual = max(width, min(widths))
    for row, found in zip(table.rows, widths, strict=True):
        if found > width and (
            any(map(text_of, sheet.rows[row - 1][width:])) or (found > usual and widths.count(found) == 1)
        ):
            raise TapeError(
                f"Row {row} has {found} cells, but the table has {width} columns. A name or number with "
                f"“{sheet.separator}” in it needs quotation marks around it."
            )


class _Screen:
    def __init__(self, table: Table, mapping: Mapping, notional: Floats | None) -> None:
        self.table, self.notional = table, notional
        self.size = len(table.rows)
        self.names = [column.cells for column in mapping.get("name", mapping.get("id", []))]
        self.risks = [column.cells for field in RISK_FIELDS for column in mapping.get(field, [])]
        self.ratings = [column.cells for column in mapping.get("rating", [])]
        self.numbers = [column.cells for field in NUMERIC_FIELDS for column in mapping.get(field, [])]
        self.usual = [column for column in table.columns if 2 * column.cells.count("") <= self.size]
        self.skipped: dict[int, str] = {}

    def cells(self, index: int) -> list[Cell]:
        return [column.cells[index] for column in self.table.columns if column.cells[index] != ""]

    def label(self, index: int) -> str:
        words = (cell for cell in self.cells(index) if not is_missing(cell) and rough_number(cell) is None)
        return text_of(next(words, ""))

    def gaps(self, index: int) -> int:
        """How many of the columns that are usually filled are blank in this row."""
        return sum(is_missing(column.cells[index]) for column in self.usual)

    def has_risk(self, index: int) -> bool:
        return any(not is_missing(cells[index]) for cells in self.risks)

    def is_described(self, index: int) -> bool:
        """Besides its label, a position has words such as a rating, a sector or a date, which no total has."""
        return sum(not is_missing(cell) and rough_number(cell) is None for cell in self.cells(index)) > 1

    def sift(self, skip: set[int], keep: set[int], notes: Notes) -> dict[int, str]:
        self.skipped = dict.fromkeys(skip, "as you chose")
        suspects = sorted(self._suspects() - skip - keep)
        for index in suspects:
            if reason := self._without_values(index):
                self.skipped[index] = reason
        suspects = [index for index in suspects if index not in self.skipped]
        labelled = {index for index in suspects if _MENTIONS_TOTAL(self.label(index))}
        if self.notional is not None:
            # A subtotal may follow its rows or lead them.
            for order in (range(self.size), range(self.size - 1, -1, -1)):
                self._find_sums(order, set(suspects), labelled)
        for index in sorted(labelled - set(self.skipped), reverse=True):
            self._judge_label(index, notes)
        self._find_footers(set(suspects))
        if self.notional is not None:
            self._question_plain_sums(keep, notes)
        return self.skipped

    def _suspects(self) -> set[int]:
        """The few rows that need a closer look: those with a gap, a word of totals, or a word where a number goes."""
        found: set[int] = set()
        words = [column for column in self.table.columns if column.sample and not column.sample_numbers]
        for cells in (*self.names, *(column.cells for column in (*self.table.columns[:1], *words[:2]))):
            odd = {cell for cell in set(cells) if isinstance(cell, str) and _MENTIONS_TOTAL(cell)}
            found.update(index for index, cell in enumerate(cells) if cell in odd)
        for cells in (*self.names, *self.risks, *(column.cells for column in self.usual[:3])):
            found.update(index for index, cell in enumerate(cells) if cell in ("", "-"))
        for column in self.table.columns:
            if column.cells in self.numbers + self.ratings:
                odd = {cell for cell in set(column.cells) if isinstance(cell, str) and not cell[-1:].isdigit()}
                odd = {cell for cell in odd if rough_number(cell) is None and not ratings_in(cell)} | {column.header}
                found.update(index for index, cell in enumerate(column.cells) if cell in odd)
        return found | {0, self.size - 1}

    def _without_values(self, index: int) -> str | None:
        cells = self.cells(index)
        if all(isinstance(cell, str) and _RULE(cell) for cell in cells):
            return "only a ruled line"
        echoes = sum(folded(text_of(c.cells[index])) == folded(c.header) != "" for c in self.table.columns)
        if 2 * echoes > len(cells):
            return "the header again"
        values = [column[index] for column in self.numbers + self.ratings if column[index] != ""]
        if not self.numbers + self.ratings and self.gaps(index) == 0:
            return None
        if any(is_missing(v) or is_unrated(v) or ratings_in(v) or re.fullmatch(r"\W*\d\S*", str(v)) for v in values):
            return None
        if any(rough_number(value) is not None for value in values):
            return None
        if len(set(cells)) > 1 or (values and len(self.table.columns) == 1):
            return None
        # Without amounts, a lone name is a position that lacks its rating, unless it reads as a remark.
        is_name = self.notional is None and any(names[index] != "" for names in self.names)
        is_remark = self._follows_gap(index) or re.search(r":|^[#*]|(?:\S+ ){6}", str(cells[0])) or len(self.usual) > 3
        return None if is_name and not is_remark else "only a heading or a remark"

    def _follows_gap(self, index: int) -> bool:
        return index > 0 and self.table.rows[index] > self.table.rows[index - 1] + 1

    def _find_sums(self, order: Iterable[int], suspects: set[int], labelled: set[int]) -> None:
        """Skip the rows that look like totals and add up the positions since some earlier break."""
        assert self.notional is not None
        amounts = np.nan_to_num(self.notional).tolist()
        total, count, previous = 0.0, 0, -1
        breaks = [(total, count)]
        patterns = set()
        for index in order:
            if previous >= 0 and self._follows_gap(max(index, previous)):
                breaks.append((total, count))
            if index in suspects and index not in self.skipped and (value := amounts[index]):
                starts = (*breaks[:2], *breaks[-40:])
                sums = [count - n for at, n in starts if abs(total - at - value) <= _ROUNDING * abs(value)]
                pattern = tuple(is_missing(column.cells[index]) for column in self.usual)
                if sums and self._is_sum(index, previous, max(sums), index in labelled, pattern in patterns):
                    self.skipped[index] = "a total of other rows"
                    patterns.add(pattern)
            if index in self.skipped or (index in labelled and not self.is_described(index)):
                breaks.append((total, count))
            if index not in self.skipped:
                total, count, previous = total + amounts[index], count + 1, index
                if index in suspects and count == 1:  # It may be a grand total on top.
                    breaks.append((total, count))

    def _is_sum(self, index: int, neighbour: int, rows: int, is_labelled: bool, is_like_others: bool) -> bool:
        gaps, label = self.gaps(index), self.label(index)
        if is_labelled:
            is_plain = bool(_IS_TOTAL(label)) and not self.is_described(index)
            return is_plain or gaps > 0 or (rows > 2 and not self.is_described(index))
        if not gaps:
            return False
        is_nameless = any(is_missing(names[index]) and not is_missing(names[neighbour]) for names in self.names)
        is_group = any(c.cells[neighbour] == label for c in self.usual if is_missing(c.cells[index]))
        if is_group or (is_nameless and (rows > 1 or not self.has_risk(index))):
            return True
        return not self.is_described(index) and (is_like_others or (rows > 1 and gaps > 1 and not self.has_risk(index)))

    def _judge_label(self, index: int, notes: Notes) -> None:
        """A row that speaks of a total but isn't the sum of its neighbours. It may be the oil company."""
        label, row = self.label(index), self.table.rows[index]
        value = np.nan if self.notional is None else self.notional[index]
        if self.is_described(index) and not self.gaps(index):
            return
        is_last = all(later in self.skipped for later in range(index + 1, self.size))
        is_bare = not self.is_described(index) and (self.gaps(index) > 0 or is_last)
        lacks_amount = self.notional is not None and np.isnan(value)
        if _IS_TOTAL(label) and (is_bare or lacks_amount):
            self.skipped[index] = "a total or an average"
            if not np.isnan(value) and not re.search("av|me|imum|schnitt|wert|moy", label.lower()):
                notes.warn(f"Row {row} gives a total of {amount(value)}, which the rows beside it don't add up to.")
        elif is_bare and is_last and not self.has_risk(index) and self.gaps(index) > 1:
            self.skipped[index] = "a total or an average"
            notes.warn(f"Row {row}, {quoted(label)}, was taken for a summary, though it is not the sum of other rows.")
        elif _IS_TOTAL(label) and not self.is_described(index) and self.notional is not None:
            raise _total_or_position(row, f"is called {quoted(label)}, but is not the sum of other rows")
        elif not self.is_described(index) and (self.gaps(index) or _IS_TOTAL(label)):
            notes.warn(f"Row {row}, {quoted(label)}, is read as a position, as it is not the sum of other rows.")

    def _find_footers(self, suspects: set[int]) -> None:
        """Below the last position come disclaimers that separators have cut up, and statistics under a total."""
        last = self.size - 1
        while last > 0 and (last in self.skipped or (last in suspects and self._could_be_footer(last))):
            last -= 1
        below_total = set_apart = False
        for index in range(last + 1, self.size):
            below_total |= "total" in self.skipped.get(index, "")
            set_apart |= self._follows_gap(index) or index in self.skipped
            has_number = any(rough_number(cells[index]) is not None for cells in self.numbers)
            is_prose = bool(re.search(r":|^[#*©]|(?:\S+ ){4}", self.label(index)))
            if below_total or ((set_apart or is_prose) and not has_number):
                self.skipped.setdefault(index, "a footer")

    def _could_be_footer(self, index: int) -> bool:
        found = (cells[index] for cells in self.risks)
        has_risk = any(ratings_in(cell) or is_unrated(cell) or rough_number(cell) is not None for cell in found)
        has_number = any(rough_number(cells[index]) is not None for cells in self.numbers)
        return not has_risk and (self.gaps(index) > 0 or not has_number)

    def _question_plain_sums(self, keep: set[int], notes: Notes) -> None:
        """Rows that look like any other, but each add up those before them, all the way to the end."""
        assert self.notional is not None
        kept = [index for index in range(self.size) if index not in self.skipped]
        for order in (kept, kept[::-1]):
            sums, total, count = [], 0.0, 0
            for index, value in zip(order, np.nan_to_num(self.notional[order]).tolist(), strict=True):
                if count > 1 and value and abs(total - value) <= 1e-9 * value:
                    sums.append(index)
                    total, count = 0.0, 0
                else:
                    total, count = total + value, count + 1
            sums = [index for index in sums if index not in keep]
            if sums and count <= 1 and len(kept) > 3:
                rows = sorted(self.table.rows[index] for index in sums)
                is_round = all(float(f"{value:.2g}") == value for value in self.notional[sums])
                if not is_round or any(self.gaps(index) for index in sums):
                    raise _total_or_position(rows[0], "has the summed notional of the rows beside it", rows)
                notes.warn(f"The notional in {rows_named(rows)} is the sum of the rows beside it. Skip any subtotal.")
                return


def _total_or_position(row: int, doubt: str, rows: Iterable[int] = ()) -> TapeError:
    them = ",".join(map(str, list(rows)[:30] or [row]))
    return TapeError(
        f"Row {row} {doubt}. Is it a total or a position? Choose to skip or to keep it ({them.replace(',', ', ')})."
        if "," in them
        else f"Row {row} {doubt}. Is it a total or a position? Choose to skip or to keep it.",
        f"--skip-rows {them} or --keep-rows {them}",
    )
