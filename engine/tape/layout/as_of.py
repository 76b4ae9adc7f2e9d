"""The date that a file says it is as of."""

import calendar
import re
from datetime import date

from engine.tape.files.cells import text_of
from engine.tape.layout.headers import meanings
from engine.tape.layout.table import TapeTable
from engine.tape.layout.terms import date_reader
from engine.tape.values.dates import DateOrder, WrittenDate, written_date

_LEAD = re.compile(
    r"(?:\bas[ _-]?(?:of|at|on)(?: date)?|(?:report(?:ing)?|cut[ -]?off|valuation|position|portfolio) date"
    r"|determination date|^date|stichtag|\bstand|date d.arrêté)\b\W*(.+)",
    re.IGNORECASE,
)
_EARLIEST_YEAR = 1980


def stated_date(table: TapeTable, order: DateOrder | None) -> date | None:
    """The latest in a column such as Report date, or else that of a title. One that can be read two ways is none."""
    for column in table.columns:
        meaning = meanings(column.header)[0]
        if meaning.field == "as of" or meaning.words == {"reporting", "date"}:
            read = date_reader(column)
            if days := [day for cell in set(column.sample) if (day := _day(read(cell), order))]:
                return max(days)
    for row in table.sheet.rows[: max(table.header_row - 1, 0)]:
        if lead := _LEAD.search(" ".join(map(text_of, row)).strip()):
            words = lead[1].split()
            for length in (4, 3, 2, 1):
                if day := _day(written_date(" ".join(words[:length]).rstrip(".,;)")), order, needs_day=True):
                    return day
    return None


def _day(written: WrittenDate | None, order: DateOrder | None, *, needs_day: bool = False) -> date | None:
    """A report on a month is as of its end."""
    if not written or not written.month or (written.is_either_way and not order) or (needs_day and not written.day):
        return None
    day = (written.in_order(order) if order else written).to_date(_EARLIEST_YEAR)
    return day if written.day else day.replace(day=calendar.monthrange(day.year, day.month)[1])
