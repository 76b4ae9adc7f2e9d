import threading

from flask import Flask

from dashboard.elements import Panel, View
from dashboard.server import warm_up
from engine.scenario import preset
from tests.servers import eventually


def test_the_opening_view_comes_first_and_the_rest_waits_until_requests_stop(monkeypatch):
    drawn, paused, quiet = [], threading.Event(), threading.Event()

    def panels(page):
        return {"first": Panel(title="", view=lambda context: drawn.append((page, context.scenario)) or View(""))}

    def sleep(seconds):
        paused.set()
        quiet.wait()
        warming.last_request = -seconds

    monkeypatch.setattr(warm_up, "pages", lambda: ["opening", "other"])
    monkeypatch.setattr(warm_up, "panels", panels)
    monkeypatch.setattr(warm_up, "time", type("Clock", (), {"monotonic": lambda: 0, "sleep": sleep}))
    warming = warm_up.WarmUp()
    warming.start()
    eventually(paused.is_set)
    assert drawn == [("opening", preset())]
    quiet.set()
    warming.join()
    assert [page for page, _ in drawn[1:]] == ["opening", "other"] * 2
    assert len({scenario.pool.digest for _, scenario in drawn}) == 3


def test_silence_counts_only_after_the_browsers_first_call(monkeypatch):
    started = []
    monkeypatch.setenv("TRANCHELAB_WARM_UP", "on")
    monkeypatch.setattr(warm_up.WarmUp, "start", lambda warming: started.append(warming))
    server = Flask(__name__)
    server.add_url_rule("/sync", "sync", lambda: "")
    client = server.test_client()
    client.get("/")  # A server may be answering already.
    warm_up.start_warm_up(server)
    client.get("/")
    assert started[0].opening_until
    client.get("/sync")
    assert not started[0].opening_until
