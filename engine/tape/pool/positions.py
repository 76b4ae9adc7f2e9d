"""The mapped columns to a pool, with defaults for whatever the tape lacks."""

from statistics import median

import numpy as np

from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.core.limits import MAX_NAMES, MAX_NOTIONAL, MAX_SECTORS
from engine.core.text import counted, listed
from engine.scenario.pool import Pool
from engine.tape.files.cells import is_nil
from engine.tape.layout.contents import LONG, SHORT, holds_zeros, objection
from engine.tape.layout.headers import is_field_code, meanings, rank_of
from engine.tape.layout.mapping import passed_over
from engine.tape.layout.table import TapeColumn
from engine.tape.notes import amount, percent, quoted
from engine.tape.options import DEFAULT_LGD, DEFAULT_OMEGA, DEFAULT_RHO, TapeError
from engine.tape.pool.obligors import Positions, facility_assets, identify, merged_assets
from engine.tape.pool.risk import default_risk
from engine.tape.pool.terms import terms_of
from engine.tape.values.fields import Fields
from engine.tape.values.maturities import Dating

_CODE_WORDS = frozenset(["id", "no", "nr", "number", "code", "zip", "zipcode", "postcode", "msa", "year", "dt", "dte"])


def notionals(fields: Fields) -> Floats:
    """As the tape states them, with short positions negative. Zero marks a row to leave out."""
    options, notes = fields.options, fields.notes
    values, default = fields.numbers("notional"), options.defaults.notional
    if "notional" not in fields.mapping:
        if default is None and "notional" not in options.columns:
            _refuse_overlooked_amounts(fields)
        default = 1.0 if default is None else default
        notes.add(f"No column gives a notional, so each row has {amount(default)}.", warn=not options.defaults.notional)
        values[:] = default
    else:
        column = fields.mapping["notional"][0]
        cells = column.aligned_cells()
        values[[index for index in np.flatnonzero(np.isnan(values)).tolist() if is_nil(cells[index])]] = 0
        if (blank := np.isnan(values)).any():
            index = int(blank.argmax())
            if default is None:
                found = f" ({quoted(cells[index])})" if cells[index] else ""
                raise TapeError(
                    f"{fields.place('notional', index)}: there is no notional{found}. Fill it in, or choose a default "
                    "notional; 0 leaves such rows out.",
                    "--default notional=0",
                )
            values[blank] = default
            notes.add(f"Your default notional of {amount(default)} fills {fields.rows(blank)}.")
        if (huge := np.abs(values) > MAX_NOTIONAL).any():
            raise TapeError(f"{fields.place('notional', int(huge.argmax()))}: the notional is above {MAX_NOTIONAL:g}.")
        if (
            rank_of("notional", "original face") - 1 < column.meaning("notional").rank
            and "notional" not in options.columns
        ):
            notes.warn(f"No column is plainly the current par amount, so the notional is {column.label}.")
        if not values.any():
            raise _no_notional(fields, f"Every notional in {column.label} is zero.")
    values = np.where(fields.flags("side", SHORT, LONG), -np.abs(values), values)
    if (zero := values == 0).any():
        notes.add(f"Skipped {fields.rows(zero)}: the notional is zero.", warn=bool(zero.mean() > 0.5))
    if (short := values < 0).any():
        if options.shorts is None:
            raise TapeError(
                f"{fields.place('notional' if 'notional' in fields.mapping else 'side', int(short.argmax()))}: the "
                f"position is short or negative ({counted(int(short.sum()), 'such row')} in all), but a pool holds "
                "only long ones. Choose to skip short positions, or to net them within each obligor.",
                "--shorts skip or --shorts net",
            )
        done = "Netted" if options.shorts == "net" else "Skipped"
        notes.add(f"{done} short positions of {amount(-values[short].sum())}, as you chose: {fields.rows(short)}.")
        values[short] *= options.shorts == "net"
    if not (values > 0).any():
        raise TapeError("No row has a notional above zero.")
    return values


def _refuse_overlooked_amounts(fields: Fields) -> None:
    """Equal weights must not quietly replace amounts that are unreadable, or under a header that isn't known."""
    if cause := passed_over(fields.table.columns, fields.mapping, "notional"):
        raise _no_notional(fields, cause)
    for column in fields.table.columns:
        if meanings(column.header)[0].field == "notional" and not column.sample:
            raise _no_notional(fields, f"There is no notional in {column.label}.")
    if any(median(column.sample_numbers) >= 10_000 for column in _possible_amounts(fields)):
        raise _no_notional(fields, "No column was recognised as the notional.")


def _possible_amounts(fields: Fields) -> list[TapeColumn]:
    """Unused columns of numbers that are no dates or codes, the likeliest first."""
    mapped = [column for found in fields.mapping.values() for column in found]

    def may_hold(column: TapeColumn) -> bool:
        meaning = column.meaning("notional")
        if column in mapped or not column.sample_numbers or holds_zeros(column) or objection(column, "notional"):
            return False
        is_code = meaning.words & _CODE_WORDS or "date" in column.header.lower() or is_field_code(column.header)
        is_large = median(column.sample_numbers) >= 1_000
        return meaning.field == "notional" or (meaning.field is None and is_large and not is_code)

    return sorted(filter(may_hold, fields.table.columns), key=lambda column: not column.meaning("notional").field)


