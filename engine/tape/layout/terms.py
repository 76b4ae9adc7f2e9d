"""What the columns of a loan's terms hold, and which of several is the one to read."""

from collections.abc import Callable, Sequence
from statistics import median

from engine.tape.files.cells import Cell, rough_number, text_of
from engine.tape.layout.contents import NO, YES, holds_dates, holds_flags, holds_prices
from engine.tape.layout.headers import GUESSED, meanings, rank_of
from engine.tape.layout.table import TapeColumn
from engine.tape.notes import Notes, quoted
from engine.tape.options import FIELDS, TERM_FIELDS, TapeOptions
from engine.tape.values.clauses import amortisation_of, floats, written_rate
from engine.tape.values.dates import WrittenDate, excel_date, term_unit, written_date, written_term

_Columns = dict[str, list[TapeColumn]]

_LOAN_WORDS = frozenset(["loan", "facility", "lien", "borrower"])
_ORIGINAL_WORDS = frozenset(["original", "initial"])
_REMAINING_WORDS = frozenset(["remaining", "residual", "rem", "left", "restlaufzeit", "residuelle"])


def map_terms(
    columns: Sequence[TapeColumn], mapping: _Columns, chosen: _Columns, options: TapeOptions, notes: Notes
) -> _Columns:
    """The columns of the terms that the user hasn't chosen, given the `mapping` of all other fields."""
    taken = [column for found in mapping.values() for column in found]
    free = [column for column in columns if column not in taken and column.sample and not column.is_aside]
    terms: _Columns = {}
    for field in (field for field in TERM_FIELDS if field not in chosen):
        named = [column for column in free if _is_named(column, field)]
        named.sort(key=lambda column: column.meaning(field).rank)
        if field == "maturity":
            named.sort(key=lambda column: _precedence(column, options))
        if best := next((column for column in named if _holds(column, field)), None):
            terms[field] = [best]
            if field == "coupon" and best.meaning(field).rank > rank_of(field, "apr") + 0.5:
                notes.warn(f"The rate in {best.label} is taken for the coupon. If it is another, leave the coupon out.")
        elif named and field != "floating" and not any(floats(cell) is not None for cell in named[0].sample):
            notes.warn(
                f"The {FIELDS[field]} is not taken from {named[0].label}, which holds values such as "
                f"{quoted(named[0].sample[0])}."
            )
    # Market values near 100 are prices, unless the notionals are of that size too, or may be those values.
    sizes = [number for column in mapping.get("notional", []) for number in column.sample_numbers]
    is_apart = not 50 < median(sizes) < 200 if sizes else "notional" in chosen
    if "price" not in {*chosen, *terms} and is_apart:
        terms["price"] = [column for column in free if holds_prices(column)][:1]
    if "margin" not in {*chosen, *terms}:
        terms["margin"] = _spread_as_margin(columns, mapping | terms, notes)
    return terms


def _is_named(column: TapeColumn, field: str) -> bool:
    meaning = column.meaning(field)
    # "Base" is a filler in other headers, as in "Par (base)".
    return meaning.field == field and not (field == "coupon" and meaning.words & {"base", "local", "reporting"})


def _holds(column: TapeColumn, field: str) -> bool:
    def mostly(read: Callable[[Cell], object]) -> bool:
        return 2 * sum(read(cell) is not None for cell in column.sample) >= len(column.sample)

    if field == "maturity":
        # A header that only mentions maturity may be over a yield or a factor.
        is_listed = column.meaning(field).rank < GUESSED - 1
        return is_dated(column) or (is_listed and mostly(lambda c: written_term(text_of(c)) or rough_number(c)))
    if field == "amortisation":
        return holds_flags(column, YES, NO) if is_interest_only_flag(column) else _any(column, amortisation_of)
    if field == "floating":
        return _any(column, floats)
    if field == "price":
        are_amounts = bool(column.sample_numbers) and not any(number % 100 for number in column.sample_numbers[:20])
        typical = median(column.sample_numbers) if are_amounts else _typical(column)
        return 0.05 <= typical <= 2 or 5 <= typical <= 200
    return mostly(written_rate) and not holds_dates(column) and _typical(column) <= 5_000


