"""Real server processes on loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
PATIENCE_SECONDS = 180
TRANCHELAB = (sys.executable, "-m", "dashboard.cli")
RIGGED = (sys.executable, "-m", "tests.gated_app")


class Server(NamedTuple):
    url: str
    process: subprocess.Popen


def eventually(condition):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "It didn't happen."
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _environment(changes):
    """Warming every page would only take the processor from the test."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path, "TRANCHELAB_WARM_UP": "off"} | {key: str(v) for key, v in changes.items()}


@contextmanager
def serve(port=0, command=TRANCHELAB, cwd=None, **environment):
    arguments = [*command, "serve", "--port", str(port)]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, text=True, cwd=cwd, env=_environment(environment)
    ) as process:
        try:
            greeting = process.stdout.readline()
            assert "http://" in greeting, "The server didn't start."
            yield Server(re.search(r"http://[^/]+", greeting)[0], process)
        finally:
            process.kill()


@contextmanager
def _running(command, ready, environment):
    """Yields the process and the first match of `ready` in its output. Its children end with it."""
    with (
        tempfile.NamedTemporaryFile("a") as log,
        subprocess.Popen(
            command, stdout=log, stderr=log, cwd=ROOT, env=_environment(environment), start_new_session=True
        ) as process,
    ):

        def started():
            assert process.poll() is None, Path(log.name).read_text()
            return re.search(ready, Path(log.name).read_text())

        try:
            yield process, eventually(started)[0]
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            if "Traceback" in (output := Path(log.name).read_text()):
                print(output, file=sys.stderr)


def _procfile(kind, rigged):
    line = dict(line.split(": ", 1) for line in (ROOT / "Procfile").read_text().splitlines())[kind]
    return ["sh", "-c", "exec " + (re.sub(r"dashboard\.(app|cli)", "tests.gated_app", line) if rigged else line)]


@contextmanager
def procfile_web(rigged=False, **environment):
    with _running(_procfile("web", rigged), r"http://[\d.]+:\d+(?= )", {"PORT": 0} | environment) as (process, url):
        yield Server(url, process)


@contextmanager
def procfile_worker(redis_url, rigged=False):
    """A worker whose folders are its own, as on another machine."""
    with tempfile.TemporaryDirectory() as folder:
        own = {"TRANCHELAB_DATA_DIR": f"{folder}/data", "TRANCHELAB_CACHE_DIR": f"{folder}/cache"}
        with _running(_procfile("worker", rigged), "is ready", own | {"TRANCHELAB_REDIS_URL": redis_url}) as started:
            yield started[0]


@contextmanager
def redis_server(port=None, *options):
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder:
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder]
        with _running([*command, *options], "Ready to accept connections", {}) as (process, _):
            yield Server(f"redis://127.0.0.1:{port}/0", process)
