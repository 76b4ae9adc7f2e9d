"""Which rows are positions, and which are totals, headings, footers or the header again."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from engine.core.arrays import Floats
from engine.core.text import listed
from engine.tape.files.cells import Cell, folded, is_missing, is_nil, is_unrated, ratings_in, rough_number, text_of
from engine.tape.layout.checks import check_widths
from engine.tape.layout.headers import header_score
from engine.tape.layout.mapping import NUMERIC_FIELDS, RISK_FIELDS, Mapping
from engine.tape.layout.table import TapeColumn, TapeTable
from engine.tape.layout.totals import reconcile, totals_above
from engine.tape.notes import Notes, amount, quoted, rows_named
from engine.tape.options import TapeError, TapeOptions, row_ranges
from engine.tape.pool.facilities import LEGAL_FORMS

_TOTAL = (
    r"(?:grand |sub[ -]?|sous[ -]|portfolio |pool )?tota(?:le?s?|al|ux)(?: général| general| portfolio| pool)?"
    r"|sum|somme|(?:zwischen|gesamt|teil)?(?:summe|ergebnis)|(?:ins)?gesamt|portfolio|pool|overall|net assets"
    r"|(?:weighted |wtd\.? )?(?:average|avg\.?|mean)|durchschnitt|mittelwert|moyenne|median|m(?:in|ax)imum"
)
_IS_TOTAL = re.compile(rf"\W*(?:{_TOTAL})(?:\s*[/&]\s*(?:{_TOTAL}))?\W*(?:\(.*\)\W*)?", re.IGNORECASE).fullmatch
_STARTS_AS_TOTAL = re.compile(rf"\W*(?:{_TOTAL}|number of|count)\b").match
_IS_STATISTIC = re.compile(
    r"average|avg|\bmean\b|durchschnitt|mittelwert|moyenne|median|m(?:in|ax)imum|number of|\bcount\b", re.IGNORECASE
).search
_IS_PART = re.compile(r"sub|sous|zwischen|teil", re.IGNORECASE).search
_IS_CASH = re.compile(
    r"(?:net )?(?:cash(?: (?:and |& )?(?:cash |other )?(?:equiv|net |assets|at bank|balance|deposit).*)?"
    r"|(?:other|current) (?:net )?(?:assets|liabilities).*|receivables.*payables|accrued (?:interest|income)"
    r"|(?:principal|interest) (?:cash|proceeds))\W*",
    re.IGNORECASE,
).fullmatch
_SUM, _SUMMARY, _CHOSEN = "a total of other rows", "a total or an average", "as you chose"
_RULE = re.compile(r"[-=_*:`~ ]*").fullmatch
_ROUNDING = 2e-4


def positions(
    table: TapeTable, mapping: Mapping, notional: Floats | None, options: TapeOptions, notes: Notes
) -> TapeTable:
    """The table without the rows that are no positions. `notional` is NaN where it can't be read."""
    screen = _Screen(table, mapping, notional)
    skipped = screen.sift(_within(table, options.skip_rows), _within(table, options.keep_rows), notes)
    by_reason: dict[str, list[object]] = defaultdict(list)
    for index, reason in sorted(skipped.items()):
        label = screen.label(index) if len(by_reason[reason]) < 6 else ""
        by_reason[reason].append(f"{table.rows[index]} ({quoted(label)})" if label else table.rows[index])
    for reason, rows in by_reason.items():
        notes.add(f"Skipped {'rows' if rows[1:] else 'row'} {listed(rows)}: {reason}.")
    if len(skipped) == len(table.rows):
        raise TapeError("No row below the header holds a position. Check the header row and the columns.")
    kept = [index for index in range(len(table.rows)) if index not in skipped]
    if notional is not None:
        _account(screen, mapping["notional"][0], notional, kept, notes)
    table = table.keeping(kept)
    check_widths(table, notes)
    if hidden := [row for row in table.rows if row in table.sheet.hidden_rows]:
        notes.warn(f"The workbook hides or filters out {rows_named(hidden)}; hidden rows are in the pool too.")
    return table


