"""Each position's maturity, amortisation, interest and price.

A tape can be used without any of these, so what can't be read is a warning, unless the user chose the column.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from engine.core.arrays import Bools, Floats
from engine.core.limits import MAX_MATURITY
from engine.core.text import counted
from engine.tape.files.cells import folded, is_missing, rough_number, text_of
from engine.tape.layout.contents import NO, YES
from engine.tape.layout.headers import meanings
from engine.tape.layout.mapping import holds_agency_ratings
from engine.tape.layout.table import TapeColumn
from engine.tape.layout.terms import is_average_life, is_interest_only_flag
from engine.tape.notes import amount, percent, quoted
from engine.tape.options import FIELDS, TapeError
from engine.tape.pool.obligors import or_none
from engine.tape.values.clauses import amortisation_of, floats, written_rate
from engine.tape.values.fields import Fields
from engine.tape.values.maturities import Dating, maturities

T = TypeVar("T")

_RETAIL_WORDS = frozenset(
    ["fico", "ltv", "cltv", "oltv", "dti", "upb", "mortgage", "occupancy", "vehicle", "installment", "instalment"]
)
_RETAIL_CODE = re.compile(r"\b(?:rrel|autl|cmrl|lesl)\d", re.IGNORECASE).search
_RETAIL_KIND = re.compile(r"mortgage|consumer|personal|\bauto\b|\bcar\b|student|lease", re.IGNORECASE).search
_IN_MONTHS = re.compile(r"\d ?m(?:o|th|\b)", re.IGNORECASE).search


@dataclass(frozen=True)
class Terms:
    """One entry for each row of the tape; NaN where it has none."""

    maturity: Floats
    amortisation: list[str]
    coupon: Floats
    margin: Floats
    floor: Floats
    price: Floats

    def by_key(self) -> dict[str, list[Any]]:
        """As an asset takes them, without those that no row has."""
        found: dict[str, list[Any]] = {"amortisation": self.amortisation} if {*self.amortisation} != {"bullet"} else {}
        for key in ("maturity", "coupon", "margin", "floor", "price"):
            if not np.isnan(values := getattr(self, key)).all():
                found[key] = or_none(np.nan_to_num(values) if key == "margin" else values)
        return found


def terms_of(fields: Fields, notional: Floats, dating: Dating) -> Terms:
    maturity = _maturities(fields, notional, dating)
    coupon, margin, floor = _interest(fields)
    has_rates = not np.isnan(np.fmax(coupon, margin)).all()
    return Terms(
        maturity, _amortisations(fields, ~np.isnan(maturity), has_rates), coupon, margin, floor, _prices(fields)
    )


def _read(fields: Fields, name: str, read: Callable[[TapeColumn], T | None]) -> T | None:
    """What `read` makes of the field's column, which then counts as used."""
    if name not in fields.mapping:
        return None
    column = fields.mapping[name][0]
    try:
        found = read(replace(column, cells=column.aligned_cells(), rows=fields.table.rows, matches=None))
    except TapeError as error:
        if name in fields.options.columns or name in fields.options.units:
            raise
        fields.notes.warn(f"The {FIELDS[name]} is left out. {error}")
        return None
    if found is not None:
        fields.terms[name] = column
    return found


def _note_unread(fields: Fields, column: TapeColumn, blank: Bools, what: str) -> None:
    written = {
        cell for cell in {column.cells[index] for index in np.flatnonzero(blank).tolist()} if not is_missing(cell)
    }
    if written:
        unread = blank & np.array([cell in written for cell in column.cells])
        index = int(unread.argmax())
        fields.notes.warn(
            f"{column.place(index)}: {quoted(column.cells[index])} is no {what}. Such cells count as blank, in "
            f"{fields.rows(unread)}."
        )


def _with_default(fields: Fields, name: str, values: Floats, gaps: Bools) -> Floats:
    default = getattr(fields.options.defaults, name)
    if default is None or not gaps.any():
        return values
    shown = f"{default:.4g} years" if name == "maturity" else percent(default)
    fields.notes.add(f"Your default {name} of {shown} fills {fields.rows(gaps)}.")
    return np.where(gaps, default, values)


