"""Whose deals and links a browser reaches.

A row stays under the owner who first saved it. A personal server and a recovery key only widen what is reached, so
neither moves or rewrites anything, and the same database can serve one person today and a team tomorrow.
"""

import re
from typing import NamedTuple

from dashboard.store.database import owner_hash, select, transaction
from engine.core.errors import InputError

_PERSONAL = "personal:"  # No cookie can start so.

# Browsers that share a `library`. The first recovery key that is used adds the table, and schema 1 reads as before.
_JOINED = "CREATE TABLE IF NOT EXISTS joined (owner TEXT PRIMARY KEY, library TEXT NOT NULL)"
_LIBRARY = "SELECT library FROM joined WHERE owner = ?"
_FELLOWS = f"SELECT owner FROM joined WHERE library = ({_LIBRARY})"


class Reach(NamedTuple):
    """New rows go under `owner`. `rows` is the SQL condition that picks those within reach."""

    owner: str
    rows: str
    is_limited: bool


def is_secret(text: str) -> bool:
    """Whether it has the form of a browser's cookie, which is also its recovery key."""
    return bool(re.fullmatch(r"[\w-]{43}", text, re.ASCII))


def personal(secret: str) -> str:
    """The same owner on a personal server, who reaches every row and has no limits."""
    return _PERSONAL + secret


def is_personal(secret: str) -> bool:
    return secret.startswith(_PERSONAL)


def reach_of(secret: str) -> Reach:
    owner = owner_hash(secret.removeprefix(_PERSONAL))
    if is_personal(secret):
        return Reach(owner, "1", is_limited=False)
    fellows = select(_FELLOWS, owner) if select("SELECT 1 FROM sqlite_master WHERE name = 'joined'") else []
    listed = ", ".join(f"'{digest}'" for (digest,) in fellows or [(owner,)])
    return Reach(owner, f"owner IN ({listed})", is_limited=True)


def read_key(typed: str) -> str:
    """No message repeats what was typed, since messages end up in logs and screenshots."""
    key = "".join(typed.split())
    if not is_secret(key):
        raise InputError("That is not a recovery key. One has 43 letters, digits, dashes and underscores.")
    return key


def join(secret: str, key: str) -> None:
    """Make one library of a browser's and of the one that a recovery key opens. The keys of both open it."""
    mine, theirs = reach_of(secret), reach_of(key)
    if key == secret:
        raise InputError("That is this browser's own key. Enter it in the other browser.")
    if not select(f"SELECT 1 FROM deals WHERE {theirs.rows} UNION SELECT 1 FROM links WHERE {theirs.rows}"):
        raise InputError("Nothing is saved under that key on this server. Check it: capital letters matter.")
    owners = (theirs.owner, mine.owner)
    with transaction() as database:
        database.execute(_JOINED)
        database.executemany("INSERT OR IGNORE INTO joined VALUES (?, ?)", [(owner, owner) for owner in owners])
        libraries = [database.execute(_LIBRARY, (owner,)).fetchone()[0] for owner in owners]
        database.execute("UPDATE joined SET library = ? WHERE library = ?", libraries)
