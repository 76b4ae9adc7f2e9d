"""The work that a team's worker can do: drawing one panel, or exporting it."""

import logging
from base64 import b64decode, b64encode
from typing import NamedTuple

import orjson

from dashboard.elements import Button, Context, Panel, View
from dashboard.elements.controls import leaves
from dashboard.jobs.size import estimated_seconds
from dashboard.pages import pages, panels
from dashboard.pages._strip import STRIP
from dashboard.store.files import File
from engine.core.errors import InputError, NotApplicableError
from engine.core.progress import CancelledError

LARGE_SECONDS = 0.5
"""Shorter work ends about as soon as a worker would have it."""

_log = logging.getLogger(__name__)


class Task(NamedTuple):
    """A panel, by its names in the menu; the strip has no `page`. `export` is a key of its `exports`, to press."""

    page: str
    panel: str
    context: Context
    export: str = ""

    @classmethod
    def of_the_strip(cls, context: Context) -> "Task":
        return cls("", "strip", context)

    @property
    def _panel(self) -> Panel:
        return panels(self.page)[self.panel] if self.page else STRIP

    @property
    def is_large(self) -> bool:
        panel = self._panel
        try:
            return panel.slow or estimated_seconds(panel.work_for(self.context), self.context) >= LARGE_SECONDS
        except InputError:
            return False  # The view meets the same fault, and explains it.

    def perform(self) -> str:
        """JSON: the view, or what `exported_file` reads. A fault becomes a view that explains it."""
        try:
            return self._exported() if self.export else self._panel.view(self.context).to_json()
        except NotApplicableError as error:
            return View(str(error)).to_json()
        except InputError as error:
            return View("", warning=str(error)).to_json()
        except CancelledError:
            raise
        except MemoryError:
            return View("", warning="The server ran out of memory. Try fewer names, sectors or paths.").to_json()
        except Exception:
            _log.exception("The panel %s/%s failed.", self.page, self.panel)
            return View("", warning="This failed through a fault in TrancheLab; the server's log has it.").to_json()

    def _exported(self) -> str:
        controls = leaves(pages()[self.page].controls(self.context))
        file = next(c for c in controls if isinstance(c, Button) and c.key == self.export).action().download
        assert file
        return orjson.dumps({"name": file.name, "base64": b64encode(file.content).decode()}).decode()


def exported_file(result: str) -> File:
    found = orjson.loads(result)
    if "base64" not in found:
        raise InputError(found["warning"] or found["finding"])
    return File(found["name"], b64decode(found["base64"]))
