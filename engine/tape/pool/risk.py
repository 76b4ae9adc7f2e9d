"""Each position's default risk: from a PD, else a rating, else a spread."""

from statistics import median

import numpy as np

from engine.core.arrays import Bools, Floats, Ints
from engine.core.text import counted, listed
from engine.ratings.scales import ScaleChoice, rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH, notch_of
from engine.tape.files.cells import Cell, Percent, folded, is_unrated, ratings_in, text_of
from engine.tape.layout.contents import NO, YES, defaulted_statuses, holds_flags
from engine.tape.layout.headers import DEFAULT_PROBABILITY_RATING, meanings
from engine.tape.layout.mapping import RISK_FIELDS, holds_agency_ratings, letter_grades, looks_internal, passed_over
from engine.tape.layout.table import TapeColumn
from engine.tape.notes import percent, quoted
from engine.tape.options import AGENCY_RULES, TapeError
from engine.tape.values.fields import Fields


def default_risk(fields: Fields, lgd: Floats, obligor: Ints, margin: Floats) -> tuple[Floats, list[str]]:
    """PDs to the horizon, and ratings. Where the PD is NaN, the rating stands for it."""
    options, notes = fields.options, fields.notes
    pd = _given_pds(fields)
    defaulted = _defaulted(fields)
    if defaulted.any():
        pd[defaulted] = 1.0
        notes.warn(f"Flagged as defaulted, and so given a PD of 100%: {fields.rows(defaulted)}.")
    ratings, unrated = _ratings(fields, needed=np.isnan(pd))
    _check_pds_against_ratings(fields, pd, ratings)
    _check_pds_against_lgds(fields)

    def lacking() -> Bools:
        return np.isnan(pd) & np.array([not rating for rating in ratings])

    _share_within_obligors(fields, pd, ratings, lacking(), unrated, obligor)
    # An agency's NR or WD calls for the user's decision, which may be to choose the spread's column.
    if "spread" in fields.mapping:
        by_spread = lacking() if options.columns.get("spread") else lacking() & ~unrated
        if by_spread.any():
            column = fields.mapping["spread"][0]
            is_worded = column is fields.terms.get("margin") and not column.sample_numbers  # As in SOFR + 5%.
            spread = margin if is_worded else fields.numbers("spread")
            pd = np.where(by_spread, _from_spreads(fields, column, spread, lgd, by_spread), pd)
    has_default = options.defaults.rating is not None or options.defaults.pd is not None
    if not has_default and "margin" in fields.terms and (by_margin := lacking() & ~unrated & (margin > 0)).any():
        pd = np.where(by_margin, _from_spreads(fields, fields.terms["margin"], margin, lgd, by_margin), pd)
    if (blank := lacking()).any():
        if options.defaults.rating is not None:
            ratings = [options.defaults.rating if lacks else r for r, lacks in zip(ratings, blank, strict=True)]
            filled = f"rating {options.defaults.rating}"
        elif options.defaults.pd is not None:
            years = _term(fields, fields.mapping["pd"][0]) if "pd" in fields.mapping else options.pd_years or 1
            pd[blank] = _to_horizon(np.array([options.defaults.pd]), years, options.horizon)
            filled = f"{years:g}-year PD of {percent(options.defaults.pd)}"
        else:
            raise _no_default_risk(fields, blank)
        gaps = f"{counted(int(blank.sum()), 'gap')}: {fields.rows(blank)}"
        notes.add(f"Your default {filled} fills {gaps}.", warn=bool(blank.mean() > 0.5))
    if (by_rating := np.isnan(pd)).any():
        notes.add(f"The default risk of {counted(int(by_rating.sum()), 'position')} comes from the rating.")
        lost = by_rating & np.array([bool(r) and notch_of(r) >= DEFAULTED_NOTCH for r in ratings])
        if lost.any():
            notes.warn(f"Rated Ca, CC or lower, and so certain to default: {fields.rows(lost)}.")
    return pd, ratings


def rated_pds(ratings: list[str], horizon: int) -> Floats:
    """On the scale that a new pool starts with; NaN without a rating."""
    scale = rating_scale(ScaleChoice())
    known = {rating: scale.pd(rating, horizon) if rating else np.nan for rating in set(ratings)}
    return np.array([known[rating] for rating in ratings])


