"""A loan's terms in words: a rate such as SOFR + 5%, fixed or floating, and the kind of amortisation."""

import re
from typing import NamedTuple

from engine.scenario.pool import Amortisation
from engine.tape.files.cells import Cell, Percent, rough_number, text_of

_FIGURE = r"\d[\d.,]{0,20} ?(?:%|bps?)?"
_SIGNED = r"\d[\d.,]{0,20} ?(?:%|bps?)"
_INDEX = (
    r"(?:\d\d?[ -]?(?:m|mo|months?) ?)?(?:(?:usd|eur|gbp|us|term|daily|cme) ){0,2}"
    r"(?:t?sofr|[a-z]{1,4}ibor|sonia|saron|[e€]str|corra|cdor|bbsw|bbsy|bkbm|prime|base(?: rate)?|bbr|abr|sf|sn|[selp])"
    r" ?(?:\(?(?:\d\d? ?m|[mqs])\)?)?"
)
_OVER_INDEX = re.compile(rf"(?<![a-z]){_INDEX} ?(?:\+|plus|(?P<minus>[-−–])) ?(?P<figure>{_FIGURE})")
_FLOOR = re.compile(rf"({_SIGNED}) (?:[a-z]+ )?floor|floor:? (?:of )?({_SIGNED})")
_CASH_AND_KIND = re.compile(rf"({_SIGNED}) ?(?:cash)? ?(?:[+/,]|plus|and) ?({_SIGNED}) pik").fullmatch
_ANNOTATED = re.compile(
    rf"(?:fixed:? |\+ ?)?({_FIGURE})(?: ?\(?(?:pik|cash|fixed|p\.? ?a\.?)\)?| \((?:incl\w*\.? )?{_SIGNED} pik\))?"
).fullmatch

# The four-letter codes are ESMA's. A rate that is fixed for now counts as fixed.
_FIXED = re.compile(r"fix(?:e|ed)?(?:rate)?|fest|frm|fxrl|fxpr|flcf|zero(?:coupon)?|step(?:up)?").fullmatch
_FLOATING = re.compile(
    r"(?:float|variab|adjustable|tracker).*|fl?t|flt?g|frn|var|arm|flif|finx|flfl|capp|flca"
).fullmatch
_AMORTISATIONS: dict[Amortisation, str] = {
    "bullet": r"bullet.*|blle|interestonly|io|(?:interest)?rollup|endfällig|infine|atmaturity|nonamorti[sz]ing",
    "linear": r"lin[eé]a(?:r|ire|l)|straightline|(?:equal|constant|level)principal|fixedamorti[sz]ation.*|fixe|raten.*",
    "annuity": r"annuit.*|french|german|frxx|dexx|level(?:pay.*)?|repayment|(?:fully)?amorti[sz]ing|frm|arm|pi|emi"
    r"|(?:principal|capital)(?:and)?interest",
}


class WrittenRate(NamedTuple):
    figure: Cell
    is_margin: bool | None = None
    """None where the cell doesn't say."""
    floor: float | None = None
    is_in_kind: bool = False


def written_rate(cell: Cell) -> WrittenRate | None:
    """A number, or a cell such as `S+500`, `SOFR + 5.00% (1% floor)` or `10.04% PIK`."""
    if rough_number(cell) is not None:
        return WrittenRate(cell)
    text = text_of(cell).lower().lstrip("'")[:120]
    if over := _OVER_INDEX.search(text):
        floor = _FLOOR.search(text)
        figure = "-" * bool(over["minus"]) + over["figure"].rstrip("., ")
        found = WrittenRate(figure, True, floor and rough_number(floor[1] or floor[2], large=False), "pik" in text)
    elif both := _CASH_AND_KIND(text):
        cash, in_kind = rough_number(both[1], large=False), rough_number(both[2], large=False)
        return None if cash is None or in_kind is None else WrittenRate(Percent(cash + in_kind), is_in_kind=True)
    elif annotated := _ANNOTATED(text):
        found = WrittenRate(annotated[1], False if "fixed" in text else None, is_in_kind="pik" in text)
    else:
        return None
    return None if rough_number(found.figure) is None else found


def _letters(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", text_of(cell).lower())


def floats(cell: Cell) -> bool | None:
    """Whether a kind of rate is floating; None if it is unknown."""
    return False if _FIXED(word := _letters(cell)) else True if _FLOATING(word) else None


def amortisation_of(cell: Cell) -> Amortisation | None:
    word = _letters(cell)
    return next((kind for kind, names in _AMORTISATIONS.items() if re.fullmatch(names, word)), None)