def _typical(column: TapeColumn) -> float:
    """Of rates or prices, so that 99,125 has decimals."""
    numbers = (rough_number(cell, large=False) for cell in column.sample)
    return median([number for number in numbers if number] or [0])


def _any(column: TapeColumn, read: Callable[[Cell], object]) -> bool:
    return any(read(cell) is not None for cell in set(column.sample))


def is_interest_only_flag(column: TapeColumn) -> bool:
    return bool(column.meaning("amortisation").words & {"only", "io"})


def date_reader(column: TapeColumn) -> Callable[[Cell], WrittenDate | None]:
    """A bare number is a date only by the company it keeps: 2031 may be days, and 52031 an Excel date."""
    texts = {text_of(cell) for cell in column.sample}
    digits = {text for text in texts if text.isdecimal() and int(text)}
    is_term = term_unit(column.meaning("maturity").words) == "days"
    are_years = not is_term and all(len(text) == 4 and "1990" <= text <= "2130" for text in digits)

    def month_and_year(text: str) -> WrittenDate | None:
        return written_date(f"{text[:-4]}/{text[-4:]}") if "1990" <= text[-4:] <= "2130" else None

    are_months = all(map(month_and_year, digits)) and (len(digits) > 2 or any(len(text) == 6 for text in digits))

    def read(cell: Cell) -> WrittenDate | None:
        if not (text := text_of(cell)).replace(".", "", 1).isdecimal():
            return written_date(text)
        if not text.isdecimal():  # Not 5.2031 years, but an Excel date with a time of day, or 05.2031.
            return written_date(text) if len(text) == 7 and text[2] == "." and is_monthly else excel_date(float(text))
        if are_years and len(text) == 4:
            return WrittenDate(int(text))
        return month_and_year(text) if are_months else written_date(text) or excel_date(float(text))

    is_monthly = all(written_date(text) and text[-4:-2] == "20" for text in texts)
    return read


def is_dated(column: TapeColumn) -> bool:
    read = date_reader(column)
    return 2 * sum(read(cell) is not None for cell in column.sample) >= max(len(column.sample), 1)


def is_average_life(column: TapeColumn) -> bool:
    return bool(column.meaning("maturity").words & {"wal", "life"}) and not is_dated(column)


def is_original_term(column: TapeColumn) -> bool:
    """Or may be one, as under a plain Term."""
    meaning = column.meaning("maturity")
    is_plain = rank_of("maturity", "term") - 1 < meaning.rank < GUESSED - 1 and not meaning.words & _REMAINING_WORDS
    return (is_plain or bool(meaning.words & _ORIGINAL_WORDS)) and not is_dated(column)


def _precedence(column: TapeColumn, options: TapeOptions) -> int:
    """Dates come before a remaining term only if there is an as-of date to count them from."""
    if is_dated(column):
        return 0 if options.as_of else 2
    return 4 if is_original_term(column) else 3 if is_average_life(column) else 1


def _spread_as_margin(columns: Sequence[TapeColumn], mapping: _Columns, notes: Notes) -> list[TapeColumn]:
    """Under a plain Spread, a loan tape has what the loan pays, and a bond or CDS tape what the market asks."""
    spreads = [column for column in columns if column.meaning("spread").field == "spread" and not column.is_aside]
    plain = range(rank_of("spread", "spread"), rank_of("spread", "spd") + 1)
    if worded := [c for c in spreads if any((rate := written_rate(cell)) and rate.is_margin for cell in c.sample)]:
        return worded[:1]
    column = next((c for c in spreads if round(c.meaning("spread").rank) in plain and c.sample_numbers), None)
    if column is None or column.meaning("spread").years:
        return []
    if "floor" in mapping or any(floats(cell) for kinds in mapping.get("floating", []) for cell in kinds.sample):
        return [column]
    words = {word for other in columns for word in meanings(other.header)[0].words}
    pays_nothing_else = "coupon" not in mapping and bool({"rating", "pd"} & set(mapping)) and "yield" not in words
    if "maturity" in mapping and len(spreads) == 1 and (words & _LOAN_WORDS or pays_nothing_else):
        notes.warn(
            f"The spread in {column.label} is taken for the margin that each asset pays. If it is a market spread, "
            "leave the margin out."
        )
        return [column]
    return []
