"""TrancheLab with two more tabs: one whose view, and one whose button, runs until a test lets it end.

Run it in place of the command or the app. The deal's name is the path of a `Gate`.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import NamedTuple

from dashboard.elements import COUNT, Button, Context, Number, Panel, View
from dashboard.pages import panels
from dashboard.store.files import load_file
from engine.core import progress
from engine.scenario import preset
from tests.servers import eventually

PAGE, TAB, BUTTON_TAB = "tranching", "held", "held_button"


class Gate(NamedTuple):
    folder: Path

    def context(self, options=None, **fields):
        return Context(preset().replace(name=str(self.folder)), options or {}, **fields)

    def waiting(self):
        """The id of the process of each job at the gate."""
        return [int(file.name.split("-")[1]) for file in self.folder.glob("waiting-*")]

    def next_process(self, besides=()):
        return eventually(lambda: set(self.waiting()) - set(besides)).pop()

    def presses(self):
        """How often the button's work has been done."""
        return sum(len(file.read_text()) for file in self.folder.glob("presses"))

    def open(self):
        (self.folder / "open").touch()


def _wait(context):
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


def _buttons(context):
    def press():
        _wait(context)
        with Path(context.scenario.name, "presses").open("a") as presses:
            presses.write("x")
        return context.with_values({"horizon": context.scenario.horizon + 1}).sending("pressed.txt", b"Pressed")

    horizon = Number("Horizon", context.at("horizon"), COUNT)
    return [Button("Add a year", "held.press", press), horizon, Number("Confidence", context.at("confidence"))]


def _view(context):
    """Its finding says where it ran and what it could read."""
    _wait(context)
    found = {"process": os.getpid(), "deal": context.scenario.name, "choices": context.deal_choices()}
    if reference := context.options.get("other"):
        found["other"] = context.deal(reference).to_dict()
    if key := context.options.get("file"):
        found["file"] = load_file(key).content.decode()
    if context.options.get("library"):
        found["library"] = [deal.name for deal in context.deals.library.deals()]
    return View(json.dumps(found))


PANEL = Panel(title="Held", view=_view, slow=True)
TABS = {
    TAB: PANEL,
    BUTTON_TAB: Panel(title="Held button", view=lambda context: View("Drawn"), controls=_buttons),
}


def findings(view):
    return json.loads(json.loads(view)["finding"])


def create_server():
    from dashboard import app

    panels(PAGE).update(TABS)
    return app.create_server()


if __name__ == "__main__":
    from dashboard.cli import main

    panels(PAGE).update(TABS)
    sys.exit(main())