def _defaulted(fields: Fields) -> Bools:
    """By a flag, or by a status."""
    column = fields.mapping.get("defaulted", [None])[0]
    if column and not holds_flags(column, YES, NO) and (statuses := defaulted_statuses(column)):
        fields.columns("defaulted")
        return np.array([cell in statuses or folded(text_of(cell)) in YES for cell in column.aligned_cells()])
    return fields.flags("defaulted", YES, NO)


def _given_pds(fields: Fields) -> Floats:
    horizon, pd = fields.options.horizon, np.full(fields.size, np.nan)
    for column in fields.columns("pd"):
        years = _term(fields, column)
        restated = "" if years == horizon else f", restated to {counted(horizon, 'year')} at a constant hazard"
        assumed = "" if fields.options.pd_years or column.meaning("pd").years or years != 1 else " (it names no term)"
        values = fields.column_numbers("pd", column)
        if column.meaning("pd").words & {"hazard", "intensity"}:
            fields.notes.add(f"Took {column.label} for a constant yearly hazard: PD = 1 − exp(−hazard × years).")
            values = -np.expm1(-values * horizon)
        else:
            fields.notes.add(f"Took {column.label} for a {years:g}-year PD{assumed}{restated}.")
            values = _to_horizon(values, years, horizon)
        pd = np.where(np.isnan(pd), values, pd)
    return pd


def _term(fields: Fields, column: TapeColumn) -> float:
    meaning = column.meaning("pd")
    if years := fields.options.pd_years or meaning.years:
        return years
    if "horizon" in meaning.words:
        return fields.options.horizon
    if meaning.words & {"lifetime", "cumulative", "cum", "maturity"}:
        raise TapeError(
            f"The header of {column.label} doesn't say over how many years. Give the PD's term.", "--pd-years N"
        )
    return 1


def _to_horizon(pd: Floats, years: float, horizon: int) -> Floats:
    with np.errstate(divide="ignore"):
        return pd if years == horizon else -np.expm1(np.log1p(-pd) * horizon / years)


def _ratings(fields: Fields, needed: Bools) -> tuple[list[str], Bools]:
    """Each row's rating under the agency rule, and whether some agency says outright that it has none."""
    options = fields.options
    ratings, unrated = [""] * fields.size, np.zeros(fields.size, bool)
    usable = [column for column in fields.mapping.get("rating", []) if _is_usable(fields, column, needed)]
    for columns in _in_turn(fields, usable):
        if all(ratings):
            break
        fields.used += columns
        rows = list(zip(*(column.aligned_cells() for column in columns), strict=True))
        found = {row: [ratings_in(cell) for cell in row] for row in set(rows)}
        if (unknown := needed & np.array([None in found[row] for row in rows])).any():
            index = int(unknown.argmax())
            _report_unknown_ratings(fields, columns[found[rows[index]].index(None)], unknown)
            unrated |= unknown
        ranked = {row: sorted((s for cell in cells for s in cell or ()), key=_order) for row, cells in found.items()}
        place = {"best": 0, "second-best": 1, "worst": 99}[options.agency_rule]
        chosen = {row: symbols[min(place, len(symbols) - 1)] if symbols else "" for row, symbols in ranked.items()}
        ratings = [rating or chosen[row] for rating, row in zip(ratings, rows, strict=True)]
        marked = {row for row in found if any(map(is_unrated, row))}
        unrated |= np.array([row in marked for row in rows])
        if any(len(symbols) > 1 for symbols in ranked.values()):
            titles = listed(column.title for column in columns)
            fields.notes.add(f"Of several ratings in {titles}, {AGENCY_RULES[options.agency_rule]}.")
    return ratings, unrated


def _in_turn(fields: Fields, columns: list[TapeColumn]) -> list[list[TapeColumn]]:
    """Groups of columns, each of which fills the gaps that those before it leave."""
    files = [[column for column in columns if column.file == file] for file in dict.fromkeys(c.file for c in columns)]
    if not files or fields.options.columns.get("rating") or fields.options.agency_rule != "second-best":
        return files
    first = [column for column in files[0] if column.meaning("rating").rank < DEFAULT_PROBABILITY_RATING + 1]
    others = [column for column in files[0] if column not in first]
    if not (first and others):
        return files
    fields.notes.add(f"Moody's default probability rating, in {first[0].label}, comes before any other rating.")
    return [first, others, *files[1:]]


