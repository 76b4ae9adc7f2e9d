"""A user's saved deals."""

import itertools
import re
import secrets
import sqlite3
import time
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dashboard.store.database import ScenarioFile, check_room, drop_unused_files, load_scenario, select, transaction
from dashboard.store.owners import Reach, reach_of
from engine.core.errors import InputError
from engine.core.limits import MAX_TEXT_LENGTH
from engine.scenario import Scenario

MAX_SAVED_DEALS = 200

_GONE = "That deal is no longer there."


class SavedDeal(NamedTuple):
    """`digest` is that of its scenario file, and `saved_at` is in seconds since 1970."""

    id: str
    name: str
    saved_at: float
    digest: str
    names: int
    tranches: int
    horizon: int

    def scenario(self) -> Scenario:
        stored = load_scenario(self.digest)
        return stored if stored.name == self.name else stored.replace(name=self.name)


_COLUMNS = ", ".join(SavedDeal._fields)
_LIST = f"SELECT {_COLUMNS} FROM deals WHERE {{}} ORDER BY rowid"
_WRITE = f"""INSERT INTO deals (owner, {_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (id) DO UPDATE SET {", ".join(f"{name} = excluded.{name}" for name in SavedDeal._fields[1:])}"""


@dataclass(frozen=True)
class Library:
    """The deals that `secret`, a browser's cookie, reaches. No two of them are listed under one name."""

    secret: str = field(repr=False)

    def deals(self) -> list[SavedDeal]:
        """The saved deals, the latest first."""
        held = _by_name(select(_LIST.format(reach_of(self.secret).rows)))
        return sorted(held.values(), key=lambda deal: -deal.saved_at)

    def deal(self, deal_id: str) -> SavedDeal:
        for deal in self.deals():
            if deal.id == deal_id:
                return deal
        raise InputError(_GONE)

    def copy_of(self, scenario: Scenario) -> SavedDeal | None:
        """The saved deal with the same inputs, under the same name or under that name with a number."""
        names = re.compile(rf"{re.escape(scenario.name)}|{re.escape(_stem(scenario.name))} \(\d+\)")
        for deal in self.deals():
            if names.fullmatch(deal.name):
                with suppress(InputError):  # A damaged deal is no copy, and importing is the way to get it back.
                    if deal.scenario().to_dict() == scenario.to_dict() | {"name": deal.name}:
                        return deal
        return None

    def save(self, scenario: Scenario, replacing: str = "") -> SavedDeal:
        """A deal of the same name is replaced only if its digest is `replacing`; otherwise this one gets a number."""
        file = ScenarioFile.of(scenario)
        with self._changing() as change:
            namesake = change.held.get(scenario.name)
            if namesake is None:
                return change.write(scenario, file)
            if namesake.digest in (replacing, file.digest):
                return change.write(scenario, file, namesake.id)
            return change.write_numbered(scenario)

    def duplicate(self, deal_id: str) -> SavedDeal:
        scenario = self.deal(deal_id).scenario()
        with self._changing() as change:
            return change.write_numbered(scenario)

    def rename(self, deal_id: str, name: str) -> SavedDeal:
        old = self.deal(deal_id)
        scenario = old.scenario().replace(name=name)
        file = ScenarioFile.of(scenario)
        with self._changing() as change:
            if change.held.get(old.name) != old:
                raise InputError("That deal has just been changed in another tab. Try again.")
            if change.held.get(name, old) != old:
                raise InputError(f"You already have a saved deal named “{name}”.")
            return change.write(scenario, file, deal_id)

    def delete(self, deal_id: str) -> None:
        with self._changing() as change:
            change.database.execute(f"DELETE FROM deals WHERE id = ? AND {change.reach.rows}", (deal_id,))
            drop_unused_files(change.database)

    @contextmanager
    def _changing(self) -> Iterator["_Change"]:
        reach = reach_of(self.secret)
        with transaction() as database:
            yield _Change(database, reach, _by_name(database.execute(_LIST.format(reach.rows))))


class _Change(NamedTuple):
    """A transaction on a library, with the deals that it `held` at the start."""

    database: sqlite3.Connection
    reach: Reach
    held: dict[str, SavedDeal]

    def write_numbered(self, scenario: Scenario) -> SavedDeal:
        numbered = scenario.replace(name=_numbered(scenario.name, self.held))
        return self.write(numbered, ScenarioFile.of(numbered))

    def write(self, scenario: Scenario, file: ScenarioFile, deal_id: str = "") -> SavedDeal:
        """A deal that is replaced keeps its owner."""
        if self.reach.is_limited and not deal_id and len(self.held) >= MAX_SAVED_DEALS:
            raise InputError(f"You have reached {MAX_SAVED_DEALS} saved deals, which is the limit. Delete some first.")
        sizes = (sum(asset.count for asset in scenario.pool.all_assets), len(scenario.tranches), scenario.horizon)
        deal = SavedDeal(deal_id or secrets.token_hex(12), scenario.name, time.time(), file.digest, *sizes)
        file.store(self.database)
        self.database.execute(_WRITE, (self.reach.owner, *deal))
        drop_unused_files(self.database)
        if self.reach.is_limited:
            check_room(self.database, self.reach.rows)
        return deal


def _by_name(rows: Iterable[Any]) -> dict[str, SavedDeal]:
    """Different owners may have used one name. The first keeps it, and the others are listed with a number."""
    deals = list(map(SavedDeal._make, rows))
    held = {deal.name: deal for deal in reversed(deals)}
    for deal in deals:
        if held[deal.name] is not deal:
            name = _numbered(deal.name, held)
            held[name] = deal._replace(name=name)
    return held


def _numbered(name: str, taken: Container[str]) -> str:
    names = (f"{_stem(name)} ({number})" for number in itertools.count(2))
    return next(name for name in names if name not in taken)


def _stem(name: str) -> str:
    return name[: MAX_TEXT_LENGTH - 8]
