"""Numbers as people write them. Fields, grid cells and tapes all read through here."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from engine.core.errors import InputError

DecimalMark = Literal[".", ","]

CURRENCY_CODES = "USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|CNY|RMB|HKD|SGD|INR|KRW|BRL|MXN|ZAR"
_CURRENCY = rf"(?:[A-Z]{{0,2}}\$|[€£¥₹₩]|{CURRENCY_CODES}|kr\.?|zł|Kč|Fr\.|Rs\.?)"
_NUMBER = re.compile(
    rf"(?P<sign>[-+])?\s*{_CURRENCY}?\s*(?P<late_sign>[-+])?"
    r"(?P<digits>[0-9.,][0-9.,' ]*?)(?:e(?P<exponent>[-+]?[0-9]{1,3}))?"
    rf"\s*(?P<unit>%|bps?|k|mm|mn|m|mio|bn|mrd)?\s*{_CURRENCY}?(?P<last_sign>-)?",
    re.IGNORECASE,
)
_PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})
# Superscripts and vulgar fractions would fold into digits, and a footnote mark would join the number.
_FALSE_DIGITS = re.compile("[²³¹¼-¾⁰-₉⅐-↉①-⓿]")
# In 1'000.- and 1.000,-- the dash stands for no cents, and is not a minus sign.
_NO_CENTS = re.compile(r"(?<=\d[.,])[-—]{1,2}(?!\d)")
_UNIT_EXPONENTS = {"": 0, "%": -2, "bp": -4, "bps": -4, "k": 3, "m": 6, "mm": 6, "mn": 6, "mio": 6, "bn": 9, "mrd": 9}
# Groups of three, or the Indian 12,34,567.
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")


class Reading(NamedTuple):
    """A number with its unit already applied: `45%` is `Reading(0.45, "%")`."""

    value: float
    unit: str


def read_number(text: str, decimal: DecimalMark) -> Reading:
    """Read `text` with a known decimal mark. Any other mark must group the digits properly."""
    plain = unicodedata.normalize("NFKC", _FALSE_DIGITS.sub("?", text)).translate(_PLAIN_SIGNS).strip()
    plain = _NO_CENTS.sub("00", plain)
    bracketed = plain.startswith("(") and plain.endswith(")")
    match = _NUMBER.fullmatch(plain[1:-1].strip() if bracketed else plain) if len(plain) <= 60 else None
    signs = [sign for sign in match.group("sign", "late_sign", "last_sign") if sign] if match else []
    if match and len(signs) <= 1:
        whole, _, fraction = match["digits"].strip().partition(decimal)
        if _GROUPED.fullmatch(whole):
            whole = re.sub(r"\D", "", whole)
        if (whole + fraction).isdigit():
            unit = (match["unit"] or "").lower()
            exponent = int(match["exponent"] or 0) + _UNIT_EXPONENTS[unit]
            # Scaling in decimal keeps 6.5% at exactly the float 0.065.
            value = float(f"{whole or 0}.{fraction or 0}e{exponent}")
            negative = bracketed or "-" in signs
            if math.isfinite(value):
                return Reading(-value if negative else value, unit)
    raise InputError(f"“{text.strip()[:60]}” is not a number.")


def parse_number(text: str, *, large: bool = False) -> float:
    """Read one typed number, whichever decimal mark it uses.

    Only `1,234` can be read both ways. It is 1234 where the quantity is `large` (money, counts), otherwise 1.234.
    """
    dot, comma = text.rfind("."), text.rfind(",")
    marks: tuple[DecimalMark, DecimalMark] = (".", ",") if large or dot >= comma else (",", ".")
    try:
        return read_number(text, marks[0]).value
    except InputError:
        return read_number(text, marks[1]).value
