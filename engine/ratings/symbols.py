"""The agencies' rating symbols, as notches from 0 (Aaa, AAA) down to default."""

import re
import unicodedata
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator

from engine.core.errors import InputError
from engine.core.schema import Text

# fmt: off
MOODYS_SYMBOLS = (
    "Aaa", "Aa1", "Aa2", "Aa3", "A1", "A2", "A3", "Baa1", "Baa2", "Baa3",
    "Ba1", "Ba2", "Ba3", "B1", "B2", "B3", "Caa1", "Caa2", "Caa3", "Ca", "C",
)
SP_SYMBOLS = (  # Fitch uses the same.
    "AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-",
    "BB+", "BB", "BB-", "B+", "B", "B-", "CCC+", "CCC", "CCC-", "CC", "C",
)
# fmt: on
DEFAULTED_NOTCH = MOODYS_SYMBOLS.index("Ca")
"""From here down a name counts as certain to default, as Moody's rating factor of 10,000 implies."""
SPECULATIVE_NOTCH = MOODYS_SYMBOLS.index("Ba1")
"""The best that is below investment grade."""

_NOTCHES = {symbol.upper(): notch for symbols in (MOODYS_SYMBOLS, SP_SYMBOLS) for notch, symbol in enumerate(symbols)}
_NOTCHES |= {"BAA": 8, "BA": 11, "CAA": 17, "CCC/C": 17, "D": 20, "SD": 20, "RD": 20}
# Index providers' composite ratings number the notches: BB1 is BB+.
_COMPOSITES = {f"{stem}{n}": stem + sign for stem in ("BBB", "BB", "CCC") for n, sign in enumerate(("+", "", "-"), 1)}
_DECORATED = re.compile(
    r"(?:\(P\)|P(?=[ABC]))?\s*(?P<symbol>CCC/C|[A-D]{1,3}\s?[123]|[A-D]{1,3}(?:\s?[+-])?|SD|RD)"
    r"(?:\s*\(?(?P<step>HIGH|LOW|H|L)\)?)?"  # DBRS writes BBB (high) for BBB+.
    r"(?:[\s/,;(\[]*(?:\*[+-]?|\([+-]\)|[↑↓▲▼]|U|E|PI|P|SF|EXP|-?PD|PRELIM|CW|RW[NPE]|(?:CREDIT)?WATCH|OUTLOOK"
    r"|UNDER|ON|FOR|POSSIBLE|REVIEW|RUR|(?:UP|DOWN)GRADE|UPG|DNG|UCO|HYB|UNSOLICITED|RATING"
    r"|NEG(?:ATIVE)?|POS(?:ITIVE)?|STA(?:BLE)?|DEV(?:ELOPING)?|EVOLVING)[)\]]?)*"
)
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-"))


@lru_cache(maxsize=4096)
def symbol_of(rating: str) -> str | None:
    """The bare symbol as its agency prints it (`baa3u *-` is Baa3), or None if `rating` is no agency's."""
    plain = unicodedata.normalize("NFKC", rating).translate(_DASHES).strip().rstrip(".").upper()
    match = _DECORATED.fullmatch(plain) if len(plain) <= 60 else None
    if match is None:
        return None
    symbol = "".join(match["symbol"].split()) + {"H": "+", "L": "-", "": ""}[(match["step"] or "")[:1]]
    symbol = _COMPOSITES.get(symbol, symbol)
    if symbol not in _NOTCHES:
        return None
    is_moodys = symbol in ("BAA", "BA", "CAA", "CA") or symbol[-1].isdigit() or "Aaa" in rating
    return symbol.capitalize() if is_moodys else symbol


@lru_cache(maxsize=4096)
def notch_of(rating: str) -> int:
    """The notch of a Moody's, S&P or Fitch rating. Letter case, watch flags and suffixes such as (sf) don't matter."""
    symbol = symbol_of(rating)
    if symbol is None:
        raise InputError(f"“{rating[:60]}” is not a Moody's, S&P or Fitch rating such as Baa2 or BBB.")
    return _NOTCHES[symbol.upper()]


def _known(rating: str) -> str:
    notch_of(rating)
    return rating


Rating = Annotated[Text, AfterValidator(_known)]
