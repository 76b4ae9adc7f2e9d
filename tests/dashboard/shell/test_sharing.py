"""Saving and sharing from the header, without a browser."""

import secrets

import pytest

from dashboard.shell.sync import Request, respond
from dashboard.store import links
from dashboard.store.database import database_path
from dashboard.store.deals import Deals
from dashboard.store.drafts import load_draft
from dashboard.store.files import store_file
from engine.core.errors import InputError


class Browser:
    def __init__(self):
        self.owner, self.answer = secrets.token_urlsafe(32), {"deal": "", "options": {}}

    def send(self, *edits, path="/tranching", tab="", options=None, **more):
        listed = [{"key": key, "value": value, "path": path, "tab": tab} for key, value in edits]
        state = {"deal": self.answer["deal"], "options": self.answer["options"] | (options or {})}
        self.answer = respond(Request(path=path, tab=tab, edits=listed, **state, **more), self.owner)
        return self.answer

    def save_as(self, name):
        self.send(("header.name", name), ("header.save", 1))
        return f"saved:{self.saved[0].id}"

    def share(self, **place):
        return self.send(("header.share", 1), **place)["link"]["address"].partition("?link=")[2]

    @property
    def saved(self):
        return Deals(self.owner).library.deals()

    @property
    def deal(self):
        return load_draft(self.answer["deal"])


@pytest.fixture
def me():
    return Browser()


def test_saving_again_updates_the_deal_but_never_one_that_was_not_opened(me):
    reference = me.save_as("Mine")
    me.send(("confidence", "99%"), ("header.save", 1))
    assert [saved.scenario().confidence for saved in me.saved] == [0.99]
    assert "beside" in me.send(("header.open", "=preset:cycle"), ("header.name", "Mine"), ("header.save", 1))["notice"]
    assert me.deal.name == "Mine (2)"
    me.send(("header.open", f"={reference}"), ("confidence", "95%"), ("header.save", 1))
    assert [(s.name, s.scenario().confidence) for s in me.saved] == [("Mine", 0.95), ("Mine (2)", 0.999)]


def test_renaming_the_open_deal_keeps_it_the_one_that_is_saved_to(me):
    key = me.save_as("Old").replace("saved:", "deals.")
    me.send((f"{key}.name", "New"), path="/deals", tab="saved")
    me.send(("confidence", "99%"), ("header.save", 1))
    assert [(saved.name, saved.scenario().confidence) for saved in me.saved] == [("New", 0.99)]


def test_a_link_restores_the_deal_and_the_view_as_they_were(me):
    me.send(("header.name", "Shared"), ("tranche", "=1"))
    token = me.share(path="/pricing", tab="prices")
    assert len(token) >= 32
    assert me.share(path="/pricing", tab="prices") == token
    me.send(("header.name", "Changed since"), ("tranche", "=0"))
    other = Browser()
    answer = other.send(link=token, options={"tranche": 3, "stress.year": 2})
    assert (other.deal.name, answer["options"]) == ("Shared", {"tranche": 1, "_baseline": f"draft:{answer['deal']}"})
    assert (answer["place"]["path"], answer["place"]["tab"]) == ("/pricing", "prices")


def test_a_link_carries_the_saved_deals_on_its_screen_and_no_others(me):
    compared, secret = me.save_as("Compared"), me.save_as("Secret")
    me.send(("header.name", "Open"), options={"compare.deals": ["current", compared], "diversification.other": secret})
    token = me.share(path="/compare")
    assert me.answer["link"]["deals"] == ["Open", "Compared"]
    Deals(me.owner).library.delete(compared.removeprefix("saved:"))
    other = Browser()
    answer = other.send(link=token)
    assert "Compared (from a link)" in str(answer["regions"]["sidebar"]["props"])
    assert "Secret" not in str(answer)
    assert secret not in str(answer)
    onward = links.open_link(other.share(path="/compare"))
    assert token not in str(onward.options)
    assert Deals().find(onward.options["compare.deals"][1]).name == "Compared"


@pytest.mark.parametrize(("path", "tab"), [("/deals", "saved"), ("/portfolio", "positions"), ("/collateral", "upload")])
def test_a_link_leaves_out_private_pickers_and_uploaded_files(me, path, tab):
    secret, file = me.save_as("Secret"), store_file("tape.csv", b"Name,PD\nA,1%\n")
    me.send(("header.name", "Open"), ("_portfolio.deal", f"={secret}"), path="/portfolio")
    me.send(("upload.file", file.key), path="/collateral", tab="upload")
    me.send(("_deals.chosen", secret.replace("saved:", "=")), path="/deals", tab="saved")
    assert {secret, file.key} <= {value for value in me.answer["options"].values() if isinstance(value, str)}
    assert links.open_link(me.share(path=path, tab=tab)).options == {}


def test_only_its_maker_can_withdraw_a_link_and_an_unknown_one_says_so(me):
    token, other = me.share(), Browser()
    links.withdraw_link(other.owner, token)
    assert [link.token for link in links.links_of(me.owner)] == [token]
    me.send((f"links.{token}.ask", 1), (f"links.{token}.yes", 1), path="/deals", tab="links")
    other.send(("header.name", "Their own"))
    assert "was withdrawn" in other.send(link=token)["notice"]
    assert other.deal.name == "Their own"


def test_past_the_limit_a_link_is_refused_and_the_old_ones_stay(me, monkeypatch):
    token = me.share()
    monkeypatch.setattr(links, "MAX_LINKS", 1)
    assert "which is the limit" in me.send(("confidence", "99%"), ("header.share", 1))["errors"]["header.share"]
    assert links.open_link(token).scenario.confidence == 0.999
    with pytest.raises(InputError, match="incomplete"):
        links.open_link(token[:-1])


def test_a_recovery_key_reaches_no_option_view_link_or_log(me, caplog):
    me.save_as("Mine")
    other = Browser()
    answer = other.send(("deals.other-key", me.owner), ("header.share", 1), path="/deals", tab="saved")
    assert "one more saved deal" in answer["notice"]
    assert answer["regions"].pop("editors")["props"]["deals.own-key"]["field"]["value"] == other.owner
    for key in (me.owner, other.owner):
        assert key not in f"{answer} {caplog.text} {Deals(key)} {Deals(key).library}"
        assert key.encode() not in database_path().read_bytes()