def _order(symbol: str) -> tuple[int, str]:
    """Between Ba2 and BB, the order of the columns must not decide."""
    return notch_of(symbol), symbol


def _is_usable(fields: Fields, column: TapeColumn, needed: Bools) -> bool:
    if fields.options.columns.get("rating"):
        return True
    if not looks_internal(column):
        if needed.any() and letter_grades(column) == {"A", "B"} and not column.meaning("rating").agency:
            fields.notes.warn(
                f"The grades in {column.label} are read as an agency's, though none lies between A and B. If they are "
                "on a lender's own scale, give their PDs in a second file."
            )
        return True
    graded = [i for i, cell in enumerate(column.aligned_cells()) if needed[i] and ratings_in(cell) != ()]
    has_fallback = "pd" in fields.mapping and (fields.options.defaults.rating or fields.options.defaults.pd is not None)
    if not graded or has_fallback or ("pd" in fields.mapping and len(graded) < fields.size):
        return False
    if not letter_grades(column) and any(ratings_in(cell) is None for cell in set(column.aligned_cells())):
        return True  # The first unreadable grade is reported with its row.
    grades = listed(sorted({quoted(cell) for cell in column.sample}))
    raise TapeError(
        f"The grades in {column.label} ({grades}) look like an internal scale. Give their PDs in a second file, "
        "leave the column out, or choose it as the rating to confirm that they are an agency's.",
        f"--lookup FILE, --map rating= or --map rating={column.letter}",
    )


def _report_unknown_ratings(fields: Fields, column: TapeColumn, unknown: Bools) -> None:
    """Among agency ratings, an odd label such as AGY counts as no rating once the user has chosen a default."""
    index, defaults = int(unknown.argmax()), fields.options.defaults
    own = index if column.matches is None else column.matches[index]
    fault = f"{column.place(own)}: {quoted(column.cells[own])} is not a Moody's, S&P or Fitch rating."
    if not holds_agency_ratings(column):
        raise TapeError(f"{fault} If it is an internal grade, give each grade's PD in a second file.", "--lookup FILE")
    if defaults.rating is None and defaults.pd is None:
        raise TapeError(f"{fault} Correct it, or choose a default rating for such rows.", "--default rating=B2")
    fields.notes.warn(f"{fault} Such labels count as no rating, in {fields.rows(unknown)}.")


def _check_pds_against_ratings(fields: Fields, pd: Floats, ratings: list[str]) -> None:
    """An investment-grade book's PDs in percent are all below 1, like fractions. Its ratings give it away."""
    if fields.units.get("pd") != "fraction" or "pd" in fields.options.units:
        return
    column, horizon = fields.mapping["pd"][0], fields.options.horizon
    ratios = pd / np.maximum(rated_pds(ratings, horizon), 0.001 * horizon)
    known = ratios[~np.isnan(ratios)]
    if len(known) > 1 and np.median(known) > 15:
        raise TapeError(
            f"Read as fractions, the PDs in {column.label} are far too high for their ratings; they may be in percent. "
            "Choose the unit of PD.",
            "--unit pd=percent or --unit pd=fraction",
        )


def _check_pds_against_lgds(fields: Fields) -> None:
    """Where no PD is above 1, the way that the same file writes its LGDs may cast doubt on their unit."""
    share = next((name for name in ("lgd", "recovery") if name in fields.units), None)
    if not share or "pd" not in fields.units or "pd" in fields.options.units:
        return
    pd, other = fields.mapping["pd"][0], fields.mapping[share][0]
    if pd.file != other.file or not pd.sample_numbers or not all(map(_is_bare, (*pd.sample, *other.sample))):
        return
    units = fields.units["pd"], fields.units[share]
    if units == ("percent", "fraction") and other.meaning(share).unit == "percent" and max(pd.sample_numbers) <= 1:
        raise TapeError(
            f"The header of {pd.label} says percent, but so does that of {other.label}, which holds fractions. "
            "Choose the unit of PD.",
            "--unit pd=percent or --unit pd=fraction",
        )
    if units == ("fraction", "percent") and median(pd.sample_numbers) >= 0.03:
        fields.notes.warn(
            f"The PDs in {pd.label} are read as fractions, though {other.label} is in percent. If they are in percent "
            "too, change the unit."
        )


