"""One browser's saved deals."""

import itertools
import secrets
import sqlite3
import time
from dataclasses import dataclass
from typing import NamedTuple

from dashboard.store.database import (
    ScenarioFile,
    check_room,
    drop_unused_files,
    load_scenario,
    owner_hash,
    select,
    transaction,
)
from engine.errors import InputError
from engine.limits import MAX_TEXT_LENGTH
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
        return load_scenario(self.digest)


_COLUMNS = ", ".join(SavedDeal._fields)


@dataclass(frozen=True)
class Library:
    """`secret` is the browser's cookie. No two of its deals have one name."""

    secret: str

    def deals(self) -> list[SavedDeal]:
        """The latest first."""
        query = f"SELECT {_COLUMNS} FROM deals WHERE owner = ? ORDER BY saved_at DESC"
        return [SavedDeal(*row) for row in select(query, owner_hash(self.secret))]

    def deal(self, deal_id: str) -> SavedDeal:
        for deal in self.deals():
            if deal.id == deal_id:
                return deal
        raise InputError(_GONE)

    def save(self, scenario: Scenario, replacing: str = "") -> SavedDeal:
        """A deal of the same name is replaced only if its digest is `replacing`; otherwise this one gets a number."""
        file = ScenarioFile.of(scenario)
        with transaction() as database:
            held = self._by_name(database)
            namesake = held.get(scenario.name)
            if namesake is None:
                return self._write(database, scenario, file)
            if namesake.digest in (replacing, file.digest):
                return self._write(database, scenario, file, namesake.id)
            return self._write_numbered(database, scenario, held)

    def duplicate(self, deal_id: str) -> SavedDeal:
        scenario = self.deal(deal_id).scenario()
        with transaction() as database:
            return self._write_numbered(database, scenario, self._by_name(database))

    def rename(self, deal_id: str, name: str) -> SavedDeal:
        old = self.deal(deal_id)
        scenario = old.scenario().replace(name=name)
        file = ScenarioFile.of(scenario)
        with transaction() as database:
            held = self._by_name(database)
            if held.get(old.name) != old:
                raise InputError("That deal has just been changed in another tab. Try again.")
            if held.get(name, old) != old:
                raise InputError(f"You already have a saved deal named “{name}”.")
            return self._write(database, scenario, file, deal_id)

    def delete(self, deal_id: str) -> None:
        with transaction() as database:
            database.execute("DELETE FROM deals WHERE id = ? AND owner = ?", (deal_id, owner_hash(self.secret)))
            drop_unused_files(database)

    def _by_name(self, database: sqlite3.Connection) -> dict[str, SavedDeal]:
        rows = database.execute(f"SELECT {_COLUMNS} FROM deals WHERE owner = ?", (owner_hash(self.secret),))
        return {deal.name: deal for deal in map(SavedDeal._make, rows)}

    def _write_numbered(
        self, database: sqlite3.Connection, scenario: Scenario, held: dict[str, SavedDeal]
    ) -> SavedDeal:
        names = (f"{scenario.name[: MAX_TEXT_LENGTH - 6]} ({number})" for number in itertools.count(2))
        numbered = scenario.replace(name=next(name for name in names if name not in held))
        return self._write(database, numbered, ScenarioFile.of(numbered))

    def _write(
        self, database: sqlite3.Connection, scenario: Scenario, file: ScenarioFile, deal_id: str = ""
    ) -> SavedDeal:
        owner, names = owner_hash(self.secret), sum(asset.count for asset in scenario.pool.all_assets)
        if not deal_id and len(self._by_name(database)) >= MAX_SAVED_DEALS:
            raise InputError(f"You have {MAX_SAVED_DEALS} saved deals, which is the limit. Delete one first.")
        sizes = (names, len(scenario.tranches), scenario.horizon)
        deal = SavedDeal(deal_id or secrets.token_hex(12), scenario.name, time.time(), file.digest, *sizes)
        file.store(database)
        database.execute(f"REPLACE INTO deals (owner, {_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)", (owner, *deal))
        drop_unused_files(database)
        check_room(database, owner)
        return deal
