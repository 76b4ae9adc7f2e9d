"""The settings of the Procfile's `web` line. Gunicorn reads this module's variables and calls its hooks."""

import os
import sys
from typing import Any

from dashboard.server.settings import LOOPBACK, Settings
from engine.core import priority
from engine.core.errors import InputError

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The kernels have their own threads.

try:
    _settings = Settings.from_environment()
except InputError as error:
    sys.exit(f"tranchelab: {error}")

_host = os.environ.get("TRANCHELAB_BIND") or ("0.0.0.0" if _settings.may_leave_loopback else LOOPBACK)

bind = f"{f'[{_host}]' if ':' in _host else _host}:{os.environ.get('PORT') or 8050}"
workers = os.environ.get("WEB_CONCURRENCY") or 2
threads = 16
timeout = 120
keepalive = 75  # Longer than a proxy keeps an idle connection, so that it never reuses one that is closing.
control_socket_disable = True


def on_starting(arbiter: Any) -> None:
    """Runs before any socket is opened, and sees a `--bind` given on the command line too."""
    try:
        for address in arbiter.cfg.address:
            if isinstance(address, tuple):
                _settings.check_exposure(address[0])
    except InputError as error:
        sys.exit(f"tranchelab: {error}")
    if not _settings.may_leave_loopback:
        arbiter.log.info("Only this machine can connect. Set TRANCHELAB_PASSWORD and TRANCHELAB_HOSTS to serve a team.")


def post_worker_init(worker: Any) -> None:
    from dashboard.server.warm_up import start_warm_up  # The master process has no use for the engine.

    priority.share_the_interpreter()
    start_warm_up(worker.wsgi)
