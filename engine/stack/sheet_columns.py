"""What each column of a term sheet holds, by its header or else by its cells."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from engine.core.errors import InputError
from engine.core.numbers import CURRENCY_CODES, Reading
from engine.stack.layout import is_equity_name
from engine.stack.sheet_cells import Row, decimal_mark, is_number, reading
from engine.tape.files.cells import is_missing, ratings_in

Role = Literal[
    "name", "amount", "thickness", "attach", "detach", "rating", "spread", "deal",
    "coupon", "deferrable", "oc_trigger", "ic_trigger",
]  # fmt: skip

SIZING: tuple[Role, ...] = ("amount", "thickness", "attach", "detach")
OVER_AN_INDEX = re.compile(r"(?:[^+]{0,20}[a-z)] ?)?\+ ?(?P<margin>\d[\d.,]* ?(?:%|bps?)?)\S*", re.IGNORECASE)

_A_TRIGGER = (
    r"^(?!.*\b(result|actual|curr\w*|initial|cushion|status|pass|diversion|reinvest\w*|par loss)\b)"
    r"(?=.*\b(triggers?|tests?|threshold|require\w*|min|minimum|limit)\b).*"
)
# The first that matches decides.
_HEADERS: Sequence[tuple[Role | None, str]] = (
    ("oc_trigger", _A_TRIGGER + r"\b(o/?c|over-?collateral\w*|par (value|coverage))\b"),
    ("ic_trigger", _A_TRIGGER + r"\b(i/?c|interest coverage)\b"),
    ("deferrable", r"^(?!.*\b(non|not|amount|balance)\b).*\b(deferr?able|deferral|pik(able)?)\b"),
    (None, r"\b(oc|ic|o/c|i/c|mvoc|trigger|test|wal|life|price|ltv|coverage|maturity|date|cusip|isin|factor|type)\b"),
    (None, r"\b(cumulative|cum|loss|denomination|retained|retention|payment|paid|accrued|window|yield|implied)\b"),
    ("detach", r"\b(detach\w*|exhaustion|upper|to)\b(?! \w)|\bdetach"),
    ("attach", r"\b(attach\w*|subordination|subord|sub|enhancement|enh|c/?e|support|lower|from)\b"),
    ("spread", r"\b(spread|margin|coupon|cpn|interest|rate|pricing|kupon|marge)\b"),
    ("rating", r"\b(ratings?|rtg|moody\w*|mdy|s&p|fitch|kbra|dbrs)\b"),
    ("thickness", r"%|\b(thickness|width|share|percent\w*|pct|weight|anteil)\b"),
    ("amount", r"\b(amount|amt|size|balance|bal|par|principal|notional|face|nominal|volumen?|betrag|montant)\b"),
    ("name", r"\b(class(es)?|tranches?|notes?|name|security|designation|klasse|classe)\b"),
    ("deal", r"\b(deal|transaction|issuer)\b"),
    ("amount", rf"[$€£]|\b({CURRENCY_CODES.lower()}|mm?|millions?|outstanding)\b"),
)
_TOTAL = re.compile(r"\b((sub-?)?totals?|sum|summe|gesamt|aggregate)\b|^(collateral|target par|pool)\b", re.IGNORECASE)


class Column(NamedTuple):
    place: int
    header: str = ""

    @property
    def words(self) -> str:
        return _plain(self.header)

    @property
    def title(self) -> str:
        return f"“{self.header[:40]}”" if self.header else f"column {self.place + 1}"


class Table(NamedTuple):
    columns: dict[Role, Column]
    rows: list[Row]
    unused: list[Column]

    def cell(self, row: Row, role: Role) -> str:
        return row.at(self.columns[role].place) if role in self.columns else ""


def is_total(row: Row) -> bool:
    labels = [cell for cell in row.cells if cell and not is_number(cell)]
    return any(_TOTAL.search(label) for label in labels[:2])


def table_of(rows: Sequence[Row]) -> Table:
    top = next((place for place, row in enumerate(rows) if _is_header(row, rows[:place])), None)
    if top is None:
        columns, body, headers = {}, list(rows), Row(0, [])
    else:
        headers, *body = rows[top:]
        if body and not any(map(is_number, body[0].cells)) and _is_second_line(body[0], headers):
            below = body.pop(0)
            width = max(len(headers.cells), len(below.cells))
            headers = Row(headers.number, [f"{headers.at(i)} {below.at(i)}".strip() for i in range(width)])
        body = [row for row in body if row.cells != rows[top].cells]
        columns = _by_header(headers)
    classes = [row for row in body if any(map(is_number, row.cells)) and not is_total(row)]
    if not classes:
        raise InputError("No class was found. Give each a row, with its name and its amount, thickness or attachment.")
    cells = {
        Column(place, headers.at(place)): [row.at(place) for row in classes]
        for place in range(max(len(row.cells) for row in classes))
    }
    filled = {column: texts for column, texts in cells.items() if not all(map(is_missing, texts))}
    columns = {role: column for role, column in columns.items() if column in filled}
    columns = _by_cells({c: texts for c, texts in filled.items() if not _role(c.header)}, columns, top is None)
    return Table(columns, body, [column for column in filled if column not in columns.values()])


def _plain(header: str) -> str:
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", header).lower()


def _role(header: str) -> Role | None:
    return next((role for role, words in _HEADERS if re.search(words, _plain(header))), None)


def _is_header(row: Row, above: Sequence[Row]) -> bool:
    if any(map(is_number, row.cells)):
        return False
    roles = [None if cell[0].isdigit() else _role(cell) for cell in row.cells if cell]
    if any(is_number(cell) for other in above for cell in other.cells) and sum(map(bool, roles)) < 2:
        return False
    if len(roles) == 1:  # A title may have any word in it.
        only = "".join(row.cells)
        return roles[0] in SIZING and " " not in only.partition(" (")[0] and not is_equity_name(only)
    return any(role in SIZING for role in roles[1:]) or (roles[0] in (*SIZING, "name") and any(roles[1:]))


def _is_second_line(row: Row, headers: Row) -> bool:
    """Units, or the rest of a header. A heading such as "Senior notes" has the first cell to itself."""
    first = next(place for place, cell in enumerate(headers.cells) if cell)
    heads_names = _role(row.at(first)) == "name" != _role(headers.at(first))
    return any(row.cells[first + 1 :]) and (not row.at(first) or heads_names)


def _by_header(headers: Row) -> dict[Role, Column]:
    """Of two columns with one role the first counts, unless the other is the current one or names it outright."""
    columns: dict[Role, Column] = {}
    for column in (Column(place, header) for place, header in enumerate(headers.cells)):
        role = _role(column.header)
        if role == "spread" and re.search(r"\b(coupon|cpn|kupon|fixed|interest rate)\b", column.words):
            columns.setdefault("coupon", column)
        preferred = r"\b(spread|margin)\b" if role == "spread" else r"\b(curr\w*|outstanding|triggers?)\b"
        if role and (role not in columns or re.search(preferred, column.words)):
            columns[role] = column
    return columns


def _by_cells(free: dict[Column, list[str]], known: dict[Role, Column], headless: bool) -> dict[Role, Column]:
    columns = dict(known)
    numeric = {column: cells for column, cells in free.items() if 2 * sum(map(is_number, cells)) >= _filled(cells)}
    texts = [column for column in free if column not in numeric]
    if "name" not in columns and texts:
        # The deal's name, repeated down a column, is not the class's.
        name = next((column for column in texts if len(set(free[column])) > 1), texts[0])
        columns["name"] = name
        texts.remove(name)
    if not headless:
        if not any(role in columns for role in SIZING):
            raise InputError("No column is headed Amount, Size, Thickness, Attachment or Subordination.")
        return columns
    for column, cells in free.items():
        if any(OVER_AN_INDEX.fullmatch(cell) or re.search(r"\d ?bps?$", cell) for cell in cells):
            columns.setdefault("spread", column)
            numeric.pop(column, None)
        elif column in texts and all(ratings_in(cell) is not None or is_missing(cell) for cell in cells):
            columns.setdefault("rating", column)
    return columns | _sizing(numeric)


def _filled(cells: Sequence[str]) -> int:
    return sum(not is_missing(cell) for cell in cells)


def _sizing(numeric: dict[Column, list[str]]) -> dict[Role, Column]:
    """What is plainly money, or else the first column of numbers that doesn't just count the rows."""
    read: dict[Column, list[Reading]] = {}
    for column, cells in numeric.items():
        found = [number for cell in cells if (number := reading(cell, decimal_mark(cells)))]
        if len(found) < 2 or [number.value for number in found] != list(range(1, len(found) + 1)):
            read[column] = found
    if not read:
        raise InputError("No column holds amounts or percentages.")
    for column, found in read.items():
        if any(number.value >= 1e5 or number.unit not in ("", "%") for number in found):
            return {"amount": column}
    values = {column: [number.value for number in found] for column, found in read.items()}
    for left, right in pairwise(values):
        for low, high in ((left, right), (right, left)):
            lows, highs = sorted(values[low]), sorted(values[high])
            if len(lows) == len(highs) > 1 and lows[1:] == highs[:-1] and lows[0] < highs[0]:
                return {"attach": low, "detach": high}
    first = next(iter(read))
    is_share = any(number.unit == "%" for number in read[first]) or max(values[first]) < 1
    return {_kind_of_share(values[first]) if is_share else "amount": first}


def _kind_of_share(shares: Sequence[float]) -> Role:
    """Attachments fall down the stack. Thicknesses may too, but then the senior class is most of the pool."""
    if 0 in (shares[0], shares[-1]):
        return "attach"
    if any(upper <= lower for upper, lower in pairwise(shares)):
        return "thickness"
    if sum(shares) > 1.1:
        return "attach"
    if shares[0] >= 0.5:
        return "thickness"
    raise InputError("These percentages may be thicknesses or attachments. Put “Thickness” or “Attachment” above them.")
