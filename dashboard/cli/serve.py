"""Serve the dashboard."""

import errno
import gc
import os
import socket
import sys
import threading
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from dashboard.cli._mantine import skip_unused_components
from dashboard.server.settings import LOOPBACK, Settings, is_loopback
from engine.core import priority
from engine.core.errors import InputError
from engine.core.limits import MAX_FILE_BYTES

if TYPE_CHECKING:
    from flask import Flask

_EVERY_ADDRESS = ("", "0.0.0.0", "::")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default=LOOPBACK, help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", default=8050, type=int, help="0 picks a free one (default: %(default)s)")


def execute(arguments: Namespace) -> None:
    host, settings = arguments.host.strip("[]").lower(), Settings.from_environment()
    settings.check_exposure(host)
    listener = _listen(host, arguments.port)  # Before the slow imports, so that a port in use is reported at once.

    gc.disable()  # Until all is imported: it would search a growing heap again and again, and find next to nothing.
    skip_unused_components()
    import waitress

    from dashboard.app import create_app

    name = "localhost" if host in _EVERY_ADDRESS else host
    app = create_app(
        replace(settings, hosts=(*settings.hosts, name), personal=settings.is_local and is_loopback(host))
    ).server
    server = waitress.create_server(
        app,
        sockets=[listener],
        threads=32,
        connection_limit=500,
        asyncore_use_poll=True,
        max_request_body_size=2 * MAX_FILE_BYTES,  # Below this, the app's own refusal is the clearer one.
    )
    address = f"{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}"
    print(f"TrancheLab is at http://{address}/ (Ctrl+C stops it)", flush=True)
    if host in _EVERY_ADDRESS and not settings.hosts:
        print("Set TRANCHELAB_HOSTS to the name or address that other machines will use for it.", file=sys.stderr)
    priority.share_the_interpreter()
    threading.Thread(target=_finish_starting, args=(app,), name="start", daemon=True).start()
    server.run()
    os._exit(0)  # An ordinary exit would wait for running kernels. Nothing is left to write.


def _finish_starting(app: "Flask") -> None:
    """Runs while the browser fetches and runs its scripts, which takes it about as long."""
    from dashboard.shell.loading import load_pages

    try:
        load_pages()
    finally:
        gc.freeze()
        gc.enable()

    from dashboard.server.warm_up import start_warm_up

    start_warm_up(app)


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be 0 to 65535, not {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use, perhaps by TrancheLab itself. Try another with --port.") from None
        raise InputError(f"Can't listen on {host}:{port}: {error.strerror}.") from None
