"""What a header says: which field its column holds, in what unit, over what term and from which agency."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from engine.core.numbers import CURRENCY_CODES
from engine.tape.files.cells import Cell
from engine.tape.layout import vocabulary

GUESSED = 10_000
"""The rank of a header that only contains a keyword. Listed names rank below it, and lower is better."""

DEFAULT_PROBABILITY_RATING = -2
"""The rank of Moody's rating of that name, which a CLO's tests use before any other."""

_UNIT_WORDS = {
    "percent": "percent percentage pct perc prozent",
    "bp": "bp bps basispoints",
    "thousands": "k 000 000s thousand thousands tsd teur keur",
    "millions": "m mm mn mio mln million millions meur",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_CURRENCIES = frozenset([*CURRENCY_CODES.lower().split("|"), "euro", "euros", "us"])
_AGENCIES = {word: agency for agency, words in vocabulary.AGENCIES.items() for word in words.split()}
_IGNORED = {*vocabulary.FILLERS.split(), *_UNITS, *_CURRENCIES}
_VETOES = frozenset(vocabulary.VETOES.split()) - _IGNORED
_SPELLED = {"one": "1", "two": "2", "three": "3", "five": "5", "seven": "7", "ten": "10", "twelve": "12"}
_TERM = re.compile(
    rf"(?<![\d.])(\d{{1,3}}(?:\.\d+)?|\b(?:{'|'.join(_SPELLED)})) ?(?:(y|yrs?|years?|j|jahre?|ans?)|m|mo|months?)\b"
    r"|\b(?:y|yr|year) ?(\d\d?)\b"
)
_CAMEL_HUMP = r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=[A-Z][a-z]{2})"
_FIELD_CODE = re.compile(r"(?<![a-z])(?:(?:rre|cre|crp|est)[lc]|autl|cmrl|ccdl|lesl)\d+", re.IGNORECASE)
_CODED = {code: name for name, codes in vocabulary.ESMA_FIELDS.items() for code in codes.split()}
_OF_DEFAULT_PROBABILITY = re.compile(r"\b(?:dpr|pdr|(?:dp|pd|def\w* prob\w*|prob\w* (?:of )?def\w*) (?:rating|rtg))\b")
_OF_OBLIGOR = frozenset(["issuer", "obligor", "borrower", "counterparty", "family", "cfr", "icr", "idr"])
_OF_RATING = _OF_OBLIGOR | {"lt", "long", "senior", "sr", "sen", "unsecured", "derived"}
_NOT_THE_OBLIGOR = frozenset(
    ["first", "given", "middle", "family", "co", "contact", "city", "state", "region", "manager", "management", "bank"]
)
_REWRITES = (
    (r"(?<![a-z])s(?: ?(?:&|and|_) ?| )p(?![a-z])|standard ?(?:&|and) ?poor'?s?", " sp "),
    (r"moody'?s", " moodys "),
    (r"basis points?", " bp "),
    (r"%", " percent "),
    (r"#", " no "),
    (r"\bp\.a\.", " pa "),
    (r"(?<!\d)\.|\.(?!\d)|[^\w.]|_", " "),
)


@dataclass(frozen=True)
class Meaning:
    field: str | None = None
    rank: float = 0
    unit: str | None = None
    years: float | None = None
    agency: str | None = None
    words: frozenset[str] = frozenset()

    @property
    def is_bare_term(self) -> bool:
        """Such as 5Y."""
        return self.years is not None and self.words <= _IGNORED

    @property
    def names_currency(self) -> bool:
        return bool(self.words & {*_CURRENCIES, "base", "reporting", "teur", "keur", "meur"})


def _plain(header: str) -> str:
    spaced = re.sub(_CAMEL_HUMP, " ", header.replace("’", "'"))
    text = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return " ".join(vocabulary.ABBREVIATIONS.get(word, word) for word in text.split())


def _key(words: Sequence[str]) -> str:
    """German is typed with ae, oe and ue as often as with umlauts."""
    return re.sub("(?<=[aou])e", "", "".join(word for word in words if word not in _IGNORED))


@cache
def _listed() -> dict[str, list[tuple[str, int]]]:
    found: dict[str, list[tuple[str, int]]] = {}
    for field, names in vocabulary.NAMES.items():
        for rank, name in enumerate(names.split(",")):
            found.setdefault(_key(_plain(name).split()), []).append((field, rank))
    return found


@cache
def _agency_ratings() -> list[str]:
    return [_key(name.split()) for name in vocabulary.AGENCY_RATINGS.split(",")]


def rank_of(field: str, name: str) -> int:
    return dict(_listed()[_key(name.split())])[field]


@lru_cache(maxsize=8192)
def meanings(header: str) -> tuple[Meaning, ...]:
    """Each field that the header may stand for; a single meaning without a field if it is unknown."""
    header = header[:150]
    if code := _FIELD_CODE.search(header):
        header = _CODED.get(code[0].lower()) or _FIELD_CODE.sub(" ", header)
    # Reports number their columns, as in "Moody's Rating-21".
    years, words = _term_and_words(re.sub(r"(?<=[a-z]{4})-\d\d?$", "", header))
    base = Meaning(
        unit=next((_UNITS[word] for word in words if word in _UNITS), None),
        years=years,
        agency=next((_AGENCIES[word] for word in words if word in _AGENCIES), None),
        words=frozenset(words),
    )
    fields = _fields(words, base)
    if not fields:
        outside = _term_and_words(re.sub(r"\(.*?\)|\[.*?\]", " ", header))[1]
        fields = [] if (base.words - set(outside)) & _VETOES else _fields(outside, base)
    if not fields and "/" in header:
        fields = _alternatives(header)
    # A rating may be for debt in local or in foreign currency.
    is_rating = base.agency or base.words & {"rating", "rtg"}
    if not fields and not (base.words - {"currency", "ccy"} if is_rating else base.words) & _VETOES:
        fields = _guessed(words, base)
    if not fields and "maturity" in words and base.words & _VETOES <= {"date", "dt"}:
        fields = [("maturity", GUESSED)]
    # Of "Par (local)" and "Par (EUR)", only the second adds up.
    handicap = 0.5 * bool({"local", "implied"} & base.words) - 0.25 * base.names_currency - 0.1 * ("current" in words)
    return tuple(replace(base, field=field, rank=rank + handicap) for field, rank in fields) or (base,)


def _term_and_words(header: str) -> tuple[float | None, list[str]]:
    text = _plain(header)
    term = _TERM.search(text)
    if term is None:
        return None, text.split()
    number = float(_SPELLED.get(term[1], term[1]) or term[3])
    years = number if term[2] or term[3] else number / 12
    return years or None, f"{text[: term.start()]} {text[term.end() :]}".split()


def _fields(words: list[str], base: Meaning) -> Sequence[tuple[str, float]]:
    key = _key([word for word in words if word not in _AGENCIES])
    if base.agency in ("moodys", None) and _OF_DEFAULT_PROBABILITY.search(" ".join(words)):
        is_moodys = base.agency and not base.words & _VETOES
        return [("rating", DEFAULT_PROBABILITY_RATING)] if is_moodys else _listed().get(key, [])
    if base.agency and key in _agency_ratings():
        return [("rating", _agency_ratings().index(key))]
    if not key:
        return [("spread", GUESSED)] if base.years else []
    return _listed().get(key, [])


def _alternatives(header: str) -> list[tuple[str, float]]:
    """Of "Exposure/Market value" the less telling name counts. Under "Industry/Rating" the values decide."""
    parts = [{meaning.field: meaning.rank for meaning in meanings(part)} for part in header.split("/")]
    shared = [field for field in parts[0] if field and all(field in part for part in parts)]
    if not shared and {field for part in parts for field in part} == {"sector", "rating"}:
        return [("sector", GUESSED), ("rating", GUESSED)]
    return [(field, max(part[field] for part in parts)) for field in shared]


def _guessed(words: list[str], base: Meaning) -> list[tuple[str, float]]:
    text = " ".join(word for word in words if word not in _IGNORED)
    for phrase, keyword in vocabulary.PHRASES.items():
        text = text.replace(phrase, keyword)
    present = set(text.split())
    if len(present) > (10 if base.agency else 7):
        return []
    if {"recovery", "rating"} <= present:  # An agency's grade such as RR3, which is neither.
        return []
    found = [field for field, keywords in vocabulary.KEYWORDS.items() if present & set(keywords.split())][:2]
    if "rating" in found or (base.agency and found in ([], ["defaulted"]) and present & _OF_RATING):
        # An obligor's rating says more about default than a facility's, which is notched for recovery.
        rating = ("rating", GUESSED - 0.3 * bool(present & _OF_OBLIGOR))
        return [*((field, GUESSED) for field in found if field not in ("rating", "defaulted")), rating]
    if not found and "name" in present and present & (_OF_OBLIGOR | {"company"}) and not present & _NOT_THE_OBLIGOR:
        return [("name", rank_of("name", "account name"))]
    return [(field, GUESSED) for field in found]


def is_field_code(label: str) -> bool:
    """Such as RREL30, in ESMA's templates."""
    return _FIELD_CODE.fullmatch(label) is not None


def header_score(row: Sequence[Cell]) -> float:
    """How much a row looks like a header: a point for each field that it names, half for a guess."""
    points: dict[str | None, float] = {}
    for cell in row[:300]:
        if isinstance(cell, str) and 0 < len(cell) <= 150 and not cell[-4:].replace(".", "").isdigit():
            meaning = meanings(cell.strip())[0]
            points[meaning.field] = max(points.get(meaning.field, 0), 1 if meaning.rank < GUESSED - 1 else 0.5)
    points.pop(None, None)
    return sum(points.values())


def is_unit_label(text: str) -> bool:
    """Such as `%`, `(EUR m)` or `-`, in a row of units."""
    return all(word in _IGNORED or word in ("years", "text", "date", "yrs") for word in _plain(text).split())
