"""The agencies' rating symbols, as notches from 0 (Aaa, AAA) down to default."""

import re
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator

from engine.errors import InputError
from engine.scenario.base import Text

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

_NOTCHES = {symbol.upper(): notch for symbols in (MOODYS_SYMBOLS, SP_SYMBOLS) for notch, symbol in enumerate(symbols)}
_NOTCHES |= {"BAA": 8, "BA": 11, "CAA": 17, "CCC/C": 17, "D": 20, "SD": 20, "RD": 20}
_DECORATED = re.compile(
    r"(?:\(P\)|P(?=[ABC]))?\s*(?P<symbol>CCC/C|[A-D]{1,3}\s?[123]|[A-D]{1,3}(?:\s?[+-])?|SD|RD)"
    r"(?:[\s/,;(]*(?:\*[+-]?|U|E|PI|SF|EXP|PD|PRELIM|CW|RW[NPE]|(?:CREDIT)?WATCH|OUTLOOK|REVIEW|RUR"
    r"|NEG(?:ATIVE)?|POS(?:ITIVE)?|STA(?:BLE)?|DEV(?:ELOPING)?)\)?)*"
)


@lru_cache(maxsize=4096)
def notch_of(rating: str) -> int:
    """The notch of a Moody's, S&P or Fitch rating. Letter case, watch flags and suffixes such as (sf) don't matter."""
    match = _DECORATED.fullmatch(re.sub("[−–]", "-", rating).strip().upper()) if len(rating) <= 40 else None
    notch = _NOTCHES.get(match["symbol"].replace(" ", "")) if match else None
    if notch is None:
        raise InputError(f"“{rating[:60]}” is not a Moody's, S&P or Fitch rating such as Baa2 or BBB.")
    return notch


def _known(rating: str) -> str:
    notch_of(rating)
    return rating


Rating = Annotated[Text, AfterValidator(_known)]
