"""Links: snapshots of a deal and a view that never change. Whoever has the token can open one."""

import hashlib
import json
import secrets
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from dashboard.store.database import ScenarioFile, check_room, drop_unused_files, load_scenario, select, transaction
from dashboard.store.owners import reach_of
from dashboard.store.references import LINKED, with_references
from engine.core.errors import InputError
from engine.scenario import Scenario

MAX_LINKS = 1000

_MAX_VIEW_BYTES = 100_000
_UNKNOWN = "That link is incomplete, was withdrawn, or belongs to another server."


class Snapshot(NamedTuple):
    scenario: Scenario
    path: str
    tab: str
    options: Mapping[str, Any]


class Link(NamedTuple):
    """`deals` are the names of the deal and of any others that its view needs."""

    token: str
    made_at: float
    path: str
    tab: str
    deals: list[str]


def make_link(secret: str, snapshot: Snapshot, others: Mapping[str, Scenario]) -> str:
    """The token of a link to `snapshot`, with copies of the `others` that its options refer to, by their references."""
    reach, scenarios = reach_of(secret), [snapshot.scenario, *others.values()]
    files, token = [ScenarioFile.of(scenario) for scenario in scenarios], secrets.token_urlsafe(24)

    def view(under: str) -> str:
        copies = {reference: f"{LINKED}{under}/{position}" for position, reference in enumerate(others, 1)}
        options = with_references(snapshot.options, copies)
        return json.dumps({"path": snapshot.path, "tab": snapshot.tab, "options": options}, sort_keys=True)

    if len(view(token)) > _MAX_VIEW_BYTES:
        raise InputError("This view has too many settings to fit in a link.")
    fingerprint = hashlib.sha256("".join([view(""), *(file.digest for file in files)]).encode()).hexdigest()
    with transaction() as database:
        made = dict(database.execute(f"SELECT fingerprint, token FROM links WHERE {reach.rows}"))
        if fingerprint in made:
            return made[fingerprint]
        if reach.is_limited and len(made) >= MAX_LINKS:
            raise InputError(f"You have reached {MAX_LINKS:,} links, which is the limit. Withdraw some first.")
        database.execute(
            "INSERT INTO links VALUES (?, ?, ?, ?, ?)", (token, reach.owner, time.time(), view(token), fingerprint)
        )
        for position, (scenario, file) in enumerate(zip(scenarios, files, strict=True)):
            file.store(database)
            database.execute(
                "INSERT INTO link_deals VALUES (?, ?, ?, ?)", (token, position, scenario.name, file.digest)
            )
        if reach.is_limited:
            check_room(database, reach.rows)
    return token


def open_link(token: str) -> Snapshot:
    rows = select(
        "SELECT view, digest FROM links JOIN link_deals USING (token) WHERE token = ? AND position = 0", token
    )
    if not rows:
        raise InputError(_UNKNOWN)
    view, digest = rows[0]
    return Snapshot(load_scenario(digest), **json.loads(view))


class LinkedDeal(NamedTuple):
    name: str
    digest: str


def linked_deal(reference: str) -> LinkedDeal | None:
    token, _, position = reference.removeprefix(LINKED).partition("/")
    rows = select("SELECT name, digest FROM link_deals WHERE token = ? AND position = ?", token, position)
    return LinkedDeal(*rows[0]) if rows else None


def links_of(secret: str) -> list[Link]:
    """The links that a user has shared, the latest first."""
    query = f"""SELECT token, made_at, view, name FROM links JOIN link_deals USING (token)
        WHERE {reach_of(secret).rows} ORDER BY made_at DESC, position"""
    links: dict[str, Link] = {}
    for token, made_at, view, name in select(query):
        place = json.loads(view)
        links.setdefault(token, Link(token, made_at, place["path"], place["tab"], [])).deals.append(name)
    return list(links.values())


def withdraw_link(secret: str, token: str) -> None:
    reach = reach_of(secret)
    with transaction() as database:
        if database.execute(f"DELETE FROM links WHERE token = ? AND {reach.rows}", (token,)).rowcount:
            database.execute("DELETE FROM link_deals WHERE token = ?", (token,))
            drop_unused_files(database)


def link_address(path: str, token: str) -> str:
    return f"{path}?link={token}"
