"""TrancheLab with one more tab, whose job runs until a test lets it end. Run it in place of the command or the app.

The deal's name is the path of a `Gate`.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import NamedTuple

from dashboard.kit import Context, Panel, View
from dashboard.pages import panels
from dashboard.store.files import load_file
from engine import progress
from engine.scenario import preset
from tests.servers import eventually

PAGE, TAB = "tranching", "held"


class Gate(NamedTuple):
    folder: Path

    def context(self, options=None, **fields):
        return Context(preset().replace(name=str(self.folder)), options or {}, **fields)

    def waiting(self):
        """The id of the process of each job at the gate."""
        return [int(file.name.split("-")[1]) for file in self.folder.glob("waiting-*")]

    def next_process(self, besides=()):
        return eventually(lambda: set(self.waiting()) - set(besides)).pop()

    def open(self):
        (self.folder / "open").touch()


def _view(context):
    """Its finding says where it ran and what it could read."""
    gate = Path(context.scenario.name)
    if gate.is_dir():
        mark = gate / f"waiting-{os.getpid()}-{time.monotonic_ns()}"
        mark.touch()
        try:
            while not (gate / "open").exists():
                progress.report(0.25)
                time.sleep(0.02)
        finally:
            mark.unlink()
    found = {"process": os.getpid(), "deal": context.scenario.name, "choices": context.deal_choices()}
    if reference := context.options.get("other"):
        found["other"] = context.deal(reference).to_dict()
    if key := context.options.get("file"):
        found["file"] = load_file(key).content.decode()
    if context.options.get("library"):
        found["library"] = [deal.name for deal in context.deals.library.deals()]
    return View(json.dumps(found))


PANEL = Panel(title="Held", order=999, view=_view, slow=True)


def findings(view):
    return json.loads(json.loads(view)["finding"])


def create_server():
    from dashboard import app

    panels(PAGE)[TAB] = PANEL
    return app.create_server()


if __name__ == "__main__":
    from dashboard.cli import main

    panels(PAGE)[TAB] = PANEL
    sys.exit(main())
