"""Positions to obligors. Several positions in one obligor default together, so they become one name."""

import re
from collections import Counter
from dataclasses import dataclass
from math import isnan
from typing import Any

import numpy as np

from engine.core.arrays import Bools, Floats, Ints
from engine.core.limits import MAX_TEXT_LENGTH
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


def identify(fields: Fields, titles: list[str], count: Ints) -> tuple[list[str], Ints]:
    """The name and the index of each row's obligor, from its title in the tape. An ID decides where there is one."""
    ids, names = fields.labels("id"), titles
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


class _Obligors:
    """What an obligor's positions have in common: the name and the sector of the largest, and their net notional."""

    def __init__(self, positions: Positions, horizon: int) -> None:
        self.of_row, self.long = obligor, long = positions.obligor, np.maximum(positions.notional, 0)
        self.size = np.bincount(obligor)
        by_size = np.lexsort((-long, obligor))
        self.largest = by_size[np.cumsum(self.size) - self.size]
        self.notional, self.gross = np.bincount(obligor, positions.notional), np.bincount(obligor, long)
        self.is_long = self.notional > 1e-12 * self.gross
        self.names = [positions.name[index] for index in self.largest.tolist()]
        self.sectors = [positions.sector[index] or None for index in self.largest.tolist()]
        merged = by_size[self.size[obligor[by_size]] > 1]
        for index, owner in zip(merged.tolist(), obligor[merged].tolist(), strict=True):
            self.sectors[owner] = self.sectors[owner] or positions.sector[index] or None
        self.row_pd = np.where(np.isnan(positions.pd), rated_pds(positions.rating, horizon), positions.pd)
        self.is_mixed = self.differs(self.row_pd)

    def differs(self, values: Floats) -> Bools:
        return np.bincount(self.of_row, values != values[self.largest][self.of_row]) > 0

    def average(self, values: Floats, weights: Floats) -> Floats:
        total = np.bincount(self.of_row, weights)
        mean = np.bincount(self.of_row, weights * values) / np.where(total > 0, total, 1)
        return np.where(self.differs(values) & (total > 0), np.minimum(mean, 1), values[self.largest])

    def note(self, notes: Notes, verb: str, method: str, if_mixed: str) -> None:
        names, size = self.names, self.size
        if len(several := np.flatnonzero(size > 1)):
            largest = several[np.argsort(-size[several], kind="stable")[:3]]
            examples = listed([f"{quoted(names[i])} ({size[i]:,})" for i in largest] + [""] * (len(several) - 3), 3)
            notes.add(
                f"{verb} {size[several].sum():,} positions into {counted(len(several), 'obligor')}, because an "
                f"obligor's positions default together: {examples}. {method}",
                # So few obligors suggest that the column holds something else, such as the kind of loan.
                warn=size.sum() >= 10 and size.sum() > 5 * len(size),
            )
        if self.is_mixed.any():
            mixed = listed(quoted(names[index]) for index in np.flatnonzero(self.is_mixed))
            notes.warn(f"The positions in {mixed} differ in default risk. {if_mixed}")
        if not self.is_long.all():
            dropped = listed(quoted(names[index]) for index in np.flatnonzero(~self.is_long))
            notes.warn(f"Left out, because they are not net long: {dropped}.")


def merged_assets(positions: Positions, horizon: int, notes: Notes) -> list[dict[str, Any]]:
    """One asset for each obligor, with the notional and the expected loss of its long positions."""
    obligors = _Obligors(positions, horizon)
    largest, long, mixed = obligors.largest, obligors.long, obligors.is_mixed
    obligors.note(
        notes,
        "Merged",
        "Notionals add up, and LGDs are weighted by notional.",
        "Each such obligor has the one PD that keeps its expected loss, and no rating.",
    )
    by_rating = np.isnan(positions.pd)[largest] & ~mixed
    columns = {
        "name": obligors.names,
        "notional": obligors.notional.tolist(),
        "pd": or_none(np.where(by_rating, np.nan, obligors.average(obligors.row_pd, long * positions.lgd))),
        "rating": [positions.rating[i] or None if not mix else None for i, mix in zip(largest, mixed, strict=True)],
        "lgd": obligors.average(positions.lgd, long).tolist(),
        "rho": obligors.average(positions.rho, long).tolist(),
        "sector": obligors.sectors,
    }
    return _assets(columns, positions.count[largest], obligors.is_long)


def facility_assets(
    positions: Positions, titles: list[str], terms: dict[str, list[Any]], horizon: int, notes: Notes
) -> list[dict[str, Any]]:
    """One asset for each long position, with its own `terms`. Its obligor's short ones reduce it in proportion.

    One of several goes by its title in the tape, which may tell it from the others.
    """
    obligors = _Obligors(positions, horizon)
    obligors.note(notes, "Grouped", "Each keeps its own terms.", "Each keeps its own, and the riskier defaults first.")
    owners, is_long = obligors.of_row.tolist(), obligors.long > 0
    has_several = (np.bincount(obligors.of_row, is_long) > 1).tolist()
    labels = [label if several else None for label, several in zip(_distinct(obligors.names), has_several, strict=True)]
    net_share = obligors.notional / np.where(obligors.is_long, obligors.gross, 1)
    columns = {
        "name": [(labels[i] and title) or obligors.names[i] for i, title in zip(owners, titles, strict=True)],
        "obligor": [labels[owner] for owner in owners],
        "notional": (obligors.long * net_share[owners]).tolist(),
        "pd": or_none(positions.pd),
        "rating": [rating or None for rating in positions.rating],
        "lgd": positions.lgd.tolist(),
        "rho": obligors.average(positions.rho, obligors.long)[owners].tolist(),
        "sector": [obligors.sectors[owner] for owner in owners],
    }
    return _assets(columns | terms, positions.count, is_long & obligors.is_long[owners])


def _distinct(names: list[str]) -> list[str]:
    """Two IDs under one name are two obligors, so the second gets a number."""
    known, last_number = set(names), Counter[str]()
    labels = []
    for name in names:
        label = name
        last_number[name] += 1
        while last_number[name] > 1 and (label := f"{name[: MAX_TEXT_LENGTH - 10]} ({last_number[name]})") in known:
            last_number[name] += 1
        known.add(label)
        labels.append(label)
    return labels


def or_none(values: Floats) -> list[float | None]:
    return [None if isnan(value) else value for value in values.tolist()]


def _assets(columns: dict[str, Any], count: Ints, kept: Bools) -> list[dict[str, Any]]:
    if (count > 1).any():
        columns = columns | {"count": count.tolist()}
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, row, strict=True)) for row, keep in zip(rows, kept, strict=True) if keep]
