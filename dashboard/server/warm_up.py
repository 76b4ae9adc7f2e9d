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

_log = logging.getLogger(__name__)


class WarmUp(threading.Thread):
    """Draws the opening view at once, while the browser loads its scripts. The rest gives way to any request."""

    def __init__(self) -> None:
        super().__init__(name="warm-up", daemon=True)
        self.last_request = time.monotonic()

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
        while (left := self.last_request + QUIET_SECONDS - time.monotonic()) > 0:
            time.sleep(left)


def start_warm_up(server: Flask) -> None:
    if os.environ.get("TRANCHELAB_WARM_UP") == "off":
        return
    warm_up = WarmUp()

    @server.before_request
    def give_way() -> None:
        if request.endpoint != "health":
            warm_up.last_request = time.monotonic()

    warm_up.start()


def _never_cached(scenario: Scenario) -> Scenario:
    """A result from the cache would leave the kernels unloaded."""
    return scenario.with_values({"pool.assets.0.rho": random.uniform(0.1, 0.11)})
