"""The borrower in a facility's name, such as "Acme Inc - Term Loan B" or "Acme Inc 5.25% 2031"."""

import re
from collections import Counter
from collections.abc import Iterable

from engine.core.numbers import CURRENCY_CODES
from engine.tape.files.cells import folded

LEGAL_FORMS = frozenset(
    ["inc", "corp", "corporation", "co", "ltd", "limited", "plc", "llc", "lp", "ag", "gmbh", "sa", "nv", "bv", "144a"]
)
_MOST_FACILITIES = 30
"""More than this under one name are a lender's product, such as "Green Term Loan 17"."""
_PRODUCTS = frozenset(
    ["sme", "business", "commercial", "corporate", "consumer", "personal", "retail", "auto", "mortgage", "fixed", "new"]
)

_DATE = r"\d\d?[/.-](?:\d\d?|[a-z]{3})[/.-]\d{2,4}|20\d\d-\d\d-\d\d"
_COUPON = r"\d\d?(?:[.,]\d+| ?[¼-¾⅐-⅞]| \d/\d)? ?%"
# These are hardly ever part of a company's name, so whatever follows them describes the facility.
_PLAIN = (
    r"term[ -]?(?:loans?|ln|facility|advance|[a-h](?:-?\d)?)|t/l|tl[ -]?[a-h]-?\d?|tl\d|ddtl|rcf|r/c|revolver|frn"
    r"|revolving (?:credit|loan|facility|line|commitment)|(?:first|second|1st|2nd)[ -]lien|delayed[ -]draw|unitranche"
    r"|144a|reg ?s|e?mtn"
    r"|(?:bridge|dip|mezzanine|pik|capex|acquisition|incremental) (?:loan|facility)|facility [a-h]-?\d?|cov[ -]?lite"
    rf"|(?:senior|sr\.?|secured|unsecured|subordinated) (?:notes?|bonds?|loan)|{_COUPON}|\d\d?\.\d+,? (?:{_DATE})"
)
# These count only where nothing but the words of a facility follows, and after a dash or the like.
_VAGUE = r"tl|[12]l|facility|tranche|notes?|bonds?|debentures?|ncd|abl|mezzanine|letter of credit|overdraft"
_QUALIFIER = (
    r"initial|incremental|additional|add[ -]?on|new|extended|non-extended|amended|amendment|refinancing|refi|repriced"
    r"|replacement|restatement|closing date|effective date|senior|sr\.?|junior|secured|sec\.?|unsecured|subordinated"
    r"|super[ -]?priority|(?:first|last|second)[ -]out|exit|dip|pik|(?:un)?funded|floating rate|fixed rate|convertible"
    rf"|dollar|euro|sterling|{CURRENCY_CODES}|144a|reg ?s|tranche [a-h]?-?\d?|no\.? ?\d\d?|20\d\d(?:-\d)?|[12]l|due"
)
_GAP = r"[ ,()\[\]/-]+"
_SEPARATOR = r" [-–—|/] ?|[-–—] |[,:;] | ?[(\[]|_"
_CODE = rf"[a-h]-?\d?|\d\d?|{_DATE}"
_MENTION = re.compile(rf"[ (\[_/-](?:{_PLAIN}|{_VAGUE})(?![a-z])".lower())
_DESCRIPTION = re.compile(
    # Without a separator, a letter or a number before the facility may be the borrower's: Fund A, Fund B.
    rf"(?:(?:{_SEPARATOR})(?:(?:{_QUALIFIER}|{_CODE}){_GAP}){{0,6}}|[ -](?:(?:{_QUALIFIER}){_GAP}){{0,6}})"
    rf"(?:{_PLAIN})(?![a-z])"
    rf"|(?:(?:{_SEPARATOR})(?:(?:{_QUALIFIER}){_GAP}){{0,6}}(?:{_VAGUE})| (?:tl|[12]l))"
    rf"(?:{_GAP}(?:{_QUALIFIER}|{_CODE}|{_VAGUE}|{_PLAIN})){{0,6}}\W*$",
    re.IGNORECASE,
)
_FOOTNOTES = re.compile(r"(?<![*†‡^]) ?[*†‡^]{1,2}$")
_NUMBERED_FOOTNOTES = re.compile(r"(?: ?\(\d\d?\)){1,9}$|" + _FOOTNOTES.pattern)
_AFTER_COUPON = re.compile(rf"{_COUPON} (.+?)(?: \(?(?:{_DATE}|20\d\d|NCD)\b.*)?", re.IGNORECASE)


def borrowers(names: Iterable[str]) -> dict[str, str]:
    """The borrower of each name that describes a facility; nothing if no borrower would have two names for it."""
    distinct = dict.fromkeys(names)
    text = "\n ".join(["", *distinct]).lower()
    # A lone (1) or (2) may be all that tells two borrowers apart. Several in a row are footnotes.
    footnotes = _NUMBERED_FOOTNOTES if re.search(r"\(\d\d?\) ?\(\d", text) else _FOOTNOTES
    if footnotes is _FOOTNOTES and not any(sign in text for sign in "*†‡^") and not _MENTION.search(text):
        return {}
    plain = {name: footnotes.sub("", name) or name for name in distinct}
    found = {name: borrower for name, rest in plain.items() if (borrower := _borrower(rest) or rest) != name}
    sizes = Counter(folded(found.get(name, name)) for name in distinct)
    found = {name: borrower for name, borrower in found.items() if sizes[folded(borrower)] <= _MOST_FACILITIES}
    return found if any(sizes[folded(borrower)] > 1 for borrower in found.values()) else {}


def _borrower(name: str) -> str | None:
    if led := _AFTER_COUPON.fullmatch(name):
        return led[1]
    if not (description := _DESCRIPTION.search(name)):
        return None
    stem = name[: description.start()].rstrip(" ,-–—")
    # "Acme Term Loan Fund II" is a company, and "Senior Term Loan" names none.
    rest = re.sub(r"\(.*?\)", "", name[description.end() :]).lower().replace(".", "").split()
    is_company = not (LEGAL_FORMS - {"144a"} | {"fund", "trust"}).isdisjoint(rest)
    is_product = stem.lower() in _PRODUCTS or re.fullmatch(rf"(?:(?:{_QUALIFIER}|{_PLAIN}) ?){{0,6}}", stem, re.I)
    return None if is_company or is_product else stem
