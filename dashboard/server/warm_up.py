"""Loading the pages' code and kernels before anyone asks for them."""

import logging
import os
import random
import threading
import time

from flask import Flask, request

from dashboard.elements import Context
from dashboard.pages import pages, panels
from engine.core import progress
from engine.scenario import Scenario, preset

QUIET_SECONDS = 3
OPENING_SECONDS = 15
"""A browser is silent while it runs the page's scripts, so silence counts only after its first call, or this long."""

_log = logging.getLogger(__name__)


class WarmUp(threading.Thread):
    """Draws the opening view at once, while the browser loads its scripts. The rest gives way to any request."""

    def __init__(self) -> None:
        super().__init__(name="warm-up", daemon=True)
        self.last_request = time.monotonic()
        self.opening_until = 0.0

    def run(self) -> None:
        self._draw(next(iter(pages())), preset())
        for scenario in map(_never_cached, (preset(), preset("clo"))):
            for page in pages():
                self._wait_for_quiet()
                with progress.listen(self._wait_for_quiet):
                    self._draw(page, scenario)

    def _draw(self, page: str, scenario: Scenario) -> None:
        try:
            next(iter(panels(page).values())).view(Context(scenario))
        except Exception:
            _log.info("The page %s wasn't warmed.", page, exc_info=True)  # Whoever opens it is told why.

    def _wait_for_quiet(self, done: float = 0) -> None:
        while (left := max(self.last_request + QUIET_SECONDS, self.opening_until) - time.monotonic()) > 0:
            time.sleep(min(left, QUIET_SECONDS))


def start_warm_up(server: Flask) -> None:
    if os.environ.get("TRANCHELAB_WARM_UP") == "off":
        return
    warm_up = WarmUp()
    warm_up.opening_until = time.monotonic() + OPENING_SECONDS

    def give_way() -> None:
        if request.endpoint != "health":
            warm_up.last_request = time.monotonic()
        if request.endpoint == "sync":
            warm_up.opening_until = 0.0

    # Not `before_request`, which Flask refuses once it has answered a request.
    server.before_request_funcs.setdefault(None, []).append(give_way)
    warm_up.start()


def _never_cached(scenario: Scenario) -> Scenario:
    """A result from the cache would leave the kernels unloaded."""
    return scenario.with_values({"pool.assets.0.rho": random.uniform(0.1, 0.11)})
