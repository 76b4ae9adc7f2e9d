"""One library on a personal server, and recovery keys on any other."""

import secrets

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.store import database, library, links
from dashboard.store.database import database_path
from dashboard.store.library import Library
from dashboard.store.links import Snapshot, links_of, make_link, withdraw_link
from dashboard.store.owners import join, personal, read_key
from engine.core.errors import InputError
from engine.scenario import preset

A, B, C, D = (letter * 43 for letter in "abcd")
EVERYTHING = Library(personal(D))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path))


def save(secret, name, horizon=5):
    return Library(secret).save(preset().replace(name=name, horizon=horizon))


def link(secret, name):
    return make_link(secret, Snapshot(preset().replace(name=name), "/", "", {}), {})


def horizons(secret):
    """By the name in the list, which is also the name that the deal opens with."""
    deals = Library(secret).deals()
    assert [deal.name for deal in deals] == [deal.scenario().name for deal in deals]
    return {deal.name: deal.scenario().horizon for deal in deals}


def test_a_personal_library_lists_every_owners_deals_apart_and_changes_nothing():
    for secret, name, horizon in [(A, "Deal", 1), (B, "Deal", 2), (B, "Deal (2)", 3), (C, "Deal", 4)]:
        save(secret, name, horizon)
    before = database_path().read_bytes()
    assert horizons(personal(D)) == {"Deal": 1, "Deal (3)": 2, "Deal (2)": 3, "Deal (4)": 4}
    assert database_path().read_bytes() == before


def test_saving_there_replaces_only_the_opened_namesake_and_a_team_later_finds_each_its_own():
    save(A, "Deal", 1), save(B, "Deal", 2)
    for opened in reversed(EVERYTHING.deals()):
        EVERYTHING.save(opened.scenario().replace(horizon=opened.horizon + 10), replacing=opened.digest)
    save(personal(D), "Deal", 3)
    assert horizons(personal(A)) == {"Deal": 11, "Deal (2)": 12, "Deal (3)": 3}
    assert [horizons(secret) for secret in (A, B, C, D)] == [{"Deal": 11}, {"Deal (2)": 12}, {}, {"Deal (3)": 3}]


def test_a_personal_library_renames_deletes_and_withdraws_for_any_owner():
    first, second, token = save(A, "First"), save(B, "Second"), link(C, "Linked")
    with pytest.raises(InputError, match="already have"):
        EVERYTHING.rename(first.id, "Second")
    EVERYTHING.rename(first.id, "Renamed")
    EVERYTHING.delete(second.id)
    assert (horizons(A), horizons(B)) == ({"Renamed": 5}, {})
    assert [made.token for made in links_of(personal(D))] == [token]
    withdraw_link(personal(D), token)
    assert links_of(C) == []


def test_limits_hide_nothing_and_do_not_bind_a_personal_library(monkeypatch):
    save(A, "First"), save(B, "Second")
    monkeypatch.setattr(library, "MAX_SAVED_DEALS", 1)
    join(B, A)
    assert set(horizons(B)) == {"First", "Second"}
    with pytest.raises(InputError, match="which is the limit"):
        save(B, "Third")
    monkeypatch.setattr(links, "MAX_LINKS", 0)
    monkeypatch.setattr(database, "MAX_OWNER_BYTES", 0)
    save(personal(A), "Third"), link(personal(A), "Linked")
    assert (len(horizons(A)), len(links_of(A))) == (3, 1)


def test_a_key_makes_one_library_of_two_and_stays_out_of_the_database():
    save(A, "Deal", 1), save(B, "Deal", 2), save(C, "Another's")
    tokens = {link(A, "Linked"), link(B, "Linked")}
    join(B, read_key(f" {A[:20]}\n{A[20:]} "))
    save(B, "Later", 3)
    join(D, A)
    for secret in (A, B, D):
        assert horizons(secret) == {"Deal": 1, "Deal (2)": 2, "Later": 3}
        assert {made.token for made in links_of(secret)} == tokens
        assert secret.encode() not in database_path().read_bytes()
    assert (horizons(C), links_of(C)) == ({"Another's": 5}, [])
    assert database.select("PRAGMA user_version") == [(1,)]


@given(st.lists(st.permutations(range(5)), max_size=5))
def test_a_browser_sees_the_deals_of_those_joined_to_it_and_no_others(steps):
    browsers = [secrets.token_urlsafe(32) for _ in range(5)]
    groups = [{number} for number in range(5)]
    for number, secret in enumerate(browsers):
        save(secret, "Deal", number + 1)
    for one, other, *_ in steps:
        join(browsers[one], browsers[other])
        united = groups[one] | groups[other]
        groups = [united if number in united else group for number, group in enumerate(groups)]
    assert [{years - 1 for years in horizons(secret).values()} for secret in browsers] == groups


@pytest.mark.parametrize(
    ("typed", "cause"),
    [(A[1:], "not a recovery key"), (personal(A)[:43], "not a recovery key"), (C, "Nothing is saved"), (B, "own key")],
)
def test_a_wrong_key_is_refused_without_being_repeated(typed, cause):
    save(A, "Theirs"), save(B, "Mine")
    with pytest.raises(InputError, match=cause) as refusal:
        join(B, read_key(typed))
    assert typed not in str(refusal.value)
    assert list(horizons(B)) == ["Mine"]