def _maturities(fields: Fields, notional: Floats, dating: Dating) -> Floats:
    def read(column: TapeColumn) -> Floats | None:
        if (years := maturities(fields, column, dating)) is not None:
            _note_unread(fields, column, np.isnan(years), "date" if dating.as_of else "term")
        return years

    years, notes = _read(fields, "maturity", read), fields.notes
    years = np.full(fields.size, np.nan) if years is None else years
    years = _with_default(fields, "maturity", years, np.isnan(years))
    if "maturity" in fields.terms and (blank := np.isnan(years)).any():
        notes.warn(f"Without a maturity, and so at risk in full for the whole horizon: {fields.rows(blank)}.")
    if (past := years <= 0).any():
        par = np.maximum(notional, 0)
        share = par[past].sum() / par.sum()
        doubt = f" Is {dating.as_of} the right as-of date?" if dating.as_of and share > 0.1 else ""
        notes.warn(
            f"Par of {amount(par[past].sum())}, or {percent(share)} of the pool, is at or past its maturity, and is "
            f"taken to be due in the first period: {fields.rows(past)}.{doubt}"
        )
    if (far := years > MAX_MATURITY).any():
        notes.warn(f"A maturity beyond {MAX_MATURITY} years counts as {MAX_MATURITY}, in {fields.rows(far)}.")
    return np.clip(years, 0, MAX_MATURITY)


def _rates(fields: Fields, name: str) -> Floats:
    """The coupons, margins and floors in a field's column, with shape (3, rows). A cell may say which it holds."""

    def read(column: TapeColumn) -> Floats:
        written = {cell: rate for cell in set(column.cells) if (rate := written_rate(cell))}
        found = np.full((3, fields.size), np.nan)
        # A margin may be in basis points where a coupon beside it is in percent.
        for is_margin in (name == "coupon", name != "coupon"):
            figures = {
                cell: rate.figure
                for cell, rate in written.items()
                if is_margin == (name != "coupon" if rate.is_margin is None else rate.is_margin)
            }
            if figures:
                part = replace(column, cells=[figures.get(cell, "") for cell in column.cells])
                found[int(is_margin)] = fields.column_numbers(
                    "margin" if is_margin and name == "coupon" else name, part
                )
        _note_unread(fields, column, np.isnan(found).all(axis=0), "rate")
        if floors := {cell: rate.floor for cell, rate in written.items() if rate.floor is not None and rate.floor <= 1}:
            found[2] = [floors.get(cell, np.nan) for cell in column.cells]
        if in_kind := {cell for cell, rate in written.items() if rate.is_in_kind}:
            rows = fields.rows(np.array([cell in in_kind for cell in column.cells]))
            fields.notes.warn(f"Interest that is paid in kind (PIK) counts as paid in cash, in {rows}.")
        return found

    found = _read(fields, name, read)
    return np.full((3, fields.size), np.nan) if found is None else found


def _first(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


def _interest(fields: Fields) -> tuple[Floats, Floats, Floats]:
    """A row has either a coupon, or a margin and perhaps a floor."""
    notes, of_coupon, of_margin = fields.notes, _rates(fields, "coupon"), _rates(fields, "margin")
    coupon = _first(of_coupon[0], of_margin[0])
    margin, floor = _first(of_margin[1:], of_coupon[1:])
    has_coupon = ~np.isnan(coupon)
    said = _read(fields, "floating", _floating) if has_coupon.any() or not np.isnan(margin).all() else None
    said = np.full(fields.size, np.nan) if said is None else said
    # A margin of 0 beside a coupon is how a tape leaves it blank.
    is_floating = ~np.isnan(margin) & ((margin != 0) | ~(coupon > 0)) & ((said != 0) | ~has_coupon)
    if (frozen := (said == 1) & ~is_floating & has_coupon).any():
        notes.warn(f"Floating, but without a margin, and so kept at the current rate: {fields.rows(frozen)}.")
    if (unfixed := (said == 0) & is_floating).any():
        notes.warn(f"Fixed, but with only a margin, and so taken to float: {fields.rows(unfixed)}.")
    if (both := is_floating & has_coupon).any():
        notes.add(f"A margin makes {counted(int(both.sum()), 'position')} float, so the current coupon is not used.")
    coupon, margin = np.where(is_floating, np.nan, coupon), np.where(is_floating, margin, np.nan)
    gaps = ~is_floating & ~has_coupon
    coupon, margin = _with_default(fields, "coupon", coupon, gaps), _with_default(fields, "margin", margin, gaps)
    if (gaps := np.isnan(np.fmax(coupon, margin))).any() and not gaps.all():
        notes.warn(f"Without a coupon or a margin, and so paying only the base rate: {fields.rows(gaps)}.")
    is_floating = ~np.isnan(margin)
    if is_floating.any():
        floor = _first(_rates(fields, "floor")[1], floor)
        floor = _with_default(fields, "floor", floor, is_floating & np.isnan(floor))
        floor = _of_base_rate(fields, floor, margin)
    return coupon, margin, np.where(is_floating, floor, np.nan)


def _of_base_rate(fields: Fields, floor: Floats, margin: Floats) -> Floats:
    """A leveraged loan's floor is under its base rate, but a mortgage's is under all that it pays."""
    if "floor" not in fields.terms or not (floored := (floor > 0) & (margin > 0)).any():
        return floor
    if (floor >= margin)[floored].mean() < 0.9:
        return floor
    label = fields.terms["floor"].label
    if not _is_retail(fields):
        fields.notes.warn(f"The floors in {label} are taken to be under the base rate, though they exceed the margins.")
        return floor
    fields.notes.warn(f"The floors in {label} exceed the margins, so they are taken to be under the whole rate.")
    return np.where(floored, np.maximum(np.round(floor - margin, 12), -0.1), floor)


def _floating(column: TapeColumn) -> Floats:
    """1 for floating and 0 for fixed."""
    words = {cell: folded(text_of(cell)) for cell in set(column.cells)}
    flags: dict[str, bool] = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)
    kinds = {cell: flags.get(word, floats(cell)) for cell, word in words.items()}
    return np.array([kinds[cell] for cell in column.cells], dtype=float)


