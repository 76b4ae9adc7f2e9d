"""Whether a column's values bear out its header."""

import re
from collections.abc import Callable, Iterable, Sequence
from statistics import median

from engine.tape.files.cells import Cell, folded, is_error, is_missing, ratings_in, rough_number, text_of
from engine.tape.layout.headers import GUESSED, rank_of
from engine.tape.layout.table import TapeColumn
from engine.tape.notes import quoted
from engine.tape.values.dates import written_date

YES = frozenset(["y", "yes", "true", "t", "1", "1.0", "x", "j", "ja", "wahr", "oui", "vrai", "si", "sí", "defaulted"])
NO = frozenset(["n", "no", "false", "f", "0", "0.0", "nein", "falsch", "non", "faux", "performing"])
LONG, SHORT = frozenset(["long", "l"]), frozenset(["short", "s"])
RATE_FIELDS = ("pd", "spread", "lgd", "recovery", "rho")

# The four-letter codes are ESMA's.
_IN_DEFAULT = re.compile(
    r"(?:in)?default(?:ed)?(?:obligation)?|(?:.*:)?charged?-?off|writ(?:ten|e)-?off|non-?performing|np[el]|ausgefallen"
    r"|dflt|ndft|dtcr|dadb"
).fullmatch
_IS_SECURITY_CODE = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d|\d{3}[A-Z0-9]{2,4}[A-Z][A-Z0-9]?\d|LX\d{6}").fullmatch
_IS_KIND = re.compile(
    r"(?:(?:senior|secured|corporate|\w+ lien) )*"
    r"(?:(?:loan|bond|note|revolver|cds)s?|(?:term loan|tl)(?:[ -]?[a-d]\d?)?)",
    re.IGNORECASE,
).fullmatch
_IS_NATIONAL_RATING = re.compile(
    r"\[?(?:CRISIL|ICRA|CARE|IND|BWR|ACUITE|FITCH)\]?[ -]*[A-D].{0,12}|(?:br|mx|za|tw|il|ru|id)[A-C]{1,3}[+-]?"
    r"|[A-C]{1,3}[+-]? ?\([a-z]{3}\)|[A-C]a{0,2}[123]?\.[a-z]{2}"
).fullmatch
_MONEY_WORDS = frozenset(["amount", "amounts", "balance", "proceeds", "cash", "received", "usd", "eur", "gbp", "chf"])
_SCALE_WORDS = frozenset(["rating", "grade", "class", "scale", "category", "rank", "days"])
_QUANTITY_WORDS = frozenset(["quantity", "qty", "shares", "position", "pos", "holding", "holdings"])
_VALUE_WORDS = frozenset(["market", "mkt", "mv", "fair", "marktwert", "kurswert", "marche"])


def objection(column: TapeColumn, field: str) -> str | None:
    """What the column holds, if that is not the field that its header suggests."""
    if not column.sample:
        error = next(filter(is_error, dict.fromkeys(column.cells)), None)
        return f"only formula errors such as {quoted(error)}" if error else None
    if holds_dates(column) and field != "id":
        return "dates"
    if field in RATE_FIELDS:
        return _unlike_rates(column, field)
    if field == "notional":
        return _unlike_amounts(column)
    if field in ("rating", "sector") and _mostly(column, _IS_NATIONAL_RATING):
        return "ratings on a national scale"
    if field in ("name", "id", "sector"):
        return _unlike_labels(column, field)
    return None


def _mostly(column: TapeColumn, test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text_of(cell))) for cell in column.sample) > len(column.sample)


def holds_dates(column: TapeColumn) -> bool:
    """Also those written as one number, such as 203505."""

    def is_date(text: str) -> bool:
        found = written_date(text)
        return found is not None and 1970 <= found.year < 2080 and (found.day > 0 or text.isdecimal())

    return len(column.sample) > 1 and all(is_date(text_of(cell)) for cell in column.sample)


def _unlike_rates(column: TapeColumn, field: str) -> str | None:
    """Under a header that plainly names the rate, a value out of range is an error to report with its row."""
    meaning, numbers = column.meaning(field), column.sample_numbers
    if not numbers or meaning.unit in ("percent", "bp") or _mostly(column, lambda text: text.endswith(("%", "bp"))):
        return None
    # A spread is quoted in a currency, and is no amount for that.
    if field != "spread" and (meaning.words & _MONEY_WORDS or re.search("[$€£]", column.header)):
        is_fractions = 0 < max(numbers) <= 1
        return None if is_fractions else "amounts of money"
    if meaning.rank < GUESSED - 1:
        return None
    if meaning.words & _SCALE_WORDS and all(number % 1 == 0 for number in numbers):
        return "whole numbers that are no rates"
    if median([number for number in numbers if number] or [0]) > (10_000 if field == "spread" else 100):
        return "numbers too large for a rate"
    return "only zeros" if holds_zeros(column) else None


