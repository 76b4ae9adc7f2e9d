"""Analysts at work, each on a deal of their own, who check every answer against an independent calculation."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, BrokenBarrierError

from tests.dash_client import HttpClient, show
from tests.references import binomial_tranche

PATH = "/tranching"


class Analyst:
    def __init__(self, client, number):
        self.client, self.names, self.label = client, 100 + number, f"Analyst {number}'s"
        self.rho, self.moves = 0.1, 0
        self.seen = []
        deal, _ = show(client, "/collateral", [("quick.names", str(self.names))])
        renaming = [("tranches", {"row": 1, "field": "name", "text": self.label})]
        self.deal, _ = show(client, PATH, renaming, deal=deal, tab="structure")

    def move(self, check=True):
        """Change the correlation, to a deal that nobody has asked for yet. Returns the seconds until the view."""
        self.moves += 1
        self.rho = round(0.1 + 0.01 * self.moves, 2)
        return self.look([("pool.rho", str(self.rho))], check)

    def look(self, edits=(), check=True):
        start = time.perf_counter()
        self.deal, view = show(self.client, PATH, edits, deal=self.deal)
        seconds = time.perf_counter() - start
        self.seen.append((self.rho, view))
        if check:
            self.check()
        return seconds

    def check(self):
        while self.seen:
            rho, view = self.seen.pop()
            head, *rows = next(block["csv"] for block in view["blocks"] if "Tranche measures" in block["title"])
            shown = dict(zip(head, rows[1], strict=True))
            expected = binomial_tranche(self.names, 0.0325, 0.6, rho, 0.065, 0.115).expected_loss
            assert shown["Tranche"] == self.label
            assert math.isclose(shown["Expected loss"], expected, rel_tol=1e-5)


def work_at_once(url, numbers, moves, pause=lambda: 0):
    """The seconds that each move took. `pause` gives the time that an analyst takes to think before one."""
    together = Barrier(len(numbers))

    def work(number):
        try:
            with HttpClient(url) as client:
                client.get("/").raise_for_status()
                analyst = Analyst(client, number)
                together.wait()
                seconds = []
                for _ in range(moves):
                    time.sleep(pause())
                    seconds.append(analyst.move(check=False))  # Checking now would take the server's processor.
                return analyst, seconds
        except BrokenBarrierError:
            return None  # Another's fault, which is raised below.
        except BaseException:
            together.abort()
            raise

    with ThreadPoolExecutor(len(numbers)) as pool:
        finished = list(pool.map(work, numbers))
    for analyst, _ in finished:
        analyst.check()
    return [each for _, seconds in finished for each in seconds]