def _account(screen: "_Screen", column: TapeColumn, notional: Floats, kept: list[int], notes: Notes) -> None:
    """Every amount that is left out is a total that proves right, the user's choice, or a warning."""
    table, skipped = screen.table, screen.skipped
    amounts = np.nan_to_num(notional)
    labels = {index: screen.label(index) for index in sorted(skipped) if amounts[index]}
    totals = [i for i, label in labels.items() if skipped[i] in (_SUM, _SUMMARY) and not _IS_STATISTIC(label)]
    chosen = [index for index in labels if skipped[index] == _CHOSEN]
    counted_in = [index for index in labels if index in screen.summed and index not in totals] + chosen
    stated = {table.rows[index]: amounts[index] for index in totals} | totals_above(table, column, notes)
    is_summed = screen.summed.issuperset(index for index in kept if amounts[index]) if screen.summed else False
    nearest, agrees = reconcile(stated, amounts[kept], amounts[counted_in].sum(), is_summed, notes)
    for index in totals:
        if skipped[index] == _SUMMARY and amounts[index] != stated[nearest]:
            notes.warn(f"Row {table.rows[index]} gives a total of {amount(amounts[index])}, which no rows add up to.")
    # Unless the file's total bears it out, a sum that doesn't call itself one may be a position by chance.
    proven = {i for i in totals if agrees or not labels[i] or _mentions_total(labels[i])} | set(chosen)
    if lost := [index for index in labels if index not in proven]:
        which = listed(f"{table.rows[index]} ({quoted(labels[index] or amount(amounts[index]))})" for index in lost)
        notes.warn(
            f"Left out {amount(amounts[lost].sum())} in {'rows' if lost[1:] else 'row'} {which}. "
            "If any is a position, choose to keep it."
        )


def _mentions_total(label: str) -> bool:
    words = label.lower().replace("-", " ").rstrip(" :")
    return bool(_STARTS_AS_TOTAL(words) or (not words[-1:].isdigit() and _IS_TOTAL(words.rpartition(" ")[2])))


def _within(table: TapeTable, rows: str) -> set[int]:
    ranges = row_ranges(rows)
    return {index for index, row in enumerate(table.rows) if any(row in span for span in ranges)} if ranges else set()


