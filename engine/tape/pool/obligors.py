"""Positions to obligors. Several positions in one obligor default together, so they become one asset."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.text import counted, listed
from engine.scenario.names import PLACEHOLDERS
from engine.tape.files.cells import folded
from engine.tape.notes import Notes, quoted
from engine.tape.pool.facilities import LEGAL_FORMS, borrowers
from engine.tape.pool.risk import rated_pds
from engine.tape.values.fields import Fields

# How terminals name a bond: the issuer's ticker, the coupon and the maturity, as in ACME 4 ⅜ 05/15/31.
_BOND = re.compile(r"([A-Z][A-Z0-9/&]*) (?:[\d.]+|Float|Var|[FV][\d.]*)(?: ?[¼-¾⅐-⅞]| \d/\d)? (?:\d\d/\d\d/\d\d|PERP)")


@dataclass(frozen=True)
class Positions:
    """One entry for each row of the tape. A NaN `pd` leaves the default risk to the rating."""

    name: list[str]
    obligor: Ints
    count: Ints
    notional: Floats
    pd: Floats
    rating: list[str]
    lgd: Floats
    rho: Floats
    sector: list[str]


def identify(fields: Fields, count: Ints) -> tuple[list[str], Ints]:
    """Each row's name, and the index of its obligor. An ID decides where there is one."""
    ids, names = fields.labels("id"), fields.labels("name")
    if not fields.options.merge:
        fields.notes.add("Every row is an obligor of its own, as you chose.")
        return [name or code for name, code in zip(names, ids, strict=True)], np.arange(fields.size)
    bonds = [_BOND.match(name) for name in names]
    if 2 * sum(map(bool, bonds)) > fields.size:
        names = [bond[1] if bond else name for bond, name in zip(bonds, names, strict=True)]
        fields.notes.add("The names describe bonds, so the ticker at the start of each is taken for the obligor.")
    elif not all(ids) and (found := borrowers(names)):
        example = next(iter(found))
        fields.notes.add(
            f"Names count without their facility or footnote: {quoted(example)} as {quoted(found[example])}."
        )
        names = [found.get(name, name) for name in names]
    keys = {name: folded(name) for name in set(names)}
    id_of = {keys[name]: code for name, code in zip(names, ids, strict=True) if code and name} if "" in ids else {}
    numbers: dict[object, int] = {}
    obligor = np.empty(fields.size, np.int64)
    for index, (name, code, several) in enumerate(zip(names, ids, (count > 1).tolist(), strict=True)):
        key = keys[name]
        code = code or id_of.get(key, "")
        is_own = several or not (code or (key and key not in PLACEHOLDERS))
        obligor[index] = numbers.setdefault(index if is_own else (code.casefold(),) if code else key, len(numbers))
    if not any(ids):
        _note_near_twins(names, fields.notes)
    names = [name or code for name, code in zip(names, ids, strict=True)]
    if not any(names):
        fields.notes.add("No column names the obligors, so every row is an obligor of its own.")
    elif "" in names:
        nameless = fields.rows(np.array([not name for name in names]))
        fields.notes.warn(f"Without a name, and so each taken for an obligor of its own: {nameless}.")
    return names, obligor


def _note_near_twins(names: list[str], notes: Notes) -> None:
    """Acme and Acme Ltd may be one obligor or two of a group. That is the user's to say."""
    stems: dict[str, str] = {}
    twins = []
    for name in dict.fromkeys(names):
        stem = name.casefold().replace(",", "").replace(".", "")
        while (parts := stem.rpartition(" "))[2] in LEGAL_FORMS and parts[0]:
            stem = parts[0]
        if (first := stems.setdefault(stem, name)) != name and folded(first) != folded(name):
            twins.append(f"{quoted(first)} and {quoted(name)}")
    if twins:
        more = f", like {counted(len(twins) - 1, 'other pair')}" if twins[1:] else ""
        notes.warn(f"{twins[0]} count as two obligors{more}. If they default together, give them one name.")


def merged_assets(positions: Positions, horizon: int, notes: Notes) -> list[dict[str, Any]]:
    """An obligor keeps the notional and the expected loss of its long positions, and the sector of the largest."""
    obligor, long = positions.obligor, np.maximum(positions.notional, 0)
    size = np.bincount(obligor)
    by_size = np.lexsort((-long, obligor))
    largest = by_size[np.cumsum(size) - size]
    notional = np.bincount(obligor, positions.notional)

    def differs(values: np.ndarray) -> np.ndarray:
        return np.bincount(obligor, values != values[largest][obligor]) > 0

    def average(values: Floats, weights: Floats) -> Floats:
        total = np.bincount(obligor, weights)
        mean = np.bincount(obligor, weights * values) / np.where(total > 0, total, 1)
        return np.where(differs(values) & (total > 0), np.minimum(mean, 1), values[largest])

    by_rating = np.isnan(positions.pd)
    every_pd = np.where(by_rating, rated_pds(positions.rating, horizon), positions.pd)
    mixed = differs(every_pd)
    pd = np.where(by_rating[largest] & ~mixed, np.nan, average(every_pd, long * positions.lgd))
    leaders = largest.tolist()
    sectors = [positions.sector[index] for index in leaders]
    merged = by_size[size[obligor[by_size]] > 1]
    for index, owner in zip(merged.tolist(), obligor[merged].tolist(), strict=True):
        sectors[owner] = sectors[owner] or positions.sector[index]
    names = [positions.name[index] for index in leaders]
    _note_merging(names, size, mixed, notes)
    kept = notional > 1e-12 * np.bincount(obligor, long)
    if not kept.all():
        dropped = listed(quoted(names[index]) for index in np.flatnonzero(~kept))
        notes.warn(f"Left out, because they are not net long: {dropped}.")
    columns: dict[str, list[Any]] = {
        "name": names,
        "notional": notional.tolist(),
        "pd": np.where(np.isnan(pd), None, pd).tolist(),  # type: ignore[call-overload]
        "rating": [positions.rating[i] or None if not mix else None for i, mix in zip(leaders, mixed, strict=True)],
        "lgd": average(positions.lgd, long).tolist(),
        "rho": average(positions.rho, long).tolist(),
        "sector": [sector or None for sector in sectors],
    }
    if (positions.count > 1).any():
        columns["count"] = positions.count[largest].tolist()
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, row, strict=True)) for row, keep in zip(rows, kept, strict=True) if keep]


def _note_merging(names: list[str], size: Ints, mixed: np.ndarray, notes: Notes) -> None:
    several = np.flatnonzero(size > 1)
    if not len(several):
        return
    largest = several[np.argsort(-size[several], kind="stable")[:3]]
    examples = listed([f"{quoted(names[i])} ({size[i]:,})" for i in largest] + [""] * (len(several) - 3), 3)
    notes.add(
        f"Merged {size[several].sum():,} positions into {counted(len(several), 'obligor')}, because an obligor's "
        f"positions default together: {examples}. Notionals add up, and LGDs are weighted by notional.",
        # So few obligors suggest that the column holds something else, such as the kind of loan.
        warn=size.sum() >= 10 and size.sum() > 5 * len(size),
    )
    if mixed.any():
        notes.warn(
            f"The positions in {listed(quoted(names[i]) for i in np.flatnonzero(mixed))} differ in default risk. "
            "Each such obligor has the one PD that keeps its expected loss, and no rating."
        )