def _is_bare(cell: Cell) -> bool:
    return cell[-1].isdigit() if isinstance(cell, str) else not isinstance(cell, Percent)


def _share_within_obligors(
    fields: Fields, pd: Floats, ratings: list[str], lacking: Bools, unrated: Bools, obligor: Ints
) -> None:
    """Tapes often state an obligor's risk on only one of its positions."""
    if not lacking.any():
        return
    donor = np.full(obligor.max() + 1, -1)
    givers = np.flatnonzero(~lacking)[::-1]
    donor[obligor[givers]] = givers
    takers = lacking & ~unrated & (donor[obligor] >= 0)
    for index in np.flatnonzero(takers):
        pd[index], ratings[index] = pd[donor[obligor[index]]], ratings[donor[obligor[index]]]
    if takers.any():
        fields.notes.add(f"The default risk of the obligor's first position fills the gap in {fields.rows(takers)}.")


def _from_spreads(fields: Fields, column: TapeColumn, spread: Floats, lgd: Floats, wanted: Bools) -> Floats:
    is_margin = column is fields.terms.get("margin")
    wanted = wanted & ~np.isnan(spread)
    if (riskless := wanted & (lgd == 0) & (spread > 0)).any():
        place = fields.place("spread", int(riskless.argmax()), column)
        raise TapeError(f"{place}: a spread gives no PD where the LGD is zero. Correct the LGD or give a PD.")
    if (negative := wanted & (spread < 0)).any():
        fields.notes.warn(f"A negative spread counts as no default risk, in {fields.rows(negative)}.")
    if wanted.any():
        is_partial = "pd" in fields.mapping or "rating" in fields.mapping
        fields.notes.add(
            f"The spread in {column.label} gives the default risk{' of ' + fields.rows(wanted) if is_partial else ''}: "
            "hazard = spread / LGD. Such PDs include a risk premium, so they are higher than real-world ones."
            + " A margin is what a loan pays, and a poor guide to its risk: give a rating or a PD."
            * is_margin,
            warn=is_partial or is_margin,
        )
        if column.meaning("spread").is_bare_term and fields.units.get("spread") != "bp":
            fields.notes.warn(f"Only a term heads {column.label}. If it holds PDs and not spreads, map it as the PD.")
    return -np.expm1(-np.maximum(spread, 0) / np.where(lgd > 0, lgd, 1) * fields.options.horizon)


def _no_default_risk(fields: Fields, blank: Bools) -> TapeError:
    name = next((name for name in RISK_FIELDS if name in fields.mapping), None)
    if name is None:
        names = listed((quoted(column.name) for column in fields.table.columns), 12)
        empty = [c for c in fields.table.columns if meanings(c.header)[0].field in RISK_FIELDS and not c.sample]
        cause = (
            passed_over(fields.table.columns, fields.mapping, *RISK_FIELDS)
            or (empty and f"There are no values in {empty[0].label}.")
            or f"No column was recognised as a PD, a rating or a spread among {names}."
        )
        return TapeError(
            f"{cause} Choose a column with the default risk, add a second file that has one, or choose a default "
            "rating.",
            "--map pd=COLUMN, --map rating=COLUMN, --map spread=COLUMN, --lookup FILE or --default rating=B2",
        )
    index, count = int(blank.argmax()), int(blank.sum())
    cells = {column: column.aligned_cells()[index] for column in fields.mapping[name]}
    column, cell = max(cells.items(), key=lambda item: item[1] != "")
    found = f" ({quoted(cell)})" if cell != "" else ""
    others = f", nor in {counted(count - 1, 'other row')}" if count > 1 else ""
    return TapeError(
        f"{fields.place(name, index, column)}: there is no {name.replace('pd', 'PD')}{found}{others}. "
        "Choose a default rating or PD for such rows.",
        "--default rating=B2 or --default pd=2%",
    )