class _Screen:
    def __init__(self, table: TapeTable, mapping: Mapping, notional: Floats | None) -> None:
        self.table, self.notional = table, notional
        self.size = len(table.rows)
        self.names = [column.cells for column in mapping.get("name", mapping.get("id", []))]
        self.risks = [column.cells for field in RISK_FIELDS for column in mapping.get(field, [])]
        self.ratings = [column.cells for column in mapping.get("rating", [])]
        self.numbers = [column.cells for field in NUMERIC_FIELDS for column in mapping.get(field, [])]
        with_amount = self.size - (0 if notional is None else int(np.isnan(notional).sum()))
        self.usual = [column for column in table.columns if 2 * (self.size - column.cells.count("")) >= with_amount]
        self.headers = {folded(column.header) for column in table.columns} - {""}
        self.after_gap = {index for index, (above, row) in enumerate(pairwise(table.rows), 1) if row > above + 1}
        self.skipped: dict[int, str] = {}
        self.summed: set[int] = set()
        """The rows that some total adds up."""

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
        self.skipped = dict.fromkeys(skip, _CHOSEN)
        suspects = sorted(self._suspects() - skip - keep)
        if (start := next(filter(self._starts_another_table, suspects), None)) is not None:
            notes.warn(f"Another table starts in row {self.table.rows[start]}; nothing from there on is in the pool.")
            self.skipped |= dict.fromkeys(set(range(start, self.size)) - keep, "another table")
        for index in suspects:
            if index not in self.skipped and (reason := self._without_values(index)):
                self.skipped[index] = reason
        suspects = [index for index in suspects if index not in self.skipped]
        labelled = {index for index in suspects if _mentions_total(self.label(index))}
        if self.notional is not None:
            # A subtotal may follow its rows or lead them.
            for order in (range(self.size), range(self.size - 1, -1, -1)):
                if any(i in labelled or self.gaps(i) for i in suspects if i not in self.skipped):
                    self._find_sums(order, set(suspects), labelled)
        for index in sorted(labelled - set(self.skipped), reverse=True):
            self._judge_label(index, notes)
        for index in suspects:
            if _IS_CASH(self.label(index)) and not self.has_risk(index):
                self.skipped.setdefault(index, "cash or an accounting balance")
        self._find_footers(set(suspects))
        if self.notional is not None:
            self._question_plain_sums(keep, notes)
        return self.skipped

    def _suspects(self) -> set[int]:
        """The few rows that need a closer look: those with a gap, a word of totals, or a word where a number goes."""
        found: set[int] = set()
        words = [column for column in self.table.columns if column.sample and not column.sample_numbers]
        for column in self.table.columns:
            is_name, is_value = column.cells in self.names, column.cells in self.numbers + self.ratings
            odd: set[Cell] = {"", "-"} if is_name or is_value or column in self.usual[:3] else set()
            is_label = is_name or column in (self.table.columns[0], *words[:2])
            texts = [cell for cell in set(column.cells) if type(cell) is str] if is_label or is_value else []
            if is_label:
                labels = (text for text in texts if text.isalpha() or not text.isalnum())  # Codes are many.
                odd.update(text for text in labels if _mentions_total(text) or _IS_CASH(text))
            if is_value:
                wordy = (text for text in texts if not (text[:1].isdigit() or text[-1:].isdigit()))
                odd.update((text for text in wordy if not ratings_in(text)), [column.header])
            if not odd.isdisjoint(column.cells):
                found.update(index for index, cell in enumerate(column.cells) if cell in odd)
        return found | {0, self.size - 1}

    def _starts_another_table(self, index: int) -> bool:
        """Other headers, set apart from the rows above by a gap and perhaps a title."""
        has_title = index - 1 in self.after_gap and len(self.cells(index - 1)) == 1
        if not (has_title or index in self.after_gap) or self._echoes_header(index):
            return False
        cells = self.cells(index)
        return header_score(cells) >= 2 and not any(rough_number(c) is not None or ratings_in(c) for c in cells)

    def _echoes_header(self, index: int) -> bool:
        cells = self.cells(index)
        echoes = sum(folded(text_of(cell)) in self.headers for cell in cells)
        in_place = sum(folded(text_of(c.cells[index])) == folded(c.header) != "" for c in self.table.columns)
        return 2 * in_place > len(cells) or echoes == len(self.headers) > 1

    def _without_values(self, index: int) -> str | None:
        cells = self.cells(index)
        if all(isinstance(cell, str) and _RULE(cell) for cell in cells):
            return "only a ruled line"
        if self._echoes_header(index):
            self._check_repeated_header(index)
            return "the header again"
        if sum(not (is_nil(cell) or cell in ("None", "NONE")) for cell in cells) < min(len(cells), 2):
            return "nothing is held under it"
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
        is_remark = index in self.after_gap or re.search(r":|^[#*]|(?:\S+ ){6}", str(cells[0])) or len(self.usual) > 3
        return None if is_name and not is_remark else "only a heading or a remark"

    def _check_repeated_header(self, index: int) -> None:
        """A second block of positions may have its columns in another order."""
        for column in self.table.columns:
            if (label := folded(text_of(column.cells[index]))) != folded(column.header) and label in self.headers:
                raise TapeError(
                    f"{column.place(index)}: the header comes again, but with {quoted(column.cells[index])} here. Give "
                    "both blocks the same order of columns.",
                    f"--skip-rows {self.table.rows[index]}-",
                )

    def _find_sums(self, order: Iterable[int], suspects: set[int], labelled: set[int]) -> None:
        """Skip the rows that look like totals and add up the positions since some earlier break."""
        assert self.notional is not None
        amounts = np.nan_to_num(self.notional).tolist()
        total, count, previous = 0.0, 0, -1
        breaks = [(total, count)]
        patterns = set()
        added: list[int] = []
        for index in order:
            if previous >= 0 and (index if index > previous else previous) in self.after_gap:
                breaks.append((total, count))
            if index in suspects and index not in self.skipped and (value := amounts[index]):
                starts = (*breaks[:2], *breaks[-40:])
                sums = [count - n for at, n in starts if abs(total - at - value) <= _ROUNDING * abs(value)]
                pattern = tuple(is_missing(column.cells[index]) for column in self.usual)
                if sums and self._is_sum(index, previous, max(sums), index in labelled, pattern in patterns):
                    self.skipped[index] = _SUM
                    self.summed.update(added[count - max(sums) :])
                    patterns.add(pattern)
            if index in self.skipped or (index in labelled and not self.is_described(index)):
                breaks.append((total, count))
            if index not in self.skipped:
                total, count, previous = total + amounts[index], count + 1, index
                added.append(index)
                if index in suspects and count == 1:  # It may be a grand total on top.
                    breaks.append((total, count))

    def _is_sum(self, index: int, neighbour: int, rows: int, is_labelled: bool, is_like_others: bool) -> bool:
        gaps, label = self.gaps(index), self.label(index)
        if is_labelled:
            is_plain = bool(_IS_TOTAL(label)) and not self.is_described(index)
            # Two round amounts add up to a third by chance, so Total SA needs more rows to be taken for their sum.
            is_firm = self.has_risk(index) or label.lower().replace(".", "").split()[-1] in LEGAL_FORMS
            return is_plain or gaps > 0 or (rows > (2 if is_firm else 1) and not self.is_described(index))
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
        if (_IS_TOTAL(label) and (is_bare or lacks_amount)) or (lacks_amount and is_bare):
            self.skipped[index] = _SUMMARY
        elif is_bare and is_last and not self.has_risk(index) and self.gaps(index) > 1:
            self.skipped[index] = _SUMMARY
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
            if self.skipped.get(index) in (_SUM, _SUMMARY):
                below_total |= not _IS_PART(self.label(index))
            set_apart |= index in self.after_gap or index in self.skipped
            has_number = any(rough_number(cells[index]) is not None for cells in self.numbers)
            is_prose = bool(re.search(r":|^[#*©]|(?:\S+ ){4}", self.label(index)))
            if below_total or ((set_apart or is_prose) and not has_number):
                self.skipped.setdefault(index, "a footer")

    def _could_be_footer(self, index: int) -> bool:
        has_amount = self.notional is not None and not np.isnan(self.notional[index])
        if has_amount and (self.is_described(index) or index in self.summed):
            return False
        found = (cells[index] for cells in self.risks)
        has_risk = any(ratings_in(cell) or is_unrated(cell) or rough_number(cell) is not None for cell in found)
        has_number = any(rough_number(cells[index]) is not None for cells in self.numbers)
        return not has_risk and (self.gaps(index) > 0 or bool(self.risks) or not has_number)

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
                has_gaps = any(self.gaps(index) for index in sums)
                if not has_gaps and _repeats(self.notional[order], order.index(sums[0]) + 1):
                    return
                if not is_round or has_gaps:
                    raise _total_or_position(rows[0], "has the summed notional of the rows beside it", rows)
                notes.warn(f"The notional in {rows_named(rows)} is the sum of the rows beside it. Skip any subtotal.")
                return


def _repeats(amounts: Floats, period: int) -> bool:
    """Lots such as 1m, 2m, 3m, 1m, 2m, 3m add up by chance."""
    return len(amounts) > period and bool((amounts[period:] == amounts[:-period]).all())


def _total_or_position(row: int, doubt: str, rows: Iterable[int] = ()) -> TapeError:
    them = ",".join(map(str, list(rows)[:30] or [row]))
    likewise = f", like rows {them.partition(',')[2].replace(',', ', ')}" if "," in them else ""
    return TapeError(
        f"Row {row} {doubt}{likewise}. Is it a total or a position? Choose to skip or to keep it.",
        f"--skip-rows {them} or --keep-rows {them}",
    )
