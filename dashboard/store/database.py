"""The SQLite file that holds saved deals and links. Nothing in it is ever evicted.

Every change is one transaction, synced to the disk before it is reported, so a kill or a full disk undoes only that
change. The journal is SQLite's plain one: unlike a write-ahead log, it needs no free space for reading.
"""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from engine.core.cache.memory import MemoryStore
from engine.core.errors import InputError
from engine.core.folders import data_folder, make_private
from engine.core.limits import MAX_FILE_BYTES

if TYPE_CHECKING:  # The owner's cookie is set before the engine is loaded.
    from engine.scenario import Scenario

SCHEMA_VERSION = 1
MAX_OWNER_BYTES = 500 * 2**20

_WAIT_SECONDS = 30
_SCHEMA = (
    "CREATE TABLE files (digest TEXT PRIMARY KEY, size INTEGER NOT NULL, content BLOB NOT NULL)",
    """CREATE TABLE deals (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, saved_at REAL NOT NULL, digest TEXT NOT NULL,
        names INTEGER NOT NULL, tranches INTEGER NOT NULL, horizon INTEGER NOT NULL, UNIQUE (owner, name))""",
    """CREATE TABLE links (
        token TEXT PRIMARY KEY, owner TEXT NOT NULL, made_at REAL NOT NULL, view TEXT NOT NULL,
        fingerprint TEXT NOT NULL, UNIQUE (owner, fingerprint))""",
    """CREATE TABLE link_deals (
        token TEXT NOT NULL, position INTEGER NOT NULL, name TEXT NOT NULL, digest TEXT NOT NULL,
        PRIMARY KEY (token, position))""",
)

_parsed: MemoryStore["Scenario"] = MemoryStore(capacity=MAX_FILE_BYTES)


class ScenarioFile(NamedTuple):
    """A deal as its scenario file, which later releases can read. Equal files are stored once."""

    digest: str
    content: bytes

    @classmethod
    def of(cls, scenario: "Scenario") -> "ScenarioFile":
        content = scenario.to_json().encode()
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"As a scenario file this deal is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")
        return cls(hashlib.sha256(content).hexdigest(), content)

    def store(self, database: sqlite3.Connection) -> None:
        row = (self.digest, len(self.content), self.content)
        database.execute("REPLACE INTO files VALUES (?, ?, ?)", row)  # This also mends a damaged copy.


def database_path() -> Path:
    return data_folder() / "deals.sqlite3"


def owner_hash(secret: str) -> str:
    """What is stored in place of a browser's cookie, so that a copy of the database lets nobody in."""
    return hashlib.sha256(secret.encode()).hexdigest()


def select(query: str, *values: Any) -> list[Any]:
    with _explained("read"):
        if not database_path().exists():
            return []
        with closing(_connect()) as database:
            return database.execute(query, values).fetchall() if _version(database) else []


@contextmanager
def transaction() -> Iterator[sqlite3.Connection]:
    """All of the block's changes, or none. Other writers, in any process, wait their turn."""
    with _explained("write to"):
        make_private(data_folder())
        with closing(_connect()) as database:
            database.execute("PRAGMA synchronous = EXTRA")
            database.execute("BEGIN IMMEDIATE")
            if not _version(database):
                for statement in (*_SCHEMA, f"PRAGMA user_version = {SCHEMA_VERSION}"):
                    database.execute(statement)
            yield database
            database.execute("COMMIT")


def load_scenario(digest: str) -> "Scenario":
    from engine.scenario import Scenario

    if (scenario := _parsed.get(digest)) is None:
        rows = select("SELECT content FROM files WHERE digest = ?", digest)
        if not rows or hashlib.sha256(rows[0][0]).hexdigest() != digest:
            raise InputError("The stored copy of that deal is missing or damaged. Restore the server's backup.")
        scenario = Scenario.from_json(rows[0][0])
        _parsed.set(digest, scenario, size=len(rows[0][0]) + 20_000)
    return scenario


def drop_unused_files(database: sqlite3.Connection) -> None:
    database.execute(
        "DELETE FROM files WHERE digest NOT IN (SELECT digest FROM deals UNION SELECT digest FROM link_deals)"
    )


def check_room(database: sqlite3.Connection, rows: str) -> None:
    """`rows` is the SQL condition that picks one library's deals and links."""
    (size,) = database.execute(
        f"""SELECT total(size) FROM files WHERE digest IN (
            SELECT digest FROM deals WHERE {rows}
            UNION SELECT digest FROM link_deals JOIN links USING (token) WHERE {rows})"""
    ).fetchone()
    if size > MAX_OWNER_BYTES:
        raise InputError(f"Your deals and links would pass the limit of {MAX_OWNER_BYTES >> 20} MB. Delete some first.")


def _connect() -> sqlite3.Connection:
    return sqlite3.connect(database_path(), timeout=_WAIT_SECONDS, isolation_level=None)


def _version(database: sqlite3.Connection) -> int:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version > SCHEMA_VERSION:
        raise InputError("The saved deals were written by a later TrancheLab. Upgrade this one to use them.")
    return version


@contextmanager
def _explained(verb: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.OperationalError, OSError) as error:
        cause = "its disk may be full or read-only" if "locked" not in str(error) else "they are busy, so try again"
        raise InputError(
            f"The server couldn't {verb} its saved deals: {cause}. What was saved before is as it was. "
            "To keep this deal meanwhile, leave this tab open."
        ) from error
    except sqlite3.DatabaseError as error:
        raise InputError("The server's file of saved deals is damaged. Restore it from a backup.") from error