def _no_notional(fields: Fields, cause: str) -> TapeError:
    others = _possible_amounts(fields)
    hint = f" The {listed((column.label for column in others), 3)} may hold amounts." if others else ""
    return TapeError(
        f"{cause}{hint} Choose the notional's column, or no column and a default notional for equal weights.",
        f"--map notional={others[0].letter if others else 'COLUMN'}, or --map notional= --default notional=1",
    )


def pool_of(fields: Fields, notional: Floats, dating: Dating) -> Pool:
    options, notes = fields.options, fields.notes
    count = _counts(fields)
    if (count > 1).any():
        notional = notional / count if _notional_is_of_row(fields) else notional
    terms = terms_of(fields, notional * count, dating)
    lgd = _lgds(fields)
    rho = _filled(fields, fields.numbers("rho"), "asset correlation", options.defaults.rho, DEFAULT_RHO)
    titles = fields.labels("name")
    names, obligor = identify(fields, titles, count)
    progress.report(0.3)
    pd, ratings = default_risk(fields, lgd, obligor, terms.margin)
    sectors = fields.sectors()
    positions = Positions(names, obligor, count, notional, pd, ratings, lgd, rho, sectors)
    if own_terms := terms.by_key():
        assets = facility_assets(positions, titles, own_terms, options.horizon, notes)
    else:
        assets = merged_assets(positions, options.horizon, notes)
    progress.report(0.7)
    if not assets:
        raise TapeError("No obligor is net long.")
    sector_of = {asset.get("obligor") or row: asset["sector"] for row, asset in enumerate(assets)}
    omega = _omega(fields, list(sector_of.values()))
    return Pool.from_dict({"assets": assets, "omega": omega, "as_of": options.as_of or dating.as_of})


def _counts(fields: Fields) -> Ints:
    count = np.nan_to_num(fields.numbers("count"), nan=1)
    if (wrong := (count < 1) | (count > MAX_NAMES) | (count % 1 != 0)).any():
        raise TapeError(
            f"{fields.place('count', int(wrong.argmax()))}: the number of obligors must be a whole number from 1 to "
            f"{MAX_NAMES:,}. Correct it, or leave the column out.",
            "--map count=",
        )
    return count.astype(np.int64)


def _notional_is_of_row(fields: Fields) -> bool:
    if "notional" not in fields.mapping:
        return False
    column, chosen = fields.mapping["notional"][0], fields.options.notional_of
    words = column.meaning("notional").words
    says_each = words & {"each", "per", "average", "avg"}
    is_of_row = chosen == "row" if chosen else not says_each and words != {"notional"}
    meant = "shared among the obligors that its row stands for" if is_of_row else "that of each obligor in its row"
    fields.notes.add(f"The amount in {column.label} is taken to be {meant}.", warn=not (chosen or says_each))
    return is_of_row


def _lgds(fields: Fields) -> Floats:
    lgd, defaults = fields.numbers("lgd"), fields.options.defaults
    if "recovery" in fields.mapping and np.isnan(lgd).any():
        lgd = np.where(np.isnan(lgd), np.round(1 - fields.numbers("recovery"), 15), lgd)
        fields.notes.add("LGD is 100% less the recovery rate.")
    chosen = defaults.lgd if defaults.recovery is None else round(1 - defaults.recovery, 15)
    return _filled(fields, lgd, "LGD", chosen, DEFAULT_LGD)


def _filled(fields: Fields, values: Floats, what: str, chosen: float | None, standard: float) -> Floats:
    blank, default = np.isnan(values), standard if chosen is None else chosen
    source = f"{'the' if chosen is None else 'your'} default of {percent(default)}"
    if blank.all():
        fields.notes.add(
            f"The tape gives no {what}, so every obligor has {source}.", warn=chosen is None and what == "LGD"
        )
    elif blank.any():
        fields.notes.add(f"There is no {what} in {fields.rows(blank)}; filled in {source}.", warn=chosen is None)
    return np.where(blank, default, values)


def _omega(fields: Fields, sectors: list[str | None]) -> float:
    distinct, chosen = set(sectors), fields.options.defaults.omega
    if len(distinct) > MAX_SECTORS:
        raise TapeError(
            f"There are {len(distinct):,} sectors in {fields.mapping['sector'][0].label}; the limit is {MAX_SECTORS}. "
            "Choose a coarser column, or none.",
            "--map sector=COLUMN or --map sector=",
        )
    if len(distinct) == 1:
        fields.notes.add("With no sectors to tell apart, all obligors depend on one common factor.")
        return 1.0 if chosen is None else chosen
    omega = DEFAULT_OMEGA if chosen is None else chosen
    whose = "the" if chosen is None else "your"
    fields.notes.add(f"The correlation ω between the {len(distinct)} sectors is {whose} default of {percent(omega)}.")
    if None in distinct:
        fields.notes.warn(f"One of the sectors is made up of {counted(sectors.count(None), 'obligor')} without any.")
    return omega