def _prices(fields: Fields) -> Floats:
    def read(column: TapeColumn) -> Floats:
        figures = {cell for cell in set(column.cells) if rough_number(cell) is not None}
        prices = fields.column_numbers(
            "price", replace(column, cells=[c if c in figures else "" for c in column.cells])
        )
        _note_unread(fields, column, np.isnan(prices), "price")
        if (zero := prices == 0).any():
            fields.notes.add(f"A price of zero counts as none, in {fields.rows(zero)}.")
        return np.where(zero, np.nan, prices)

    prices = _read(fields, "price", read)
    prices = np.full(fields.size, np.nan) if prices is None else prices
    return _with_default(fields, "price", prices, np.isnan(prices))


def _amortisations(fields: Fields, matures: Bools, has_rates: bool) -> list[str]:
    """Without a maturity there is no schedule to repay by."""

    def read(column: TapeColumn) -> list[str]:
        if is_interest_only_flag(column):
            known = {cell: "bullet" if folded(text_of(cell)) in YES else "" for cell in set(column.cells)}
            return [known[cell] for cell in column.cells]
        known = {cell: amortisation_of(cell) or "" for cell in set(column.cells)}
        kinds = [known[cell] for cell in column.cells]
        _note_unread(fields, column, np.array(kinds) == "", "known kind of amortisation")
        if rolled := next((cell for cell in known if known[cell] and "roll" in text_of(cell).lower()), None):
            fields.notes.warn(f"A loan marked {quoted(rolled)} counts as a bullet that pays its interest in cash.")
        return kinds

    if not matures.any():
        if fields.options.defaults.amortisation or fields.options.columns.get("amortisation"):
            fields.notes.warn("Without maturities, no asset amortises.")
        return ["bullet"] * fields.size
    kinds = np.array(_read(fields, "amortisation", read) or [""] * fields.size, dtype=object)
    if (gaps := matures & (kinds == "")).any():
        where = "" if (gaps == matures).all() else f" in {fields.rows(gaps)}"
        if default := fields.options.defaults.amortisation:
            kinds[gaps] = default
            fields.notes.add(f"Your default amortisation, {default}, fills {fields.rows(gaps)}.")
        else:
            kinds[gaps], reason, is_sure = _usual_amortisation(fields, has_rates)
            advice = "" if is_sure else " If that is wrong, choose a default amortisation."
            fields.notes.add(f"The tape doesn't say how the assets{where} amortise. {reason}{advice}", warn=not is_sure)
    kinds[~matures] = "bullet"
    return list(kinds)


def _is_rated(fields: Fields) -> bool:
    return any(map(holds_agency_ratings, fields.mapping.get("rating", [])))


def _is_retail(fields: Fields) -> bool:
    """Whether the tape has columns that only mortgages and consumer loans have."""
    for column in fields.table.columns:
        meaning = meanings(column.header)[0]
        is_of_kind = meaning.field == "kind" and column.sample and all(_RETAIL_KIND(str(c)) for c in column.sample)
        if is_of_kind or _RETAIL_CODE(column.header) or (meaning.words & _RETAIL_WORDS and not _is_rated(fields)):
            return True
    return False


def _usual_amortisation(fields: Fields, has_rates: bool) -> tuple[str, str, bool]:
    """The kind, the reason, and whether the tape leaves little doubt."""
    column = fields.terms.get("maturity")
    if column and is_average_life(column):
        return "bullet", "They are bullets, which keeps their average lives.", True
    is_retail = _is_retail(fields)
    is_corporate = not is_retail and (_is_rated(fields) or bool({"sector", "spread", "price"} & set(fields.mapping)))
    in_months = fields.units.get("maturity") == "months" or (column and _IN_MONTHS(str(column.sample[:1])))
    if has_rates and (is_retail or (in_months and not is_corporate)):
        return "annuity", "They look like mortgages or consumer loans, and so are annuities.", is_retail
    if is_corporate:
        return "bullet", "They look like corporate loans or bonds, and so are bullets.", True
    return "bullet", "They are taken for bullets.", False
