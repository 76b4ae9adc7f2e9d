"""Dates and lengths of time as people write them."""

import calendar
import re
from datetime import date, timedelta
from typing import Literal, NamedTuple

from engine.core.errors import InputError
from engine.core.numbers import parse_number

DateOrder = Literal["day-first", "month-first"]

DAYS_A_YEAR = 365.25
TERM_UNITS = {"years": 1.0, "months": 12.0, "days": DAYS_A_YEAR}
"""How many of each make a year."""

_MONTH_NAMES = """january januar janvier janv jän enero ene gennaio gen januari, february februar février févr fév
    febrero febbraio februari, march märz mrz mär mars marzo maart mrt, april avril avr abril abr aprile, may mai mayo
    maggio mag mei, june juni juin junio giugno giu, july juli juillet juil julio luglio lug, august août agosto ago
    augustus, september sept septembre septiembre settembre set, october oktober okt octobre octubre ottobre ott,
    november novembre noviembre, december dezember dez décembre déc diciembre dicembre dic"""
_MONTHS = {
    name: month
    for month, names in enumerate(map(str.split, _MONTH_NAMES.split(",")), 1)
    for name in (*names, names[0][:3])
}
_TIME = re.compile(r"[t ]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_PARTS = re.compile(r"(\d{1,4}|[^\W\d]+)[-/., ]*?(\d{1,4}|[^\W\d]+)(?:[-/., ]*(\d{1,4}))?")
_EXCEL_ZERO = date(1899, 12, 30)
_SPAN_UNITS = {
    word: per_year
    for words, per_year in (
        ("y yr yrs year years j jahr jahre an ans", 1.0),
        ("m mo mos mth mths month months monat monate mois", 12.0),
        ("w wk wks week weeks", DAYS_A_YEAR / 7),
        ("d day days tage jours", DAYS_A_YEAR),
    )
    for word in words.split()
}
_SPAN = r"(\d{1,5}(?:[.,]\d{1,15})?)[ -]?([a-z]+)\.?,? ?"


class WrittenDate(NamedTuple):
    """A `year` below 100 lacks its century. A `day` or `month` of 0 isn't given."""

    year: int
    month: int = 0
    day: int = 0
    order: DateOrder | None = None
    """Where day and month are both numbers before the year: the order in which they were read."""

    @property
    def is_either_way(self) -> bool:
        return self.order is not None and self.month != self.day <= 12

    def in_order(self, order: DateOrder) -> "WrittenDate":
        return WrittenDate(self.year, self.day, self.month) if self.is_either_way and order != self.order else self

    def to_date(self, earliest_year: int) -> date:
        """A month stands for its first day, and a year for its last. The century is that from `earliest_year` on."""
        year = self.year if self.year > 99 else min(earliest_year + (self.year - earliest_year) % 100, date.max.year)
        if not self.month:
            return date(year, 12, 31)
        return date(year, self.month, min(self.day or 1, calendar.monthrange(year, self.month)[1]))


def written_date(text: str) -> WrittenDate | None:
    """Such as 2031-07-09, 09-Jul-31, Jul 9, 2031, 9/7/2031, 07/2031 or 203107. A time of day is dropped."""
    if len(text) > 60:
        return None
    text = text.lower().lstrip("'")
    if text.isdecimal():
        is_date = len(text) in (6, 8) and "1900" <= text[:4] < "2200" and text[4:6] != "00" != text[6:]
        return _valid(int(text[:4]), int(text[4:6]), int(text[6:] or 0)) if is_date else None
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEKDAY.sub("", _TIME.sub("", text)))
    if not _PARTS.fullmatch(text):
        return None
    parts = re.findall(r"\d+|[^\W\d]+", text)
    numbers = [part for part in parts if part.isdecimal()]
    if any(len(number) not in (1, 2, 4) or (len(number) == 4 and number < "1800") for number in numbers):
        return None
    if len(numbers) == len(parts):
        return _of_numbers(numbers)
    month = _MONTHS.get(next(part for part in parts if not part.isdecimal()))
    if not month or len(numbers) != len(parts) - 1:
        return None
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _valid(int(year), month, *map(int, day)) if len(year) in (2, 4) else None


def _of_numbers(parts: list[str]) -> WrittenDate | None:
    numbers = [int(part) for part in parts]
    if len(parts) > 3 or 0 in numbers[:2]:
        return None
    if len(parts[0]) == 4:
        return _valid(*numbers)
    if len(parts) == 2:
        return _valid(numbers[1], numbers[0]) if len(parts[1]) == 4 else None
    first, second, year = numbers
    if len(parts[2]) not in (2, 4):
        return None
    found = _valid(year, first, second) if first <= 12 else _valid(year, second, first)
    return found and found._replace(order="month-first" if first <= 12 else "day-first")


def _valid(year: int, month: int, day: int = 0) -> WrittenDate | None:
    is_valid = 1 <= month <= 12 and day <= calendar.monthrange(year or 2000, month)[1]
    return WrittenDate(year, month, day) if is_valid else None


def excel_date(serial: float) -> WrittenDate | None:
    """Only from 1982 to 2146, where such a number is no term and no year."""
    if not 30_000 <= serial < 90_000:
        return None
    day = _EXCEL_ZERO + timedelta(int(serial))
    return WrittenDate(day.year, day.month, day.day)


def parse_day(text: str) -> date:
    """One typed date, which must leave no doubt."""
    found = written_date(text.strip())
    if not found or not found.day or found.is_either_way or found.year < 100:
        raise InputError(f"Write the date as YYYY-MM-DD, not “{text.strip()[:60]}”.")
    return found.to_date(0)


def written_term(text: str) -> float | None:
    """The years in a term that names its unit, such as 36 months, 5Y or 2y 6m."""
    if len(text) > 60 or not re.fullmatch(f"(?:{_SPAN}){{1,3}}", text := text.lower()):
        return None
    spans = re.findall(_SPAN, text)
    if any(unit not in _SPAN_UNITS for _, unit in spans):
        return None
    return sum(parse_number(size, large=_SPAN_UNITS[unit] > 12) / _SPAN_UNITS[unit] for size, unit in spans)


def term_unit(words: frozenset[str]) -> str | None:
    """The one that a header names."""
    named = {_SPAN_UNITS.get(word) for word in words}
    return next((unit for unit, per_year in TERM_UNITS.items() if per_year in named), None)
