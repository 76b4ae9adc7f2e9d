"""Where the server may listen. No socket is opened here."""

import runpy
import socket
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from dashboard.cli import main
from dashboard.server.settings import Settings
from engine.core.errors import InputError


@pytest.fixture
def environment(monkeypatch):
    def change(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"TRANCHELAB_{name}", value)

    monkeypatch.setenv("PORT", "5000")
    return change


class ListeningError(Exception):
    pass


@pytest.fixture(autouse=True)
def no_listening(monkeypatch):
    monkeypatch.setattr(socket, "create_server", Mock(side_effect=ListeningError))


def gunicorn_settings():
    return SimpleNamespace(**runpy.run_module("dashboard.server.gunicorn_config"))


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "0", "192.0.2.1", "lab.example.com"])
def test_serve_refuses_to_leave_loopback_unguarded(host, capsys):
    assert main(["serve", "--host", host]) == 2
    assert "Set TRANCHELAB_PASSWORD, or TRANCHELAB_NO_PASSWORD=1" in capsys.readouterr().err


@pytest.mark.parametrize("variables", [{"PASSWORD": "secret"}, {"NO_PASSWORD": "1"}])
def test_a_password_or_the_opt_out_lets_both_servers_leave_loopback(environment, variables):
    environment(**variables)
    with pytest.raises(ListeningError):
        main(["serve", "--host", "0.0.0.0"])
    assert gunicorn_settings().bind == "0.0.0.0:5000"
    environment(BIND="::1")
    assert gunicorn_settings().bind == "[::1]:5000"


@pytest.mark.parametrize("variables", [{}, {"PASSWORD": ""}, {"NO_PASSWORD": "0"}])
def test_gunicorn_keeps_to_loopback_otherwise_even_if_told_to_bind_elsewhere(environment, variables):
    environment(**variables)
    settings = gunicorn_settings()
    assert settings.bind == "127.0.0.1:5000"
    settings.on_starting(Mock(cfg=Mock(address=[("127.0.0.1", 5000), "/run/a.sock"])))
    with pytest.raises(SystemExit, match="Set TRANCHELAB_PASSWORD"):
        settings.on_starting(Mock(cfg=Mock(address=[("127.0.0.1", 5000), ("0.0.0.0", 5000)])))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"HOSTS": "lab.example.com"}, "Serving at lab.example.com lets other machines in"),
        ({"HOSTS": "https://lab.example.com", "PASSWORD": "secret"}, "TRANCHELAB_HOSTS takes names"),
        ({"NO_PASSWORD": "false"}, "must be 1 or 0"),
    ],
)
def test_unsafe_or_unclear_settings_stop_the_start(environment, variables, cause):
    environment(**variables)
    with pytest.raises(InputError, match=cause):
        Settings.from_environment()


def test_hosts_are_read_as_people_write_them_and_the_password_is_not_shown(environment):
    environment(HOSTS="Lab.Example.com:8443, *.desk.example [2001:db8::1]", PASSWORD="secret")
    settings = Settings.from_environment()
    assert settings.hosts == ("lab.example.com", "*.desk.example", "2001:db8::1")
    assert "secret" not in repr(settings)
