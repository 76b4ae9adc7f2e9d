import signal
import socket

import pytest

from dashboard.app import create_server
from dashboard.cli import main
from dashboard.store.library import Library
from engine.scenario import preset
from tests import gated_app
from tests.dash_client import HttpClient, exchange
from tests.servers import PATIENCE_SECONDS, RIGGED, ROOT, serve


def test_a_port_in_use_or_out_of_range_gets_one_plain_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--port", str(port)]) == main(["--port", "70000"]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert f"Port {port} is in use" in first
    assert "0 to 65535" in second


@pytest.mark.exhaustive
def test_ctrl_c_stops_it_quietly_in_the_middle_of_a_job_and_of_warming_up(tmp_path, capfd):
    # A shell makes its background jobs ignore Ctrl+C, and children inherit that. A handler is not inherited.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with serve(command=RIGGED, cwd=ROOT, TRANCHELAB_WARM_UP="on", TRANCHELAB_PASSWORD="secret") as server:
            client = HttpClient(server.url)
            assert client.get("/").status_code == 401
            client.auth = ("", "secret")
            rename = {"key": "header.name", "value": str(tmp_path), "path": "/tranching"}
            exchange(client, path="/tranching", tab=gated_app.TAB, edits=[rename])
            gated_app.Gate(tmp_path).next_process()
            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(PATIENCE_SECONDS) == 0
    finally:
        signal.signal(signal.SIGINT, before)
    assert "Traceback" not in capfd.readouterr().err


def sees_a_deal_of_another_cookie(client):
    Library("an old cookie").save(preset().replace(name="Saved long ago"))
    return "Saved long ago" in str(exchange(client, path="/deals", tab="saved")["regions"])


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("environment", "is_personal"),
    [({}, True), ({"TRANCHELAB_NO_PASSWORD": 1}, False), ({"TRANCHELAB_PASSWORD": "secret"}, False)],
)
def test_only_a_server_with_no_sign_of_a_team_has_one_library(environment, is_personal, tmp_path, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path))
    with serve(**environment) as server:
        client = HttpClient(server.url)
        client.auth = ("", "secret")
        assert sees_a_deal_of_another_cookie(client) == is_personal


def test_a_programs_server_keeps_users_apart_whatever_cookie_they_send(tmp_path, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path))
    client = create_server().test_client()
    client.set_cookie("tranchelab_owner", "personal:".ljust(43, "a"))
    assert not sees_a_deal_of_another_cookie(client)