def holds_zeros(column: TapeColumn) -> bool:
    return (
        bool(column.sample_numbers) and not any(column.sample_numbers) and not any(map(rough_number, {*column.cells}))
    )


def _unlike_amounts(column: TapeColumn) -> str | None:
    numbers, meaning = column.sample_numbers, column.meaning("notional")
    if len(numbers) < 3 or meaning.rank < rank_of("notional", "shares par") - 1:
        return None
    if (
        numbers[0] == 1
        and [rough_number(cell) for cell in column.cells[:3]] == [1, 2, 3]
        and numbers == sorted({*numbers})
    ):
        return "row numbers"
    return "prices" if holds_prices(column) and len(set(numbers)) > 1 else None


def holds_prices(column: TapeColumn) -> bool:
    """Under a header such as Market value."""
    numbers, meaning = column.sample_numbers, column.meaning("notional")
    is_value = meaning.field == "notional" and bool(meaning.words & _VALUE_WORDS) and not meaning.unit
    return is_value and bool(numbers) and 85 <= median(numbers) <= 110 and max(numbers) <= 150


def _unlike_labels(column: TapeColumn, field: str) -> str | None:
    if field == "id":
        return "codes of securities" if holds_security_codes(column) else "only zeros" if holds_zeros(column) else None
    if all(len(text := folded(text_of(cell))) > 1 and text in YES | NO for cell in column.sample):
        return "yes and no"
    has_fractions = 2 * sum(number % 1 != 0 for number in column.sample_numbers) > len(column.sample)
    if field == "name":
        return "amounts" if has_fractions else "kinds of instrument" if _mostly(column, _IS_KIND) else None
    meaning = column.meaning("sector")
    if has_fractions and meaning.rank > GUESSED - 1 and not meaning.words & {"nace", "wz"}:  # Their codes have points.
        return "weights or amounts"
    # Sectors may go by a letter, or by a letter and a digit.
    is_lettered = all(re.fullmatch(r"[A-Z]\d*", text_of(cell)) for cell in column.sample)
    return "ratings" if not is_lettered and _mostly(column, ratings_in) else None


def holds_security_codes(column: TapeColumn) -> bool:
    """Such as ISINs and CUSIPs, of which one obligor has many. Other codes of that form lack the check digit."""
    return _mostly(column, lambda text: _IS_SECURITY_CODE(text) and (text[:2] == "LX" or _has_check_digit(text)))


def _has_check_digit(code: str) -> bool:
    """Luhn's sum: an ISIN takes it over the digits that its letters stand for, a CUSIP over the letters' values."""
    values = [int(sign, 36) for sign in code]
    terms = [int(digit) for value in values for digit in str(value)] if len(code) == 12 else values
    return sum(sum(divmod(term * (1 + place % 2), 10)) for place, term in enumerate(reversed(terms))) % 10 == 0


def is_quantity(column: TapeColumn) -> bool:
    """Its header leaves open whether it counts money or units."""
    meaning = column.meaning("notional")
    return bool(meaning.words & _QUANTITY_WORDS) and not (meaning.names_currency or "amount" in meaning.words)


def implied_prices(column: TapeColumn, columns: Iterable[TapeColumn]) -> tuple[TapeColumn, list[float]] | None:
    """The tape's market values, and in rising order what they give for one unit of the column in some of the rows."""
    for other in columns:
        meaning = other.meaning("notional")
        is_value = meaning.field == "notional" and meaning.words & _VALUE_WORDS and meaning.unit != "percent"
        if is_value and other is not column and not other.is_aside and not objection(other, "notional"):
            step = max(1, len(column.cells) // 200)
            pairs = zip(*(map(rough_number, each.cells[::step]) for each in (other, column)), strict=True)
            if prices := sorted(abs(value / units) for value, units in pairs if value and units):
                return other, prices
    return None


def are_uneven(prices: Sequence[float]) -> bool:
    """Further apart than those of performing debt."""
    return prices[-1 - len(prices) // 5] > 4 * prices[len(prices) // 5]


def holds_flags(column: TapeColumn, yes: frozenset[str], no: frozenset[str]) -> bool:
    words = {folded(text_of(cell)) for cell in column.sample}
    return 2 * len(words & (yes | no)) > len(words)


def defaulted_statuses(column: TapeColumn) -> set[Cell]:
    """Such as Charged off, among any others such as Current and Late."""
    return {cell for cell in set(column.cells) if not is_missing(cell) and _IN_DEFAULT(folded(text_of(cell)))}
